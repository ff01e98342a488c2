"""Points that are left to the road. They are on no route, and each adds a fixed cost and time."""

from engine.compiled import inlined, step
from engine.search.memetic.kernels.chance import below, uniform
from engine.search.memetic.kernels.state import NONE, ROAD, State
from engine.search.problem import Problem

# One point seldom pays for an aircraft, so this share of iterations makes its first few points fly.
SHY_RATE = 0.3
MOST_MADE_TO_FLY = 3


@inlined
def road_price(problem: Problem, state: State, site: int) -> float:
    """Like the estimates for flying, it counts the point's start from its earliest."""
    point, guide = problem.sites[site], state.guide[0]
    return guide.cost_weight * point.road_cost + guide.time_weight * (point.road_min - point.wait_until_min)


@inlined
def draw_shyness(state: State) -> None:
    state.status[0].made_to_fly = 1 + below(state, MOST_MADE_TO_FLY) if uniform(state) < SHY_RATE else 0


@step
def take_off_the_road(state: State, site: int) -> None:
    """The point becomes pending."""
    status = state.status[0]
    state.stops[site].route = NONE
    state.pending[status.pending] = state.road_journal[status.road_journalled] = site
    status.pending += 1
    status.road_journalled += 1


@step
def road_totals(problem: Problem, state: State) -> tuple[float, float]:
    """Their cost, and their sum of service starts."""
    cost = minutes = 0.0
    for site in range(len(problem.dcs), len(problem.sites)):
        if state.stops[site].route == ROAD:
            cost += problem.sites[site].road_cost
            minutes += problem.sites[site].road_min
    return cost, minutes
