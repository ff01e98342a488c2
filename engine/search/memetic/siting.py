"""Opening, closing and swapping DCs: which sets to try, and a plan's genes made ready for one."""

from collections.abc import Container

import numpy as np

from engine.legs.kernels import NO_PATH_KM
from engine.search.memetic.genes import without
from engine.search.memetic.kernels.state import NONE
from engine.search.problem import TOLERANCE, Problem, Records

DcSet = frozenset[int]
# How many DCs a change closes and opens. Two at once gets past sets that lack the capacity.
CHANGES = ((1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2))
CHANGE_ODDS = (0.4, 0.15, 0.15, 0.1, 0.08, 0.12)


class Siting:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        dcs = problem.dcs
        self._forced = frozenset(np.flatnonzero(dcs["forced_open"]).tolist())
        self._optional = frozenset(np.flatnonzero(~dcs["closed"]).tolist()) - self._forced
        km = problem.km[:, : len(dcs), len(dcs) :].min(axis=0)
        self._km = np.minimum(km, 10 * km[km < NO_PATH_KM].max(initial=1))
        self._demand_kg = problem.sites["delivery_kg"][~problem.sites["has_road"]].sum()

    @property
    def has_choice(self) -> bool:
        return bool(self._optional) and len(self._optional | self._forced) > 1

    def propose(
        self,
        current: DcSet,
        cost_weight: float,
        routing_score: float,
        draws: int,
        tried: Container[DcSet] = (),
    ) -> DcSet | None:
        """The most promising of a few random changes, judged by build cost and distance to the nearest DC."""
        changes = self._random.choice(len(CHANGES), size=3 * draws, p=CHANGE_ODDS)
        candidates: list[DcSet] = []
        for change in changes:
            candidate = self._changed(current, *CHANGES[change])
            if candidate != current and candidate not in tried and self._can_serve(candidate):
                candidates.append(candidate)
                if len(candidates) == draws:
                    break
        # About half of the routing score is the way out from the DCs and back.
        km_price = 0.5 * routing_score / (self._reach_km(current) or 1)
        build_cost = self._problem.dcs["build_cost"]
        return min(
            candidates,
            key=lambda dcs: cost_weight * build_cost[list(dcs)].sum() + km_price * self._reach_km(dcs),
            default=None,
        )

    def moved(self, genes: Records, dcs: DcSet) -> Records:
        """The genes without the routes that should now start elsewhere; their points are inserted afresh."""
        points = genes["site"] - len(self._problem.dcs)
        opened = list(dcs - set(genes["dc"].tolist()))
        flown = genes["dc"] != NONE
        leaving = flown & ~np.isin(genes["dc"], list(dcs))
        if opened:
            opened_km = self._km[opened].min(axis=0)[points]
            nearest_km = self._km[list(dcs)].min(axis=0)[points]
            nearer = np.where(flown, opened_km < self._km[genes["dc"], points], opened_km == nearest_km)
            drawn = np.bincount(genes["route"], weights=nearer) > 0.5 * np.bincount(genes["route"])
            leaving |= drawn[genes["route"]] | nearer
        return without(genes, genes["site"][leaving])

    def _changed(self, current: DcSet, closing: int, opening: int) -> DcSet:
        closed = self._random.permutation(sorted(current & self._optional))[:closing].tolist()
        opened = self._random.permutation(sorted(self._optional - current))[:opening].tolist()
        return current.difference(closed).union(opened) | self._forced

    def _can_serve(self, dcs: DcSet) -> bool:
        capacity_kg = self._problem.dcs["capacity_kg"][list(dcs)].sum()
        return (
            0 < len(dcs) <= self._problem.rules[0]["max_dcs"] and capacity_kg >= self._demand_kg - TOLERANCE
        )

    def _reach_km(self, dcs: DcSet) -> float:
        return float(self._km[list(dcs)].min(axis=0).sum()) if dcs else 0.0
