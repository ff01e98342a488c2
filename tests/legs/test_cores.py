"""Airports' cores. The ends of Helsinki-Vantaa's runways are those that OurAirports lists."""

from itertools import combinations

import numpy as np
import pytest
import shapely

from engine.geo.airports import AirportRules, airports_in
from engine.geo.area import area_of
from engine.geo.frame import Frame
from engine.legs import mapped
from engine.legs.air import Air
from engine.legs.build import LEGS, build_legs
from engine.legs.paths import layout
from engine.legs.reach import unreachable_sites
from engine.search.arrays import build_problem
from engine.study.operation import Operation
from tests.geo.places import MARGIN_M, QUAD, Place, length_km, populated

VANTAA = Place(24.9633, 60.3172)
RUNWAYS = shapely.MultiLineString(
    [
        VANTAA.km([(24.9039, 60.3129), (24.9447, 60.3315)]),
        VANTAA.km([(24.9323, 60.3095), (24.9791, 60.3307)]),
        VANTAA.km([(24.9645, 60.3303), (24.9883, 60.3071)]),
    ]
)
CORE = RUNWAYS.convex_hull.buffer(1)


def flown(study, start="D", end="P0", corridor="direct", place=VANTAA):
    return shapely.LineString(place.km(build_legs(study).path("quad", corridor, start, end)))


def test_without_any_layer_a_leg_goes_round_the_runways_and_no_further():
    path = flown(VANTAA.study([(8, 0.5)], dc=(-8, 0.5)))
    assert 1 + MARGIN_M / 1000 < path.distance(RUNWAYS) < 1.1
    taut = shapely.GeometryCollection([CORE, shapely.MultiPoint([(8, 0.5), (-8, 0.5)])]).convex_hull
    assert path.length < taut.length / 2 + 0.05


@pytest.mark.parametrize("core_km", [0, 0.2, 3])
def test_a_core_can_be_resized_or_opened(core_km):
    study = VANTAA.study([(8, 0.5)], dc=(-8, 0.5), operation={"airport_cores_km": {"efhk": core_km}})
    assert core_km <= flown(study).distance(RUNWAYS) <= core_km * 1.2 + 0.02 * bool(core_km)


def test_a_site_in_a_core_is_reached_by_the_shortest_way_in():
    site = shapely.Point(0.3, -1.5)
    study = VANTAA.study([site.coords[0]], dc=(0, 8))
    path = flown(study)
    assert not path.intersects(RUNWAYS) and unreachable_sites(study) == []
    assert path.intersection(CORE).length == pytest.approx(CORE.exterior.distance(site), abs=0.01)


def test_the_way_out_crosses_no_runway_even_where_that_is_nearer():
    # Between the parallel runways, the nearest rim lies beyond the northern one.
    site = shapely.Point(-1.8, 0.2)
    assert shapely.shortest_line(site, CORE.exterior).intersects(RUNWAYS)
    assert flown(VANTAA.study([site.coords[0]], dc=(-5, 5))).distance(RUNWAYS) > 0.15


def test_neighbours_in_a_core_are_joined_within_it():
    legs = build_legs(VANTAA.study([(0.3, -1.2), (0.5, -1.2), (0.3, -1.2)], dc=(0, 8)))
    assert legs.table("quad").km[1, 2:].tolist() == pytest.approx([0.2, 0], abs=1e-4)


def test_the_way_out_goes_round_a_closed_zone_and_a_site_that_is_shut_in_is_named():
    wall = VANTAA.zone((-0.2, -1.7, 0.8, -1.6))
    study = VANTAA.study([(0.3, -1.5)], dc=(0, -8), zones=[wall])
    assert flown(study).distance(shapely.box(-0.2, -1.7, 0.8, -1.6)) > MARGIN_M / 1000
    moat = {"id": "Moat", "polygons": [[VANTAA.ring(0, -1.5, 0.6, -0.9), VANTAA.ring(0.1, -1.4, 0.5, -1)]]}
    shut_in = VANTAA.study([(0.3, -1.2)], dc=(0, -8), zones=[moat])
    (found,) = unreachable_sites(shut_in)
    assert found.site == "P0" and "Moat" in found.cause
    assert np.isinf(build_legs(shut_in).table("quad").km[0, 1])


@pytest.mark.parametrize("seed", range(2))
def test_both_corridors_keep_off_the_runways_and_tables_follow_the_paths(seed):
    random = np.random.default_rng(seed)
    points = [at for at in random.uniform(-4, 3, (16, 2)) if RUNWAYS.distance(shapely.Point(at)) > 0.2]
    people = VANTAA.geotiff(lambda east, north: random.exponential(2, east.shape) ** 4, 500)
    study = populated(VANTAA.study(points, dc=(-6, 0), settings={"risk_measure": "people_exposed"}), people)
    legs, air = build_legs(study), Air.of(study.fleet[0], study.scenarios[0].replace(wind_mps=4))
    inside = {f"P{number}" for number, at in enumerate(points) if CORE.dwithin(shapely.Point(at), 0.07)}
    assert len(inside) > 2
    for (_, corridor), table in legs.tables.items():
        in_wind = table.tracks.all_air_km(air)
        for (start, row), (end, column) in combinations(legs.index.items(), 2):
            path = legs.path("quad", corridor, start, end)
            assert length_km(path) == pytest.approx(table.km[row, column], abs=1e-5)
            assert in_wind[row, column] == pytest.approx(table.tracks.air_km(air, row, column), rel=1e-5)
            line = shapely.LineString(VANTAA.km(path))
            assert not line.intersects(RUNWAYS if inside & {start, end} else CORE)


def test_among_very_many_airports_paths_still_keep_out_and_stay_short(monkeypatch):
    exact_km = build_legs(VANTAA.study([(8, 0.4)], dc=(-8, 0.5))).table("quad").km[0, 1]
    monkeypatch.setattr(layout, "MANY_CORES", 0)
    path = flown(VANTAA.study([(8, 0.401)], dc=(-8, 0.5)))
    assert not path.intersects(CORE) and path.length == pytest.approx(exact_km, rel=0.03)


@pytest.mark.parametrize(
    ("code", "centre", "far_end"),
    [("EHAM", (4.7639, 52.3086), (4.7119, 52.3627)), ("KDEN", (-104.673, 39.8617), (-104.696, 39.8958))],
)
def test_a_core_reaches_the_furthest_runway_of_a_large_airport(code, centre, far_end):
    area = area_of(Place(*centre).study())
    (core,) = (each for each in area.cores if each.airport.code == code)
    end = shapely.Point(area.frame.to_metres(np.array(far_end)))
    assert core.shape.contains(end.buffer(900)) and dict(area.airports)[core.airport].covers(end)


def test_every_airport_has_a_core_whatever_is_known_of_its_runways():
    found = airports_in(Frame(-97, 33), (-1e5, -1e5, 1e5, 1e5), AirportRules.of(Operation()))
    assert {each.core.basis for each in found} == {"runways", "length", "nothing"}
    assert min(each.core.km for each in found) >= 1


def test_in_a_large_study_types_share_the_widest_paths_and_keep_their_own_risk(monkeypatch):
    fleet = [QUAD | {"fixed_cost": 9}, QUAD | {"id": "big", "speed_mps": 30, "dimension_m": 2.5}]
    study = VANTAA.study([(8, 0.3), (0.3, -1.5)], dc=(-8, 0.5), fleet=fleet)
    own = build_legs(study)
    monkeypatch.setattr(mapped, "SHARED_PATHS_BEYOND_SITES", 0)
    LEGS.clear()
    shared = build_legs(study)
    LEGS.clear()
    assert shared.table("quad").km is shared.table("big").km
    assert shared.table("quad").km[0, 1] == own.table("big").km[0, 1] > own.table("quad").km[0, 1]
    for name in ("quad", "big"):
        assert shared.table(name).risk[0, 1] == pytest.approx(own.table(name).risk[0, 1], rel=0.01)
    problem = build_problem(study, shared)
    assert len(problem.risk) == 2
    for mode, table in zip(problem.modes, shared.tables.values(), strict=True):
        risk = mode["risk_factor"] * problem.risk[mode["risk_table"]] + mode["risk_per_km"] * problem.km[0]
        assert risk == pytest.approx(np.asarray(table.risk))
