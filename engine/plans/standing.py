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
    return Standing(*([among[row] for row in order if kind[row]] for kind in kinds))
