"""What stands in for the gaps of a terrain file."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from engine.study.terrain import Heights

# A gap of this size or less is filled even at the edge of what was read, where its far side is not seen.
SMALL_GAP_KM2 = 1
# A gap is sea if half of its rim, and nearly all of it, are no higher than these.
SHORE_MEDIAN_M, SHORE_NEARLY_ALL_M = 15, 60
NEARLY_ALL = 0.95
_AROUND = np.ones((3, 3), bool)


class Filled(NamedTuple):
    filled_km2: float
    sea_km2: float


def fill_gaps(heights: Heights, cell_km2: float) -> Filled:
    """In place. A gap with a shore is sea, an enclosed one takes its highest surroundings, others stay."""
    missing = np.isnan(heights.best_m)
    if not missing.any():
        return Filled(0, 0)
    gaps, count = ndimage.label(missing, _AROUND)
    km2 = np.bincount(gaps.ravel()) * cell_km2
    reaches_edge = np.isin(np.arange(count + 1), np.r_[gaps[0], gaps[-1], gaps[:, 0], gaps[:, -1]])
    gap = gaps[missing]
    top_m, bottom_m = np.full(count + 1, -np.inf, np.float32), np.full(count + 1, np.inf, np.float32)
    np.maximum.at(top_m, gap, ndimage.maximum_filter(np.where(missing, -np.inf, heights.high_m), 3)[missing])
    lowest_beside_m = ndimage.minimum_filter(np.where(missing, np.inf, heights.low_m), 3)[missing]
    np.minimum.at(bottom_m, gap, lowest_beside_m)

    def share_of_rim_under(metres: float) -> np.ndarray:
        rim = np.bincount(gap, np.isfinite(lowest_beside_m))
        return np.bincount(gap, lowest_beside_m <= metres) / np.maximum(rim, 1)

    shore = (share_of_rim_under(SHORE_MEDIAN_M) >= 0.5) & (
        share_of_rim_under(SHORE_NEARLY_ALL_M) >= NEARLY_ALL
    )
    sea = shore & (km2 > SMALL_GAP_KM2)
    filled = ~sea & np.isfinite(top_m) & (~reaches_edge | (km2 <= SMALL_GAP_KM2))
    for values, stand_in_m in zip(heights, (top_m, top_m, bottom_m), strict=True):
        values[missing] = np.select([sea, filled], [0, stand_in_m], np.nan)[gap]
    return Filled(float(km2[filled].sum()), float(km2[sea].sum()))
