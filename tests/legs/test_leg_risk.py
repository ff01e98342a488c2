"""Worked by hand. The quad has GRC 5 at 1,000 people/km², where the air is urban: ARC-c."""

import subprocess
import sys

import numpy as np
import pytest

import engine
from engine.legs.build import build_legs, class_km
from engine.legs.reach import unreachable_sites
from engine.risk.terms import risk_terms
from tests.geo.places import QUAD, Place, populated, town
from tests.studies import triangle

PLACE = Place()
# Helsinki-Vantaa.
AIRPORT = Place(24.9633, 60.3172)
OPEN_CORE = {"airport_cores_km": {"EFHK": 0}}


def plain(**changes):
    return triangle(leg_risk=None, fleet=[QUAD], **changes)


def test_the_index_weighs_ground_air_and_rated_factors_over_the_distance():
    study = plain()
    ground, air, rated = risk_terms(study, "quad")
    assert build_legs(study).table("quad").risk[0, 2] == pytest.approx(5 * (ground * 5 + air * 7.5 + rated))


@pytest.mark.parametrize(("mitigations", "share"), [({}, 1), ({"m2": "medium"}, 0.1)])
def test_people_exposed_is_density_times_critical_area_times_mitigation_over_the_minutes(mitigations, share):
    study = plain(settings={"risk_measure": "people_exposed"}, operation={"mitigations": mitigations})
    minutes = 3000 / 10 / 60
    assert build_legs(study).table("quad").risk[0, 1] == pytest.approx(1000 * 6.5e-6 * share * minutes)


def test_a_layer_of_one_density_gives_what_that_figure_gives():
    study = PLACE.study(operation={"population_per_km2": 2000})
    layered = populated(study.replace(operation=None), PLACE.geotiff(lambda east, north: 2000))
    expected, found = build_legs(study).table("quad"), build_legs(layered).table("quad")
    assert found.ahp_index == pytest.approx(expected.ahp_index)
    assert found.people_exposed == pytest.approx(expected.people_exposed, rel=1e-4)


@pytest.mark.parametrize(("radius_km", "km_inside"), [(5, 10), (4, 8), (0, 0)])
def test_an_airport_raises_the_arc_within_its_radius_unasked(radius_km, km_inside):
    operation = {"population_per_km2": 10, "airport_radius_km": radius_km, **OPEN_CORE}
    study = AIRPORT.study([(8, 0)], dc=(-8, 0), operation=operation)
    assert class_km(study, "quad", "direct")[1][0, 1] == pytest.approx(16 * 5 + km_inside * 5, abs=0.8)
    assert len(build_legs(study).path("quad", "direct", "D", "P0")) == 2


@pytest.mark.parametrize(
    ("per_km2", "controlled", "arc_km"), [(10, [], 105), (1000, [], 120), (1000, None, 145)]
)
def test_an_airport_gives_arc_d_unless_its_airspace_is_uncontrolled(per_km2, controlled, arc_km):
    operation = {"population_per_km2": per_km2, "controlled_airports": controlled, **OPEN_CORE}
    study = AIRPORT.study([(8, 0)], dc=(-8, 0), operation=operation)
    assert class_km(study, "quad", "direct")[1][0, 1] == pytest.approx(arc_km, abs=0.4)


def test_max_sail_closes_the_surroundings_of_an_airport():
    study = AIRPORT.study([(8, 0), (1, 0)], dc=(-8, 0), operation={"population_per_km2": 10, "max_sail": 3})
    legs = build_legs(study)
    around_km = 2 * np.sqrt(8**2 - 5**2) + 2 * 5 * np.arcsin(5 / 8)
    assert around_km < legs.table("quad").km[0, 1] < around_km * 1.01
    (found,) = unreachable_sites(study)
    assert found.site == "P1" and "EFHK" in found.cause and "SAIL III" in found.cause


def test_max_sail_without_layers_closes_everything_or_nothing():
    assert np.isfinite(build_legs(plain(operation={"max_sail": 4})).table("quad").km).all()
    closed = plain(operation={"max_sail": 3})
    assert np.isinf(build_legs(closed).table("quad").km[0, 1])
    assert [found.site for found in unreachable_sites(closed)] == ["D", "A", "B"]


def test_given_matrices_replace_computed_ones_even_with_layers():
    study = populated(PLACE.study(), PLACE.geotiff(town))
    computed = build_legs(study).table("quad")
    matrix = {"ids": ["P0", "D"], "values": [[0, 24], [16, 0]]}
    legs = build_legs(study.replace(distance_km=matrix))
    assert list(legs.tables) == [("quad", "direct")]
    assert legs.table("quad").km.tolist() == [[0, 16], [24, 0]]
    assert legs.table("quad").risk[0, 1] == pytest.approx(2 * computed.risk[0, 1])
    assert build_legs(study.replace(leg_risk={"quad": matrix})).table("quad", "low_risk").risk[1, 0] == 24


def test_a_plan_reports_both_measures_whichever_is_minimised():
    plan = engine.Plan(routes=[{"rpa": "quad", "dc": "D", "trips": [["A", "B"]]}])
    by_index = engine.evaluate(plain(), plan).plan
    by_people = engine.evaluate(plain(settings={"risk_measure": "people_exposed"}), plan).plan
    assert by_index.risk == by_people.ahp_index
    assert by_people.risk == by_index.people_exposed == pytest.approx(1000 * 6.5e-6 * 20)


def test_the_command_line_starts_without_the_libraries_for_maps():
    script = (
        "import sys, engine.cli.app; engine.cli.app.build_app()\n"
        "print(*sys.modules.keys() & {'rasterio', 'shapely', 'scipy.ndimage', 'scipy.sparse'})"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []
    )


def test_a_plain_study_loads_no_map_library():
    script = (
        "import sys, engine, tests.studies\n"
        "engine.solve(tests.studies.triangle(leg_risk=None), algorithm='nsga2', generations=1)\n"
        "print(*sys.modules.keys() & {'rasterio', 'shapely', 'scipy.ndimage', 'scipy.sparse'})"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []
    )
