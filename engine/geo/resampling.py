"""Heights moved from one lattice to another, so that no peak and no hollow is lost."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.compiled import kernel
from engine.geo.frame import Points
from engine.study.terrain import Metres

# Projecting every corner is slow, and lattices bend so little that every eighth will do.
PROJECTED_EVERY = 8
# The share of its size by which a cell is widened, to cover the error of that.
SLACK = 0.01


def projected_corners(rows: int, columns: int, project: Callable[[Points], Points]) -> tuple[Points, Points]:
    """Both coordinates of each corner of a lattice. `project` takes columns and rows."""
    knots = [np.arange(count // PROJECTED_EVERY + 2) * float(PROJECTED_EVERY) for count in (columns, rows)]
    coarse = project(np.stack(np.meshgrid(*knots), axis=-1))

    def refined(values: Points, count: int) -> Points:
        knot, part = np.divmod(np.arange(count + 1), PROJECTED_EVERY)
        with np.errstate(invalid="ignore"):
            return values[knot] + np.diff(values, axis=0)[knot] * (part / PROJECTED_EVERY)[:, None]

    x, y = (refined(np.ascontiguousarray(refined(coarse[..., n].T, columns).T), rows) for n in (0, 1))
    return x, y


@kernel
def extremes(
    high_m: Metres, low_m: Metres, column: Points, row: Points
) -> tuple[Metres, Metres, NDArray[np.bool_]]:
    """For cells with these corners among the pixels: the highest and lowest that each touches, NaN if none,
    and whether all of it has data.
    """
    shape = column.shape[0] - 1, column.shape[1] - 1
    highest, lowest = np.full(shape, np.nan, np.float32), np.full(shape, np.nan, np.float32)
    whole = np.zeros(shape, np.bool_)
    rows, columns = high_m.shape
    for i in range(shape[0]):
        for j in range(shape[1]):
            xs = column[i, j], column[i, j + 1], column[i + 1, j], column[i + 1, j + 1]
            ys = row[i, j], row[i, j + 1], row[i + 1, j], row[i + 1, j + 1]
            if not math.isfinite(sum(xs) + sum(ys)):
                continue
            slack_x, slack_y = SLACK * (max(xs) - min(xs)), SLACK * (max(ys) - min(ys))
            left, right = math.floor(min(xs) - slack_x), math.floor(max(xs) + slack_x)
            first, last = math.floor(min(ys) - slack_y), math.floor(max(ys) + slack_y)
            whole[i, j] = left >= 0 and first >= 0 and right < columns and last < rows
            top, bottom = -np.inf, np.inf
            for y in range(max(first, 0), min(last + 1, rows)):
                for x in range(max(left, 0), min(right + 1, columns)):
                    if math.isnan(high_m[y, x]):
                        whole[i, j] = False
                    else:
                        top, bottom = max(top, high_m[y, x]), min(bottom, low_m[y, x])
            if top >= bottom:
                highest[i, j], lowest[i, j] = top, bottom
    return highest, lowest, whole


@kernel
def interpolated(metres: Metres, column: Points, row: Points) -> Points:
    """Bilinear between the centres of the pixels that have data; NaN for a point on none. Flat arrays."""
    found = np.full(len(column), np.nan)
    rows, columns = metres.shape
    for n in range(len(column)):
        if not (0 <= column[n] < columns and 0 <= row[n] < rows):
            continue
        if math.isnan(metres[int(row[n]), int(column[n])]):
            continue
        left, first = math.floor(column[n] - 0.5), math.floor(row[n] - 0.5)
        total = weights = 0.0
        for y in range(max(first, 0), min(first + 2, rows)):
            for x in range(max(left, 0), min(left + 2, columns)):
                if not math.isnan(metres[y, x]):
                    weight = (1 - abs(column[n] - 0.5 - x)) * (1 - abs(row[n] - 0.5 - y))
                    total += weight * metres[y, x]
                    weights += weight
        found[n] = total / weights
    return found
