"""The search for one objective: race sets of DCs, then breed and anneal the best plans."""

from collections.abc import Sequence

import numpy as np

from engine.search.memetic.crew import Crew
from engine.search.memetic.genes import NO_GENES, crossover
from engine.search.memetic.jobs import Individual, Job
from engine.search.memetic.kernels.state import NONE
from engine.search.memetic.siting import DcSet, Siting
from engine.search.memetic.styles import is_small
from engine.search.problem import Records

FULL_HEAT = (0.6, 0.04)
QUICK_HEAT = (0.5, 0.05)
CHILD_HEAT = (0.3, 0.03)
TIE_BREAK_HEAT = (1e-4, 1e-7)
# A small study settles at once, so its anneals can start up to this much hotter and reach other plans.
SMALL_STUDY_HEAT = 10
SHORT_TRIP_STOPS = 5
# Shares of the budget.
GLANCE = 0.002
SCOUTING = 0.16
# Entrants and their share in all.
RACES = ((12, 0.12), (6, 0.15))
FOUNDING = 0.5
CHILD, SMALL_STUDY_CHILD = 0.04, 0.02
TIE_BREAK = 0.005
FINALISTS = 3
POPULATION = 6


class BestPlanSearch:
    def __init__(self, crew: Crew, objective: int) -> None:
        self._crew, self._objective = crew, objective
        self._weights = np.eye(3)[objective]
        self._warmth, self._small = 1.0, is_small(crew.problem)

    def run(self, starts: Sequence[Records]) -> None:
        crew = self._crew
        fresh = [Job(NO_GENES, self._weights, GLANCE, QUICK_HEAT)] * crew.workers
        first = crew.run(fresh + [Job(genes, self._weights, 0, QUICK_HEAT) for genes in starts])
        plans = self._ranked([harvest.best for harvest in first])
        flown = plans[0].genes[plans[0].genes["dc"] != NONE]
        stops_per_trip = 1 / flown["ends_trip"].mean() if len(flown) else 1
        self._warmth = float(np.clip(np.sqrt(stops_per_trip / SHORT_TRIP_STOPS), 1, 3))
        siting = Siting(crew.problem, crew.random)
        if siting.has_choice:
            plans = self._scout(siting, plans, first[0].leg_score * len(plans[0].genes))
            for entrants, share in RACES:
                plans = self._best_per_dc_set(plans + self._anneal(plans[:entrants], share))
        plans, size = plans[:FINALISTS], crew.full_batch(POPULATION)
        founders = [plans[int(len(plans) * (place / size) ** 1.5)] for place in range(size)]
        population = self._ranked(plans[:1] + self._anneal(founders, FOUNDING * crew.left()))
        self._break_ties(self._evolve(population, size))

    def _ranked(self, plans: Sequence[Individual]) -> list[Individual]:
        """Best first, without plans of equal score."""
        distinct = {(plan.breach, float(f"{plan.scores[self._objective]:.10g}")): plan for plan in plans}
        return [distinct[rank] for rank in sorted(distinct)]

    def _best_per_dc_set(self, plans: Sequence[Individual]) -> list[Individual]:
        best: dict[DcSet, Individual] = {}
        for plan in sorted(plans, key=lambda plan: plan.rank(self._weights)):
            best.setdefault(plan.dcs, plan)
        return list(best.values())

    def _improved(self, jobs: Sequence[Job]) -> list[Individual]:
        return [harvest.best for harvest in self._crew.run(jobs)]

    def _scout(self, siting: Siting, plans: list[Individual], routing_score: float) -> list[Individual]:
        """Give sets of DCs near the best ones a little routing effort each."""
        crew, weights = self._crew, self._weights
        tried: set[DcSet] = set()
        end = max(0.0, crew.left() - SCOUTING)
        while crew.left() > end:
            jobs = []
            for _ in range(20 * crew.workers):
                parent = plans[min(int(crew.random.exponential(2)), len(plans) - 1)]
                if dcs := siting.propose(parent.dcs, weights[0], routing_score, 8, tried):
                    tried.add(dcs)
                    jobs.append(
                        Job(
                            siting.moved(parent.genes, dcs),
                            weights,
                            GLANCE,
                            QUICK_HEAT,
                            dcs,
                            parent.penalties,
                        )
                    )
                if len(jobs) == crew.workers:
                    break
            if not jobs:
                break
            plans = self._best_per_dc_set(plans + self._improved(jobs))
        return plans

    def _anneal(self, plans: Sequence[Individual], share: float) -> list[Individual]:
        """Anneal each plan from hot on its own DCs; `share` is for them all."""
        if not self._crew.left():
            return []
        count = self._crew.full_batch(len(plans))
        each = share * self._crew.workers / count
        # An infeasible plan may need a further DC.
        return self._improved(
            [
                Job(
                    plan.genes,
                    self._weights,
                    each,
                    self._varied(FULL_HEAT),
                    None if plan.breach else plan.dcs or None,
                    plan.penalties,
                )
                for plan in (plans[place % len(plans)] for place in range(count))
            ]
        )

    def _varied(self, heat: tuple[float, float]) -> tuple[float, float]:
        """Long trips need more heat to change shape, and no one temperature suits every study."""
        random = self._crew.random
        boost = SMALL_STUDY_HEAT ** random.random() if self._small else 1.0
        return heat[0] * self._warmth * boost * float(np.exp(random.normal(0, 0.35))), heat[1] * boost**0.5

    def _evolve(self, population: list[Individual], size: int) -> Individual:
        crew, child = self._crew, SMALL_STUDY_CHILD if self._small else CHILD
        while crew.left() > TIE_BREAK + child / 4:
            share = min(child, crew.left() - TIE_BREAK)
            jobs = [self._child(population, share) for _ in range(crew.workers)]
            population = self._ranked(population + self._improved(jobs))[:size]
        return population[0]

    def _child(self, population: Sequence[Individual], share: float) -> Job:
        random = self._crew.random
        base = population[random.integers(len(population), size=2).min()]
        others = [plan for plan in population if plan is not base]
        donors = [plan for plan in others if plan.dcs == base.dcs] or others or [base]
        genes = crossover(self._crew.problem, base.genes, donors[random.integers(len(donors))].genes, random)
        return Job(genes, self._weights, share, self._varied(CHILD_HEAT), None, base.penalties)

    def _break_ties(self, best: Individual) -> None:
        """Among plans as good as the best, prefer those that are better on the other objectives."""
        crew = self._crew
        weights = np.maximum(self._weights, 1e-5) / np.where(best.scores > 0, best.scores, crew.rough_scores)
        if left := crew.left():
            crew.run(
                [Job(best.genes, weights, left, TIE_BREAK_HEAT, None, best.penalties, collecting=True)]
                * crew.workers
            )
