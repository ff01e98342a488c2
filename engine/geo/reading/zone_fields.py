"""A zone's name, kind and heights from the fields that ED-269, ED-318 and home-made files use."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from engine.errors import InputError
from engine.files.cells import clean_text
from engine.files.numbers import readings
from engine.geo.reading.properties import number_in, plain_key
from engine.study.layers import AirspaceKind, HeightReference, ZoneKind
from engine.study.operation import LocalClass

METRES_PER_FOOT = 0.3048
_WORDS: dict[ZoneKind, str] = {
    "prohibited": "prohibited nofly noflyzone nfz forbidden closed",
    "authorisation": "reqauthorisation reqauthorization authorisation authorization conditional uspace",
    "information": "norestriction information",
    "gathering": "gathering gatheringofpeople assembly crowd",
    "controlled_ground": "controlledground controlledgroundarea",
    "controlled_airspace": "controlledairspace ctr controlzone cta tma",
    "tmz": "tmz transpondermandatoryzone",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_UNITS = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
_UNITS |= dict.fromkeys(("ft", "foot", "feet"), METRES_PER_FOOT) | {"fl": 100 * METRES_PER_FOOT}
_RADIUS_UNITS = _UNITS | {"km": 1000.0, "nm": 1852.0}
_GROUND_WORDS = ("agl", "gnd", "sfc", "ground", "surface")
_HEIGHT = re.compile(r"(fl)? ?(-?\d[\d., ]{0,20}?) ?(m|ft|feet)? ?(agl|gnd|sfc|amsl|msl)?")
_VALIDITY = re.compile(
    "(limited)?applicability|valid(ity|from|to|until)|(start|end)(date|time|datetime)|schedule|(active)?hours"
)
_AIRSPACE_WORD = re.compile(r"(?<![A-Za-z])M?(CTR|CTA|TMA|TMZ)(?![A-Za-z])")
_GROUPS = ("properties", "uaszone", "verticallayer", "layer", "extent")


def flattened(source: Mapping[str, Any]) -> dict[str, Any]:
    """Fields by plain name, including those that publishers nest a level or two down."""
    fields = {plain_key(key): value for key, value in source.items() if value not in (None, "")}
    for group in _GROUPS:
        if isinstance(nested := fields.pop(group, None), Mapping):
            fields |= flattened(nested)
    return fields


def first_of(fields: Mapping[str, Any], *names: str) -> Any:
    return next((fields[name] for name in names if name in fields), None)


def text_of(value: Any) -> str:
    """Of a text in several languages, the English one or else the first."""
    if isinstance(value, list):
        versions = [each for each in value if isinstance(each, Mapping)]
        english = [each for each in versions if str(each.get("lang")).lower().startswith("en")]
        value = (english or versions or [{}])[0].get("text")
    text = str(value) if isinstance(value, str | int | float) else ""
    return " ".join(clean_text(text).split())[:150]


def kind_of(fields: Mapping[str, Any]) -> ZoneKind | None:
    """A restriction that is stated but unknown is not overruled by a vaguer field."""
    names = ("restriction",) if "restriction" in fields else ("kind", "type", "zonetype", "category")
    words = (plain_key(fields.get(name)) for name in names)
    return next((_KINDS[word] for word in words if word in _KINDS), None)


def airspace_of(fields: Mapping[str, Any], kind: ZoneKind) -> dict[str, Any]:
    """A zone's `also` and `airspace_class`. Authorities publish control zones as zones needing permission."""
    if kind in ("gathering", "controlled_ground"):
        return {}
    naming = ("name", "title", "identifier", "id", "kind", "type", "zonetype", "category")
    words = {word for name in naming for word in _AIRSPACE_WORD.findall(text_of(fields.get(name)))}
    also = "tmz" if words == {"TMZ"} else "controlled_airspace" if words else None
    typed = (_KINDS.get(plain_key(fields.get(name))) for name in naming[4:])
    also = next((each for each in typed if each in get_args(AirspaceKind)), also)
    own = kind in get_args(AirspaceKind)
    # In a zone that is no airspace, "class" may mean anything.
    stated = first_of(fields, "airspaceclass", "icaoclass", *["class"] * (own or also is not None))
    letter = plain_key(stated).removeprefix("class").upper()
    return {
        "also": None if own else also,
        "airspace_class": letter if letter in get_args(LocalClass) else None,
    }


def is_temporary(fields: Mapping[str, Any]) -> bool:
    return any(_limits_time(value) for name, value in fields.items() if _VALIDITY.fullmatch(name))


def _limits_time(value: Any) -> bool:
    if isinstance(value, Mapping):
        permanent = plain_key(value.get("permanent")) in ("yes", "true")
        return not permanent and _limits_time(list(value.values()))
    if isinstance(value, list):
        return any(map(_limits_time, value))
    return value is not None and plain_key(value) not in ("", "any", "h24", "always", "permanent")


def _stated_unit(fields: Mapping[str, Any], measure: str) -> Any:
    return first_of(fields, f"{measure}uom", f"{measure}unit", "uomdimensions", "uom", "unit", "units")


def radius_m(fields: Mapping[str, Any], in_zone_unit: bool) -> float:
    """0 if it cannot be read. ED-269's is in the zone's unit, as InterUSS reads it; ED-318's in metres."""
    if "radius" not in fields:
        return number_in(fields.get("radiusm")) or 0
    stated = _stated_unit(fields, "radius")
    unit = 1.0 if stated is None else _RADIUS_UNITS.get(plain_key(stated))
    if not (in_zone_unit or first_of(fields, "radiusuom", "radiusunit")) and plain_key(stated) in _UNITS:
        unit = 1.0
    if unit is None:
        raise InputError(f"has a radius in the unknown unit {text_of(stated)[:20]!r}; give it in metres")
    return unit * (number_in(fields["radius"]) or 0)


def heights_of(fields: Mapping[str, Any]) -> tuple[dict[str, Any], set[str]]:
    """A zone's height fields, and what was unclear. Doubt always makes the zone taller."""
    doubts: set[str] = set()
    lower_m, lower_reference = _limit(fields, "lower", "floor", doubts)
    upper_m, upper_reference = _limit(fields, "upper", "ceiling", doubts)
    if upper_m is not None and lower_reference == upper_reference and upper_m <= (lower_m or 0):
        doubts.add("a ceiling that is not above the floor, so taken to apply at all heights")
        lower_m = upper_m = None
    heights = {"lower_m": lower_m, "lower_reference": lower_reference}
    return heights | {"upper_m": upper_m, "upper_reference": upper_reference}, doubts


def _limit(
    fields: Mapping[str, Any], side: str, word: str, doubts: set[str]
) -> tuple[float | None, HeightReference]:
    stated = first_of(fields, f"{side}verticalreference", f"{side}reference", f"{side}ref")
    reference = plain_key(stated or "agl")
    stems = f"{side}limit", side, word
    stated_unit = "fl" if reference == "fl" and side == "upper" else _stated_unit(fields, side)
    options = [("", _UNITS.get(plain_key(stated_unit))), ("m", 1.0), ("ft", METRES_PER_FOOT)]
    given = ((fields[stem + end], unit) for stem in stems for end, unit in options if stem + end in fields)
    value, unit = next(given, (None, None))
    if value is None or plain_key(value) in (*_GROUND_WORDS, "unl", "unlimited"):
        return None, "AGL"
    number = number_in(value)
    if isinstance(value, str) and (parts := _HEIGHT.fullmatch(text_of(value).lower())):
        # 1.500 ft and 1,500 ft each have two readings.
        numbers = set(readings(parts[2]).values())
        number = (min if side == "lower" else max)(numbers, default=None)
        unit, reference = _UNITS.get(parts[1] or parts[3], unit), parts[4] or reference
        if len(numbers) > 1:
            doubts.add(f"a {word} whose point or comma may set off thousands, read the cautious way")
    # A ceiling of 2 in an unknown unit must not become 2 m.
    if number is None or not -1000 <= number <= 1e7 or (unit is None and stated_unit is not None):
        doubts.add(f"a {word} that cannot be read, so taken to have none")
        return None, "AGL"
    if unit is None:
        unit = METRES_PER_FOOT if side == "lower" else 1.0
        if number:
            doubts.add(f"a {word} without a unit, read cautiously as {'feet' if unit < 1 else 'metres'}")
    above_ground = reference in _GROUND_WORDS and unit != _UNITS["fl"]
    return round(number * unit, 3), "AGL" if above_ground else "AMSL"
