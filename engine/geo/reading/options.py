"""What a population or terrain file may leave unsaid, and how names give it away."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from engine.errors import InputError
from engine.geo.reading.properties import plain_key
from engine.study.base import Record

Units = Literal["count", "density"]
HeightUnit = Literal["m", "ft"]
# The usual stand-ins for a missing figure.
NO_DATA_MARKS = (-9999, -99999)

_DENSITY = re.compile(r"densit|dens\b|dichte|tiheys|km ?[2²]|sq ?km|square k|\bpd\b", re.I)
_OTHER_AREA = re.compile(r"\b(ha|hectares?|acres?|mi[2²]|sq ?mi|miles?|pph|m[2²])\b", re.I)
_COUNT = re.compile(r"\bppp\b|ghs pop|\bcounts?\b|per (cell|pixel)", re.I)
_PEOPLE = re.compile(
    r"(total|tot)?(pop(ulation)?|people|persons|residents|inhabitants|einwohner|asukkaita|vaesto|totp)"
    r"(total|count)?\d*"
)


class PopulationOptions(Record):
    # People per cell or polygon, or people per km².
    units: Units | None = None
    # The column or property that holds them.
    field: str | None = None
    # Of a GeoPackage, or a zip archive of Shapefiles, with several.
    layer: str | None = None
    # For a CSV grid whose coordinates are not degrees.
    epsg: Annotated[int, Field(ge=1024, le=999_999)] | None = None


class TerrainOptions(Record):
    units: HeightUnit | None = None
    # What lies around the sites where the files have no data.
    gaps: Literal["unknown", "sea"] = "unknown"


class Unclear(InputError):
    """The file can be read once the planner has given one more option."""

    def __init__(self, message: str, option: str = "units", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option, self.choices = option, tuple(choices)


class FeetOrMetres(Unclear):
    """The file holds heights, and only their unit is in doubt."""


def units_in(file_name: str, *labels: str) -> Units | None:
    """From a raster's own description, or failing that its name."""
    for label in (*labels, file_name):
        words = re.sub(r"[_\-./()]", " ", label)
        if label != file_name and _OTHER_AREA.search(words):
            raise InputError(
                f"{file_name}: {label[:60]!r} is not per km²; convert it to people per km² first"
            )
        if _DENSITY.search(words):
            return "density"
        if _COUNT.search(words):
            return "count"
    return None


def required_units(file_name: str, found: Units | None) -> Units:
    if found is None:
        raise Unclear(f"{file_name}: does not say whether it holds people per cell or people per km²")
    return found


def field_and_units(file_name: str, fields: Sequence[str], options: PopulationOptions) -> tuple[str, Units]:
    """Of a table's or a polygon's fields, the one with the population."""
    if not fields:
        raise InputError(f"{file_name}: has no field with numbers of people")
    counts = [name for name in fields if _PEOPLE.fullmatch(plain_key(name))]
    densities = [name for name in fields if _DENSITY.search(name) and not plain_key(name).startswith("area")]
    likely = counts or densities or [name for name in fields if not plain_key(name).endswith("id")]
    field = options.field or (likely[0] if len(likely) == 1 else None)
    if field is None or field not in fields:
        names = ", ".join(fields[:20])
        raise Unclear(
            f"{file_name}: it is not clear which field holds the population: {names}", "field", fields
        )
    if options.units:
        return field, options.units
    named = units_in(file_name, field)
    if field in counts:
        # Population under a file name that speaks of density could be either.
        named = None if named == "density" else "count"
    return field, required_units(file_name, named)


def checked_people(number: float) -> float | None:
    if number in NO_DATA_MARKS:
        return None
    if not 0 <= number <= 1e10:
        raise InputError(f"{number:g} is not a possible population; leave it empty where there is no data")
    return number
