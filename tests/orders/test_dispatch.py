"""Orders placed by hand, with the outcome worked out by hand."""

import math

import numpy as np
import pytest

import engine
from engine.orders.dispatch import BY_ROAD, NOT_SERVED
from tests.legs.test_terrain import THERE_AND_BACK, flown, over, rough
from tests.orders.networks import line, served, stationed
from tests.weather.records import record

BATTERY = {"battery_wh": 250, "reserve_wh": 20, "energy_wh_per_km": 10}
ROAD = {"speed_kmh": 30, "detour_factor": 1.5}


def responses(study, plan, *orders):
    return pytest.approx(served(study, plan, *orders).response_min.tolist())


def test_orders_wait_oldest_first_until_the_aircraft_is_turned_around():
    study = line([{"x_km": 10}, {"x_km": 2}])
    # It leaves at 0, 30, 60 and 100. The near point does not jump the queue.
    assert responses(study, stationed("D0"), (0, 0), (5, 0), (6, 1), (100, 1)) == [10, 35, 56, 2]


def test_the_free_aircraft_that_arrives_soonest_goes():
    study = line(dcs=[{}, {"x_km": 7}], fleet=[{}, {"id": "fast", "speed_mps": 2 / 0.06}])
    # The last waits for the first one back: that of D1, at 3 + 4 + 3 + 6.
    plan = stationed("D0", "D0 fast", "D1")
    assert responses(study, plan, (0, 0), (1, 0), (2, 0), (3, 0)) == [3, 5, 10, 16]


def test_an_order_that_no_free_aircraft_can_carry_holds_up_no_other():
    study = line([{"x_km": 10, "delivery_kg": 5}, {"x_km": 2}], fleet=[{}, {"id": "heavy", "payload_kg": 5}])
    plan = stationed("D0", "D0 heavy")
    assert responses(study, plan, (0, 0), (1, 0), (2, 1), (3, 1)) == [10, 39, 2, 15]


def test_an_aircraft_must_be_able_to_return_and_charges_only_if_it_must():
    points = [{"x_km": 12}, {"x_km": 12, "can_recharge": True}, {"x_km": 11, "can_recharge": True}]
    found = served(
        line(points, fleet=[BATTERY | {"charge_w": 600}]), stationed("D0"), (0, 0), (1, 1), (99, 2)
    )
    assert found.by.tolist() == [NOT_SERVED, 0, 0]
    assert found.response_min.tolist() == pytest.approx([math.inf, 12, 11])
    assert found.busy_min.tolist() == pytest.approx([0, 12 + 4 + 12 + 12 + 6, 11 + 4 + 11 + 6])


def test_a_battery_that_is_not_swapped_lasts_until_the_next_day():
    study = line([{"x_km": 5}], [{"can_recharge": False}], [BATTERY])
    orders = (0, 0), (100, 0), (200, 0)
    assert responses(study, stationed("D0"), *orders) == [5, 5, 1440 - 200 + 5]
    assert responses(study.replace(road=ROAD), stationed("D0"), *orders) == [5, 5, 15]


def test_the_road_takes_what_is_not_flown_but_not_what_only_has_to_queue():
    points = [{"x_km": 10}, {"x_km": 20}, {"x_km": 4}, {"x_km": 30}, {"x_km": 6}]
    study = line(points, fleet=[BATTERY], road=ROAD | {"unreachable": ["P3"]}).leaving_out({"P4": ""})
    found = served(study, stationed("D0", by_road=["P2"]), (0, 0), *((1, point) for point in range(5)))
    assert found.by.tolist() == [0, 0, BY_ROAD, BY_ROAD, NOT_SERVED, BY_ROAD]
    assert found.response_min.tolist() == pytest.approx([10, 39, 60, 12, math.inf, 18])


def test_without_a_road_service_only_a_given_time_by_road_counts():
    far = {"x_km": 20, "fallback_cost": 5}
    study = line([far | {"fallback_min": 90}, far], fleet=[BATTERY])
    assert responses(study, stationed("D0"), (0, 0), (0, 1)) == [90, math.inf]


def test_without_a_record_the_likeliest_scenario_holds():
    windy = {"id": "windy", "probability": 0.6, "wind_mps": 0.25 / 0.06, "wind_from_deg": 270}
    found = served(line(scenarios=[{"id": "calm", "probability": 0.4}, windy]), stationed("D0"), (0, 0))
    assert (found.response_min[0], found.busy_min[0]) == pytest.approx((8, 8 + 4 + 10 / 0.75 + 6))


def test_an_order_waits_out_the_weather_unless_there_is_a_road():
    study = line(fleet=[{"max_wind_mps": 10}], weather=record([0, 12, 12] + [0] * 21))
    # The second could get there but not back. The last meets the record's second round.
    orders = (0, 0), (45, 0), (1440 + 70, 0)
    assert responses(study, stationed("D0"), *orders) == [10, 180 - 45 + 10, 120]
    assert responses(study.replace(road=ROAD), stationed("D0"), *orders) == [10, 30, 30]


def test_an_order_in_the_queue_goes_by_road_when_the_weather_turns():
    study = line(fleet=[{"max_wind_mps": 10}], weather=record([0, 12] + [0] * 22), road=ROAD)
    assert responses(study, stationed("D0"), (20, 0), (25, 0)) == [10, 60 - 25 + 30]


def test_weather_that_never_allows_a_flight_serves_nothing():
    study = line(fleet=[{"max_rain_mm_h": 1}], weather=record([0] * 24, rain=5))
    assert served(study, stationed("D0"), (0, 0)).by.tolist() == [NOT_SERVED]


def test_each_leg_meets_the_worst_wind_of_its_hours_on_the_local_clock():
    weather = record([0] * 9 + [5] + [0] * 14, direction=90)
    study = line(
        [{"x_km": 9}], fleet=[{"speed_mps": 15}], weather=weather, settings={"day_start_clock_min": 480}
    )
    # 9 km take 10 min in calm air, and 15 against the wind that blows from 09:00 to 10:00.
    assert responses(study, stationed("D0"), (0, 0), (55, 0), (120, 0)) == [10, 15, 10]


def test_a_wind_from_an_unknown_side_is_a_headwind_both_ways():
    study = line([{"x_km": 9}], fleet=[{"speed_mps": 15}], weather=record([5] * 24, direction=np.nan))
    assert served(study, stationed("D0"), (0, 0)).busy_min[0] == pytest.approx(15 + 4 + 15 + 6)


def test_over_terrain_and_in_wind_a_trip_takes_what_the_evaluator_says():
    study = over(rough)
    study = study.replace(demand_points=[study.demand_points[0].replace(orders_per_day=1, pickup_kg=0)])
    out, back = flown(
        study.replace(scenarios=[{"id": "w", "probability": 1, "wind_mps": 4, "wind_from_deg": 50}])
    )[1]
    needed_wh, plan = out.energy_wh + back.energy_wh, engine.Plan.parse(THERE_AND_BACK)

    def in_that_wind(battery_wh):
        fleet = [study.fleet[0].replace(battery_wh=battery_wh)]
        weather = record([4] * 24, 50, height_m=study.operation.altitude_m)
        return served(study.replace(weather=weather, fleet=fleet, road=ROAD), plan, (0, 0))

    found = in_that_wind(needed_wh + 0.01)
    assert (found.response_min[0], found.busy_min[0]) == pytest.approx((out.arrive_min, back.arrive_min))
    assert in_that_wind(needed_wh - 0.01).by.tolist() == [BY_ROAD]


def test_a_tailwind_can_make_the_further_dc_the_sooner():
    study = line(dcs=[{}, {"x_km": 18}], fleet=[{"speed_mps": 15}], weather=record([5] * 24, direction=270))
    # 10 km at 72 km/h, and 8 km at 36 km/h.
    assert responses(study, stationed("D0", "D1"), (0, 0), (1, 0)) == [600 / 72, 480 / 36]
