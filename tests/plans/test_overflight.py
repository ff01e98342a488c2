import numpy as np
import pytest
import shapely

import engine
from engine.legs.build import build_legs
from engine.legs.notices import layer_notices
from engine.plans.overflight import no_data_share, plan_overflight, route_footprint
from engine.risk.sora.sail import sail_of
from tests.geo.places import MARGIN_M, QUAD, Place, collection, polygon, populated, town
from tests.studies import triangle

PLACE = Place()
PLAN = engine.Plan(routes=[{"rpa": "quad", "dc": "D", "trips": [["P0"]]}])
# The margin, then a buffer as wide as the volume is high, plus half the aircraft.
FOOTPRINT_M = MARGIN_M + 73.1 + 0.5


def flown(study):
    return plan_overflight(study, PLAN)[0]


@pytest.mark.parametrize(("gap_m", "grc"), [(FOOTPRINT_M + 197, 6), (FOOTPRINT_M + 203, 3)])
def test_grc_is_judged_over_the_footprint_not_the_centre_line(gap_m, grc):
    # The town's window reaches into the row of cells beside it, and no further.
    beside = PLACE.geotiff(lambda east, north: np.where((north > 0.2) & (abs(east) < 1), 20_000, 20))
    study = populated(PLACE.study([(4, 0)]), beside)
    north = 0.2 - gap_m / 1000
    moved = study.replace(
        dc_candidates=[PLACE.site("D", -4, north)], demand_points=[PLACE.site("P0", 4, north)]
    )
    # The stored cells are centred on the sites, so their edges lie within a metre or two of the file's.
    assert flown(moved).trips[0].grc.max() == grc


@pytest.mark.parametrize(("seed", "max_sail"), [(0, 3), (1, 4), (2, 5)])
def test_no_path_exceeds_max_sail_when_judged_on_its_footprint(seed, max_sail):
    random = np.random.default_rng(seed)
    kinds = ("gathering", "controlled_airspace", "controlled_ground")
    zones = [
        PLACE.zone((*corner, *(corner + random.uniform(0.1, 1, 2))), id=number, kind=kinds[number % 3])
        for number, corner in enumerate(random.uniform(-5, 5, (12, 2)))
    ]
    operation = {"max_sail": max_sail, "population_per_km2": 10}
    study = PLACE.study(random.uniform(-6, 6, (14, 2)), (-9, 0), zones, operation=operation)
    densities, shares = [2, 200, 3000, 20_000, 90_000], [0.6, 0.26, 0.05, 0.05, 0.04]
    study = populated(
        study, PLACE.geotiff(lambda east, _: random.choice(densities, east.shape, p=shares), 400, 6)
    )
    reached = np.isfinite(build_legs(study).table("quad").km[0, 1:])
    trips = [[f"P{number}" for number in np.flatnonzero(reached)]]
    routes = [{"rpa": "quad", "dc": "D", "trips": trips, "corridor": each} for each in ("direct", "low_risk")]
    sails = [
        sail_of(route.trips[0].grc.max(), route.trips[0].arc.max())
        for route in plan_overflight(study, engine.Plan(routes=routes))
    ]
    assert reached.sum() > 3
    assert max(sails) == max_sail


def test_the_stretches_of_a_trip_add_up_to_the_evaluators_figures():
    study = populated(PLACE.study(zones=[PLACE.zone((2, -1, 2.5, 1))]), PLACE.geotiff(town))
    (trip,), evaluation = flown(study).trips, engine.evaluate(study, PLAN)
    leg_km = evaluation.timetables["certain"][0][0].km
    assert trip.stops == (("D", 0), ("P0", pytest.approx(leg_km)), ("D", pytest.approx(2 * leg_km)))
    assert trip.ahp_per_km @ trip.length_km == pytest.approx(evaluation.plan.ahp_index, rel=0.01)
    assert trip.people_per_km @ trip.length_km == pytest.approx(evaluation.plan.people_exposed, rel=0.03)


def test_the_share_over_ground_without_data_is_reported():
    study = populated(PLACE.study(), PLACE.geotiff(lambda east, north: np.where(east > 2, np.nan, 20)))
    assert no_data_share([flown(study)]) == pytest.approx(0.25, abs=0.01)
    assert flown(study).trips[0].places.density_per_km2.max() == 1000
    assert no_data_share([flown(PLACE.study())]) == 0


def test_only_zones_that_the_flight_meets_are_listed():
    zones = [
        PLACE.zone((0, -1, 1, 1), id="crossed", kind="authorisation"),
        PLACE.zone((0, 0.025, 1, 1), id="grazed", kind="authorisation"),
        PLACE.zone((0, 0.040, 1, 1), id="beside", kind="authorisation"),
        PLACE.zone((0, -1, 1, 1), id="above", kind="authorisation", lower_m=120),
        PLACE.zone((0, -1, 1, 1), id="below", kind="authorisation", upper_m=20),
        PLACE.zone((3, -1, 5, 1), id="landed in", kind="authorisation", upper_m=20),
    ]
    straight = PLACE.study(zones=zones, operation={"zone_detour_km": 0})
    assert [zone.id for zone in flown(straight).zones] == ["crossed", "grazed", "landed in"]


@pytest.mark.parametrize(
    ("kind", "box", "grc", "arc"),
    [
        ("gathering", (0, 0.09, 1, 1), 7, 2),
        ("gathering", (0, 0.12, 1, 1), 3, 1),
        ("controlled_airspace", (0, -1, 1, 1), 3, 3),
        ("controlled_ground", (-5, -0.2, 5, 0.2), 1, 1),
        ("controlled_ground", (-5, -0.09, 5, 0.2), 3, 1),
    ],
)
def test_drawn_zones_change_the_classes(kind, box, grc, arc):
    study = PLACE.study(zones=[PLACE.zone(box, kind=kind)], operation={"population_per_km2": 20})
    (trip,) = flown(study).trips
    assert (trip.grc.max(), trip.arc.max()) == (grc, arc)


def test_the_adjacent_area_has_the_mean_density_of_its_ring():
    halves = PLACE.geotiff(lambda east, north: np.where(north > 0, 3000, 1000))
    route = flown(populated(PLACE.study(), halves))
    assert route.adjacent_density_per_km2 == pytest.approx(2000, rel=0.01)
    assert route.adjacent_no_data_share == pytest.approx(0, abs=1e-6)


def test_the_footprint_has_the_widths_of_annex_a_across_the_180th_meridian():
    place = Place(180, -40)
    for shape, width_m in zip(
        route_footprint(place.study(), PLAN.routes[0]), (10, MARGIN_M, FOOTPRINT_M), strict=True
    ):
        assert shape.bounds[2] - shape.bounds[0] < 1
        assert shapely.transform(shape, place.km).bounds[2] == pytest.approx(4 + width_m / 1000, abs=0.001)


def test_a_planar_plan_flies_over_the_studys_one_density():
    plan = engine.Plan(routes=[{"rpa": "quad", "dc": "D", "trips": [["A", "B"]]}])
    (route,) = plan_overflight(triangle(fleet=[QUAD]), plan)
    assert route.km == pytest.approx(12)
    assert set(route.trips[0].grc) == {5}


def test_a_site_added_beyond_the_population_that_was_read_is_pointed_out():
    study = populated(PLACE.study(), PLACE.geotiff(lambda east, north: 20, cell_m=250, half_km=20))
    assert layer_notices(study) == []
    grown = study.replace(demand_points=[PLACE.site("P0", 36, 0)])
    assert "does not cover P0" in layer_notices(grown)[0]
    assert no_data_share([flown(grown)]) == pytest.approx(0.5, abs=0.01)


def test_controlled_ground_in_a_town_is_still_under_urban_airspace():
    fenced = PLACE.zone((-5, -1, 5, 1), kind="controlled_ground")
    study = PLACE.study(zones=[fenced], operation={"population_per_km2": 3000})
    (trip,) = flown(study).trips
    assert (trip.grc.max(), trip.arc.min()) == (1, 2)
    assert trip.ahp_per_km @ trip.length_km == pytest.approx(engine.evaluate(study, PLAN).plan.ahp_index)
    limited = study.replace(operation=study.operation.replace(max_sail=3))
    assert np.isinf(build_legs(limited).table("quad").km[0, 1])
    rural = limited.replace(operation=limited.operation.replace(population_per_km2=400, max_sail=2))
    assert build_legs(rural).table("quad").km[0, 1] == pytest.approx(8)


def test_landing_in_low_controlled_airspace_raises_the_arc_there_and_counts_against_max_sail():
    low = PLACE.zone((1, -1, 5, 1), kind="controlled_airspace", upper_m=20)
    study = PLACE.study(zones=[low], operation={"population_per_km2": 20})
    (trip,) = flown(study).trips
    assert trip.arc.max() == 3 and np.abs(trip.km[trip.arc == 3] - 8).max() < 0.2
    limited = study.replace(operation=study.operation.replace(max_sail=3))
    assert np.isinf(build_legs(limited).table("quad").km[0, 1])


@pytest.mark.parametrize(("airframe", "listed"), [("fixed_wing", ["Z"]), ("multirotor", [])])
def test_a_low_zone_under_the_approach_needs_authorisation(airframe, listed):
    low = PLACE.zone((3.5, -1, 3.7, 1), kind="authorisation", upper_m=30)
    study = PLACE.study(zones=[low], fleet=[QUAD | {"airframe": airframe}], operation={"zone_detour_km": 0})
    assert [zone.id for zone in flown(study).zones] == listed


def test_cells_coarser_than_sora_asks_for_are_pointed_out():
    study = populated(PLACE.study(), PLACE.geotiff(town))
    coarse = study.layers.population.replace(cell_m=400, windows=None)
    assert (
        "cells of about 400 m, where SORA asks for 200 m"
        in layer_notices(study.replace(layers={"population": coarse}))[0]
    )


def village(kind, cell_m):
    """One cell of 600 people/km² north-east of the centre, among cells of 20, as a raster or as polygons."""
    side = cell_m / 1000
    if kind == "raster":
        return PLACE.geotiff(
            lambda east, north: np.where(np.hypot(east - side / 2, north - side / 2) < side / 4, 600, 20),
            cell_m,
        )
    cells = {(x, y): polygon(PLACE.ring(*side * np.array([x, y, x + 1, y + 1]))) for x, y in np.ndindex(3, 3)}
    return collection(
        *((shape, {"population": (20 if any(at) else 600) * side**2}) for at, shape in cells.items())
    )


@pytest.mark.parametrize("kind", ["raster", "polygons"])
@pytest.mark.parametrize(("cell_m", "altitude_m", "grc"), [(250, 60, 5), (250, 200, 4), (100, 60, 4)])
def test_only_cells_finer_than_soras_are_averaged(kind, cell_m, altitude_m, grc):
    # The stored cells meet in the middle of the 250 m village, so each holds a quarter of its people.
    operation = {"altitude_m": altitude_m, "population_per_km2": 20}
    study = populated(
        PLACE.study([(4.125, 0.125)], (-3.875, 0.125), operation=operation), village(kind, cell_m)
    )
    assert flown(study).trips[0].grc.max() == grc
    if altitude_m == 60:
        limited = study.replace(operation=operation | {"max_sail": 3})
        assert (build_legs(limited).table("quad").km[0, 1] > 8.001) == (grc == 5)
        assert flown(limited).trips[0].grc.max() < 5


def test_a_coarse_file_is_pointed_out():
    assert "cells of about 1,000 m" in layer_notices(populated(PLACE.study(), village("raster", 1000)))[0]
