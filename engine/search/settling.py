"""Whether a search still improves its plans, and a run that goes on for as long as it does."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.plans.front import Scores, efficient_rows, non_dominated, objective_matrix
from engine.plans.plan import OBJECTIVES, Objective, Plan
from engine.search.control import Control, Outcome, Task
from engine.study.schema import Study

# A smaller gain is about as much as another seed makes.
WORTHWHILE_GAIN = 0.005
LEAST_CAP_S, CAP_S_PER_POINT = 30, 0.3
# Rounds of 1, 2, 4 and 8 parts fill the cap.
FIRST_ROUND_SHARE = 1 / 15
# Each objective alone, each pair, and all three.
_MIXES = np.array(list(itertools.product((0.0, 1.0), repeat=3))[1:])


def cap_s(study: Study) -> float:
    """The longest that a run until settled takes, unless it is told otherwise."""
    seconds = LEAST_CAP_S + CAP_S_PER_POINT * len(study.demand_points)
    step_s = 10 if seconds < 120 else 60
    return float(step_s * round(seconds / step_s))


def gain(before: Scores, after: Scores, objective: Objective | None) -> float | None:
    """The largest share by which the best plan for some mix of the objectives has improved.

    None if either front is empty. Hypervolume would not do: it makes much of any gain on a narrow front.
    """
    if not len(before) or not len(after):
        return None
    mixes = np.eye(3)[[OBJECTIVES.index(objective)]] if objective else _MIXES
    typical = np.median(after, axis=0)
    weights = (mixes / np.where(typical > 0, typical, 1)).T
    was, now = (before @ weights).min(axis=0), (after @ weights).min(axis=0)
    return float(np.max((was - now) / np.where(was > 0, was, np.inf), initial=0.0))


def is_improving(before: Scores, after: Scores, objective: Objective | None) -> bool:
    """A first feasible plan counts as a gain."""
    found = gain(before, after, objective)
    return len(after) > 0 if found is None else found >= WORTHWHILE_GAIN


def seconds_to_carry_on(study: Study, searched_s: float) -> int | None:
    """For a run from the plans of one that took so long; None for a run until settled.

    Rounds that are shorter than the run before them would add little, and so seem to have settled.
    """
    return None if searched_s <= 2 * FIRST_ROUND_SHARE * cap_s(study) else round(2 * searched_s)


def search_in_rounds(search: Callable[[Task, Control], Outcome], task: Task, control: Control) -> Outcome:
    """Until a round adds little, or the time is up.

    A search cools as its time runs out, so it cannot simply be left to go on. Instead each round is a whole
    search, twice as long as the one before, from the plans so far.
    """
    plans: list[Plan] = []
    nearest = None
    for number, seconds in enumerate(_round_lengths_s(task.study, control)):
        starts = plans or [*task.start_from, *filter(None, [nearest])]
        own_task = replace(task, seed=(task.seed + number) % 2**32, start_from=starts)
        known = objective_matrix(plans)
        outcome = search(own_task, _Round(control, seconds, known))
        if plans and len(outcome.plans) >= len(plans):
            # The search has kept those of them that it has room for.
            plans = [plans[row] for row in known.argmin(axis=0)]
        plans = non_dominated([*plans, *outcome.plans], task.objective or "cost")
        plans, nearest = plans[: 1 if task.objective else None], outcome.nearest or nearest
        if control.finished() or (plans and not is_improving(known, objective_matrix(plans), task.objective)):
            break
    return Outcome(plans, nearest)


def _round_lengths_s(study: Study, control: Control) -> Iterator[float]:
    """At least two, if there is time, since it takes two to tell. The last takes all that is left."""
    limit_s = control.seconds or cap_s(study)
    seconds = min(FIRST_ROUND_SHARE * cap_s(study), limit_s / 3)
    while (left_s := limit_s - control.elapsed_s()) > 2.5 * seconds:
        yield seconds
        seconds *= 2
    yield max(left_s, 1e-3)


class _Round(Control):
    """It has a clock of its own, and reports to the whole run."""

    def __init__(self, whole: Control, seconds: float, known: Scores) -> None:
        super().__init__(seconds, None, whole.finished)
        self._whole, self._known, self._generations_before = whole, known, whole.generation
        whole.found = lambda: self.found()

    def report(self, front: Scores) -> None:
        self._whole.generation = self._generations_before + self.generation
        if self._whole.report_is_due():
            both = np.vstack([self._known, front])
            self._whole.report(both[efficient_rows(both)])
