"""Legs go round a zone that needs authorisation, unless they start or end in it or the detour is too long."""

from itertools import combinations

import numpy as np
import pytest
import shapely

import engine
from engine.explain.checks import find_obstacles
from engine.legs.build import build_legs
from engine.plans.overflight import plan_overflight
from tests.geo.places import Place, populated

PLACE = Place()


def zone(box, name="Z"):
    return PLACE.zone(box, id=name, kind="authorisation")


def entered(study, point="P0", corridor="direct"):
    plan = engine.Plan(routes=[{"rpa": "quad", "dc": "D", "trips": [[point]], "corridor": corridor}])
    return [each.id for each in plan_overflight(study, plan)[0].zones]


@pytest.mark.parametrize(("half_km", "limit_km"), [(4.5, 5), (5.5, 5), (5.5, 6), (1, 0.2), (1, 0)])
def test_a_zone_is_crossed_only_if_the_detour_exceeds_the_limit(half_km, limit_km):
    study = PLACE.study(zones=[zone((-0.1, -half_km, 0.1, half_km))], operation={"zone_detour_km": limit_km})
    round_km = 2 * np.hypot(3.9, half_km) + 0.2
    crosses = bool(round_km - 8 > limit_km)
    assert entered(study) == ["Z"] * crosses
    assert build_legs(study).table("quad").km[0, 1] == pytest.approx(8 if crosses else round_km, abs=0.1)


def test_each_leg_and_each_zone_is_judged_on_its_own():
    zones = [zone((-1, -1, 1, 1), "Hospital"), zone((2, -20, 2.2, 20), "Railway"), zone((-3, -0.3, -2, 0.3))]
    study = PLACE.study([(4, 0), (0.5, 0)], zones=zones)
    assert entered(study, "P0") == ["Railway"]
    assert entered(study, "P1") == ["Hospital"]


def test_a_leg_within_a_bent_zone_flies_straight():
    corners = [(-5, -1), (-3, -1), (-3, 1), (3, 1), (3, -1), (5, -1), (5, 2), (-5, 2)]
    bent = {"id": "U", "kind": "authorisation", "polygons": [[PLACE.degrees(corners).tolist()]]}
    study = PLACE.study(zones=[bent, zone((-0.2, 1.2, 0.2, 3))])
    assert build_legs(study).table("quad").km[0, 1] == pytest.approx(8)


def test_the_low_risk_path_does_not_seek_out_an_empty_zone():
    people = PLACE.geotiff(lambda east, north: np.select([north > 2, north > 0.5], [100, 0], 20_000))
    study = PLACE.study(zones=[zone((-2, 0.5, 2, 2))], settings={"risk_measure": "people_exposed"})
    study = populated(study, people)
    legs = build_legs(study)
    assert entered(study, corridor="low_risk") == []
    assert legs.table("quad", "low_risk").risk[0, 1] < legs.table("quad").risk[0, 1] / 3


@pytest.mark.parametrize("seed", range(2))
def test_among_many_small_zones_a_leg_enters_only_those_at_its_ends(seed):
    random = np.random.default_rng(seed)
    # Apart from each other, and more than one word of bits can hold.
    boxes = [(x, y, x + 0.7, y + 0.7) for x, y in (np.array(list(np.ndindex(9, 9))) - 4.5).tolist()]
    points = [np.add(box[:2], random.uniform(0.1, 0.6, 2)) for box in boxes[:70]]
    zones = [zone(box, f"P{number}") for number, box in enumerate(boxes)]
    study = PLACE.study(points, dc=(-6, 0), zones=zones, settings={"risk_measure": "people_exposed"})
    study = populated(study, PLACE.geotiff(lambda east, north: random.exponential(2, east.shape) ** 4, 500))
    legs, shapes = build_legs(study), shapely.STRtree(shapely.box(*np.transpose(boxes)))
    assert (legs.table("quad", "low_risk").risk < legs.table("quad").risk).mean() > 0.3
    for start, end in combinations(list(legs.index)[::3], 2):
        for corridor in ("direct", "low_risk"):
            line = shapely.LineString(PLACE.km(legs.path("quad", corridor, start, end)))
            assert {f"P{number}" for number in shapes.query(line, "dwithin", 0.032)} == {start, end} - {"D"}


def test_a_dc_in_a_prohibited_zone_is_named_with_the_zone():
    study = PLACE.study(zones=[PLACE.zone((-5, -1, -3, 1), id="Palace")])
    spare = PLACE.site("Shut", 2, 2) | {"status": "closed"}
    for each in (study, study.replace(dc_candidates=[*study.dc_candidates, spare])):
        (obstacle,) = find_obstacles(each)
        assert obstacle.cause.endswith("DC candidate. D lies inside the prohibited zone Palace.")
