"""Which facility supplies each open DC: a small assignment problem with capacities."""

from engine.compiled import inlined, step
from engine.search.memetic.kernels.state import CAPACITY, NONE, State
from engine.search.problem import Problem

# Branch and bound proves the assignment of a handful of DCs within this; beyond it the local optimum stands.
NODE_BUDGET = 300


@step
def set_facility(state: State, dc: int, facility: int) -> None:
    hub = state.hubs[dc]
    state.facility_load_kg[hub.facility] -= hub.load_kg
    state.facility_load_kg[facility] += hub.load_kg
    hub.facility = facility


@inlined
def overflow(load: float, added: float, capacity: float) -> float:
    """By how much the excess over a capacity changes."""
    return max(0.0, load + added - capacity) - max(0.0, load - capacity)


@step
def assign_supply(problem: Problem, state: State) -> None:
    count = 0
    for dc in range(len(state.hubs)):
        if state.hubs[dc].routes:
            # Heaviest first, which lets the bound cut early.
            position = count
            while position and state.hubs[state.open_dcs[position - 1]].load_kg < state.hubs[dc].load_kg:
                state.open_dcs[position] = state.open_dcs[position - 1]
                position -= 1
            state.open_dcs[position], count = dc, count + 1
    while _improve(problem, state, count):
        pass
    _branch_and_bound(problem, state, count)


@step
def _shift_price(problem: Problem, state: State, source: int, target: int, moved_kg: float) -> float:
    loads, capacities = state.facility_load_kg, state.facility_capacity_kg
    excess_kg = overflow(loads[source], -moved_kg, capacities[source])
    excess_kg += overflow(loads[target], moved_kg, capacities[target])
    return state.limits[CAPACITY].penalty * excess_kg


@step
def _improve(problem: Problem, state: State, count: int) -> bool:
    """One pass of moving a DC to another facility and of swapping two DCs' facilities."""
    costs, weight, improved = problem.supply_cost_per_kg, state.guide[0].supply_weight, False
    least_gain = 1e-9 * (state.limits[CAPACITY].penalty + weight)
    for position in range(count):
        dc = state.open_dcs[position]
        hub = state.hubs[dc]
        for target in range(costs.shape[1]):
            source = hub.facility
            if target == source:
                continue
            change = weight * hub.load_kg * (costs[dc, target] - costs[dc, source])
            threshold = -least_gain * (1.0 + hub.load_kg)
            if change + _shift_price(problem, state, source, target, hub.load_kg) < threshold:
                set_facility(state, dc, target)
                improved = True
                continue
            for later in range(position + 1, count):
                other = state.open_dcs[later]
                other_kg = state.hubs[other].load_kg
                if state.hubs[other].facility != target:
                    continue
                both = change + weight * other_kg * (costs[other, source] - costs[other, target])
                if both + _shift_price(problem, state, source, target, hub.load_kg - other_kg) < threshold:
                    set_facility(state, dc, target)
                    set_facility(state, other, source)
                    improved = True
                    break
    return improved


@inlined
def _surcharge(problem: Problem, state: State, dc: int, facility: int) -> float:
    """The price of this facility over the DC's cheapest, given what the facility already supplies."""
    costs, load_kg = problem.supply_cost_per_kg, state.hubs[dc].load_kg
    cheapest = costs[dc, facility]
    for other in range(costs.shape[1]):
        cheapest = min(cheapest, costs[dc, other])
    excess_kg = overflow(state.facility_load_kg[facility], load_kg, state.facility_capacity_kg[facility])
    return (
        state.guide[0].supply_weight * load_kg * (costs[dc, facility] - cheapest)
        + state.limits[CAPACITY].penalty * excess_kg
    )


@step
def _branch_and_bound(problem: Problem, state: State, count: int) -> None:
    hubs, loads = state.hubs, state.facility_load_kg
    best = price = 0.0
    for position in range(count):
        hub = hubs[state.open_dcs[position]]
        loads[hub.facility] -= hub.load_kg
        best += _surcharge(problem, state, state.open_dcs[position], hub.facility)
        hub.trial_facility = NONE
    depth = nodes = 0
    while 0 <= depth < count:
        dc = state.open_dcs[depth]
        hub = hubs[dc]
        if hub.trial_facility != NONE:
            loads[hub.trial_facility] -= hub.load_kg
            price -= _surcharge(problem, state, dc, hub.trial_facility)
        hub.trial_facility += 1
        nodes += 1
        if hub.trial_facility == len(loads) or nodes > NODE_BUDGET or best <= 0.0:
            hub.trial_facility, depth = NONE, depth - 1
            continue
        price += _surcharge(problem, state, dc, hub.trial_facility)
        loads[hub.trial_facility] += hub.load_kg
        if price < best * (1 - 1e-9) and depth < count - 1:
            depth += 1
        elif price < best * (1 - 1e-9):
            best = price
            for position in range(count):
                hubs[state.open_dcs[position]].facility = hubs[state.open_dcs[position]].trial_facility
    for position in range(count):
        loads[hubs[state.open_dcs[position]].facility] += hubs[state.open_dcs[position]].load_kg
