"""Taking points out of the plan: strings of consecutive stops from trips that lie near each other.

After Christiaens and Vanden Berghe (2020), Slack Induction by String Removals for Vehicle Routing Problems.
"""

from engine.compiled import inlined, step
from engine.search.memetic.kernels.chance import any_point, below, uniform
from engine.search.memetic.kernels.road import take_off_the_road
from engine.search.memetic.kernels.routes import read_tour, remember, reshape_route, touch
from engine.search.memetic.kernels.scoring import SLACK
from engine.search.memetic.kernels.splicing import retime, splice_out
from engine.search.memetic.kernels.state import ACCEPTED, HOME, ROAD, State
from engine.search.problem import Problem

SPLIT_RATE = 0.5
TROUBLE_RATE = 0.3
TROUBLE_TRIES = 8


@step
def choose_seed(problem: Problem, state: State) -> int:
    """Any point, with a liking for routes that break a limit or set the worst risk."""
    site, sums = any_point(state), state.sums[ACCEPTED]
    riskiest = problem.rules[0].worst_route and state.guide[0].risk_weight > 0.0
    if (riskiest or sums.excess_kg + sums.excess_wh + sums.excess_min > SLACK) and uniform(
        state
    ) < TROUBLE_RATE:
        for _ in range(TROUBLE_TRIES + state.status[0].route_slots):
            if state.stops[site].route == ROAD:
                break
            route = state.routes[state.stops[site].route]
            if route.excess_kg + route.excess_wh + route.excess_min > SLACK:
                break
            if riskiest and route.risk >= state.status[0].accepted_risk:
                break
            site = any_point(state)
    return site


@step
def remove_strings(problem: Problem, state: State, seed: int) -> None:
    status, guide = state.status[0], state.guide[0]
    longest = min(guide.longest_string, status.own_points / max(1, status.trips))
    strings = 1 + int(uniform(state) * max(1.0, 4 * guide.mean_removed / (1 + longest) - 1))
    seen, off_the_road = 0, 0
    if guide.has_road:
        off_the_road = 1 + int(2 * guide.mean_removed * uniform(state) ** 2)
        # Now and then, enough to fill an aircraft.
        off_the_road *= 1 if uniform(state) < 0.9 else 4
    status.stamp += 1
    for rank in range(state.neighbours.shape[1]):
        site = state.neighbours[seed, rank]
        number = state.stops[site].route
        if number == ROAD and off_the_road:
            take_off_the_road(problem, state, site)
            off_the_road -= 1
        if number < 0 or state.stops[site].in_ruined_trip or state.routes[number].stamp == status.stamp:
            continue
        if guide.splices:
            _splice_out_string(problem, state, site, longest)
        else:
            seen = _mark_string(problem, state, site, longest, seen)
        strings -= 1
        if not strings:
            break
    if guide.splices:
        retime(problem, state)
        return
    for index in range(seen):
        state.stops[state.spare_tours[0, index]].in_ruined_trip = False
    remove_leaving(problem, state)


@inlined
def _draw_string(state: State, size: int, longest: float) -> tuple[int, int, int]:
    """For a trip of `size` stops: how many the string spans, and from where and how many of those stay."""
    removed = min(size, 1 + int(uniform(state) * min(size, longest)))
    spared = 0
    if 1 < removed < size and uniform(state) < SPLIT_RATE:
        spared = 1
        while removed + spared < size and uniform(state) > state.guide[0].split_end_rate:
            spared += 1
    return removed + spared, 1 + below(state, removed - 1), spared


@inlined
def _splice_out_string(problem: Problem, state: State, site: int, longest: float) -> None:
    legs, number = state.legs, state.stops[site].route
    span, gap, spared = _draw_string(state, state.routes[number].stops, longest)
    state.routes[number].stamp = state.status[0].stamp
    touch(problem, state, number)
    behind, last = span - 1, site
    for _ in range(below(state, span)):
        if legs[last].next >= len(problem.sites):
            break
        behind, last = behind - 1, legs[last].next
    while behind and legs[site].origin >= len(problem.dcs):
        behind, site = behind - 1, legs[site].origin
    for offset in range(span):
        following = legs[site].next
        if not gap <= offset < gap + spared:
            splice_out(problem, state, site)
        site = following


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
    span, gap, spared = _draw_string(state, size, longest)
    earliest = max(0, position - span + 1)
    start = earliest + below(state, min(position, size - span) - earliest + 1)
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
