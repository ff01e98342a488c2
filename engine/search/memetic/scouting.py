"""Choosing the DCs for one objective: estimate, glance at the likely sets, and race the leaders."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.search.memetic.crew import Crew
from engine.search.memetic.jobs import Floats, Individual, Job
from engine.search.memetic.long_anneal import anneal_long
from engine.search.memetic.siting import DcSet, Siting
from engine.search.memetic.styles import is_large

QUICK_HEAT = (0.5, 0.05)
LARGE_GLANCE_HEAT = (0.06, 0.02)
HEAT_OF_SHORT_RACE = (0.15, 0.03)
# Shares of the budget.
GLANCE = 0.002
ESTIMATING = 0.03
GROUNDWORK = 0.1
SCOUTING = 0.16
# The part of scouting that goes to the best sets by estimate, and not to changes of the best so far.
ESTIMATED_SETS = 0.5
# Entrants and their share in all.
RACES = ((12, 0.12), (6, 0.15))
SHORT_RACE = (4, 0.2)
# With fewer iterations for each point, chance decides a glance at a large plan, and the estimate does better.
ITERATIONS_FOR_GLANCES = 2500


class Scouting:
    def __init__(self, crew: Crew, siting: Siting, weights: Floats) -> None:
        self._crew, self._siting, self._weights = crew, siting, weights
        self._large = is_large(crew.problem)
        self._routing_score = 0.0

    def run(
        self, plans: list[Individual], anneal: Callable[[Sequence[Individual], float], list[Individual]]
    ) -> list[Individual]:
        """The best plan for each set of DCs that was tried, best first. `anneal` runs a race."""
        crew, siting, weights = self._crew, self._siting, self._weights
        likely = self._promising(plans[0])
        if self._large and likely:
            # Glances are too short to build good routes, and the estimate is better with them too.
            start = Job(siting.moved(plans[0].genes, likely[0]), weights, GLANCE, QUICK_HEAT, likely[0])
            plans = self._best_per_set(
                [*plans, anneal_long(crew, self._improved([start])[0], weights, GROUNDWORK)]
            )
            likely = self._promising(plans[0])
            if crew.iterations_left() < ITERATIONS_FOR_GLANCES * len(plans[0].genes):
                sets = likely[: crew.full_batch(SHORT_RACE[0])]
                share = SHORT_RACE[1] * crew.workers / crew.full_batch(SHORT_RACE[0])
                jobs = [
                    replace(self._glance(plans[0], dcs), share=share, heat=HEAT_OF_SHORT_RACE) for dcs in sets
                ]
                return self._best_per_set(plans + self._improved(jobs if crew.left() else []))
        plans = self._scouted(plans, likely)
        for entrants, share in RACES:
            plans = self._best_per_set(plans + anneal(plans[:entrants], share))
        return plans

    def _promising(self, plan: Individual) -> list[DcSet]:
        crew = self._crew
        [loaded] = crew.run([Job(plan.genes, self._weights, 0, QUICK_HEAT)])
        self._routing_score, end = loaded.leg_score * len(plan.genes), max(0.0, crew.left() - ESTIMATING)
        return self._siting.promising(plan, self._weights[0], self._routing_score, lambda: crew.left() > end)

    def _scouted(self, plans: list[Individual], likely: list[DcSet]) -> list[Individual]:
        """Give the likely sets, then sets near the best so far, a little routing each."""
        crew = self._crew
        tried: set[DcSet] = set()
        end = max(0.0, crew.left() - SCOUTING)
        while crew.left() > end:
            jobs = []
            for _ in range(20 * crew.workers):
                parent = plans[min(int(crew.random.exponential(2)), len(plans) - 1)]
                dcs = next((dcs for dcs in likely if dcs not in tried), None)
                if not dcs or crew.left() < end + (1 - ESTIMATED_SETS) * SCOUTING:
                    dcs = self._siting.propose(parent.dcs, self._weights[0], self._routing_score, 16, tried)
                if dcs:
                    tried.add(dcs)
                    jobs.append(self._glance(parent, dcs))
                if len(jobs) == crew.workers:
                    break
            if not jobs:
                break
            plans = self._best_per_set(plans + self._improved(jobs))
        return plans

    def _glance(self, parent: Individual, dcs: DcSet) -> Job:
        genes = (self._siting.handed_over if self._large else self._siting.moved)(parent.genes, dcs)
        heat = LARGE_GLANCE_HEAT if self._large else QUICK_HEAT
        return Job(genes, self._weights, GLANCE, heat, dcs, parent.penalties)

    def _improved(self, jobs: Sequence[Job]) -> list[Individual]:
        return [harvest.best for harvest in self._crew.run(jobs)]

    def _best_per_set(self, plans: Sequence[Individual]) -> list[Individual]:
        best: dict[DcSet, Individual] = {}
        for plan in sorted(plans, key=lambda plan: plan.rank(self._weights)):
            best.setdefault(plan.dcs, plan)
        return list(best.values())
