"""Points left to the road, against figures worked by hand."""

import pytest
from pytest import approx

import engine
from engine.explain.checks import obstacles_now
from tests.plans.test_wind import ALGORITHMS
from tests.studies import triangle


def priced(a=None, b=None, **changes):
    points = [
        point.replace(**fields or {}) for point, fields in zip(triangle().demand_points, (a, b), strict=True)
    ]
    return triangle(demand_points=points, **changes)


def flying_to_a(by_road):
    route = {"rpa": "quad", "dc": "D", "trips": [["A"]]}
    return engine.Plan.parse({"supply": {"D": "F"}, "routes": [route], "by_road": by_road})


def test_the_road_adds_its_cost_and_time_and_nothing_else():
    b = {"fallback_cost": 40, "fallback_min": 20, "hard_open_min": 25, "soft_close_min": 1}
    study = priced(b=b, settings={"late_cost_per_min": 9})
    found = engine.evaluate(study, flying_to_a(["B"]))
    assert found.feasible and found.dc_load_kg == {"D": 2}
    assert (found.cost, found.time, found.risk) == approx((100 + 50 + 2 + 40, 3 + 25, 12))


@pytest.mark.parametrize(
    ("b", "by_road", "broken"),
    [
        ({}, ["B"], {"no_road": 1}),
        ({"fallback_cost": 0, "fallback_min": 30, "hard_close_min": 30}, ["B"], {}),
        ({"fallback_cost": 0, "fallback_min": 32, "hard_close_min": 30}, ["B"], {"hard_close": 2}),
        ({"fallback_cost": 5}, ["B", "B"], {"repeated_visit": 1}),
        ({"fallback_cost": 5}, [], {"unserved": 1}),
    ],
)
def test_the_rules_of_the_road(b, by_road, broken):
    violations = engine.evaluate(priced(b=b), flying_to_a(by_road)).violations
    assert {each.rule: each.size for each in violations} == broken


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_front_runs_from_all_road_to_all_drone(algorithm):
    road = {"fallback_cost": 30, "fallback_min": 60}
    plans = engine.solve(priced(road, road), algorithm=algorithm, **ALGORITHMS[algorithm]).plans
    assert (plans[0].routes, plans[0].by_road, plans[0].objectives) == ((), ("A", "B"), (60, 120, 0))
    assert {plan.by_road for plan in plans} == {("A", "B"), ("B",), ()}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_point_out_of_range_is_no_dead_end(algorithm):
    study = priced(b={"x_km": 90, "fallback_cost": 1e6}, leg_risk=None)
    assert obstacles_now(study) == []
    (plan,) = engine.solve(study, algorithm=algorithm, **ALGORITHMS[algorithm]).plans
    assert (plan.by_road, plan.routes[0].trips) == (("B",), (("A",),))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("lacking", ["aircraft", "DC"])
def test_the_road_serves_when_nothing_can_fly(algorithm, lacking):
    study = priced({"fallback_cost": 1}, {"fallback_cost": 2})
    if lacking == "DC":
        study = study.replace(dc_candidates=[study.dc_candidates[0].replace(status="closed")])
    else:
        study = study.replace(fleet=[study.fleet[0].replace(count=0)])
    assert obstacles_now(study) == []
    assert [
        plan.cost for plan in engine.solve(study, algorithm=algorithm, **ALGORITHMS[algorithm]).plans
    ] == [3]
