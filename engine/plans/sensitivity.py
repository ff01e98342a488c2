"""Does the experts' disagreement matter? The plans of a front, scored again under other weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.legs.build import build_legs, class_km
from engine.plans.plan import Plan, Route
from engine.risk.ahp.group import middle_range
from engine.risk.ahp.matrix import Floats
from engine.risk.ahp.weighing import weigh
from engine.risk.terms import terms_by_factor
from engine.study.schema import Study


@dataclass(frozen=True)
class Verdicts:
    """The AHP index of every plan (columns) under each set of weights (rows)."""

    risks: Floats

    def ranks(self, plan_index: int) -> Floats:
        """1 has the lowest risk; plans that tie share the better rank."""
        own = self.risks[:, plan_index, None]
        return 1 + (self.risks < own * (1 - 1e-9)).sum(axis=1)

    def risk_range(self, plan_index: int) -> Floats:
        return middle_range(self.risks[:, plan_index])

    def rank_range(self, plan_index: int) -> Floats:
        return middle_range(self.ranks(plan_index))


@dataclass(frozen=True)
class Disagreement:
    expert_names: tuple[str, ...]
    as_run: Verdicts
    by_expert: Verdicts
    # A row for each panel drawn from the experts with replacement.
    resampled: Verdicts


def disagreement(study: Study, plans: Sequence[Plan]) -> Disagreement | None:
    """None without two experts to differ. Paths and likelihoods stay as they are; only the weights change."""
    weighing = weigh(study.risk_model)
    group = weighing.group
    if group is None or len(group.own) < 2 or not plans:
        return None
    by_plan = _risk_by_factor(study, plans)
    combine = np.max if study.settings.risk_objective == "worst_route" else np.sum

    def verdicts(weights: Floats) -> Verdicts:
        return Verdicts(
            np.column_stack([combine(weights @ routes.T, axis=1, initial=0) for routes in by_plan])
        )

    return Disagreement(
        expert_names=tuple(expert.name for expert in weighing.counted),
        as_run=verdicts(weighing.weights[None]),
        by_expert=verdicts(np.array([own.weights for own in group.own])),
        resampled=verdicts(group.weights_of_panels(group.resampled_counts())),
    )


def _risk_by_factor(study: Study, plans: Sequence[Plan]) -> list[Floats]:
    """For each plan, a row per route: its risk if one factor had all the weight."""
    model, legs = study.risk_model, build_legs(study)
    modes = {(route.rpa, route.corridor) for plan in plans for route in plan.routes}
    integrals = {mode: (*class_km(study, *mode), legs.table(*mode).km) for mode in modes}
    terms = {aircraft.id: terms_by_factor(model, aircraft.id) for aircraft in study.fleet}

    def of_route(route: Route) -> Floats:
        stops = [route.dc, *(stop for trip in route.trips for stop in (*trip, route.dc))]
        rows = [legs.index[stop] for stop in stops]
        flown = rows[:-1], rows[1:]
        if route.rpa in study.leg_risk:
            # A given matrix does not depend on the weights, which sum to 1.
            return np.full(len(model.factors), legs.table(route.rpa).ahp_index[flown].sum())
        return terms[route.rpa] @ [matrix[flown].sum() for matrix in integrals[route.rpa, route.corridor]]

    return [
        np.reshape([of_route(route) for route in plan.routes], (-1, len(model.factors))) for plan in plans
    ]
