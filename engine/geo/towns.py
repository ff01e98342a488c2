"""Finding a town by any of its names, without internet."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.geo.countries import countries, names_of
from engine.geo.town_index import folded, town_index
from engine.study.distances import WGS84

_SHORTEST_BEGINNING = 3
# How a town's own name counts against another name for it, and a town nearby against one far away.
_OWN_NAME_WEIGHT, _NEARBY_WEIGHT, _NEARBY_KM = 10, 1000, 150


class Town(NamedTuple):
    name: str
    # Empty where it is not known.
    region: str
    country: str
    people: int
    lon: float
    lat: float


def find_towns(query: str, near: tuple[float, float] | None = None, most: int = 20) -> list[Town]:
    """'Paris', or 'Paris, Texas' with a region or country. Large towns, and those `near`, come first."""
    name, comma, where = query.partition(",")
    words = folded(name).split()
    if not words:
        return []
    readings = [(words, folded(where).split())]
    if not comma:
        readings += [(words[:cut], words[cut:]) for cut in range(min(len(words) - 1, 6), 0, -1)]
    for name_words, where_words in readings:
        ranked = _ranked(" ".join(name_words), near)
        if where_words and len(ranked):
            ranked = ranked[np.isin(town_index().region_of[ranked], _regions_called(where_words))]
        if len(ranked):
            return [_town(row) for row in ranked[:most]]
    # The country may be in another language than English. Every match shows where it is.
    return [_town(row) for row in _ranked(" ".join(words), near)[:most]]


def _ranked(name: str, near: tuple[float, float] | None) -> NDArray[np.int64]:
    """Whole names before names that begin so."""
    index, wanted = town_index(), b"|" + name.encode()
    pattern = re.escape(wanted if len(wanted) > _SHORTEST_BEGINNING else wanted + b"|")
    at = np.array([hit.start() for hit in re.finditer(pattern, index.text.data)], dtype=np.int64)
    rows = np.searchsorted(index.starts, at, side="right") - 1
    whole = index.text[at + len(wanted)] == ord("|")
    facts = index.facts[rows]
    weight = (facts["people"] + 500.0) * np.where(index.starts[rows] == at, _OWN_NAME_WEIGHT, 1)
    if near and len(rows):
        away_m = WGS84.inv(
            np.full(len(rows), near[0]), np.full(len(rows), near[1]), facts["lon"], facts["lat"]
        )[2]
        weight *= np.where(away_m < 1000 * _NEARBY_KM, _NEARBY_WEIGHT, 1)
    return np.array(list(dict.fromkeys(rows[np.lexsort((-weight, ~whole))])), dtype=np.int64)


def _regions_called(words: list[str]) -> list[int]:
    # UK is a name of its own, not the beginning of Ukraine.
    wanted = [f" {word} " if len(word) < _SHORTEST_BEGINNING else f" {word}" for word in words]
    return [number for number, text in enumerate(_region_texts()) if all(word in text for word in wanted)]


@cache
def _region_texts() -> list[str]:
    return [
        f" {folded(' '.join([region, code if code.isalpha() else '', *names_of(iso2)]))} "
        for iso2, code, region in town_index().regions.tolist()
    ]


def _town(row: int) -> Town:
    index = town_index()
    iso2, _, region = index.regions[index.region_of[row]].tolist()
    lat, lon, _, people = index.facts[row].tolist()
    country = countries()[iso2].name if iso2 in countries() else iso2
    return Town(index.name(row), region.replace("-", " "), country, people, lon, lat)
