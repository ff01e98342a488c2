"""Design drone delivery networks: load a study, solve it, evaluate a plan.

The names in `__all__` are the public API. Everything else may change.
"""

from engine.errors import InputError
from engine.loading import load
from engine.plans.evaluation import Evaluation, Violation
from engine.plans.evaluator import evaluate
from engine.plans.plan import Plan, Route
from engine.plans.result import Result, load_result
from engine.search.control import Progress
from engine.search.solver import solve
from engine.study.files import save
from engine.study.schema import Study

__all__ = [
    "Evaluation",
    "InputError",
    "Plan",
    "Progress",
    "Result",
    "Route",
    "Study",
    "Violation",
    "evaluate",
    "load",
    "load_result",
    "save",
    "solve",
]
