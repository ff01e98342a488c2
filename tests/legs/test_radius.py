import math

import numpy as np
import pytest
from pytest import approx

import engine
from engine.legs.radius import Radius
from tests.plans.test_wind import blowing, one_route
from tests.studies import triangle, windy


def radius_of(study, load_kg):
    return Radius(study.fleet[0], study.scenarios, load_kg)


def test_the_reach_worked_by_hand():
    # 176 Wh to cruise on, at 13 Wh/km out and 10 back. Into half its speed, a km is 2 of air; with it, 2/3.
    found = radius_of(blowing(triangle(), 10, 90), 3).km(np.array([1.0, -1, 0]), np.array([0.0, 0, 1]))
    assert found == approx([176 / (26 + 20 / 3), 176 / (26 / 3 + 20), 176 / 23 * math.sqrt(0.75)])


@pytest.mark.parametrize(
    "at", [{"x_km": 5, "y_km": -2}, {"lon": 179.95, "lat": 70}, {"lon": -70, "lat": -40}]
)
@pytest.mark.parametrize("seed", [0, 2])
def test_a_trip_to_the_outline_lands_on_its_reserve_in_its_worst_scenario(at, seed):
    planar = "x_km" in at
    study = windy(triangle(leg_risk=None), seed)
    study = study.replace(
        coordinates="planar" if planar else "geographic",
        facilities=[{"id": "F", **at}],
        dc_candidates=[{"id": "D", **at}],
        demand_points=[],
        fleet=[study.fleet[0].replace(battery_wh=1500)],
    )
    assert any(scenario.wind_mps for scenario in study.scenarios)
    radius, (dc,) = radius_of(study, 2), study.dc_candidates

    def serving(east, north):
        place = dict(zip(at, (east if planar else (east + 180) % 360 - 180, north), strict=True))
        return study.replace(demand_points=[{"id": "A", "delivery_kg": 2, **place}])

    for rim in radius.outline(dc)[::17]:
        timetables = engine.evaluate(serving(*rim), one_route(["A"])).timetables
        assert min(routes[0][-1].battery_arrive_wh for routes in timetables.values()) == approx(20, abs=1e-3)
        for share in (0.99, 1.01):
            near = serving(*(dc.position + share * (rim - dc.position)))
            assert radius.covers([dc], near.demand_points).tolist() == [share < 1]
            assert engine.evaluate(near, one_route(["A"])).feasible == (share < 1)


@pytest.mark.parametrize(
    ("aircraft", "km"),
    [
        ({"max_wind_mps": 9}, 0),
        ({"takeoff_wh": 91}, 0),
        ({"battery_wh": None}, math.inf),
        ({"energy_wh_per_km": 0, "energy_wh_per_km_kg": 0}, math.inf),
    ],
)
def test_no_reach_and_no_limit(aircraft, km):
    assert set(radius_of(blowing(triangle(), 10, 90, **aircraft), 3).all_round_km()) == {km}
