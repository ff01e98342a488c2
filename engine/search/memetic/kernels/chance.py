"""Random numbers from the worker's own state (SplitMix64), so that a job repeats on any thread."""

import numpy as np

from engine.compiled import inlined
from engine.search.memetic.kernels.state import State


@inlined
def uniform(state: State) -> float:
    """From 0 up to, but not including, 1."""
    bits = state.random[0] + np.uint64(0x9E3779B97F4A7C15)
    state.random[0] = bits
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inlined
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@inlined
def any_point(state: State) -> int:
    return state.own_points[below(state, state.status[0].own_points)]


@inlined
def near_point(state: State, site: int) -> int:
    """Another demand point, the nearer the likelier; the site itself if there is no other."""
    others = min(state.neighbours.shape[1] - 1, 30)
    return state.neighbours[site, min(others, 1 + int(uniform(state) ** 2 * others))]
