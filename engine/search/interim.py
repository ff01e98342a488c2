"""Evaluated plans from a search that is still going, so that a run which is killed is not lost."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import moocore
import numpy as np

from engine.plans.evaluator import evaluate_on
from engine.plans.front import non_dominated
from engine.plans.plan import Plan
from engine.search.control import Control, Found, Task

FIRST_SAVE_S = 2.0
SAVE_INTERVAL_S = 5.0
# Of one core's time. The evaluator holds the GIL, for which the searches then wait.
TIME_SHARE = 0.02

_log = logging.getLogger(__name__)


class InterimFront:
    """The best of the plans evaluated so far. It only reads the search, and so cannot change its course."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._seen: set[bytes] = set()
        self.plans: list[Plan] = []

    def take(self, found: Found, seconds: float) -> bool:
        """Evaluate each objective's best, and others for as long as there is time. True if any was new."""
        if not len(found.scores):
            return False
        deadline = time.monotonic() + seconds
        efficient = np.flatnonzero(moocore.is_nondominated(found.scores, keep_weakly=False))
        bests = efficient[found.scores[efficient].argmin(axis=0)].tolist()
        # Shuffled, so that a part of a large front is spread over all of it.
        others = np.random.default_rng(0).permutation(efficient).tolist()
        fresh = []
        for row in dict.fromkeys(bests + others):
            if row not in bests and time.monotonic() > deadline:
                break
            if (key := found.scores[row].tobytes()) not in self._seen:
                self._seen.add(key)
                evaluation = evaluate_on(self._task.study, self._task.legs, found.plan_at(row))
                if evaluation.feasible:
                    fresh.append(evaluation.plan)
        self.plans = non_dominated(self.plans + fresh, self._task.objective or "cost")
        return bool(fresh)


@contextmanager
def saving_as_it_goes(task: Task, control: Control, save: Callable[[Sequence[Plan]], None]) -> Iterator[None]:
    """`save` is called from a thread of its own, since one step of a search can take minutes."""
    ended, front = threading.Event(), InterimFront(task)

    def keep_saving() -> None:
        pause_s, unsaved = FIRST_SAVE_S, False
        while not ended.wait(pause_s):
            started_s = time.thread_time()
            try:
                unsaved |= front.take(control.found(), pause_s * TIME_SHARE / 2)
                if unsaved:
                    save(front.plans)
                    unsaved = False
            except Exception as error:
                # A full disk must not end the search, whose result may yet be saved.
                _log.warning("The plans so far could not be saved: %s", error)
            least_s = SAVE_INTERVAL_S if front.plans else FIRST_SAVE_S
            pause_s = max(least_s, (time.thread_time() - started_s) / TIME_SHARE)

    thread = threading.Thread(target=keep_saving, name="interim", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
