"""Choosing among plans by their bare scores, with ties that rounding cannot flip from value to value."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray

from engine.plans.front import Preference, scaled
from engine.plans.plan import OBJECTIVES

# A row of cost, time and risk per plan, NaN for one that cannot be flown.
Scores = NDArray[np.float64]
# Scores closer than this share are a tie.
TIE = 1e-9


def efficient_rows(scores: Scores) -> NDArray[np.intp]:
    rows = np.flatnonzero(~np.isnan(scores[:, 0]))
    if not len(rows):
        return rows
    rounded = np.round(scores[rows] / np.maximum(scores[rows].max(axis=0), TIE), 11)
    return rows[moocore.is_nondominated(rounded, keep_weakly=False)]


def best_row(scores: Scores, preference: Preference) -> int:
    rows = efficient_rows(scores)
    if preference == "balanced":
        return int(rows[np.linalg.norm(scaled(scores[rows], scores[rows]), axis=1).argmin()])
    for column in (OBJECTIVES.index(preference), 0, 1, 2):
        rows = rows[scores[rows, column] <= scores[rows, column].min() * (1 + TIE)]
    return int(rows[0])


def safest_row(scores: Scores, rows: NDArray[np.intp], sails: Sequence[int]) -> int:
    """Of `rows`, each with its SAIL: the lowest SAIL, and then the lowest risk."""
    lowest = rows[np.equal(sails, min(sails))]
    return int(lowest[best_row(scores[lowest], "risk")])
