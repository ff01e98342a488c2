"""Routes in wind or over terrain, where no one scenario is the worst for every leg.

Each scenario then has its own copy of the legs, whose `km` is air distance. The steps that serve still air
work on one copy at a time.
"""

from engine.compiled import inlined, step
from engine.legs.kernels import leg_air_km, leg_minutes, leg_wh
from engine.search.memetic.kernels.state import HOME, State
from engine.search.problem import Problem, can_refill, running_cost


@inlined
def carry_in_wind(problem: Problem, state: State, number: int, length: int, scenario: int) -> float:
    """Copy the route's legs into a scenario. Returns its share of the expected cost of flying them."""
    mode, legs = state.routes[number].mode, state.wind_legs[scenario]
    total_km = total_wh = trip_km = 0.0
    for position in range(length):
        still, leg = state.legs[state.slots[position]], legs[state.slots[position]]
        leg.origin, leg.destination, leg.load_kg = still.origin, still.destination, still.load_kg
        leg.km = leg_air_km(problem, mode, scenario, leg.origin, leg.destination)
        leg.energy_wh = leg_wh(problem, mode, leg.origin, leg.destination, leg.km, leg.load_kg)
        leg.km_before, leg.charged_wh = trip_km, 0.0
        trip_km = 0.0 if state.tour[position] == HOME else trip_km + leg.km
        total_km += leg.km
        total_wh += leg.energy_wh
    return running_cost(problem, mode, scenario, leg_minutes(problem, mode, scenario, total_km), total_wh)


@step
def agree_on_charges(problem: Problem, state: State, number: int, length: int) -> None:
    """A plan is the same in all scenarios, so it charges wherever any of them would run short."""
    usable_wh = problem.modes[state.routes[number].mode].usable_wh
    used_wh, scenarios = state.used_wh, len(problem.scenarios)
    for scenario in range(scenarios):
        used_wh[scenario] = 0.0
    for position in range(length):
        slot, site = state.slots[position], state.tour[position]
        refills = can_refill(problem, state.legs[slot].destination)
        charges = refills and (site == HOME or (state.stops[site].prefers_charge and position < length - 2))
        for scenario in range(scenarios):
            used_wh[scenario] += state.wind_legs[scenario, slot].energy_wh
            if refills and not charges:
                needed_wh = used_wh[scenario] + _onward_wh(problem, state, position, length, scenario)
                charges = needed_wh * problem.scenarios[scenario].energy_factor > usable_wh + 1e-7
        for scenario in range(scenarios):
            state.wind_legs[scenario, slot].charged_wh = used_wh[scenario] * (charges and site != HOME)
            used_wh[scenario] *= not charges
        state.legs[slot].charged_wh = state.wind_legs[0, slot].charged_wh


@inlined
def _onward_wh(problem: Problem, state: State, position: int, length: int, scenario: int) -> float:
    """From a stop to the next chance of a full battery."""
    onward_wh = 0.0
    for later in range(position + 1, length):
        leg = state.wind_legs[scenario, state.slots[later]]
        onward_wh += leg.energy_wh
        if can_refill(problem, leg.destination):
            break
    return onward_wh
