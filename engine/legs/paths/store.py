"""Networks of paths, computed once and then taken from memory or disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pyproj
import shapely

from engine.compiled import source_hash
from engine.geo.area import Area
from engine.geo.flight import Flight
from engine.legs.cache import MemoryCache, cache_file, read_arrays, write_arrays
from engine.legs.effort import Climber
from engine.legs.paths.corridors import PathCost, direct_network, low_risk_network
from engine.legs.paths.network import Network, OnShare
from engine.legs.terrain.corridors import direct_over_terrain, low_risk_over_terrain
from engine.legs.terrain.following import Follower

NETWORKS: MemoryCache[Network] = MemoryCache(500 * 1024**2, lambda found: sum(part.nbytes for part in found))


class Wanted(NamedTuple):
    flight: Flight
    # Of a low-risk network; None for the direct one.
    cost: PathCost | None
    # None over flat ground.
    climber: Climber | None


def network(area: Area, wanted: Wanted, on_share: OnShare) -> Network:
    flight, cost, climber = wanted

    def compute() -> Network:
        follower = climber and Follower(area, flight, climber)
        if cost is None:
            return (
                direct_over_terrain(follower, on_share)
                if follower
                else direct_network(area, flight, on_share)
            )
        direct = network(area, wanted._replace(cost=None), lambda _: None)
        if follower:
            return low_risk_over_terrain(follower, direct, cost, on_share)
        return low_risk_network(area, flight, direct, cost, on_share)

    key = _key(area, wanted)
    return NETWORKS.get(key, lambda: _from_disk(key, compute))


def is_stored(area: Area, wanted: Wanted) -> bool:
    key = _key(area, wanted)
    return key in NETWORKS or cache_file(key).exists()


def _from_disk(key: str, compute: Callable[[], Network]) -> Network:
    stored = read_arrays(key)
    if stored and stored.keys() == set(Network._fields):
        return Network(**stored)
    found = compute()
    write_arrays(key, found._asdict())
    return found


def _key(area: Area, wanted: Wanted) -> str:
    """Includes the code that finds paths and all it imports, so a new version never reads old paths."""
    code = source_hash(Path(__file__), __name__), shapely.geos_version, pyproj.proj_version_str
    airports = [airport for airport, _ in area.airports]
    flight, cost, climber = wanted
    inputs = area.layers.digest(), airports, flight.craft, flight.operation_json, cost, climber
    return hashlib.sha256(repr((code, inputs)).encode() + area.site_positions.tobytes()).hexdigest()[:32]
