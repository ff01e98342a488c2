"""Taking points out of the plan: strings of consecutive stops from trips that lie near each other.

After Christiaens and Vanden Berghe (2020), Slack Induction by String Removals for Vehicle Routing Problems.
"""

from engine.compiled import inlined, step
from engine.search.memetic.kernels.chance import any_point, below, uniform
from engine.search.memetic.kernels.road import take_off_the_road
from engine.search.memetic.kernels.routes import read_tour, remember, reshape_route
from engine.search.memetic.kernels.scoring import SLACK
from engine.search.memetic.kernels.state import HOME, ROAD, State
from engine.search.problem import Problem

LONGEST_STRING = 10
SPLIT_RATE = 0.5
SPLIT_END_RATE = 0.1
TROUBLE_TRIES = 8


@step
def choose_seed(problem: Problem, state: State) -> int:
    """Any point, with a liking for routes that break a limit or set the worst risk."""
    site = any_point(problem, state)
    if uniform(state) < 0.3:
        riskiest = problem.rules[0].worst_route and state.guide[0].risk_weight > 0.0
        for _ in range(TROUBLE_TRIES + state.status[0].route_slots):
            if state.stops[site].route == ROAD:
                break
            route = state.routes[state.stops[site].route]
            if route.excess_kg + route.excess_wh + route.excess_min > SLACK:
                break
            if riskiest and route.risk >= state.status[0].accepted_risk:
                break
            site = any_point(problem, state)
    return site


@step
def remove_strings(problem: Problem, state: State, seed: int) -> None:
    points = len(problem.sites) - len(problem.dcs)
    longest = min(LONGEST_STRING, points / max(1, state.status[0].trips))
    strings = 1 + int(uniform(state) * max(1.0, 4 * state.guide[0].mean_removed / (1 + longest) - 1))
    seen, off_the_road = 0, 0
    if state.guide[0].has_road:
        off_the_road = 1 + int(2 * state.guide[0].mean_removed * uniform(state) ** 2)
        # Now and then, enough to fill an aircraft.
        off_the_road *= 1 if uniform(state) < 0.9 else 4
    for rank in range(state.neighbours.shape[1]):
        site = state.neighbours[seed, rank]
        if state.stops[site].route == ROAD and off_the_road:
            take_off_the_road(state, site)
            off_the_road -= 1
        elif state.stops[site].route >= 0 and not state.stops[site].in_ruined_trip:
            seen = _mark_string(problem, state, site, longest, seen)
            strings -= 1
            if not strings:
                break
    for index in range(seen):
        state.stops[state.spare_tours[0, index]].in_ruined_trip = False
    remove_leaving(problem, state)


@inlined
def _mark_string(problem: Problem, state: State, site: int, longest: float, first: int) -> int:
    """Mark a string through `site` as leaving. List its trip in a spare tour, and return the new end."""
    legs, trip = state.legs, state.spare_tours[0]
    slot, position = site, 0
    while legs[slot].origin >= len(problem.dcs):
        slot, position = legs[slot].origin, position + 1
    size = 0
    while slot < len(problem.sites):
        trip[first + size], state.stops[slot].in_ruined_trip = slot, True
        slot, size = legs[slot].next, size + 1
    removed = min(size, 1 + int(uniform(state) * min(size, longest)))
    spared = 0
    if 1 < removed < size and uniform(state) < SPLIT_RATE:
        spared = 1
        while removed + spared < size and uniform(state) > SPLIT_END_RATE:
            spared += 1
    span = removed + spared
    earliest = max(0, position - span + 1)
    start = earliest + below(state, min(position, size - span) - earliest + 1)
    gap = 1 + below(state, removed - 1)
    remember(problem, state, state.stops[site].route)
    for offset in range(span):
        if not gap <= offset < gap + spared:
            state.stops[trip[first + start + offset]].leaving = True
    return first + size


@step
def mark_route(problem: Problem, state: State, number: int) -> None:
    remember(problem, state, number)
    for position in range(read_tour(problem, state, number, state.tour)):
        if state.tour[position] != HOME:
            state.stops[state.tour[position]].leaving = True


@step
def remove_leaving(problem: Problem, state: State) -> None:
    """Take the marked points out of the journalled routes."""
    for index in range(state.status[0].journalled):
        number = state.journal[index].route
        route = state.routes[number]
        reshape_route(
            problem, state, number, route.mode, route.dc, read_tour(problem, state, number, state.tour)
        )
