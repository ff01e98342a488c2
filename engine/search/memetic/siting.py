"""Opening, closing and swapping DCs: which sets to try, and a plan's genes made ready for one."""

from collections.abc import Callable, Container, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.legs.kernels import NO_PATH_KM
from engine.search.memetic.genes import without
from engine.search.memetic.jobs import Floats, Individual
from engine.search.memetic.kernels.state import NONE
from engine.search.memetic.transport import Transport
from engine.search.problem import TOLERANCE, Problem, Records

DcSet = frozenset[int]
# How many DCs a change closes and opens. Two at once gets past sets that lack the capacity.
CHANGES = ((1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2))
CHANGE_ODDS = (0.4, 0.15, 0.15, 0.1, 0.08, 0.12)
# How much distance costs is only estimated, so the beam keeps its best sets at each of these multiples.
KM_PRICE_FACTORS = (1.0, 0.7, 1.5, 2.5)
# How often a change closes any number of DCs, and how often it opens those with the cheapest room.
SWEEPING_RATE, THRIFTY_RATE = 0.4, 0.4
# A route was made for its own DC, which therefore seems nearer by this factor.
STAYING_BONUS = 0.9
BEAM, BEAM_DRAWS, BEAM_PATIENCE = 16, 500, 10


class Siting:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        dcs = problem.dcs
        self._forced = frozenset(np.flatnonzero(dcs["forced_open"]).tolist())
        self._optional = frozenset(np.flatnonzero(~dcs["closed"]).tolist()) - self._forced
        km = problem.km[:, : len(dcs), len(dcs) :].min(axis=0)
        self._km = np.minimum(km, 10 * km[km < NO_PATH_KM].max(initial=1))
        self._demand_kg = problem.sites["delivery_kg"][~problem.sites["has_road"]].sum()

    @cached_property
    def _transport(self) -> Transport:
        return Transport(self._problem, self._km)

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
        """The most promising of a few random changes, judged by their cost and the distances from them."""
        changes = self._random.choice(len(CHANGES), size=3 * draws, p=CHANGE_ODDS)
        candidates: list[DcSet] = []
        for change in changes:
            candidate = self._changed(current, *CHANGES[change])
            if candidate != current and candidate not in tried and self._can_serve(candidate):
                candidates.append(candidate)
                if len(candidates) == draws:
                    break
        if len(candidates) < 2:
            return next(iter(candidates), None)
        sets = self._as_rows([current or candidates[0], *candidates])
        km = self._transport.km(sets)
        # About half of the routing score is the way out from the DCs and back.
        scores = cost_weight * self._fixed_cost(sets) + 0.5 * routing_score * km / (km[0] or 1)
        return candidates[int(scores[1:].argmin())]

    def promising(
        self, plan: Individual, cost_weight: float, routing_score: float, go_on: Callable[[], bool]
    ) -> list[DcSet]:
        """The best sets by estimate, wherever they lie, found by a beam search from the plan's own."""
        km_price = self._km_price(plan.genes, routing_score)
        sets = np.zeros((0, len(self._km)), bool)
        scores = np.zeros((len(KM_PRICE_FACTORS), 0))
        leaders, idle = self._as_rows([plan.dcs]), 0
        seen: set[bytes] = set()
        while idle < BEAM_PATIENCE and go_on():
            drawn = {row.tobytes(): row for row in self._varied(leaders)}
            fresh = np.array([row for key, row in drawn.items() if key not in seen])
            seen.update(drawn)
            if not len(fresh):
                break
            more = cost_weight * self._fixed_cost(fresh) + np.outer(
                KM_PRICE_FACTORS, km_price * self._transport.km(fresh)
            )
            idle = 0 if (more.min(axis=1) < scores.min(axis=1, initial=np.inf)).any() else idle + 1
            sets, scores = np.vstack([sets, fresh]), np.hstack([scores, more])
            # The best at each price, then the second best at each, and so on.
            order = list(dict.fromkeys(scores.argsort(axis=1, kind="stable")[:, :BEAM].T.ravel().tolist()))
            sets, scores = sets[order], scores[:, order]
            leaders = sets
        return [frozenset(np.flatnonzero(row).tolist()) for row in sets]

    def _km_price(self, genes: Records, routing_score: float) -> float:
        """What a point adds to the score for each km from its DC: its part of a trip out and back."""
        flown = genes[genes["dc"] != NONE]
        onward = np.where(flown["ends_trip"], flown["dc"], np.roll(flown["site"], -1))
        first = flown[np.roll(flown["ends_trip"], 1)]
        legs_km = self._problem.km[0, np.r_[flown["site"], first["dc"]], np.r_[onward, first["site"]]]
        flown_km = legs_km[legs_km < NO_PATH_KM].sum()
        return float(2 * routing_score / flown_km * len(first) / len(flown)) if flown_km else 1.0

    def _varied(self, leaders: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Leaders with some DCs closed, then others opened until the demand fits."""
        random, capacity_kg = self._random, self._problem.dcs["capacity_kg"]
        optional, shape = self._as_rows([self._optional])[0], (BEAM_DRAWS, len(self._km))
        sets = leaders[(len(leaders) * random.random(BEAM_DRAWS) ** 3).astype(int)] | self._as_rows(
            [self._forced]
        )
        rows, closable = np.arange(BEAM_DRAWS), sets & optional
        closing = random.choice(4, BEAM_DRAWS, p=(0.1, 0.5, 0.25, 0.15))
        # Many small DCs give way to a large one only all at once.
        sweeping = random.random(BEAM_DRAWS) < SWEEPING_RATE
        closing = np.where(sweeping, random.integers(closable.sum(axis=1) + 1), closing)
        sets &= ~closable | (
            np.where(closable, random.random(shape), 2).argsort().argsort() >= closing[:, None]
        )
        wanted = (
            sets.sum(axis=1) + closing + random.choice((-3, -1, 0, 1), BEAM_DRAWS, p=(0.2, 0.15, 0.5, 0.15))
        )
        wanted = np.clip(wanted * ~sweeping, 1, self._problem.rules[0]["max_dcs"])
        noise, thrifty = np.exp(random.normal(0, 0.25, shape)), random.random((BEAM_DRAWS, 1)) < THRIFTY_RATE
        for _ in range(shape[1]):
            short_kg = self._demand_kg - np.where(sets, capacity_kg, 0).sum(axis=1)
            opens = ((short_kg > TOLERANCE) | (sets.sum(axis=1) < wanted)) & (optional & ~sets).any(axis=1)
            if not opens.any():
                break
            useful_kg = np.minimum(capacity_kg, short_kg[:, None]).clip(TOLERANCE)
            price = np.where(thrifty, (self._problem.dcs["build_cost"] + TOLERANCE) / useful_kg, 1) * noise
            sets[rows, np.where(optional & ~sets, price, np.inf).argmin(axis=1)] |= opens
        fits = np.where(sets, capacity_kg, 0).sum(axis=1) >= self._demand_kg - TOLERANCE
        return sets[fits & sets.any(axis=1) & (sets.sum(axis=1) <= self._problem.rules[0]["max_dcs"])]

    def _as_rows(self, sets: Sequence[DcSet]) -> NDArray[np.bool_]:
        rows = np.zeros((len(sets), len(self._km)), bool)
        for row, dcs in zip(rows, sets, strict=True):
            row[list(dcs)] = True
        return rows

    def _fixed_cost(self, sets: NDArray[np.bool_]) -> Floats:
        """Building them, and supplying them as if each took an equal part."""
        supply_per_kg = sets @ self._problem.supply_cost_per_kg.min(axis=1) / sets.sum(axis=1)
        return sets @ self._problem.dcs["build_cost"] + self._demand_kg * supply_per_kg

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

    def handed_over(self, genes: Records, dcs: DcSet) -> Records:
        """Whole routes, each with the best DC that has room. It upsets a large plan less than `moved`."""
        problem, flown = self._problem, genes["dc"] != NONE
        if not flown.any():
            return genes
        firsts = np.flatnonzero(np.diff(genes["route"][flown], prepend=-1))
        sites, stops = genes["site"][flown], np.diff(firsts, append=flown.sum())
        km = np.add.reduceat(self._km[:, sites - len(problem.dcs)], firsts, axis=1).T / stops[:, None]
        routes, own = np.arange(len(firsts)), genes["dc"][flown][firsts]
        km[routes, own] *= STAYING_BONUS
        km += self._transport.surcharge_km(self._as_rows([dcs])[0])
        load_kg, room_kg = (
            np.add.reduceat(problem.sites["delivery_kg"][sites], firsts),
            problem.dcs["capacity_kg"].copy(),
        )
        choices, ranked_km = km.argsort(axis=1)[:, : len(dcs)].tolist(), np.sort(km, axis=1)[:, : len(dcs)]
        chosen = np.full(len(firsts), NONE)
        # Those that lose most by their second choice go first.
        for route in np.argsort(ranked_km[:, 0] - ranked_km[:, :2].max(axis=1), kind="stable"):
            for dc in choices[route][:2]:
                if load_kg[route] <= room_kg[dc] + TOLERANCE:
                    chosen[route] = dc
                    room_kg[dc] -= load_kg[route]
                    break
        handed = genes.copy()
        handed["dc"][flown] = np.repeat(chosen, stops)
        handed["facility"][handed["dc"] != genes["dc"]] = NONE
        return without(handed, genes["site"][flown & (handed["dc"] == NONE)])

    def _changed(self, current: DcSet, closing: int, opening: int) -> DcSet:
        closed = self._random.permutation(sorted(current & self._optional))[:closing].tolist()
        opened = self._random.permutation(sorted(self._optional - current))[:opening].tolist()
        return current.difference(closed).union(opened) | self._forced

    def _can_serve(self, dcs: DcSet) -> bool:
        capacity_kg = self._problem.dcs["capacity_kg"][list(dcs)].sum()
        return (
            0 < len(dcs) <= self._problem.rules[0]["max_dcs"] and capacity_kg >= self._demand_kg - TOLERANCE
        )
