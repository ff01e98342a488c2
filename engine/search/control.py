"""What every algorithm is given, how it reports, and what it returns."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.legs.legs import Legs
from engine.plans.plan import OBJECTIVES, Objective, Plan
from engine.plans.result import Checkpoint, Proof
from engine.study.schema import Study

if TYPE_CHECKING:
    from engine.search.problem import Problem

REPORT_INTERVAL_S = 0.25


@dataclass(frozen=True)
class Progress:
    """A snapshot of a run. `share` runs from 0 to 1 within each stage."""

    stage: Literal["paths", "compiling", "searching", "checking"]
    share: float
    # A row of cost, time and risk per plan of the front so far.
    front: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 3)))
    history: tuple[Checkpoint, ...] = ()


@dataclass(frozen=True)
class Task:
    study: Study
    legs: Legs
    problem: "Problem"
    objective: Objective | None
    seed: int
    workers: int
    # Every id in them belongs to the study, but they may be infeasible or leave points out.
    start_from: Sequence[Plan]

    @classmethod
    def of(
        cls,
        study: Study,
        legs: Legs,
        objective: Objective | None = None,
        seed: int = 0,
        workers: int = 1,
        start_from: Sequence[Plan] = (),
    ) -> "Task":
        """Works out what every leg takes in every wind, which like the paths is not part of the search."""
        # It loads numba, which only a search needs.
        from engine.search.arrays import build_problem

        return cls(study, legs, build_problem(study, legs), objective, seed, workers, start_from)


@dataclass(frozen=True)
class Outcome:
    """Plans as an algorithm found them; `solve` passes each through the evaluator."""

    plans: Sequence[Plan]
    nearest: Plan | None = None
    proof: Proof | None = None
    # Plans that the algorithm has itself put to the evaluator, in vain.
    rejected_plans: int = 0


class Found(NamedTuple):
    """The feasible plans that a search holds at one moment. Only those that are wanted get decoded."""

    # A row of cost, time and risk per plan.
    scores: NDArray[np.float64]
    plan_at: Callable[[int], Plan]

    @classmethod
    def of(cls, evaluated: Sequence[Plan]) -> "Found":
        plans = tuple(evaluated)
        return cls(np.array([plan.objectives for plan in plans]).reshape(-1, 3), plans.__getitem__)


class Control:
    """The clock, the stop rules and the progress of one run."""

    def __init__(
        self,
        seconds: float | None = None,
        generations: int | None = None,
        should_stop: Callable[[], bool] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.seconds, self.generations = seconds, generations
        self.generation = 0
        self.stopped = False
        self.history: list[Checkpoint] = []
        # Each algorithm puts its own here. Another thread calls it, at any moment.
        self.found: Callable[[], Found] = lambda: Found.of(())
        self._should_stop, self._on_progress = should_stop, on_progress
        self._started = time.monotonic()
        self._ended: float | None = None
        self._reported_s = -np.inf
        self._fronts: list[tuple[float, NDArray[np.float64]]] = []

    def elapsed_s(self) -> float:
        return (time.monotonic() if self._ended is None else self._ended) - self._started

    def end(self) -> None:
        """Stop the clock. Decoding the plans is the first step of checking them, which has no limit."""
        self._ended = time.monotonic()

    def share(self) -> float:
        """How much of the nearer limit is used up."""
        by_time = self.elapsed_s() / self.seconds if self.seconds else 0.0
        by_count = self.generation / self.generations if self.generations else 0.0
        return min(1.0, max(by_time, by_count))

    def finished(self) -> bool:
        if self._should_stop and self._should_stop():
            self.stopped = True
        return self.stopped or self.share() >= 1

    def report_is_due(self) -> bool:
        """Often at first and seldom later, so that short and long runs both give a useful curve."""
        now_s = self.elapsed_s()
        return now_s - self._reported_s >= min(REPORT_INTERVAL_S, 0.1 * now_s)

    def report(self, front: NDArray[np.float64]) -> None:
        """Record the front so far: a row of cost, time and risk per feasible plan. Cheap to call often."""
        if not self.report_is_due():
            return
        now_s = self._reported_s = self.elapsed_s()
        if not self.history or now_s > 1.02 * self.history[-1].seconds:
            self.add_checkpoint(front, now_s)
        if self._on_progress:
            self._on_progress(Progress("searching", self.share(), front.copy(), tuple(self.history)))

    def add_checkpoint(self, front: NDArray[np.float64], seconds: float) -> None:
        if len(front):
            self._fronts.append((seconds, front.copy()))
            best = dict(zip(OBJECTIVES, front.min(axis=0).tolist(), strict=True))
            self.history.append(
                Checkpoint(seconds=seconds, generation=self.generation, front_size=len(front), **best)
            )

    def front_at(self, seconds: float) -> NDArray[np.float64]:
        """As of the last checkpoint up to then."""
        return next((front for at_s, front in reversed(self._fronts) if at_s <= seconds), np.empty((0, 3)))
