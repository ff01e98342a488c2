"""Putting the pending points back, each in its cheapest place."""

import math

from engine.compiled import inlined, step
from engine.search.memetic.kernels.chance import uniform
from engine.search.memetic.kernels.flying import fly_tour
from engine.search.memetic.kernels.places import shortlist_places
from engine.search.memetic.kernels.routes import free_route, remember, set_route
from engine.search.memetic.kernels.scoring import route_price
from engine.search.memetic.kernels.state import HOME, NONE, ROAD, State
from engine.search.problem import Problem


@step
def recreate(problem: Problem, state: State, allowance: float) -> bool:
    """Gives up, and returns false, once the insertions have added more than `allowance` to the score."""
    status = state.status[0]
    _sort_pending(problem, state)
    for index in range(status.pending):
        site = state.pending[index]
        blink_rate, idle_charge_rate = state.guide[0].blink_rate, state.guide[0].idle_charge_rate
        if idle_charge_rate and problem.sites[site].can_recharge:
            state.stops[site].prefers_charge = uniform(state) < idle_charge_rate
        shyness = state.guide[0].road_shyness if index < status.made_to_fly else 0.0
        while True:
            shortlist_places(problem, state, site, blink_rate, shyness)
            if status.shortlisted or blink_rate == 0.0:
                break
            blink_rate = 0.0
        if not status.shortlisted:
            return False
        choice = _best_when_flown(problem, state, site) if status.shortlisted > 1 else 0
        place = state.shortlist[choice]
        allowance -= place.price - (shyness if place.route == ROAD else 0.0)
        if allowance < 0.0:
            return False
        if place.route == ROAD:
            state.stops[site].route, state.stops[site].prefers_charge = ROAD, False
            continue
        number = free_route(state) if place.route == NONE else place.route
        remember(problem, state, number)
        set_route(problem, state, number, place.mode, place.dc, _tour_with(problem, state, site, choice))
    status.pending = 0
    return True


@step
def _sort_pending(problem: Problem, state: State) -> None:
    """One of several orders, drawn at random (after Christiaens and Vanden Berghe)."""
    pending, stops = state.pending, state.stops
    order = uniform(state) * (15 if state.guide[0].has_windows or state.guide[0].timed else 11)
    for index in range(state.status[0].pending):
        site = pending[index]
        stops[site].sort_key = key = _sort_key(problem, state, site, order) + 1e-6 * uniform(state)
        position = index
        while position and stops[pending[position - 1]].sort_key > key:
            pending[position] = pending[position - 1]
            position -= 1
        pending[position] = site


@inlined
def _sort_key(problem: Problem, state: State, site: int, order: float) -> float:
    point = problem.sites[site]
    closes_min = min(point.hard_close_min, point.soft_close_min, 1e6)
    if order < 4:
        return 0.0
    if order < 8:
        return -max(point.delivery_kg, point.pickup_kg)
    if order < 10:
        return -state.nearest_dc_km[site]
    if order < 11:
        return state.nearest_dc_km[site]
    if order < 13:
        return closes_min - point.hard_open_min
    return point.hard_open_min if order < 14 else -closes_min


@step
def _best_when_flown(problem: Problem, state: State, site: int) -> int:
    """Replace estimates by true prices, for as long as an estimate could still beat the best."""
    trial = len(state.routes) - 1
    earliest_price = state.guide[0].time_weight * problem.sites[site].wait_until_min
    best, best_price = 0, math.inf
    for choice in range(state.status[0].shortlisted):
        place = state.shortlist[choice]
        if place.price + earliest_price >= best_price:
            break
        if place.route == ROAD:
            place.price += earliest_price
        else:
            state.routes[trial].mode, state.routes[trial].dc = place.mode, place.dc
            fly_tour(problem, state, trial, _tour_with(problem, state, site, choice))
            place.price = state.hubs[place.dc].entry_price + route_price(problem, state, trial)
        if place.route >= 0:
            place.price -= route_price(problem, state, place.route)
        if place.price < best_price:
            best, best_price = choice, place.price
    return best


@step
def _tour_with(problem: Problem, state: State, site: int, choice: int) -> int:
    """Write the tour that a shortlisted place gives, and return its length."""
    place, tour, legs = state.shortlist[choice], state.tour, state.legs
    slot = NONE if place.route == NONE else state.routes[place.route].first_leg
    length, placed = 0, False
    while slot != NONE or not placed:
        if not placed and (slot == place.leg or slot == NONE):
            tour[length], tour[length + 1] = site, HOME
            length, placed = length + 1 + place.own_trip, True
        else:
            tour[length] = slot if slot < len(problem.sites) else HOME
            length, slot = length + 1, legs[slot].next
    return length
