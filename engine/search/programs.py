"""Handing a linear or integer program to HiGHS."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray


def loaded_highs(
    options: Mapping[str, bool | float | str],
    costs: NDArray[np.float64],
    column_lower: ArrayLike,
    column_upper: ArrayLike,
    integral: ArrayLike,
    matrix: Any,
    row_lower: NDArray[np.float64],
    row_upper: NDArray[np.float64],
) -> highspy.Highs:
    """To minimise. `matrix` is sparse, by column; a column's bounds and kind may be given once for all."""
    highs = highspy.Highs()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        len(costs),
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        costs,
        np.full(len(costs), column_lower, float),
        np.full(len(costs), column_upper, float),
        row_lower,
        row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        np.full(len(costs), integral, np.int32),
    )
    return highs
