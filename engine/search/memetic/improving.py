"""One child: load its genes into a worker's state, anneal it, and read back what was found."""

import math
import time
from collections.abc import Callable

import numpy as np

from engine.search.memetic.genes import NO_GENES
from engine.search.memetic.guidance import Guidance
from engine.search.memetic.jobs import FIRST_PENALTY, Floats, Glimpse, Harvest, Individual, Job
from engine.search.memetic.kernels.annealing import anneal
from engine.search.memetic.kernels.scoring import SLACK
from engine.search.memetic.kernels.state import State
from engine.search.memetic.memory import score_rows
from engine.search.memetic.regions import share_out_what_is_spare
from engine.search.memetic.scales import typical_leg_score
from engine.search.problem import Problem, Records

# A kernel call lasts about this long, so that Stop and the clock are looked at often.
SLICE_S = 0.02
# Each call gives one glimpse of the plan, from this share of the job on.
POOLING_SLICE_S, POOLING_FROM = 0.005, 0.25
MOST_GLIMPSES = 1000
# Per typical breach, in units of a typical leg's score.
LOWEST_PENALTY = 0.1
# From here on penalties change ever more slowly: each swing forces dear repairs, like heat that never cools.
SETTLING_ITERATIONS = 300
# The share of a job from which the plan comes that the next job continues.
LAST_MOMENTS = 0.2


class Worker:
    def __init__(self, problem: Problem, state: State) -> None:
        self._problem, self._state = problem, state
        self.guidance = Guidance(problem, state)

    def improve(
        self,
        job: Job,
        seed: int,
        known_scores: Floats,
        seconds: float,
        iterations: float,
        cancelled: Callable[[], bool],
        on_feasible: Callable[[Individual], None] = lambda _: None,
    ) -> Harvest | None:
        """Ends at `seconds` or `iterations`, either of which may be infinite. None if nothing can fly."""
        problem, state, started = self._problem, self._state, time.monotonic()
        self.guidance.prepare(job, seed, known_scores)
        if not anneal(problem, state, job.genes, 0, 0.0):
            return None
        if job.region is not None:
            share_out_what_is_spare(problem, state)
        leg_score = typical_leg_score(problem, state, job.weights, self.guidance.rough_scores)
        unit_penalty = leg_score / state.limits["typical_size"]
        state.limits["penalty"] = unit_penalty * (FIRST_PENALTY if job.penalties is None else job.penalties)
        state.limits["lowest_penalty"] = unit_penalty * LOWEST_PENALTY
        glimpses = [self._glimpse(job.weights)] if job.pooling else []
        searched_s, guide = 0.0, state.guide[0]
        first_pace = float(guide["penalty_pace"])
        slice_s = min(max(POOLING_SLICE_S, seconds / MOST_GLIMPSES), 5 * SLICE_S) if job.pooling else SLICE_S
        status, (hot, cold) = state.status[0], job.heat
        done, slice_iterations, reported, forgets = 0, 20, started, job.to_be_continued
        while (
            share := max((time.monotonic() - started) / seconds, done / iterations)
        ) < 1 and not cancelled():
            # Slices follow the clock only when the run does; otherwise the same seed would not repeat it.
            count = slice_iterations if seconds < math.inf else min(500, max(50, math.ceil(iterations / 20)))
            count = math.ceil(min(count, iterations - done))
            if forgets and share > 1 - LAST_MOMENTS:
                status["best_breach"] = status["best_score"] = math.inf
                forgets = False
            guide["penalty_pace"] = (
                first_pace * (1 + (job.iterations_before + done) / SETTLING_ITERATIONS) ** -0.5
            )
            slice_started = time.monotonic()
            anneal(problem, state, NO_GENES, count, leg_score * hot * (cold / hot) ** share)
            took_s = max(time.monotonic() - slice_started, 1e-6)
            slice_iterations = max(1, min(4 * count, int(count * min(slice_s, seconds / 12) / took_s)))
            done, searched_s = done + count, searched_s + took_s
            if job.pooling and share > POOLING_FROM:
                glimpses.append(self._glimpse(job.weights))
            if slice_started - reported > SLICE_S and not status["best_breach"] and job.region is None:
                on_feasible(Individual(_copy(state.best), self._best_scores(), 0.0))
                reported = slice_started
        penalties = np.minimum(state.limits["penalty"] / unit_penalty, 1e6)
        return self._harvest(penalties, done, searched_s, leg_score, glimpses)

    def _glimpse(self, weights: Floats) -> Glimpse:
        problem, state = self._problem, self._state
        routes = state.routes[: state.status[0]["route_slots"]]
        cost = routes["cost"] + problem.modes["fixed_cost"][routes["mode"]]
        cost += (
            routes["delivery_kg"]
            * problem.supply_cost_per_kg[routes["dc"], state.hubs["facility"][routes["dc"]]]
        )
        prices = (
            weights[0] * cost
            + state.route_minutes[: len(routes)] @ state.minute_price
            + weights[2] * routes["risk"]
        )
        fits = routes["excess_kg"] + routes["excess_wh"] + routes["excess_min"] <= SLACK
        return Glimpse(_copy(state.latest[: state.status[0]["own_points"]]), np.where(fits, prices, np.inf))

    def _harvest(
        self, penalties: Floats, iterations: int, searched_s: float, leg_score: float, glimpses: list[Glimpse]
    ) -> Harvest:
        state, status = self._state, self._state.status[0]
        scores = score_rows(state.found_scores)[: status["found"]].copy()
        found = [Individual(_copy(state.found[row]), own, 0.0, penalties) for row, own in enumerate(scores)]
        best = Individual(
            _copy(state.best[: status["own_points"]]),
            self._best_scores(),
            float(status["best_breach"]),
            penalties,
        )
        return Harvest(best, found, iterations, searched_s, leg_score, glimpses)

    def _best_scores(self) -> Floats:
        status = self._state.status[0]
        return np.array([status["best_cost"], status["best_time"], status["best_risk"]])


def _copy(genes: Records) -> Records:
    """As bytes, which is far quicker than field by field."""
    return np.frombuffer(bytearray(genes.view(np.uint8)), genes.dtype)
