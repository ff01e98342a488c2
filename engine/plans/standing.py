"""Where a plan stands against a front."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.plans.front import TIE, objective_matrix
from engine.plans.plan import Plan


class Standing(NamedTuple):
    """Positions in the front. One plan beats another if it is better in some objective and worse in none."""

    # The one with the widest lead comes first.
    beaten_by: list[int]
    beats: list[int]
    equals: list[int]


def standing(plan: Plan, front: Sequence[Plan], among: Sequence[int]) -> Standing:
    own, others = objective_matrix([plan]), objective_matrix([front[position] for position in among])
    lead = (own - others) / np.maximum(np.maximum(own, others), np.finfo(float).tiny)
    ahead, behind = (lead > TIE).any(axis=1), (lead < -TIE).any(axis=1)
    order = np.argsort(-lead.sum(axis=1), kind="stable")
    kinds = (ahead & ~behind, behind & ~ahead, ~ahead & ~behind)
    return Standing(*([among[row] for row in order[np.take(kind, order)]] for kind in kinds))


def beside_its_front(plans: Sequence[Plan], index: int) -> tuple[tuple[Plan, ...], int]:
    """The plans less those edited by hand, except the one at `index`; and where that one then is."""
    kept = [at for at, plan in enumerate(plans) if at == index or not plan.edited_from]
    return tuple(plans[at] for at in kept), kept.index(index)
