"""Plans from several runs, judged under another study."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence

from engine.legs.build import build_legs
from engine.plans.evaluation import Evaluation
from engine.plans.evaluator import evaluate_on
from engine.plans.front import Preference, non_dominated, preferred
from engine.plans.plan import OBJECTIVES, Objective, Plan
from engine.study.schema import Study
from engine.whatif.tasks import ShouldStop, never, raise_if

STARTS_PER_FRONT = 40
PREFERENCES: tuple[Preference, ...] = (*OBJECTIVES, "balanced")


def picks(front: Sequence[Plan]) -> list[Plan]:
    """The best plan for each objective, and the balanced one."""
    return distinct(front[preferred(front, preference)] for preference in PREFERENCES if front)


def sample(front: Sequence[Plan]) -> tuple[Plan, ...]:
    """An even selection with each objective's best, since a run must evaluate every plan it starts from."""
    if len(front) <= STARTS_PER_FRONT:
        return tuple(front)
    rows = set(range(0, len(front), math.ceil(len(front) / STARTS_PER_FRONT)))
    return tuple(front[row] for row in sorted(rows | {preferred(front, name) for name in OBJECTIVES}))


def identity(plan: Plan) -> Hashable:
    """The same for a plan whatever its scores and the order of its routes."""
    return frozenset(plan.routes), frozenset(plan.supply.items()), frozenset(plan.by_road)


def distinct(plans: Iterable[Plan]) -> list[Plan]:
    return list({identity(plan): plan for plan in plans}.values())


def rescored(study: Study, plans: Iterable[Plan], should_stop: ShouldStop = never) -> Iterator[Evaluation]:
    """Raises `Stopped` when it is asked to."""
    legs = build_legs(study, lambda _share: raise_if(should_stop))
    for plan in plans:
        raise_if(should_stop)
        yield evaluate_on(study, legs, plan)


def feasible(study: Study, plans: Iterable[Plan], should_stop: ShouldStop = never) -> list[Plan]:
    return [found.plan for found in rescored(study, plans, should_stop) if found.feasible]


def improved(
    study: Study,
    front: Sequence[Plan],
    rivals: Iterable[Plan],
    first: Objective = "cost",
    should_stop: ShouldStop = never,
) -> tuple[Plan, ...]:
    """A front of `study`, with those plans from elsewhere that earn a place in it."""
    own = {identity(plan) for plan in front}
    others = [plan for plan in rivals if identity(plan) not in own]
    return tuple(non_dominated([*front, *(feasible(study, others, should_stop) if others else ())], first))
