from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path
from shapely.ops import substring

import engine
from engine.geo.zoning import with_drawn_zone, with_zones_closed
from engine.legs.build import build_legs
from engine.legs.reach import unreachable_sites
from tests.geo.places import MARGIN_M, QUAD, Place, length_km, populated, town

PLACE = Place()
BLOCK = (-1, -1, 1, 1)
BY_PEOPLE = {"risk_measure": "people_exposed"}


def direct_km(study):
    return build_legs(study).table("quad").km[0, 1]


def drawn(place, path):
    """In km, as a map in degrees draws it."""
    line = shapely.LineString(np.column_stack([np.unwrap(path[:, 0], period=360), path[:, 1]]))
    return shapely.transform(line.segmentize(0.002), place.km)


def star(random):
    """A jagged polygon, in km."""
    count = random.integers(3, 12)
    angles = (np.arange(count) + random.uniform(0, 0.45, count)) * 2 * np.pi / count
    radii = random.uniform(0.02, 1, count) * random.uniform(0.1, 2.5)
    return random.uniform(-5, 5, 2) + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("seed", range(9))
def test_no_leg_comes_within_the_margin_of_a_closed_zone_and_tables_follow_the_paths(seed):
    random, place = np.random.default_rng(seed), (PLACE, Place(180, -40), Place(-5, 78))[seed % 3]
    outlines = [star(random) for _ in range(random.integers(5, 25))]
    # Some sites stand just off a corner.
    points = [
        *random.uniform(-6, 6, (9, 2)),
        *(outline[0] + random.normal(0, 0.05, 2) for outline in outlines[:4]),
    ]
    study = place.study(points, dc=(-7.5, 0), settings=BY_PEOPLE)
    for outline in outlines:
        corners = place.degrees(shapely.LinearRing(outline).segmentize(0.5).coords)
        study = with_drawn_zone(study, [tuple(corner) for corner in corners], "prohibited")
    study = populated(study, place.geotiff(lambda east, north: random.exponential(2, east.shape) ** 4, 500))
    closed = shapely.union_all([shapely.Polygon(outline) for outline in outlines])
    legs = build_legs(study)
    direct, low_risk = legs.tables["quad", "direct"], legs.tables["quad", "low_risk"]
    for (start, row), (end, column) in combinations(legs.index.items(), 2):
        if np.isfinite(direct.km[row, column]):
            for corridor in ("direct", "low_risk"):
                path = legs.path("quad", corridor, start, end)
                assert drawn(place, path).distance(closed) * 1000 >= MARGIN_M
                assert length_km(path) == pytest.approx(
                    legs.table("quad", corridor).km[row, column], abs=1e-5
                )
                assert legs.path("quad", corridor, end, start) == pytest.approx(path[::-1], abs=1e-9)
    assert (low_risk.km >= direct.km).all() and (low_risk.risk <= direct.risk).all()
    assert (low_risk.risk < direct.risk).sum() > 20
    named = {found.site for found in unreachable_sites(study)}
    assert named == {site for site, column in legs.index.items() if np.isinf(direct.km[0, column])}
    for number, point in enumerate(points):
        if closed.distance(shapely.Point(point)) * 1000 < MARGIN_M:
            assert f"P{number}" in named


@pytest.mark.parametrize("seed", range(3))
def test_direct_paths_are_as_short_as_a_full_visibility_graph_finds(seed):
    random = np.random.default_rng(seed)
    outlines = [shapely.Polygon(star(random)) for _ in range(7)]
    barred = shapely.union_all(outlines).buffer(MARGIN_M / 1000, quad_segs=2)
    points = [
        point for point in random.uniform(-7, 7, (12, 2)) if barred.distance(shapely.Point(point)) > 0.01
    ]
    zones = [
        {"id": f"Z{number}", "polygons": [[PLACE.degrees(outline.exterior.segmentize(0.5).coords).tolist()]]}
        for number, outline in enumerate(outlines)
    ]
    nodes = np.vstack([points, shapely.get_coordinates(barred)])
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(nodes[:, None], nodes), axis=2))
    inside = barred.buffer(-1e-6)
    shapely.prepare(inside)
    lengths = np.where(shapely.intersects(inside, lines), 0, shapely.length(lines))
    expected = shortest_path(lengths, indices=range(len(points)))[:, : len(points)]
    found = build_legs(PLACE.study(points[1:], dc=points[0], zones=zones)).table("quad").km
    assert found == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize(
    ("fields", "closes"),
    [
        ({}, True),
        ({"lower_m": 120}, False),
        ({"lower_m": 73}, True),
        ({"lower_m": 74}, False),
        ({"upper_m": 47}, True),
        ({"upper_m": 46}, False),
        ({"lower_m": 500, "lower_reference": "AMSL"}, True),
        ({"kind": "authorisation"}, True),
        ({"kind": "authorisation", "lower_m": 74}, False),
        ({"kind": "authorisation", "upper_m": 46}, False),
        ({"kind": "authorisation", "closed": True}, True),
        ({"kind": "information"}, False),
    ],
)
def test_a_zone_closes_only_at_its_heights(fields, closes):
    km = direct_km(PLACE.study(zones=[PLACE.zone(BLOCK, **fields)]))
    around_km = 2 * np.hypot(3, 1) + 2
    assert around_km < km < around_km + 0.04 if closes else km == pytest.approx(8)


@pytest.mark.parametrize(("ground_m", "closes"), [(100, False), (450, True)])
def test_the_highest_ground_places_a_floor_above_sea_level(ground_m, closes):
    zone = PLACE.zone(BLOCK, lower_m=500, lower_reference="AMSL")
    assert (direct_km(PLACE.study(layers={"zones": [zone], "highest_ground_m": ground_m})) > 8.1) == closes


def test_a_zone_can_be_closed_and_opened_unless_it_is_prohibited():
    study = PLACE.study(zones=[PLACE.zone(BLOCK, kind="authorisation")])
    closed = with_zones_closed(study, {"Z": True})
    assert direct_km(closed) > 8.3
    assert with_zones_closed(closed, {"Z": False}) == study
    with pytest.raises(engine.InputError, match="prohibited"):
        with_zones_closed(PLACE.study(zones=[PLACE.zone(BLOCK)]), {"Z": False})


def test_unreachable_sites_are_named_with_their_cause():
    moat = {"id": "Moat", "polygons": [[PLACE.ring(3, 3, 6, 6), PLACE.ring(4, 4, 5, 5)]]}
    low = PLACE.zone((-3, 3, -2, 4), id="Low", upper_m=20)
    points = [(0, 0), (1.02, 0), (4.5, 4.5), (-2.5, 3.5), (1.04, 0), (4.6, 4.5)]
    study = PLACE.study(points, zones=[PLACE.zone(BLOCK), moat, low])
    blocked = "Every way from a DC candidate is blocked by the prohibited zone Moat."
    assert {found.site: found.cause for found in unreachable_sites(study)} == {
        "P0": "It lies inside the prohibited zone Z.",
        "P1": "It lies 20 m from the prohibited zone Z; this aircraft must keep 32 m away.",
        "P2": blocked,
        "P3": "It lies inside the prohibited zone Low.",
        "P5": blocked,
    }
    assert np.isfinite(build_legs(study).table("quad").km[0]).tolist() == [1, 0, 0, 0, 0, 1, 0]


def test_a_zone_that_covers_everything_leaves_no_leg():
    study = PLACE.study(
        zones=[{"id": "World", "polygons": [[[(-180, -90), (180, -90), (180, 90), (-180, 90)]]]}]
    )
    assert np.isinf(direct_km(study))
    assert len(unreachable_sites(study)) == 2


@pytest.mark.parametrize("measure", ["people_exposed", "ahp_index"])
def test_the_low_risk_path_goes_around_a_town_without_a_staircase(measure):
    # Dense enough for the detour to pay clearly by either measure.
    crowded = PLACE.geotiff(lambda east, north: np.where(np.hypot(east, north) < 1.5, 60_000, 20))
    study = populated(PLACE.study(settings={"risk_measure": measure}), crowded)
    legs = build_legs(study)
    path = PLACE.km(legs.path("quad", "low_risk", "D", "P0"))
    assert shapely.LineString(path).distance(shapely.Point(0, 0)) > 1.5
    headings = np.unwrap(np.angle(np.diff(path, axis=0) @ (1, 1j)))
    # Round a disc, a taut string turns by 2·asin(radius / distance), about 55° here.
    assert np.degrees(np.abs(np.diff(headings)).sum()) < 70
    low_risk = legs.table("quad", "low_risk")
    assert 8.5 < low_risk.km[0, 1] < 9.2
    assert low_risk.people_exposed[0, 1] < legs.table("quad").people_exposed[0, 1] / 20


def test_the_front_trades_minutes_against_people():
    study = populated(PLACE.study(settings=BY_PEOPLE), PLACE.geotiff(town))
    plans = engine.solve(study, algorithm="nsga2", generations=20).plans
    assert {plan.routes[0].corridor for plan in plans} == {"direct", "low_risk"}


def test_max_sail_keeps_the_whole_footprint_off_dense_ground():
    # GRC 6 in the town is SAIL V.
    study = populated(PLACE.study([(4, 0), (0, 0)], operation={"max_sail": 4}), PLACE.geotiff(town))
    path = shapely.LineString(PLACE.km(build_legs(study).path("quad", "direct", "D", "P0")))
    assert path.distance(shapely.Point(0, 0)) > 1.5 + 0.1
    (found,) = unreachable_sites(study)
    assert (found.site, found.cause) == ("P1", "It lies inside ground whose population would exceed SAIL IV.")
    mitigated = study.replace(operation={"max_sail": 4, "mitigations": {"m2": "medium"}})
    assert direct_km(mitigated) == pytest.approx(8)


def test_sites_at_one_address_have_a_leg_of_no_length():
    study = populated(PLACE.study([(4, 0), (4, 0)], zones=[PLACE.zone(BLOCK)]), PLACE.geotiff(town))
    legs = build_legs(study)
    for table in legs.tables.values():
        assert table.km[1, 2] == table.risk[1, 2] == 0
    assert length_km(legs.path("quad", "low_risk", "P1", "P0")) == 0


@pytest.mark.parametrize(
    ("airframe", "west_km", "detours"),
    [("fixed_wing", 3.5, True), ("vtol", -3.7, True), ("fixed_wing", 3.2, False), ("multirotor", 3.5, False)],
)
def test_a_winged_aircraft_climbs_and_descends_clear_of_a_zone_below_its_cruise(airframe, west_km, detours):
    # With 11.1 m of vertical margin, a wing clears 30 m from 470 m out at 5°, and keeps 45 m to the side.
    low = PLACE.zone((west_km, -0.2, west_km + 0.2, 0.2), upper_m=30)
    study = PLACE.study(zones=[low], fleet=[QUAD | {"airframe": airframe}])
    assert (direct_km(study) > 8.001) == detours
    path = drawn(PLACE, build_legs(study).path("quad", "direct", "D", "P0"))
    if detours:
        slopes = [substring(path, 0, 0.47), substring(path, path.length - 0.47, path.length)]
        assert shapely.distance(slopes, shapely.box(west_km, -0.2, west_km + 0.2, 0.2)).min() > 0.0446


def test_a_clearing_in_a_low_zone_is_too_small_for_a_winged_aircraft():
    low = {
        "id": "Low",
        "upper_m": 30,
        "polygons": [[PLACE.ring(3, -1, 5, 1), PLACE.ring(3.8, -0.2, 4.2, 0.2)]],
    }
    study = PLACE.study(zones=[low], fleet=[QUAD, QUAD | {"id": "wing", "airframe": "fixed_wing"}])
    (found,) = unreachable_sites(study)
    assert (found.site, found.aircraft_id) == ("P0", "wing")
    assert found.cause.endswith("blocked by the prohibited zone Low, too near a site to climb over.")
    assert direct_km(study) == pytest.approx(8) and np.isinf(build_legs(study).table("wing").km[0, 1])


def test_a_long_leg_over_population_alone_is_drawn_where_it_was_judged():
    place = Place(-5, 78)
    study = populated(place.study([(10, 0)], dc=(-10, 0)), place.geotiff(town, 1000))
    assert np.abs(drawn(place, build_legs(study).path("quad", "direct", "D", "P0")).xy[1]).max() < 0.001
