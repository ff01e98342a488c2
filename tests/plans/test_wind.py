"""Wind, legs of no length and waiting at the DC, against figures worked by hand."""

import numpy as np
import pytest
from pyproj import Geod
from pytest import approx

import engine
from engine.legs.air import Air
from engine.legs.build import build_legs
from engine.legs.effort import all_air_km
from tests.geo.places import Place, populated, town
from tests.studies import triangle

ALGORITHMS = {"memetic": {"generations": 3, "workers": 1}, "nsga2": {"generations": 20}, "exact": {}}


def one_route(*trips, rpa="quad", dc="D"):
    return engine.Plan.parse({"supply": {dc: "F"}, "routes": [{"rpa": rpa, "dc": dc, "trips": trips}]})


def flown(study, *trips):
    return engine.evaluate(study, one_route(*trips)).timetables[study.scenarios[0].id][0]


def blowing(study, wind_mps, from_deg, **aircraft):
    scenario = {"id": "windy", "probability": 1, "wind_mps": wind_mps, "wind_from_deg": from_deg}
    return study.replace(scenarios=[scenario], fleet=[study.fleet[0].replace(speed_mps=20, **aircraft)])


@pytest.mark.parametrize(
    ("from_deg", "ground_mps"), [(90, (10, 30)), (270, (30, 10)), (0, (17.3205,) * 2), (180, (17.3205,) * 2)]
)
def test_time_energy_and_hours_follow_the_wind_triangle(from_deg, ground_mps):
    study = blowing(triangle(), 10, from_deg, cost_per_flight_hour=60)
    out, home = flown(study, ["A"])
    minutes = [3000 / 60 / speed for speed in ground_mps]
    assert [out.flight_min, home.flight_min] == approx(minutes, rel=1e-5)
    assert (out.km, out.energy_wh) == approx((3, 2 + 12 * 3 * 20 / ground_mps[0]), rel=1e-5)
    assert engine.evaluate(study, one_route(["A"])).costs.flight_hours == approx(sum(minutes), rel=1e-5)


@pytest.mark.parametrize(("lat", "lon"), [(0, 10), (65, 179.9), (-40, -70)])
@pytest.mark.parametrize("course_deg", [20, 135, 290])
def test_on_the_globe_the_course_is_that_of_the_geodesic(lat, lon, course_deg):
    geod = Geod(ellps="WGS84")
    far_lon, far_lat, _ = geod.fwd(lon, lat, course_deg, 30_000)
    study = triangle(
        coordinates="geographic",
        facilities=[{"id": "F", "lat": lat, "lon": lon}],
        dc_candidates=[{"id": "D", "lat": lat, "lon": lon}],
        demand_points=[{"id": "A", "lat": far_lat, "lon": far_lon}],
        leg_risk=None,
    )
    off = np.radians(
        50 - (geod.fwd(*np.tile([[lon], [lat], [course_deg]], 300), np.arange(50, 30_000, 100))[2] + 180)
    )
    ground_mps = np.sqrt(20**2 - (10 * np.sin(off)) ** 2) - 10 * np.cos(off)
    assert flown(blowing(study, 10, 50), ["A"])[0].flight_min == approx(
        (100 / ground_mps).sum() / 60, rel=1e-4
    )


@pytest.mark.parametrize("corridor", ["direct", "low_risk"])
def test_each_stretch_of_a_bent_path_counts_by_its_own_course(corridor):
    place = Place()
    study = place.study([(4, 0), (0, 5), (4, 0)], zones=[place.zone((1, -3, 2, 1))])
    study = blowing(populated(study, place.geotiff(town)), 12, 200)
    legs, geod = build_legs(study), Geod(ellps="WGS84")
    route = {"rpa": "quad", "dc": "D", "trips": [["P1", "P0", "P2"]], "corridor": corridor}
    plan = engine.Plan.parse({"supply": {"D": "F"}, "routes": [route]})
    table = legs.table("quad", corridor)
    searched_km = all_air_km(table, legs.places, Air.of(study.fleet[0], study.scenarios[0]))
    for leg in engine.evaluate(study, plan).timetables["windy"][0]:
        path = legs.path("quad", corridor, leg.origin, leg.destination)
        course_deg, _, metres = geod.inv(*path[:-1].T, *path[1:].T)
        off = np.radians(200 - course_deg)
        seconds = (metres / (np.sqrt(20**2 - (12 * np.sin(off)) ** 2) - 12 * np.cos(off))).sum()
        assert leg.flight_min * 60 == approx(seconds, rel=1e-3, abs=1e-9)
        assert searched_km[legs.index[leg.origin], legs.index[leg.destination]] == approx(
            leg.flight_min * 1.2, rel=1e-9
        )
    assert leg.km > 8.1


def test_a_given_distance_between_sites_at_one_place_is_taken_into_the_wind():
    a, b = triangle().demand_points
    matrix = {"ids": ["D", "A", "B"], "values": [[0, 6, 6], [6, 0, 6], [6, 6, 0]]}
    study = blowing(triangle(demand_points=[a.replace(x_km=0), b], distance_km=matrix), 10, 33)
    assert [leg.flight_min for leg in flown(study, ["A"])] == approx([10, 10])


@pytest.mark.parametrize(("wind_mps", "limit", "excess"), [(12, 12, None), (13, 12, 1), (20, None, 0)])
def test_a_type_cannot_fly_beyond_its_wind_limit_or_without_headway(wind_mps, limit, excess):
    study = blowing(triangle(), wind_mps, 0, max_wind_mps=limit, battery_wh=None)
    found = {each.rule: each.size for each in engine.evaluate(study, one_route(["A", "B"])).violations}
    assert found == ({} if excess is None else {"wind": excess})


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_grounded_type_is_left_out(algorithm):
    study = blowing(triangle(leg_risk=None), 9, 0, battery_wh=None, max_wind_mps=8)
    assert not engine.solve(study, algorithm=algorithm, **ALGORITHMS[algorithm]).plans
    study = study.replace(
        fleet=[*study.fleet, study.fleet[0].replace(id="dear", fixed_cost=999, max_wind_mps=9)]
    )
    plans = engine.solve(study, algorithm=algorithm, **ALGORITHMS[algorithm]).plans
    assert {route.rpa for plan in plans for route in plan.routes} == {"dear"}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_five_orders_at_one_address_take_one_landing(algorithm):
    orders = [{"id": f"O{number}", "x_km": 3, "y_km": 0, "delivery_kg": 0.2} for number in range(5)]
    # There: 20 + 3 × 11. Back: 20 + 3 × 10. One more take-off would be too much.
    aircraft = triangle().fleet[0].replace(count=1, max_trips=1, takeoff_wh=20, battery_wh=130)
    study = triangle(demand_points=orders, fleet=[aircraft], leg_risk=None)
    (plan,) = engine.solve(study, algorithm=algorithm, **ALGORITHMS[algorithm]).plans
    assert [leg.energy_wh for leg in flown(study, *plan.routes[0].trips)] == approx([53, 0, 0, 0, 0, 50])


def test_the_wait_for_a_first_stop_is_spent_at_the_dc_and_for_a_later_one_at_the_stop():
    a, b = triangle().demand_points
    study = triangle(demand_points=[a.replace(hard_open_min=360), b.replace(hard_open_min=400)])
    first, second, _ = flown(study, ["A", "B"])
    assert (first.held_min, first.depart_min, first.arrive_min, first.start_min) == approx(
        (357, 357, 360, 360)
    )
    assert (second.held_min, second.depart_min, second.arrive_min, second.start_min) == approx(
        (0, 361, 365, 400)
    )
    _, _, next_trip, _ = flown(study, ["A"], ["B"])
    # Home at 364 and turned around at 369.
    assert (next_trip.held_min, next_trip.depart_min, next_trip.start_min) == approx((26, 395, 400))
