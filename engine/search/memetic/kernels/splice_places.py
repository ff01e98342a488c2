"""Splicing a point into its cheapest place, which is sought beside its nearest neighbours."""

import math
from typing import Any

import numpy as np

from engine.compiled import inlined, step
from engine.legs.kernels import leg_minutes
from engine.search.memetic.kernels.chance import below, uniform
from engine.search.memetic.kernels.flying import idle_leg
from engine.search.memetic.kernels.prices import added_lateness_min, dc_price
from engine.search.memetic.kernels.routes import can_use_dc, free_route, has_aircraft
from engine.search.memetic.kernels.splicing import refit, refit_price, splice_in
from engine.search.memetic.kernels.state import FORCED_DC, NONE, PAYLOAD, WINDOW, State
from engine.search.problem import Problem


@step
def splice_cheapest(problem: Problem, state: State, site: int, ceiling: float) -> float:
    """Returns the price, or infinity if no place is cheaper than `ceiling`."""
    place = state.shortlist[0]
    place.price = ceiling
    _scan_near_legs(problem, state, site)
    _scan_route_ends(problem, state, site)
    _scan_new_routes(problem, state, site)
    if place.price >= ceiling:
        return math.inf
    if place.route == NONE:
        number = free_route(state)
        state.routes[number].mode, state.routes[number].dc = place.mode, place.dc
        after, late_min = place.dc, 0.0
    else:
        number, after = place.route + 0, state.legs[place.leg].origin
        late_min = _lateness_min(problem, state, site, place.mode, place.leg, NONE)
    splice_in(problem, state, site, number, after, late_min)
    if place.mode != state.routes[number].mode:
        refit(problem, state, number, place.mode)
    return place.price


@inlined
def _scan_near_legs(problem: Problem, state: State, site: int) -> None:
    """This is the search's hottest loop. It has one test, which seldom passes, and no other branch."""
    guide, point, near_legs = state.guide[0], problem.sites[site], state.near_legs[site]
    stops, routes, legs = state.stops, state.routes, state.legs
    km_to, km_from = state.km_to[0, site], problem.km[0, site]
    least_price = guide.least_supply_price_per_kg * point.delivery_kg
    km_price, has_windows, wanted = guide.lowest_km_price, guide.has_windows, guide.near_points
    payload_penalty, refits = state.limits[PAYLOAD].penalty, guide.refits
    window_penalty, minutes_per_km = state.limits[WINDOW].penalty, guide.least_minutes_per_km
    bound = state.shortlist[0].price - least_price
    for rank in range(min(len(near_legs), guide.most_near_legs)):
        near = near_legs[rank]
        if (wanted <= 0) & (km_price * near.km > bound):
            return
        number, onward = stops[near.neighbour].route, legs[near.neighbour].next
        slot = near.neighbour + near.onward * (onward - near.neighbour)
        wanted -= number >= 0
        # A point on no route has stale legs, which are read all the same.
        leg, route = legs[np.uint32(max(0, slot))], routes[np.uint32(max(0, number))]
        km_in, km_out = km_to[np.uint32(leg.origin)], km_from[np.uint32(leg.destination)]
        price = payload_penalty * max(0.0, point.delivery_kg - route.spare_kg)
        if refits:
            price = min(price, _least_upgrade_price(state, route))
        price += km_price * (km_in + km_out - leg.km)
        if has_windows:
            price += window_penalty * added_lateness_min(point, leg, minutes_per_km, km_in, km_out, 0.0)
        if (price < bound) & (number >= 0):
            _try_leg(problem, state, site, number, slot)
            bound = state.shortlist[0].price - least_price


@inlined
def _scan_route_ends(problem: Problem, state: State, site: int) -> None:
    """A leg at a DC is long, and passes points that are near neither end.

    Tried are those of the routes that this iteration has changed, and of one more at random.
    """
    status, delivery_kg = state.status[0], problem.sites[site].delivery_kg
    for index in range(status.journalled + (status.route_slots > 0)):
        number = state.journal[index].route if index < status.journalled else below(state, status.route_slots)
        route = state.routes[number]
        price = state.limits[PAYLOAD].penalty * (delivery_kg - route.spare_kg)
        if route.stops and min(price, _least_upgrade_price(state, route)) < state.shortlist[0].price:
            _try_leg(problem, state, site, number, route.first_leg)
            _try_leg(problem, state, site, number, route.last_leg)


@inlined
def _least_upgrade_price(state: State, route: Any) -> float:
    return state.upgrade_prices[route.mode, 0] + state.upgrade_prices[route.mode, 1] * route.km


@step
def _try_leg(problem: Problem, state: State, site: int, number: int, slot: int) -> None:
    route, leg, place, guide = state.routes[number], state.legs[slot], state.shortlist[0], state.guide[0]
    detour_km = state.km_to[0, site, leg.origin] + problem.km[0, site, leg.destination] - leg.km
    if guide.lowest_km_price * detour_km >= place.price:
        return
    delivery_kg, mode = problem.sites[site].delivery_kg, route.mode + 0
    price = state.limits[PAYLOAD].penalty * max(0.0, delivery_kg - route.spare_kg)
    if guide.refits and delivery_kg > route.spare_kg:
        price, mode = refit_price(problem, state, number, delivery_kg)
    price += state.km_price[mode] * detour_km + dc_price(problem, state, site, route.dc)
    if guide.has_windows:
        price += state.limits[WINDOW].penalty * _lateness_min(problem, state, site, mode, slot, NONE)
    if price < place.price and uniform(state) >= guide.blink_rate:
        place.price, place.route, place.leg, place.mode = price, number, slot, mode


@inlined
def _lateness_min(problem: Problem, state: State, site: int, mode: int, slot: int, dc: int) -> float:
    """Within a leg, or with a `dc` on a trip of the point's own."""
    leg = state.legs[slot]
    km_in = state.km_to[0, site, leg.origin if dc == NONE else dc]
    km_out = problem.km[0, site, leg.destination if dc == NONE else dc]
    return added_lateness_min(
        problem.sites[site], leg, leg_minutes(problem, mode, 0, 1.0), km_in, km_out, 0.0
    )


@inlined
def _scan_new_routes(problem: Problem, state: State, site: int) -> None:
    guide, place = state.guide[0], state.shortlist[0]
    for mode in range(len(problem.modes)):
        excess_kg = max(0.0, problem.sites[site].delivery_kg - problem.modes[mode].payload_kg)
        fixed = guide.cost_weight * problem.modes[mode].fixed_cost + state.limits[PAYLOAD].penalty * excess_kg
        for rank in range(len(problem.dcs) if has_aircraft(problem, state, mode) else 0):
            dc = state.near_dcs[site, rank]
            price = fixed + state.km_price[mode] * (state.km_to[0, site, dc] + problem.km[0, site, dc])
            if price >= place.price and not state.limits[FORCED_DC].excess:
                break
            if not can_use_dc(problem, state, dc):
                continue
            price += dc_price(problem, state, site, dc)
            if guide.has_windows:
                fresh_leg = idle_leg(problem, len(state.routes) - 1)
                price += state.limits[WINDOW].penalty * _lateness_min(
                    problem, state, site, mode, fresh_leg, dc
                )
            if price < place.price:
                place.price, place.route, place.mode, place.dc = price, NONE, mode, dc
