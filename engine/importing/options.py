"""What the user decides about an import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from engine.files.numbers import DecimalMark
from engine.importing.addresses import AddressChoices
from engine.importing.selection import Bounds, Circle


@dataclass(frozen=True)
class Options:
    # Add rows to the study's tables rather than replace them.
    append: bool = False
    decimal: DecimalMark | None = None
    # The system that coordinates are in, such as EPSG:3067, where they are not WGS84 degrees.
    crs: str | None = None
    swap_coordinates: bool = False
    # Consent to leave out the sites whose rows cannot be read.
    skip_bad_rows: bool = False
    # Field -> text, for missing columns and empty cells.
    defaults: Mapping[str, str] = field(default_factory=dict)
    # Of a list of sites, only the rows in this area, and with one of these values under each heading.
    area: Circle | Bounds | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    addresses: AddressChoices = field(default_factory=AddressChoices)
