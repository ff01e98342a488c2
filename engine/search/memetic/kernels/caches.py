"""What each leg of a flown route needs to know about the rest of the day."""

import math

from engine.compiled import inlined, step
from engine.legs.kernels import leg_minutes
from engine.search.memetic.kernels.state import HOME, NONE, State
from engine.search.problem import Problem, Records, can_refill


@step
def cache_route(problem: Problem, state: State, number: int, length: int) -> None:
    """Follows `fly_tour`, and makes the tour the route."""
    guide, tour, legs, stops = state.guide[0], state.tour, state.legs, state.stops
    following, peak_kg, ahead_km = NONE, 0.0, 0.0
    for position in range(length - 1, -1, -1):
        leg = legs[state.slots[position]]
        if tour[position] == HOME:
            peak_kg = ahead_km = 0.0
        else:
            stops[tour[position]].route = number
        peak_kg = max(peak_kg, leg.load_kg)
        leg.next, leg.peak_after_kg, leg.km_after = following, peak_kg, ahead_km
        ahead_km += leg.km
        following = state.slots[position]
    state.routes[number].first_leg = following
    state.routes[number].last_leg = state.slots[length - 1] if length else NONE
    if problem.rules[0].windy:
        _cache_in_wind(problem, state, number, length)
    else:
        _cache_limits(problem, state, legs, number, length, state.slowest_scenario[state.routes[number].mode])
    if guide.timed:
        for scenario in range(len(problem.scenarios)):
            _cache_knock_on(problem, state, length, scenario)


@step
def _cache_in_wind(problem: Problem, state: State, number: int, length: int) -> None:
    for scenario in range(len(problem.scenarios)):
        legs, ahead_km = state.wind_legs[scenario], 0.0
        for position in range(length - 1, -1, -1):
            leg = legs[state.slots[position]]
            leg.km_after = 0.0 if state.tour[position] == HOME else ahead_km
            ahead_km = leg.km_after + leg.km
        _cache_limits(problem, state, legs, number, length, scenario)


@inlined
def _cache_limits(
    problem: Problem, state: State, legs: Records, number: int, length: int, scenario: int
) -> None:
    if state.guide[0].has_windows:
        _cache_latest_arrivals(problem, state, legs, number, length, scenario)
    if state.guide[0].has_batteries:
        _cache_stretches(problem, state, legs, length)


@inlined
def _cache_latest_arrivals(
    problem: Problem, state: State, legs: Records, number: int, length: int, scenario: int
) -> None:
    route = state.routes[number]
    minutes_per_km = leg_minutes(problem, route.mode, scenario, 1.0)
    charge_min_per_wh = (
        problem.modes[route.mode].charge_min_per_wh * problem.scenarios[scenario].energy_factor
    )
    turnaround_min = problem.dcs[route.dc].turnaround_min
    latest_departure_min = math.inf
    for position in range(length - 1, -1, -1):
        leg = legs[state.slots[position]]
        site = problem.sites[leg.destination]
        stay_min = site.service_min + leg.charged_wh * charge_min_per_wh
        if state.tour[position] == HOME:
            stay_min = turnaround_min
        latest_min = max(site.wait_until_min, min(site.hard_close_min, latest_departure_min - stay_min))
        leg.latest_arrival_min = latest_min
        latest_departure_min = latest_min - leg.km * minutes_per_km


@inlined
def _cache_stretches(problem: Problem, state: State, legs: Records, length: int) -> None:
    ahead_wh = ahead_km = 0.0
    for position in range(length - 1, -1, -1):
        leg = legs[state.slots[position]]
        if can_refill(problem, leg.destination):
            ahead_wh = ahead_km = 0.0
        leg.stretch_wh_after, leg.stretch_km_after = ahead_wh, ahead_km
        ahead_wh += leg.energy_wh
        ahead_km += leg.km


@inlined
def _cache_knock_on(problem: Problem, state: State, length: int, scenario: int) -> None:
    rules = problem.rules[0]
    followers = penalty_per_min = 0.0
    for position in range(length - 1, -1, -1):
        timing = state.timing[state.slots[position], scenario]
        if state.tour[position] != HOME:
            site = problem.sites[state.tour[position]]
            followers += 1.0
            if timing.start_min >= site.soft_close_min:
                penalty_per_min += rules.late_cost_per_min
            elif timing.start_min < site.soft_open_min:
                penalty_per_min -= rules.early_cost_per_min
        timing.followers, timing.penalty_per_min = followers, penalty_per_min
        # Time spent waiting absorbs a delay from further back.
        if timing.waited_min > 0.0:
            followers = penalty_per_min = 0.0
