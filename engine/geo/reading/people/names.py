"""What the name of a field or a file says about its numbers."""

import re
import unicodedata
from typing import Literal

from engine.errors import InputError
from engine.geo.reading.options import Units
from engine.geo.reading.properties import plain_key

# "people" and "other density" may be about everybody, "part" is about some, and "other" about nobody.
Meaning = Literal["count", "density", "people", "other density", "part", "other", "unknown"]
UNSAID_UNITS = "does not say whether it holds people per cell or people per km²"

# A Shapefile cuts names off after ten letters.
_PEOPLE = (
    r"pop(?:u(?:l(?:a(?:t(?:i(?:on?)?)?|cao|tie)?)?)?|n|olazione)?|people|persons?|personen|residents?|residenti"
    r"|inhab(?:it(?:ants?)?)?|hab(?:itant(?:e?s)?)?|abitanti|einwohner(?:zahl)?|(?<!n)ewz?|bevoe?lk(?:er(?:ung)?)?|bevolking"
    r"|(?:aantal)?inw(?:oners)?|asukkaita|vaesto|vakiluku|befolkning|folkmangd|pob(?:lacion)?|ludnosc"
    r"|obyvatele?|penduduk|nufus|население|人口"
)
_WHOLE = r"totale?|tot|t|all|sum|count|cnt|num(?:ber)?(?:of)?|n|est(?:imated?)?|census|resident|\d{4}|[012]\d"
_COUNT = re.compile(
    rf"(?:{_WHOLE}){{0,2}}(?:{_PEOPLE})(?:{_WHOLE}){{0,2}}"
    # GEOSTAT, Eurostat's census, Swiss STATPOP, INSEE and Meta.
    r"|totp\d*|ptot\d*|t|b(?:\d\d|b)btot|bbtot|ind|[a-z]{3}general\d{4}"
)
_DENSE = r"densi\w*|dens|dichte|dichtheid|tiheys|tathet|gestosc"
_KM2 = r"km2|sqkm|kmsq|qkm|squarek(?:m|ilomet\w+)"
_DENSITY = re.compile(rf"(?:{_WHOLE}|{_PEOPLE}|{_DENSE}|{_KM2}|den|per|pro|je|por|par|de|s|asukas)+")
_SAYS_DENSITY = re.compile(
    r"densi|dens\b|pop ?den\b|dichte|dichtheid|tiheys|km ?2|sq ?km|qkm|square k|\bpd\b"
)
_OTHER_AREA = re.compile(r"\b(ha|hectares?|acres?|mi ?2|sq ?mi|miles?|pph|m ?2)\b|sqmi")
_SCALED = re.compile(
    r"\b(thousands?|thous|tsd|tausend|milliers|millions?|x ?1000|1000s|in 1000)\b(?! ?m\b)|['’ ]000s?$"
)
_SAYS_COUNT = re.compile(r"\bppp\b|ghs pop|\bcounts?\b|per (cell|pixel)|\bpop \d{4} [cu][nc] 100 ?m\b")
_AREA = re.compile(
    r"area|\b(aland|awater|land|water|size|surf\w*|superf\w*|sup|fla?e?che|opp\w*|pinta ?ala|luas)\b"
)
_NOT_PEOPLE = re.compile(
    r"\b(\w?id|gid|geoid|objectid|index|code|cod|fips|no|nr|year|jahr|date|rank|leng\w*|perimeter|populated"
    r"|lat\w*|lon\w*|x|y|left|right|top|bottom|pct|perc\w*|share|ratio|rate|growth|change|moe)\b|%"
)
_PART = re.compile(
    r"\b(males?|females?|m|f|men|women|masc|fem|aged?|under|over|child\w*|elder\w*|youth|urban|rural|foreign"
    r"|house\w*|housing|hh|dwell\w*)\b|\b\d\d? (to )?\d\d?\b"
)


def _words(name: str) -> str:
    bare = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{3})(?=\d)", " ", bare)
    return re.sub(r"[\s_\-./()\[\]^]+", " ", spaced).casefold().strip()


def meaning_of(field: str) -> Meaning:
    key, words = plain_key(field[:60]), _words(field[:60])
    if _COUNT.fullmatch(key) and not re.search(r"\b\d\d? \d\d?\b|%", words):
        return "count"
    of_people = re.search(rf"\b(?:{_PEOPLE})\b|^pop|pop\b", words)
    # "km2" or "Area (km²)" alone is the size of the place.
    per_area = re.search(_DENSE, key) or (of_people and _SAYS_DENSITY.search(words))
    if per_area or re.match(rf"per(?:{_KM2})", key):
        return "density" if len(key) <= 32 and _DENSITY.fullmatch(key) else "other density"
    if _OTHER_AREA.search(words) and of_people:
        return "other density"
    sized = _AREA.search(words) or _SAYS_DENSITY.search(words) or _OTHER_AREA.search(words)
    if _NOT_PEOPLE.search(words) or key.endswith("id") or (sized and not of_people):
        return "other"
    if _PART.search(words):
        return "part"
    return "people" if of_people else "unknown"


def units_in(file_name: str, *labels: str) -> Units | None:
    """From a field's name or a raster's own description, or failing that the file's name."""
    for label in (*labels, file_name):
        words = _words(label)
        if label != file_name and _OTHER_AREA.search(words):
            raise InputError(
                f"{file_name}: {label[:60]!r} is not per km²; convert it to people per km² first"
            )
        if label != file_name and _SCALED.search(words):
            raise InputError(
                f"{file_name}: {label[:60]!r} is in thousands or millions; convert it to people first"
            )
        if _AREA.search(words) and not re.search(r"dens|\b(per|pd|ppp|pop)", words):
            continue
        # "100 m grid, 0.01 km2" and the like give the size of a cell.
        if _SAYS_DENSITY.search(re.sub(r"\d ?(km ?2|sq ?km)", "", words) if label == file_name else words):
            return "density"
        if _SAYS_COUNT.search(words):
            return "count"
    return None
