"""The cheapest way to supply a plan's DCs."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.legs.legs import Legs
from engine.plans.plan import Plan
from engine.study.schema import TOLERANCE, Study

SOLVER_LIMIT_S = 2.0


def resupplied(study: Study, legs: Legs, plan: Plan) -> Plan:
    """With the cheapest facilities that have room; if there are none, those that are least overloaded."""
    dcs, facilities = plan.built_dcs, study.facilities
    if not dcs:
        return plan.model_copy(update={"supply": {}})
    delivery_kg = {point.id: point.delivery_kg for point in study.demand_points}
    load_kg = np.zeros(len(dcs))
    for route in plan.routes:
        load_kg[dcs.index(route.dc)] += sum(delivery_kg[stop] for stop in route.stops)
    km = legs.supply_km[:, [legs.index[dc] for dc in dcs]].T
    per_kg = km * study.settings.supply_cost_per_kg_km + [each.prep_cost_per_kg for each in facilities]
    costs = load_kg[:, None] * per_kg
    # Of equally cheap facilities, a DC keeps the one that it has.
    costs += 1e-9 * np.array([[plan.supply.get(dc) != each.id for each in facilities] for dc in dcs])
    capacity_kg = np.array([each.capacity_kg for each in facilities])
    chosen = costs.argmin(axis=1)
    if (np.bincount(chosen, load_kg, len(facilities)) > capacity_kg + TOLERANCE).any():
        solutions = (_assigned(costs, load_kg, capacity_kg, overload) for overload in (False, True))
        chosen = next((each for each in solutions if each is not None), chosen)
    supply = {dc: facilities[number].id for dc, number in zip(dcs, chosen.tolist(), strict=True)}
    return plan.model_copy(update={"supply": supply})


def _assigned(
    costs: NDArray[np.float64], load_kg: NDArray[np.float64], capacity_kg: NDArray[np.float64], overload: bool
) -> NDArray[np.intp] | None:
    """The variables are a yes or no for each DC and facility, and then each facility's overload."""
    dcs, facilities = costs.shape
    one_each = np.hstack([np.kron(np.eye(dcs), np.ones(facilities)), np.zeros((dcs, facilities))])
    loads = np.hstack([np.kron(load_kg, np.eye(facilities)), -np.eye(facilities)])
    is_choice = np.arange(costs.size + facilities) < costs.size
    found = milp(
        1.0 - is_choice if overload else np.append(costs, np.zeros(facilities)),
        constraints=[LinearConstraint(one_each, 1, 1), LinearConstraint(loads, -np.inf, capacity_kg)],
        integrality=is_choice,
        bounds=Bounds(0, np.where(is_choice, 1, np.inf if overload else 0)),
        options={"time_limit": SOLVER_LIMIT_S, "mip_rel_gap": 0},
    )
    return None if found.x is None else found.x[is_choice].reshape(costs.shape).argmax(axis=1)
