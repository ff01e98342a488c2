"""Set partitioning on HiGHS: the linear program first, and then the integer one over its best columns."""

from collections.abc import Callable

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from engine.search.memetic.jobs import Floats
from engine.search.programs import loaded_highs

INTEGER_COLUMNS = 1_200
MOST_NODES = 200
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 1e-5,
    "mip_max_nodes": MOST_NODES,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def partition(
    prices: Floats,
    matrix: csc_array,
    lower: Floats,
    upper: Floats,
    start: Floats,
    seconds: float,
    stop: Callable[[], bool],
) -> NDArray[np.intp] | None:
    """The columns of the best solution found, which is no worse than `start`."""

    def loaded(columns: NDArray[np.intp], integral: bool, limit_s: float) -> highspy.Highs:
        highs = loaded_highs(
            _OPTIONS,
            prices[columns],
            0,
            1 if integral else np.inf,
            integral,
            matrix[:, columns],
            lower,
            upper,
        )
        highs.setOptionValue("time_limit", max(limit_s, 1e-3))
        (highs.cbMipInterrupt if integral else highs.cbSimplexInterrupt).subscribe(
            lambda event: event.interrupt(stop())
        )
        return highs

    relaxed = loaded(np.arange(len(prices)), False, seconds)
    relaxed.setOptionValue("presolve", "off")
    relaxed.run()
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    reduced = np.where(start > 0, -np.inf, relaxed.getSolution().col_dual)
    columns = np.argsort(reduced, kind="stable")[: int(start.sum()) + INTEGER_COLUMNS]
    columns = columns[reduced[columns] < prices @ start - relaxed.getInfo().objective_function_value]
    highs, first = loaded(columns, True, seconds - relaxed.getRunTime()), highspy.HighsSolution()
    first.col_value = start[columns].tolist()
    highs.setSolution(first)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    return columns[np.array(highs.getSolution().col_value) > 0.5]
