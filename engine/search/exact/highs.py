"""One call to HiGHS."""

import math
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from engine.search.control import Control
from engine.search.exact.model import Model, Rows, Vector, stacked
from engine.search.programs import loaded_highs

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kObjectiveBound, _STATUS.kUnboundedOrInfeasible)
# The programs are small and many, so that the solver's preparations cost more than they save.
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "parallel": "off",
    "presolve": "off",
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-7,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
}


@dataclass(frozen=True)
class Answer:
    """`finished` without `values` means that there is no solution below the cutoff."""

    finished: bool
    # No solution scores less.
    bound: float
    # Both over all of the model's columns.
    values: Vector | None = None
    reduced_costs: Vector | None = None


def run_highs(
    model: Model,
    rows: list[Rows],
    objective: int,
    columns: NDArray[np.intp],
    control: Control,
    cutoff: float | None = None,
) -> Answer:
    """Minimise over `columns`: in whole numbers below `cutoff`, or without one the linear relaxation."""
    if control.finished():
        return Answer(finished=False, bound=-math.inf)
    highs = _loaded(model, rows, objective, columns, integral=cutoff is not None)
    if cutoff is not None:
        highs.setOptionValue("objective_bound", cutoff)
    if control.seconds:
        highs.setOptionValue("time_limit", max(0.01, control.seconds - control.elapsed_s()))
    interrupts = highs.cbSimplexInterrupt if cutoff is None else highs.cbMipInterrupt
    interrupts.subscribe(lambda event: event.interrupt(control.finished()))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _NO_SOLUTION:
        return Answer(finished=True, bound=math.inf)
    finished = status == _STATUS.kOptimal
    relaxed_bound = info.objective_function_value if finished else -math.inf
    bound = relaxed_bound if cutoff is None else info.mip_dual_bound
    has_incumbent = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if not finished and (cutoff is None or not has_incumbent):
        return Answer(finished, bound)
    solution = highs.getSolution()
    values, reduced_costs = np.zeros((2, model.columns.count))
    values[columns] = solution.col_value
    if cutoff is None:
        reduced_costs[columns] = solution.col_dual
    return Answer(finished, bound, values, reduced_costs)


def _loaded(
    model: Model, rows: list[Rows], objective: int, columns: NDArray[np.intp], integral: bool
) -> highspy.Highs:
    bounds = model.lower[columns], model.upper[columns]
    costs, whole = model.objectives[objective, columns], model.integral[columns] & integral
    return loaded_highs(_OPTIONS, costs, *bounds, whole, *stacked(rows, columns))
