"""Rough lower bounds that need no list of routes, and so give a gap when that list is unfinished."""

import numpy as np
from numpy.typing import NDArray

from engine.legs.kernels import NO_PATH_KM
from engine.search.exact.efforts import Efforts, efforts_of
from engine.search.problem import Problem

Values = NDArray[np.float64]


def objective_floors(problem: Problem) -> Values:
    """No plan has a lower cost, time or risk. The study must have a plan."""
    modes, dcs, rules = problem.modes, problem.dcs, problem.rules[0]
    points, probability = problem.sites[len(dcs) :], problem.scenarios["probability"]
    efforts = efforts_of(problem)
    if points["has_road"].any():
        return _floors_with_the_road(problem, efforts)
    aircraft = sum(dict(zip(modes["aircraft_type"], modes["count"], strict=True)).values())

    minutes = _best_legs(problem, efforts.minutes @ probability)
    minutes[1:] += points["service_min"][:, None]
    earliest_min = np.maximum(_shortest_paths(minutes)[0, 1:], points["wait_until_min"])
    # A leg delays every later stop of its aircraft, which matters least if the longest legs come last.
    stops_delayed = np.arange(len(points)) // aircraft + 1
    time = max(earliest_min.sum(), np.sort(minutes.min(axis=0)[1:])[::-1] @ stops_delayed)

    flying = efforts.empty_wh * rules["energy_price_per_wh"]
    flying += efforts.minutes * modes["cost_per_min"][:, None, None, None]
    cost = (
        max(dcs["build_cost"][dcs["forced_open"]].sum(), dcs["build_cost"][~dcs["closed"]].min())
        + modes["fixed_cost"][modes["count"] > 0].min()
        + points["delivery_kg"].sum() * problem.supply_cost_per_kg[~dcs["closed"]].min()
        + _least_total(_best_legs(problem, flying @ probability))
        + rules["late_cost_per_min"] * np.maximum(0, earliest_min - points["soft_close_min"]).sum()
    )

    leg_risk = _best_legs(problem, _leg_risks(problem))
    paths, total = _shortest_paths(leg_risk), _least_total(leg_risk)
    risk = max((paths[0, 1:] + paths[1:, 0]).max(), total / aircraft if rules["worst_route"] else total)
    return np.array([cost, time, risk])


def _floors_with_the_road(problem: Problem, efforts: Efforts) -> Values:
    """Point by point, since any of those that have a road may be flown to or not."""
    dcs, points = problem.dcs, problem.sites[len(problem.dcs) :]
    minutes = _best_legs(problem, efforts.minutes @ problem.scenarios["probability"])
    flown_min = np.maximum(_shortest_paths(minutes)[0, 1:], points["wait_until_min"])
    paths = _shortest_paths(_best_legs(problem, _leg_risks(problem)))
    usable = ~dcs["closed"] & (problem.modes["count"] > 0).any()
    any_flying = (
        max(dcs["build_cost"][dcs["forced_open"]].sum(), dcs["build_cost"].min(where=usable, initial=np.inf))
        + problem.modes["fixed_cost"].min()
    )
    return np.array(
        [
            min(any_flying, points["road_cost"].sum() if points["has_road"].all() else np.inf),
            np.minimum(flown_min, np.where(points["has_road"], points["road_min"], np.inf)).sum(),
            (paths[0, 1:] + paths[1:, 0]).max(where=~points["has_road"], initial=0),
        ]
    )


def _leg_risks(problem: Problem) -> Values:
    modes = problem.modes
    risks = problem.risk[modes["risk_table"]] * modes["risk_factor"][:, None, None]
    return risks + problem.km[modes["km_table"]] * modes["risk_per_km"][:, None, None]


def _best_legs(problem: Problem, by_mode: Values) -> Values:
    """[from, to]: the least of any aircraft, with all DCs as site 0 and the demand points after it."""
    modes, open_dcs = problem.modes, np.flatnonzero(~problem.dcs["closed"])
    flyable = (problem.km[modes["km_table"]] != NO_PATH_KM) & (modes["count"] > 0)[:, None, None]
    legs = np.where(flyable, by_mode, np.inf).min(axis=0)
    for _side in ("from", "to"):
        legs = np.vstack([legs[open_dcs].min(axis=0, initial=np.inf), legs[len(problem.dcs) :]]).T
    np.fill_diagonal(legs, np.inf)
    return legs


def _shortest_paths(legs: Values) -> Values:
    for via in range(len(legs)):
        legs = np.minimum(legs, legs[:, via, None] + legs[via])
    return legs


def _least_total(legs: Values) -> float:
    """Each point has one leg in and one out. A DC has any number, so it appears once for each point."""
    # Slow to load, and seldom needed.
    from scipy.optimize import linear_sum_assignment

    count = len(legs) - 1
    sites = np.concatenate([np.zeros(count, int), np.arange(1, count + 1)])
    choices = legs[np.ix_(sites, sites)]
    # All but one of the DC's copies may stay unused.
    choices[1:count, 1:count] = 0
    return float(choices[linear_sum_assignment(choices)].sum())
