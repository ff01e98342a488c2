"""One child: load its genes into a worker's state, anneal it, and read back what was found."""

import math
import time
from collections.abc import Callable

import numpy as np

from engine.search.memetic.genes import NO_GENES
from engine.search.memetic.guidance import Guidance
from engine.search.memetic.jobs import FIRST_PENALTY, Floats, Harvest, Individual, Job
from engine.search.memetic.kernels.annealing import anneal
from engine.search.memetic.kernels.state import State
from engine.search.memetic.memory import score_rows
from engine.search.memetic.scales import typical_leg_score
from engine.search.problem import Problem, Records

# A kernel call lasts about this long, so that Stop and the clock are looked at often.
SLICE_S = 0.02
# Per typical breach, in units of a typical leg's score.
LOWEST_PENALTY = 0.1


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
        leg_score = typical_leg_score(problem, state, job.weights, self.guidance.rough_scores)
        unit_penalty = leg_score / state.limits["typical_size"]
        state.limits["penalty"] = unit_penalty * (FIRST_PENALTY if job.penalties is None else job.penalties)
        state.limits["lowest_penalty"] = unit_penalty * LOWEST_PENALTY
        status, (hot, cold) = state.status[0], job.heat
        done, slice_iterations, reported = 0, 20, started
        while (
            share := max((time.monotonic() - started) / seconds, done / iterations)
        ) < 1 and not cancelled():
            # Slices follow the clock only when the run does; otherwise the same seed would not repeat it.
            count = slice_iterations if seconds < math.inf else min(500, max(50, math.ceil(iterations / 20)))
            count = math.ceil(min(count, iterations - done))
            slice_started = time.monotonic()
            anneal(problem, state, NO_GENES, count, leg_score * hot * (cold / hot) ** share)
            took_s = max(time.monotonic() - slice_started, 1e-6)
            slice_iterations = max(1, min(4 * count, int(count * min(SLICE_S, seconds / 12) / took_s)))
            done += count
            if slice_started - reported > SLICE_S and not status["best_breach"]:
                on_feasible(Individual(_copy(state.best), self._best_scores(), 0.0))
                reported = slice_started
        return self._harvest(np.minimum(state.limits["penalty"] / unit_penalty, 1e6), done, leg_score)

    def _harvest(self, penalties: Floats, iterations: int, leg_score: float) -> Harvest:
        state, status = self._state, self._state.status[0]
        scores = score_rows(state.found_scores)[: status["found"]].copy()
        found = [Individual(_copy(state.found[row]), own, 0.0, penalties) for row, own in enumerate(scores)]
        best = Individual(_copy(state.best), self._best_scores(), float(status["best_breach"]), penalties)
        return Harvest(best, found, iterations, leg_score)

    def _best_scores(self) -> Floats:
        status = self._state.status[0]
        return np.array([status["best_cost"], status["best_time"], status["best_risk"]])


def _copy(genes: Records) -> Records:
    """As bytes, which is far quicker than field by field."""
    return np.frombuffer(bytearray(genes.view(np.uint8)), genes.dtype)
