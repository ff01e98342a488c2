import pytest

from engine import Plan
from engine.plans.concerns import sora_concerns
from engine.plans.safety import assess_plan
from tests.exports.results import LAT, LON, PLAN, population, town, zone
from tests.studies import triangle

APART = Plan(routes=[{"rpa": "quad", "dc": "D", "trips": trips} for trips in ([["007"]], [["007"], ["A"]])])


def warnings_of(safety):
    return [concern.text for concern in sora_concerns(safety)]


def test_a_crowd_beside_the_path_sets_the_sail_of_that_route_alone():
    # The crowded cell ends 50 m south of the path: off the centre line, inside the footprint.
    safety = assess_plan(town(layers={"population": population(6000)}), APART)
    assert [route.assessment.sail for route in safety.routes] == [2, 5]
    worst = safety.worst
    assert (safety.sail, worst.number, worst.assessment.final_grc) == (5, 2, 6)
    assert worst.driver.trip == 1
    assert worst.driver.position == pytest.approx((LON + 0.001, LAT), abs=0.003)
    assert worst.cause.startswith("Final GRC 6 over 6,000 people/km², on trip 2, ")
    assert "Fly only over ground with under 50 people/km²" in [lever.text for lever in worst.levers()]


def test_the_adjacent_area_and_the_gaps_come_from_the_layer():
    safety = assess_plan(
        town(layers={"population": population(10)}, operation={"population_per_km2": 40}), APART
    )
    assert 10 < safety.routes[1].overflight.adjacent_density_per_km2 < 30
    assert safety.routes[1].assessment.value_of("Containment") == "low"
    # Twice 1.14 km, of 2 × 2.21 + 8.56 km.
    assert safety.no_data_share == pytest.approx(0.176, abs=0.015)
    assert "flown over ground with no population data" in warnings_of(safety)[0]
    assert "adjacent area has no population data" in warnings_of(safety)[0]


def test_airspace_can_set_the_sail_and_zones_are_listed_with_their_routes():
    zones = [
        zone("CTR", "controlled_airspace", 0.005, -0.002, 0.01, 0.002),
        zone("Harbour", "authorisation", -0.01, -0.002, -0.005, 0.002),
        zone("Elsewhere", "authorisation", 0.05, 0.05, 0.06, 0.06),
        zone("Fair", "gathering", -0.015, -0.012, -0.014, -0.011),
    ]
    safety = assess_plan(town(layers={"zones": zones}, operation={"zone_detour_km": 0}), APART)
    assert safety.worst.cause.startswith("ARC-d (airport or control zone, class B, C or D), on trip 2")
    assert [(found.id, routes) for found, routes in safety.zones_to_authorise] == [("Harbour", "route 2")]
    assert any("gathering of people lies within 1 km of routes 1, 2" in text for text in warnings_of(safety))


def test_without_layers_no_place_is_singled_out():
    plan = Plan(routes=[{"rpa": "quad", "dc": "D", "trips": [["A", "B"]]}])
    for safety in (assess_plan(triangle(), plan), assess_plan(town(), PLAN)):
        assert safety.worst.driver is None and safety.worst.cause.endswith("along the whole route")
        assert "no population layer" in warnings_of(safety)[0]


def test_a_sail_that_rests_on_missing_data_says_so():
    safety = assess_plan(
        town(layers={"population": population(10)}, operation={"population_per_km2": 6000}), APART
    )
    assert safety.worst.cause.startswith("Final GRC 6 over an assumed 6,000 people/km²")


def test_vlos_is_questioned_for_routes_beyond_sight():
    # At 4 m, sight reaches 327 × 4 + 20 = 1,328 m: past 007, but not to A.
    fleet = [town().fleet[0].replace(dimension_m=4)]
    warnings = warnings_of(assess_plan(town(fleet=fleet, operation={"bvlos": False}), APART))
    assert any("loses sight of route 2, which can be 4.3 km away" in text for text in warnings)
    assert not any("VLOS" in text for text in warnings_of(assess_plan(town(fleet=fleet), APART)))


def test_of_routes_with_one_sail_the_one_in_the_busiest_airspace_is_shown():
    control = zone("CTR", "controlled_airspace", 0.005, -0.002, 0.01, 0.002) | {"airspace_class": "E"}
    study = town(
        layers={"zones": [control]},
        fleet=[town().fleet[0].replace(dimension_m=2)],
        operation={"population_per_km2": 400},
    )
    safety = assess_plan(study, APART)
    assert [(route.assessment.sail, route.assessment.arc) for route in safety.routes] == [(4, "b"), (4, "c")]
    assert safety.worst.assessment.value_of("TMPR") == "medium"
