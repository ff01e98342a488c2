"""Flying the tour: a route's loads, charging stops, times, costs and breaches."""

from engine.compiled import inlined, step
from engine.legs.kernels import NO_PATH_KM, leg_minutes, level_wh
from engine.search.memetic.kernels.state import HOME, NONE, State
from engine.search.memetic.kernels.wind import agree_on_charges, carry_in_wind
from engine.search.problem import Problem, Records, can_refill


@inlined
def idle_leg(problem: Problem, number: int) -> int:
    return 2 * len(problem.sites) + number


@step
def fly_tour(problem: Problem, state: State, number: int, length: int) -> None:
    """Fill in route `number`, whose mode and DC are set, and its legs, whose slots go to `state.slots`."""
    _carry(problem, state, number, length)
    route, guide = state.routes[number], state.guide[0]
    route.excess_min = 0.0
    if problem.rules[0].windy:
        _fly_in_wind(problem, state, number, length)
        return
    if guide.has_batteries:
        route.excess_wh += _charge(problem, state, state.legs, number, length, guide.worst_energy_factor)
    slowest = state.slowest_scenario[route.mode]
    for scenario in range(len(problem.scenarios)):
        _keep_time(problem, state, state.legs, number, length, scenario, scenario == slowest)


@step
def _fly_in_wind(problem: Problem, state: State, number: int, length: int) -> None:
    route, has_batteries = state.routes[number], state.guide[0].has_batteries
    route.cost = excess_wh = 0.0
    for scenario in range(len(problem.scenarios)):
        route.cost += carry_in_wind(problem, state, number, length, scenario)
        if has_batteries:
            legs, energy_factor = state.wind_legs[scenario], problem.scenarios[scenario].energy_factor
            excess_wh = max(excess_wh, _charge(problem, state, legs, number, length, energy_factor))
    route.excess_wh += excess_wh
    if state.guide[0].has_chargers:
        agree_on_charges(problem, state, number, length)
    for scenario in range(len(problem.scenarios)):
        _keep_time(problem, state, state.wind_legs[scenario], number, length, scenario, True)


@inlined
def _carry(problem: Problem, state: State, number: int, length: int) -> None:
    route, tour, legs, slots, sites = state.routes[number], state.tour, state.legs, state.slots, problem.sites
    mode = problem.modes[route.mode]
    km, risk = problem.km[mode.km_table], problem.risk[mode.risk_table]
    trial = number == len(state.routes) - 1
    trial_slots = idle_leg(problem, len(state.routes))
    energy_wh = route_risk = delivery_kg = pickup_kg = excess_kg = overload_kg = total_km = 0.0
    first = trips = 0
    while first < length:
        load_kg, last = 0.0, first
        while tour[last] != HOME:
            load_kg += sites[tour[last]].delivery_kg
            last += 1
        delivery_kg += load_kg
        origin, peak_kg, flown_km = route.dc, 0.0, 0.0
        for position in range(first, last + 1):
            destination = tour[position] if position < last else route.dc
            slot = destination if position < last else len(sites) + origin
            slots[position] = slot = trial_slots + position if trial else slot
            leg, leg_km = legs[slot], km[origin, destination]
            peak_kg = max(peak_kg, load_kg)
            leg.origin, leg.destination = origin, destination
            leg.km, leg.risk = (
                leg_km,
                mode.risk_factor * risk[origin, destination] + mode.risk_per_km * leg_km,
            )
            leg.load_kg, leg.peak_before_kg, leg.km_before = load_kg, peak_kg, flown_km
            leg.energy_wh = level_wh(mode, leg_km, load_kg)
            leg.charged_wh = 0.0
            energy_wh += leg.energy_wh
            route_risk += leg.risk
            overload_kg += max(0.0, load_kg - mode.payload_kg)
            flown_km += leg_km
            load_kg += sites[destination].pickup_kg - sites[destination].delivery_kg
            origin = destination
        pickup_kg += load_kg
        excess_kg += max(0.0, peak_kg - mode.payload_kg)
        total_km += flown_km
        first, trips = last + 1, trips + 1
    route.stops, route.trips, route.km, route.spliced = length - trips, trips, total_km, False
    route.cost = energy_wh * state.guide[0].mean_energy_factor * problem.rules[0].energy_price_per_wh
    route.cost += total_km * state.hourly_cost_per_km[route.mode]
    route.risk, route.delivery_kg, route.pickup_kg = route_risk, delivery_kg, pickup_kg
    route.excess_kg, route.overload_kg = excess_kg, overload_kg
    route.spare_kg = max(0.0, mode.payload_kg - delivery_kg)
    # No battery covers a leg that has no legal path.
    route.excess_wh = total_km if total_km >= NO_PATH_KM else 0.0


@inlined
def _charge(
    problem: Problem, state: State, legs: Records, number: int, length: int, energy_factor: float
) -> float:
    """Charge where the plan prefers to, and otherwise at the last charger before the battery runs short.

    Returns the energy that is lacking even so.
    """
    usable_wh = problem.modes[state.routes[number].mode].usable_wh / energy_factor
    excess_wh = used_wh = stretch_wh = stretch_km = 0.0
    passed_charger = NONE
    for position in range(length):
        slot, site = state.slots[position], state.tour[position]
        leg = legs[slot]
        leg.stretch_wh_before, leg.stretch_km_before = stretch_wh, stretch_km
        used_wh += leg.energy_wh
        stretch_wh += leg.energy_wh
        stretch_km += leg.km
        if used_wh > usable_wh + 1e-7 and passed_charger != NONE:
            legs[passed_charger].charged_wh = used_wh - stretch_wh
            used_wh, passed_charger = stretch_wh, NONE
        if not can_refill(problem, leg.destination):
            continue
        excess_wh += max(0.0, stretch_wh - usable_wh)
        stretch_wh = stretch_km = 0.0
        passed_charger = slot
        # After the day's last stop, a charge that is not needed can gain nothing.
        if site == HOME or (state.stops[site].prefers_charge and position < length - 2):
            leg.charged_wh = 0.0 if site == HOME else used_wh
            used_wh, passed_charger = 0.0, NONE
    if number < len(state.routes) - 1:
        legs[idle_leg(problem, number)].stretch_wh_before = stretch_wh
    return excess_wh + max(0.0, stretch_wh - usable_wh)


@inlined
def _keep_time(
    problem: Problem, state: State, legs: Records, number: int, length: int, scenario: int, slowest: bool
) -> None:
    """A late aircraft pays for the lateness and goes on as if on time, so one delay is not counted twice."""
    route, rules, sites = state.routes[number], problem.rules[0], problem.sites
    # Nothing is inserted into a trial, so it needs no record of its times.
    tour, slots, trial = state.tour, state.slots, number == len(state.routes) - 1
    timed, slowest = state.guide[0].timed and not trial, slowest and not trial
    minutes_per_km = leg_minutes(problem, route.mode, scenario, 1.0)
    charge_min_per_wh = (
        problem.modes[route.mode].charge_min_per_wh * problem.scenarios[scenario].energy_factor
    )
    turnaround_min = problem.dcs[route.dc].turnaround_min
    now_min = total_min = early_min = late_min = excess_min = 0.0
    for position in range(length):
        leg = legs[slots[position]]
        site = sites[leg.destination]
        arrive_min = now_min + leg.km * minutes_per_km
        wanted_min = max(arrive_min, site.wait_until_min)
        start_min = min(wanted_min, site.hard_close_min)
        excess_min += wanted_min - start_min + max(0.0, site.hard_open_min - start_min)
        if slowest:
            leg.depart_min = now_min
        if timed:
            timing = state.timing[slots[position], scenario]
            timing.depart_min, timing.start_min, timing.waited_min = (
                now_min,
                start_min,
                start_min - arrive_min,
            )
        if tour[position] == HOME:
            now_min = start_min + turnaround_min
            continue
        total_min += start_min
        early_min += max(0.0, site.soft_open_min - start_min)
        late_min += max(0.0, start_min - site.soft_close_min)
        now_min = start_min + (site.service_min + leg.charged_wh * charge_min_per_wh)
    if not trial:
        state.timing[idle_leg(problem, number), scenario].depart_min = now_min
        if slowest:
            legs[idle_leg(problem, number)].depart_min = now_min
    penalties = early_min * rules.early_cost_per_min + late_min * rules.late_cost_per_min
    route.cost += problem.scenarios[scenario].probability * penalties
    route.excess_min = max(route.excess_min, excess_min)
    state.route_minutes[number, scenario] = total_min
