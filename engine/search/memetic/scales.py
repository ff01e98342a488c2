"""Typical sizes in a study, which let temperatures and penalties suit any units."""

import numpy as np

from engine.legs.kernels import NO_PATH_KM
from engine.search.memetic.jobs import Floats
from engine.search.memetic.kernels.state import State
from engine.search.problem import Problem


def _typical_km(state: State) -> float:
    """From a point to its nearest DC."""
    km = state.nearest_dc_km[-len(state.best) :]
    reachable = km[km < NO_PATH_KM]
    return float(reachable.mean()) if reachable.any() else 1.0


def typical_sizes(problem: Problem, state: State) -> Floats:
    """What one point adds towards each limit, in the order of the limits."""
    points, modes, km = problem.sites[len(problem.dcs) :], problem.modes, _typical_km(state)
    kg = np.maximum(points["delivery_kg"], points["pickup_kg"]).mean()
    wh = (modes["takeoff_wh"] + km / 2 * modes["energy_wh_per_km"]).mean()
    minutes = points["service_min"].mean() + km / 2 * problem.air["minutes_per_km"].mean()
    sizes = np.array([kg, wh, minutes, kg, 1.0])
    return np.where(sizes > 0, sizes, 1.0)


def rough_scores(problem: Problem, state: State) -> Floats:
    """The order of size of cost, time and risk, before any plan is known."""
    points, rules, dcs = problem.sites[len(problem.dcs) :], problem.rules[0], len(problem.dcs)
    kg, wh, minutes, *_ = typical_sizes(problem, state)
    per_point = 4 * wh * rules["energy_price_per_wh"] + kg * problem.supply_cost_per_kg.mean()
    per_point += minutes * (
        rules["early_cost_per_min"] + rules["late_cost_per_min"] + problem.modes["cost_per_min"].mean()
    )
    cost = problem.dcs["build_cost"].mean() + len(points) * (
        per_point + problem.modes["fixed_cost"].mean() / 3
    )
    modes = problem.modes
    legal = problem.km[modes["km_table"], :dcs, dcs:] < NO_PATH_KM
    risks = problem.risk[modes["risk_table"], :dcs, dcs:] * modes["risk_factor"][:, None, None]
    risks += problem.km[modes["km_table"], :dcs, dcs:] * modes["risk_per_km"][:, None, None]
    risk = (risks * legal).mean() * (5 if rules["worst_route"] else len(points))
    scores = np.array([cost, points["wait_until_min"].sum() + 3 * minutes * len(points), risk])
    return np.where(scores > 0, scores, 1.0)


def typical_leg_score(problem: Problem, state: State, weights: Floats, rough: Floats) -> float:
    """The scale of temperatures and penalties: the part of the score that routing changes, per point."""
    routes, status = state.routes, state.status[0]
    flown = np.flatnonzero((routes["stops"][:-1] > 0) & (routes["excess_wh"][:-1] < NO_PATH_KM))
    if not len(flown):
        return float(weights @ rough) / len(state.best)
    minutes = state.route_minutes[flown].sum(axis=0) @ problem.scenarios["probability"]
    spread_factor = min(10.0, status["time"] / minutes) if minutes else 1.0
    minutes = max(0.0, minutes * spread_factor - problem.sites["wait_until_min"].sum())
    risk = routes["risk"][flown].sum() * (0.3 if problem.rules[0]["worst_route"] else 1)
    routing = weights @ [routes["cost"][flown].sum(), 0.5 * minutes, risk]
    fixed = weights[0] * problem.modes["fixed_cost"][routes["mode"][flown]].sum()
    return float(max(routing, 0.05 * fixed, 1e-4 * weights @ rough) / routes["stops"][flown].sum())
