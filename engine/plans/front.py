"""Sets of evaluated plans: dominance, hypervolume and the usual picks."""

from collections.abc import Sequence
from typing import Literal

import moocore
import numpy as np
from numpy.typing import NDArray

from engine.plans.plan import OBJECTIVES, Objective, Plan
from engine.risk.sora.sail import NO_FLIGHT

Preference = Objective | Literal["balanced"]
# A row of cost, time and risk per plan, NaN for one that cannot be flown.
Scores = NDArray[np.float64]
REFERENCE_POINT = 1.1
# Scores that agree to this many digits differ only by the order of their sums.
SIGNIFICANT_DIGITS = 11
# Scores closer than this share are a tie, so that rounding cannot flip a choice.
TIE = 1e-9


def objective_matrix(plans: Sequence[Plan]) -> Scores:
    rows = [[float(f"{value:.{SIGNIFICANT_DIGITS}g}") for value in plan.objectives] for plan in plans]
    return np.array(rows, dtype=float).reshape(-1, 3)


def non_dominated(plans: Sequence[Plan], first: Objective = "cost") -> list[Plan]:
    """One plan per point of the Pareto front, best for `first` first."""
    scores = objective_matrix(plans)
    keep = set(efficient_rows(scores).tolist())
    order = np.lexsort((*scores.T[::-1], scores[:, OBJECTIVES.index(first)]))
    return [plans[row] for row in order if row in keep]


def efficient_rows(scores: Scores) -> NDArray[np.intp]:
    """One row per point of the Pareto front."""
    rows = np.flatnonzero(~np.isnan(scores[:, 0]))
    if not len(rows):
        return rows
    # Each score to its own leading digits, since those of one front can lie many powers of ten apart.
    mantissas, exponents = np.frexp(scores[rows])
    rounded = np.ldexp(np.round(mantissas, SIGNIFICANT_DIGITS + 1), exponents)
    return rows[moocore.is_nondominated(rounded, keep_weakly=False)]


def preferred(plans: Sequence[Plan], preference: Preference) -> int:
    return best_row(objective_matrix(plans), preference)


def best_row(scores: Scores, preference: Preference) -> int:
    """The balanced one is the nearest to the ideal on the front's own scale."""
    rows = efficient_rows(scores)
    if preference == "balanced":
        return int(rows[np.linalg.norm(scaled(scores[rows], scores[rows]), axis=1).argmin()])
    for column in (OBJECTIVES.index(preference), 0, 1, 2):
        rows = rows[scores[rows, column] <= scores[rows, column].min() * (1 + TIE)]
    return int(rows[0])


def safest_row(scores: Scores, sails: Sequence[int]) -> int:
    """The lowest SAIL, and then the lowest risk. Not flying is no answer: the road's risk is not counted."""
    flown = (sail for sail in sails if sail != NO_FLIGHT)
    lowest = np.flatnonzero(np.equal(sails, min(flown, default=NO_FLIGHT)))
    return int(lowest[best_row(scores[lowest], "risk")])


def scaled(scores: Scores, scale: Scores) -> Scores:
    """Scores with the range of `scale` mapped to 0 … 1."""
    span = np.ptp(scale, axis=0)
    return (scores - scale.min(axis=0)) / np.where(span > 0, span, 1)


def hypervolume_share(plans: Sequence[Plan], reference: Sequence[Plan]) -> float:
    """The hypervolume of `plans` over that of `reference`, scaled to the reference's range."""
    if not plans:
        return 0.0
    scale = objective_matrix(reference)
    found, best = (
        moocore.hypervolume(scaled(scores, scale), ref=[REFERENCE_POINT] * 3)
        for scores in (objective_matrix(plans), scale)
    )
    return float(found / best)
