"""A quick estimate of how far goods must travel from a set of DCs whose capacities may bind.

It is the transportation problem from DCs to groups of points, smoothed so that Sinkhorn's scaling solves it
for hundreds of sets at once.
"""

import numpy as np
from numpy.typing import NDArray

from engine.search.memetic.jobs import Floats
from engine.search.problem import Problem

GROUPS = 100
SCALINGS = 60
# The smoothing, as a share of the mean distance from a point to its second-nearest DC.
SMOOTHING = 0.3
# Keeps the exponentials within range.
LONGEST_IN_SMOOTHINGS, LEAST_SCALE = 250, 1e-120


class Transport:
    def __init__(self, problem: Problem, km: Floats) -> None:
        """`km` is by DC and point."""
        points = problem.sites[len(problem.dcs) :]
        kg = np.where(points["has_road"], 0, points["delivery_kg"])
        # A point takes its part of a trip by its load, and a little for the stop alone.
        parts = kg / (kg.mean() or 1) + 0.01
        members = np.eye(min(GROUPS, len(points)))[_groups(problem)] * parts[:, None]
        members = members[:, members.any(axis=0)]
        self._parts = members.sum(axis=0)
        self._km = km @ members / self._parts
        capacity = problem.dcs["capacity_kg"] * parts.sum() / kg.sum() if kg.any() else np.inf
        self._capacity = np.minimum(capacity, np.full(len(km), parts.sum()))
        self._smoothing_km = SMOOTHING * float(np.sort(km, axis=0)[min(1, len(km) - 1)].mean()) or 1.0
        self._pull = np.exp(-np.minimum(self._km / self._smoothing_km, LONGEST_IN_SMOOTHINGS))

    def km(self, sets: NDArray[np.bool_]) -> Floats:
        """For each row of open DCs, the sum over points of the distance from the DC that serves them."""
        nearest_km = np.array([self._km[row].min(axis=0) for row in sets]) @ self._parts
        if (self._capacity >= self._parts.sum()).all():
            return nearest_km
        scale = self._scales(sets)
        unlimited = np.log(sets @ self._pull) @ self._parts
        limited = np.log(scale @ self._pull) @ self._parts - np.log(np.where(sets, scale, 1)) @ self._capacity
        # Both are smoothed alike, so their difference is what the capacities add.
        return nearest_km + self._smoothing_km * (unlimited - limited)

    def surcharge_km(self, open_dcs: NDArray[np.bool_]) -> Floats:
        """How much further each DC must seem for it not to be overfilled; infinite where it is shut."""
        scale = self._scales(open_dcs[None])[0]
        return np.where(open_dcs, -self._smoothing_km * np.log(np.where(open_dcs, scale, 1)), np.inf)

    def _scales(self, sets: NDArray[np.bool_]) -> Floats:
        scale = sets.astype(float)
        for _ in range(SCALINGS):
            demand = (self._parts / (scale @ self._pull)) @ self._pull.T
            scale = sets * np.clip(self._capacity / demand, LEAST_SCALE, 1)
        return scale


def _groups(problem: Problem) -> NDArray[np.intp]:
    """Each point's group. Every further centre is the point furthest from those so far."""
    km = problem.km[0, len(problem.dcs) :, len(problem.dcs) :]
    group, centre_km = np.zeros(len(km), np.intp), km[0].copy()
    for number in range(1, min(GROUPS, len(km))):
        from_centre = km[centre_km.argmax()]
        group[from_centre < centre_km] = number
        np.minimum(centre_km, from_centre, out=centre_km)
    return group
