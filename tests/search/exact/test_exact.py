import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Plan, Route
from engine.legs.build import build_legs
from engine.legs.legs import LegTable
from engine.plans.evaluator import evaluate_on
from engine.plans.front import non_dominated, objective_matrix, preferred
from engine.plans.plan import OBJECTIVES
from engine.search.arrays import build_problem
from engine.search.control import Control, Task
from engine.search.exact import optimizer, routes, run, shortlist
from engine.search.exact.floors import objective_floors
from tests.studies import CASE_NAMES, case, case_front, random_study, triangle, windy, with_road

WHOLE_PLAN_RULES = {"unserved", "dc_forced_open", "no_supply"}


def flyable_routes(study, legs, stops):
    """Every order, trip split, choice of charges, aircraft, corridor and DC that the evaluator accepts."""
    chargers = [point.id for point in study.demand_points if point.can_recharge and point.id in stops]
    charges = [some for size in range(len(chargers) + 1) for some in itertools.combinations(chargers, size)]
    for order, breaks, recharge_at, (rpa, corridor), dc in itertools.product(
        itertools.permutations(stops),
        itertools.product([False, True], repeat=len(stops) - 1),
        charges,
        legs.tables,
        study.dc_candidates,
    ):
        cuts = [0, *(place for place, cut in enumerate(breaks, 1) if cut), len(stops)]
        trips = [order[start:end] for start, end in itertools.pairwise(cuts)]
        route = Route(rpa=rpa, dc=dc.id, trips=trips, recharge_at=recharge_at, corridor=corridor)
        found = evaluate_on(study, legs, Plan(routes=[route]))
        if {violation.rule for violation in found.violations} <= WHOLE_PLAN_RULES:
            yield route


def partitions(items):
    if not items:
        yield []
    for size in range(len(items)):
        for others in itertools.combinations(items[1:], size):
            for rest in partitions([item for item in items[1:] if item not in others]):
                yield [(items[0], *others), *rest]


def brute_force_front(study, legs):
    ids = [point.id for point in study.demand_points]
    priced = [point.id for point in study.demand_points if point.fallback_cost is not None]
    roads = [some for size in range(len(priced) + 1) for some in itertools.combinations(priced, size)]
    splits = [split for road in roads for split in partitions([each for each in ids if each not in road])]
    options = {stops: list(flyable_routes(study, legs, stops)) for stops in set().union(*splits)}
    plans = []
    for split in splits:
        by_road = sorted(set(ids).difference(*split))
        for chosen in itertools.product(*(options[stops] for stops in split)):
            if any(sum(route.rpa == kind.id for route in chosen) > kind.count for kind in study.fleet):
                continue
            dcs = sorted({route.dc for route in chosen})
            for sources in itertools.product([row.id for row in study.facilities], repeat=len(dcs)):
                plan = Plan(supply=dict(zip(dcs, sources, strict=True)), routes=chosen, by_road=by_road)
                if (found := evaluate_on(study, legs, plan)).feasible:
                    plans.append(found.plan)
    return non_dominated(plans)


def assert_same_front(found, expected):
    ours, theirs = objective_matrix(non_dominated(found)), objective_matrix(expected)
    close = np.isclose(ours[:, None], theirs, rtol=1e-7, atol=1e-6).all(axis=2)
    assert close.any(axis=1).all()
    # Two expected points may differ by rounding alone in the objective that separates them.
    assert (ours[:, None] <= theirs * (1 + 1e-7) + 1e-6).all(axis=2).any(axis=0).all()


def assert_above_the_floors(plans, study, legs):
    if plans:
        assert (objective_matrix(plans) >= objective_floors(build_problem(study, legs)) - 1e-6).all()


def exact_outcome(study, legs):
    return run.search(Task.of(study, legs), Control())


def tiny_study(seed, points=3):
    """Two DCs keep the brute force quick. Every third has a λ so high that a later start pays."""
    study = random_study(seed, points)
    settings = study.settings.replace(robustness_weight=3) if seed % 3 == 0 else study.settings
    return study.replace(dc_candidates=study.dc_candidates[:2], settings=settings)


@pytest.mark.parametrize("name", ["n04", "n05", "n06", "n07", "w05", "w07", "r05", "r06"])
def test_the_front_equals_the_known_front(name):
    result = engine.solve(case(name), algorithm="exact")
    assert result.run.proof.status == "optimal"
    assert len(result.plans) == len(case_front(name))
    assert_same_front(result.plans, case_front(name))


@pytest.mark.parametrize("name", ["n08", "n10"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_optimum_is_the_lexicographic_best_of_the_known_front(name, objective):
    result, known = engine.solve(case(name), algorithm="exact", objective=objective), case_front(name)
    best = known[preferred(known, objective)].objectives
    assert result.plans[0].objectives == pytest.approx(best, abs=1e-5)
    assert result.run.proof.payoff == {objective: pytest.approx(best, abs=1e-5)}


@pytest.mark.parametrize("seed", range(15))
def test_the_front_equals_a_brute_force_through_the_evaluator(seed):
    study = tiny_study(seed)
    legs = build_legs(study)
    outcome, expected = exact_outcome(study, legs), brute_force_front(study, legs)
    assert outcome.proof.status == ("optimal" if expected else "infeasible")
    assert_same_front(outcome.plans, expected)
    assert_above_the_floors(expected, study, legs)


@pytest.mark.parametrize("seed", range(16))
def test_in_wind_the_front_equals_the_brute_force(seed):
    study = windy(tiny_study(seed) if seed < 5 else one_aircraft_study(seed, points=4), seed)
    legs = build_legs(study)
    outcome, expected = exact_outcome(study, legs), brute_force_front(study, legs)
    assert outcome.proof.status == ("optimal" if expected else "infeasible")
    assert_same_front(outcome.plans, expected)
    assert_above_the_floors(expected, study, legs)


@pytest.mark.parametrize("seed", range(9))
def test_with_a_road_the_front_equals_the_brute_force(seed):
    study = with_road(windy(tiny_study(seed), seed) if seed % 2 else tiny_study(seed), seed)
    legs = build_legs(study)
    outcome, expected = exact_outcome(study, legs), brute_force_front(study, legs)
    assert outcome.proof.status == ("optimal" if expected else "infeasible")
    assert_same_front(outcome.plans, expected)
    assert_above_the_floors(expected, study, legs)


def with_low_risk_corridor(legs, aircraft_id, seed):
    """Its legs are longer and safer, and a few have no path."""
    draw, direct = np.random.default_rng(seed), legs.table(aircraft_id)
    km, risk = (
        values * draw.uniform(*span, values.shape)
        for values, span in ((direct.km, (1, 1.4)), (direct.risk, (0.4, 1)))
    )
    km[draw.random(km.shape) < 0.1] = math.inf
    tables = legs.tables | {(aircraft_id, "low_risk"): LegTable(km, risk, risk, risk)}
    return replace(legs, tables=tables)


@pytest.mark.parametrize(
    ("seed", "statuses", "settings"),
    [
        (0, ("open", "open"), {"max_dcs": None, "risk_objective": "worst_route"}),
        (4, ("optional", "open"), {"max_dcs": 1, "risk_objective": "total"}),
        (2, ("optional", "optional"), {"max_dcs": 1, "risk_objective": "worst_route"}),
    ],
)
def test_corridors_and_rules_on_dcs_together_equal_the_brute_force(seed, statuses, settings):
    study = tiny_study(seed)
    dcs = [dc.replace(status=status) for dc, status in zip(study.dc_candidates, statuses, strict=True)]
    study = study.replace(dc_candidates=dcs, settings=study.settings.replace(**settings))
    legs = with_low_risk_corridor(build_legs(study), "T0", seed)
    expected = brute_force_front(study, legs)
    assert {route.corridor for plan in expected for route in plan.routes} == {"direct", "low_risk"}
    assert_same_front(exact_outcome(study, legs).plans, expected)
    assert_above_the_floors(expected, study, legs)


def one_aircraft_study(seed, points):
    """A long day for one aircraft, where partial routes are compared most often."""
    study = tiny_study(seed, points)
    aircraft = study.fleet[0].replace(count=1, max_trips=None)
    return study.replace(
        fleet=[aircraft],
        leg_risk={aircraft.id: study.leg_risk[aircraft.id]},
        facilities=[study.facilities[0].replace(capacity_kg=None)],
        dc_candidates=[study.dc_candidates[1].replace(capacity_kg=None)],
        settings=study.settings.replace(day_min=None),
    )


@pytest.mark.parametrize("seed", range(30))
def test_dropping_partial_routes_loses_no_plan(seed):
    study = one_aircraft_study(seed, points=4)
    legs = build_legs(study)
    assert_same_front(exact_outcome(study, legs).plans, brute_force_front(study, legs))


@pytest.mark.parametrize("seed", range(6))
def test_the_programs_alone_give_the_same_front_when_the_presolve_gives_up(seed, monkeypatch):
    study = tiny_study(seed)
    legs = build_legs(study)
    expected = exact_outcome(study, legs)
    monkeypatch.setattr(optimizer, "QUICK_CALLS", 0)
    monkeypatch.setattr(optimizer, "CALLS", 0)
    outcome = exact_outcome(study, legs)
    assert outcome.proof.status == expected.proof.status
    assert_same_front(outcome.plans, non_dominated(expected.plans))


def test_corridors_are_chosen_per_route_and_a_missing_path_is_never_flown():
    study = triangle()
    plain = build_legs(study)
    direct = plain.table("quad")
    km = direct.km * 1.1
    km[1, 2] = math.inf
    tables = plain.tables | {("quad", "low_risk"): LegTable(km, *[direct.risk / 2] * 3)}
    legs = replace(plain, tables=tables)
    outcome = exact_outcome(study, legs)
    assert_same_front(outcome.plans, brute_force_front(study, legs))
    assert {route.corridor for plan in outcome.plans for route in plan.routes} == {"direct", "low_risk"}


def test_charging_is_used_as_a_way_of_waiting():
    # Flying on at once reaches B at minute 8, before it opens; charging 41 Wh at A takes 4.1 minutes.
    a, b = triangle().demand_points
    study = triangle(
        demand_points=[a, b.replace(hard_open_min=10, hard_close_min=13)], settings={"waiting": "never"}
    )
    (plan,) = engine.solve(study, algorithm="exact").plans
    assert plan.routes[0].recharge_at == ("A",)
    assert plan.time == pytest.approx(3 + 12.1)


def test_an_unservable_point_is_named_in_the_proof():
    a, b = triangle().demand_points
    result = engine.solve(triangle(demand_points=[a, b.replace(delivery_kg=9)]), algorithm="exact")
    assert not result.plans
    assert result.run.proof.status == "infeasible"
    assert "serve B " in result.run.proof.message


def test_too_little_capacity_is_proved_infeasible():
    study = triangle(facilities=[{"id": "F", "x_km": 0, "y_km": 0, "capacity_kg": 2.5}])
    assert engine.solve(study, algorithm="exact").run.proof.status == "infeasible"


def test_a_study_far_too_large_is_refused():
    with pytest.raises(engine.InputError, match="too large for the exact algorithm: it has 60 demand points"):
        engine.solve(random_study(1, points=60), algorithm="exact")


def test_stop_keeps_what_was_proved_and_claims_no_more(monkeypatch):
    monkeypatch.setattr("engine.search.control.REPORT_INTERVAL_S", 0)
    sizes = [0]
    result = engine.solve(
        case("n06"),
        algorithm="exact",
        on_progress=lambda progress: sizes.append(len(progress.front)),
        should_stop=lambda: max(sizes) >= 10,
    )
    assert result.run.proof.status == "unproved"
    assert "stopped" in result.run.proof.message
    assert set(result.run.proof.payoff) == set(OBJECTIVES)
    assert 10 <= len(result.plans) < len(case_front("n06"))


def test_the_gap_brackets_the_optimum(monkeypatch):
    known, stop = case_front("n08"), []

    def give_up(_presolve, _allowed, _objective, _limits, _size, calls):
        if calls == optimizer.CALLS:
            stop.append(True)
        return shortlist.Shortlist(np.arange(0), None)

    monkeypatch.setattr(shortlist.Presolve, "shortlist", give_up)
    dearest = max(known, key=lambda plan: plan.cost)
    result = engine.solve(
        case("n08"), algorithm="exact", objective="cost", start_from=[dearest], should_stop=lambda: bool(stop)
    )
    assert result.run.proof.status == "unproved"
    assert 0 < dearest.cost * (1 - result.run.proof.gap) <= min(plan.cost for plan in known)


def test_an_unfinished_route_list_proves_nothing_but_has_a_gap(monkeypatch):
    monkeypatch.setattr(routes, "LABEL_BYTES", 20_000)
    result = engine.solve(case("n05"), algorithm="exact", objective="time")
    proof = result.run.proof
    assert (proof.status, proof.payoff) == ("unproved", {})
    assert 0 < result.plans[0].time * (1 - proof.gap) <= min(plan.time for plan in case_front("n05"))
    assert f"{proof.gap:.1%} in time" in proof.message


@pytest.mark.parametrize("name", CASE_NAMES)
def test_no_known_plan_is_below_the_floors(name):
    assert_above_the_floors(case_front(name), case(name), build_legs(case(name)))


def test_the_floors_of_the_triangle():
    # One aircraft flies 12 km in three legs, for 126 Wh when empty. Two reach A and B at minutes 3 and 5.
    floors = objective_floors(build_problem(triangle(), build_legs(triangle())))
    assert floors == pytest.approx([100 + 50 + 3 * 2 + 12.6, 3 + 5, 24])
