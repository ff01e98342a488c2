import pytest

import engine
from engine.legs.build import build_legs
from engine.plans import evaluator
from tests.studies import CASE_NAMES, case, case_front, triangle


def plan(*trips, recharge_at=(), supply=None):
    route = engine.Route(rpa="quad", dc="D", trips=trips, recharge_at=recharge_at)
    return engine.Plan(supply={"D": "F"} if supply is None else supply, routes=(route,))


def changed(table, row=0, **fields):
    study = triangle()
    rows = list(getattr(study, table))
    rows[row] = rows[row].replace(**fields)
    return study.replace(**{table: rows})


def breaches(study, candidate):
    return {found.rule: found.size for found in engine.evaluate(study, candidate).violations}


@pytest.mark.parametrize("name", CASE_NAMES)
def test_reproduces_every_plan_of_the_exact_fronts(name):
    study = case(name)
    for known in case_front(name):
        found = engine.evaluate(study, known)
        assert found.violations == ()
        assert (found.cost, found.time, found.risk) == pytest.approx(known.objectives, abs=1e-5)


def test_one_trip_worked_by_hand():
    found = engine.evaluate(triangle(), plan(("A", "B")))
    legs = found.timetables["certain"][0]
    assert [leg.load_kg for leg in legs] == [3, 1, 3]
    assert [leg.energy_wh for leg in legs] == pytest.approx([41, 46, 67])
    assert [leg.arrive_min for leg in legs] == pytest.approx([3, 8, 14])
    assert (found.cost, found.time, found.risk) == pytest.approx((100 + 50 + 3 + 3 + 15.4, 11, 24))


def test_charging_takes_time_for_the_missing_energy():
    legs = engine.evaluate(triangle(), plan(("A", "B"), recharge_at=("A",))).timetables["certain"][0]
    assert legs[0].charge_min == pytest.approx(4.1)
    assert legs[1].battery_depart_wh == 200


def test_the_battery_is_swapped_only_at_a_dc_that_can_recharge():
    two_trips = plan(("A",), ("B",))
    assert breaches(triangle(), two_trips) == {}
    # 38 + 32 + 57 + 67 Wh against 180 usable.
    assert breaches(changed("dc_candidates", can_recharge=False), two_trips) == {"battery": pytest.approx(14)}


@pytest.mark.parametrize(
    ("table", "row", "field", "limit", "rule"),
    [
        ("fleet", 0, "payload_kg", 3, "payload"),
        ("fleet", 0, "battery_wh", 174, "battery"),
        ("demand_points", 1, "hard_close_min", 8, "hard_close"),
        ("dc_candidates", 0, "capacity_kg", 3, "dc_capacity"),
        ("facilities", 0, "capacity_kg", 3, "facility_capacity"),
    ],
)
def test_limits_hold_to_the_tolerance(table, row, field, limit, rule):
    assert breaches(changed(table, row, **{field: limit - 5e-7}), plan(("A", "B"))) == {}
    assert breaches(changed(table, row, **{field: limit - 0.5}), plan(("A", "B"))) == {
        rule: pytest.approx(0.5)
    }


@pytest.mark.parametrize(("waiting", "start_min"), [("hard_open", 5), ("soft_open", 7), ("never", 3)])
def test_waiting_rules(waiting, start_min):
    study = changed("demand_points", hard_open_min=5, soft_open_min=7).replace(settings={"waiting": waiting})
    found = engine.evaluate(study, plan(("A", "B")))
    assert found.timetables["certain"][0][0].start_min == pytest.approx(start_min)
    assert [violation.rule for violation in found.violations] == ["hard_open"] * (waiting == "never")


@pytest.mark.parametrize(
    ("study", "candidate", "expected"),
    [
        (triangle(), plan(("A",)), {"unserved": 1}),
        (triangle(), plan(("A", "B"), ("A",)), {"repeated_visit": 1}),
        (triangle(), plan(("A", "B"), ()), {"empty_trip": 1}),
        (triangle(), plan(("A", "B"), recharge_at=("B",)), {"no_charger": 1}),
        (triangle(), plan(("A", "B"), supply={}), {"no_supply": 1}),
        (triangle(settings={"day_min": 10}), plan(("A", "B")), {"day_length": 4}),
        (changed("fleet", count=0), plan(("A", "B")), {"fleet_count": 1}),
        (changed("fleet", max_trips=1), plan(("A",), ("B",)), {"max_trips": 1}),
        (changed("dc_candidates", status="closed"), plan(("A", "B")), {"dc_closed": 1}),
    ],
)
def test_each_rule_is_named_with_its_size(study, candidate, expected):
    assert breaches(study, candidate) == pytest.approx(expected)


def test_forced_and_capped_dcs():
    study = case("n05")
    two_dcs = case_front("n05")[0]
    assert two_dcs.built_dcs == ("D1", "D3")
    assert breaches(study.replace(settings=study.settings.replace(max_dcs=1)), two_dcs) == {"max_dcs": 1}
    forced = [dc.replace(status="open") if dc.id == "D2" else dc for dc in study.dc_candidates]
    assert breaches(study.replace(dc_candidates=forced), two_dcs) == {"dc_forced_open": 1}


def test_an_unknown_stop_is_bad_input():
    with pytest.raises(engine.InputError, match="'Z', which is not a demand point"):
        engine.evaluate(triangle(), plan(("A", "B", "Z")))


@pytest.mark.parametrize("room", [0, 10, 10_000])
def test_plans_that_share_routes_get_the_figures_that_each_gets_alone(monkeypatch, room):
    monkeypatch.setattr(evaluator, "REMEMBERED_FLOWN_LEGS", room)
    study, plans = case("n06"), case_front("n06") * 2
    together = list(evaluator.evaluate_each(study, build_legs(study), plans))
    assert together == [engine.evaluate(study, plan) for plan in plans]
