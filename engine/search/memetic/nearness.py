"""What lies near each site, worked out once so that an iteration looks only there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.legs.kernels import NO_PATH_KM
from engine.search.memetic.kernels.state import NEAR_LEG
from engine.search.problem import Problem, Records

NEIGHBOURS = 100
ROWS_AT_ONCE = 256
# A minute of unavoidable waiting, or of lateness, between two points counts as so many minutes of flying.
WAITING_WEIGHT, LATENESS_WEIGHT = 0.1, 5.0


class Nearness(NamedTuple):
    """These fields of `State`."""

    neighbours: NDArray[np.int32]
    near_legs: Records
    near_dcs: NDArray[np.int32]
    nearest_dc_km: NDArray[np.float64]

    @classmethod
    def of(cls, problem: Problem) -> "Nearness":
        dcs = len(problem.dcs)
        neighbours, from_dcs_km = _neighbours(problem), problem.km[:, :dcs].min(axis=0)
        return cls(
            neighbours,
            _near_legs(problem, neighbours[:, 1:] if _costs_by_length(problem) else neighbours[:, :0]),
            np.ascontiguousarray(from_dcs_km.T.argsort(axis=1, kind="stable"), np.int32),
            from_dcs_km.min(axis=0),
        )


def _costs_by_length(problem: Problem) -> bool:
    """One trip a route, one matrix with no closed leg, and nothing that depends on the load or the stops."""
    modes = problem.modes
    return bool(
        len(problem.km) == 1
        and (modes["max_trips"] == 1).all()
        and not (modes["energy_wh_per_km_kg"].any() or modes["takeoff_wh"].any())
        and not problem.sites["pickup_kg"].any()
        and problem.km.max() < NO_PATH_KM
    )


def _neighbours(problem: Problem) -> NDArray[np.int32]:
    sites, dcs = len(problem.sites), len(problem.dcs)
    count = min(NEIGHBOURS, sites - dcs)
    neighbours = np.empty((sites, count), np.int32)
    for first in range(0, sites, ROWS_AT_ONCE):
        rows = np.arange(first, min(first + ROWS_AT_ONCE, sites))
        km = problem.km[:, first : first + ROWS_AT_ONCE, dcs:].min(axis=0)
        km[rows[rows >= dcs] - first, rows[rows >= dcs] - dcs] = -1
        nearest = np.argpartition(km, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(km, nearest, axis=1).argsort(axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, order, axis=1) + dcs
    return neighbours


def _near_legs(problem: Problem, others: NDArray[np.int32]) -> Records:
    """The legs into and out of each neighbour, the likeliest places first."""
    own = np.broadcast_to(np.arange(len(others))[:, None], others.shape)
    earlier = np.dstack([own, others]).reshape(len(own), -1).astype(np.intp)
    later = np.dstack([others, own]).reshape(len(own), -1).astype(np.intp)
    km, minutes_per_km, sites = (
        problem.km[0, earlier, later],
        problem.air["minutes_per_km"].min() or 1,
        problem.sites,
    )
    between_min = sites["service_min"][earlier] + km * minutes_per_km
    waiting_min = sites["wait_until_min"][later] - between_min - sites["hard_close_min"][earlier]
    late_min = sites["wait_until_min"][earlier] + between_min - sites["hard_close_min"][later]
    misfit_min = WAITING_WEIGHT * np.maximum(0, waiting_min) + LATENESS_WEIGHT * np.maximum(0, late_min)
    legs = np.zeros(km.shape, NEAR_LEG)
    legs["km"], legs["neighbour"] = km + misfit_min / minutes_per_km, np.repeat(others, 2, axis=1)
    legs["onward"][:, 1::2] = True
    return np.take_along_axis(legs, legs["km"].argsort(axis=1, kind="stable"), axis=1)
