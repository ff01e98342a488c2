"""Minimising one objective within limits on all three, with the evaluator as the judge of every answer."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.plans.evaluator import evaluate_on
from engine.plans.plan import Plan
from engine.search.control import Control, Task
from engine.search.exact.highs import run_highs
from engine.search.exact.model import RISK, TIME, Model, Rows, Vector, bounded
from engine.search.exact.routes import NO_DC, members, to_route
from engine.search.exact.shortlist import Presolve

# Scaled scores that are closer than this count as equal: one part in a hundred million of a good plan's.
RESOLUTION = 1e-5
# Most questions yield to a quick presolve. The others get the linear relaxation, then longer presolves.
QUICK_CALLS = 20
CALLS = 1_000
SHORTLIST_SIZES = (4, 64, 1024)
FIRST_ROUTES = 150
STARTING_TANGENTS = 20


class CutShort(Exception):
    """Time ran out, Stop was pressed or the solver gave up. `gap` is relative, where there is one."""

    def __init__(self, gap: float | None) -> None:
        super().__init__()
        self.gap = gap


@dataclass
class _Question:
    objective: int
    limits: Vector
    # The best known plan within the limits, by its position in `Optimizer.plans`.
    best: int | None
    # Below this there is provably nothing.
    bound: float = 0.0


class Optimizer:
    """Keeps every feasible plan that it meets. Scores are scaled as in the model."""

    def __init__(self, task: Task, model: Model, control: Control) -> None:
        self.task, self.model, self.control = task, model, control
        self._presolve = Presolve(model, control)
        self.plans: list[Plan] = []
        self.scores = np.empty((0, 3))
        self._totals_min = np.empty((0, len(task.study.scenarios)))
        for plan in task.start_from:
            self._keep_if_feasible(plan)
        self.rejected_plans = 0

    def minimise(self, objective: int, limits: Vector) -> int | None:
        """The position of the best plan with every score at most its limit, or None if there is none.

        Each program holds only the most promising routes. The plan that it gives rules out most others.
        """
        question = _Question(objective, limits, self._best_within(objective, limits))
        every_route = np.ones(len(self.model.routes), bool)
        rows, _ = self._try_shortlist(question, self._rows(question), every_route, 1, QUICK_CALLS)
        if self._is_settled(question):
            return question.best
        floor = self._relax(question, rows)
        for size in SHORTLIST_SIZES:
            rows, finished = self._try_shortlist(question, rows, floor < self._cutoff(question), size, CALLS)
            if not finished:
                break
        ranked, size = np.argsort(floor, kind="stable"), FIRST_ROUTES
        while not self._is_settled(question):
            useful = int((floor < self._cutoff(question)).sum())
            size = useful if useful < 3 * size else size
            beyond = floor[ranked[size]] if size < len(ranked) else math.inf
            rows = self._solve_among(question, rows, np.sort(ranked[:size]), beyond)
            size *= 4
        return question.best

    def _try_shortlist(
        self, question: _Question, rows: list[Rows], allowed: NDArray[np.bool_], size: int, calls: int
    ) -> tuple[list[Rows], bool]:
        """The rows with any new cuts, and whether the presolve ran to its end."""
        if self._is_settled(question):
            return rows, False
        limits = self._demands(question)
        routes, beyond = self._presolve.shortlist(allowed, question.objective, limits, size, calls)
        return self._solve_among(question, rows, routes, beyond or 0.0), beyond is not None

    def _relax(self, question: _Question, rows: list[Rows]) -> Vector:
        """Solve the linear relaxation. By its reduced costs, the least that a plan with each route scores."""
        model = self.model
        allowed = np.ones(model.columns.count, bool)
        if model.worst_route:
            risk = model.routes["risk"] * model.scale[RISK]
            allowed[: len(risk)] = risk <= self._demands(question)[RISK]
        relaxed = run_highs(model, rows, question.objective, np.flatnonzero(allowed), self.control)
        question.bound = max(question.bound, relaxed.bound)
        extra = 0.0 if relaxed.reduced_costs is None else np.maximum(0, relaxed.reduced_costs)
        return np.where(allowed, max(0.0, relaxed.bound) + extra - RESOLUTION, np.inf)[: model.columns.routes]

    def _solve_among(
        self, question: _Question, rows: list[Rows], routes: NDArray[np.intp], beyond: float
    ) -> list[Rows]:
        """Add cuts until the program's optimum is a plan's true score. Other routes score `beyond`."""
        columns = np.concatenate([routes, np.arange(self.model.columns.routes, self.model.columns.count)])
        while len(routes):
            answer = run_highs(
                self.model, rows, question.objective, columns, self.control, self._cutoff(question)
            )
            question.bound = max(question.bound, min(answer.bound, beyond))
            if answer.values is not None:
                scores, totals_min = self._keep_if_feasible(self._plan(answer.values))
                self.rejected_plans += not np.isfinite(scores).all()
                question.best = self._best_within(question.objective, question.limits)
            if not answer.finished:
                raise CutShort(self._gap(question))
            if answer.values is None or answer.bound >= self._cutoff(question):
                break
            rows = rows + self._cuts(question, answer.values, scores, totals_min)
        question.bound = max(question.bound, min(beyond, self._cutoff(question)))
        return rows

    def _cuts(self, question: _Question, values: Vector, scores: Vector, totals_min: Vector) -> list[Rows]:
        """Rows that correct a solution which the program scored too well, and rule it out from now on.

        The plan itself is already kept. Ruling it out ends the loop even where only rounding was at fault.
        """
        columns = self.model.columns
        chosen = (values > 0.5) & self.model.integral
        if np.isfinite(scores).all() and (scores > self._demands(question))[[TIME, RISK]].any():
            # No other supply would mend these routes.
            chosen[columns.routes :] = False
        cuts = [bounded(chosen[None, :].astype(float), -np.inf, chosen.sum() - 1)]
        return [*cuts, self.model.tangents(totals_min[None, :])] if self._has_spread(question) else cuts

    def _rows(self, question: _Question) -> list[Rows]:
        model, limited = self.model, np.isfinite(question.limits)
        limited[question.objective] = False
        limited[RISK] &= not model.worst_route
        parts = [model.network_rows, bounded(model.objectives[limited], -np.inf, question.limits[limited])]
        if model.worst_route and question.objective == RISK:
            parts.append(model.worst_risk_rows)
        if self._has_spread(question):
            target = self._demands(question)[TIME]
            nearest = np.argsort(np.abs(self.scores[:, TIME] - target))[:STARTING_TANGENTS]
            parts += [model.spread_rows, model.tangents(self._totals_min[nearest])]
        return parts

    def _has_spread(self, question: _Question) -> bool:
        time_matters = question.objective == TIME or question.limits[TIME] < math.inf
        return time_matters and len(self.model.columns.coordinates) > 0

    def _cutoff(self, question: _Question) -> float:
        if question.best is None:
            return float(question.limits[question.objective])
        return float(self.scores[question.best, question.objective]) - RESOLUTION

    def _demands(self, question: _Question) -> Vector:
        """The limits on a plan that is to beat the best known."""
        return np.where(np.arange(3) == question.objective, self._cutoff(question), question.limits)

    def _is_settled(self, question: _Question) -> bool:
        return question.bound >= self._cutoff(question)

    def _gap(self, question: _Question) -> float | None:
        if question.best is None or question.bound <= 0:
            return None
        score = max(self.scores[question.best, question.objective], question.bound)
        return float((score - question.bound) / score)

    def _best_within(self, objective: int, limits: Vector) -> int | None:
        within = np.flatnonzero((self.scores <= limits).all(axis=1))
        return int(within[self.scores[within, objective].argmin()]) if len(within) else None

    def _plan(self, values: Vector) -> Plan:
        study, columns = self.task.study, self.model.columns
        chosen = self.model.routes[values[: columns.routes] > 0.5]
        on_road = members(chosen["visited"][chosen["dc"] == NO_DC], len(study.demand_points)).any(axis=0)
        chosen = chosen[chosen["dc"] != NO_DC]
        supply = {
            study.dc_candidates[dc].id: study.facilities[int(values[columns.links[dc]].argmax())].id
            for dc in np.unique(chosen["dc"])
        }
        return Plan(
            supply=supply,
            routes=tuple(to_route(row, study, self.task.legs) for row in chosen),
            by_road=tuple(study.demand_points[point].id for point in np.flatnonzero(on_road)),
        )

    def _keep_if_feasible(self, plan: Plan) -> tuple[Vector, Vector]:
        """Its scores, which are infinite if it breaks a rule, and its totals per scenario."""
        found = evaluate_on(self.task.study, self.task.legs, plan)
        totals_min = np.array(list(found.time_by_scenario_min.values()))
        if not found.feasible:
            return np.full(3, np.inf), totals_min
        scores = np.array(found.plan.objectives) * self.model.scale
        if not (self.scores <= scores).all(axis=1).any():
            self.plans.append(found.plan)
            self.scores = np.vstack([self.scores, scores])
            self._totals_min = np.vstack([self._totals_min, totals_min])
        return scores, totals_min
