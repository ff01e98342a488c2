"""The written files are read back, and the ground under them is sampled from the raster itself."""

import math
from itertools import pairwise

import numpy as np
import pytest
import rasterio

from benchmarks.clearance import Raster, clearance
from engine.exports.missions.acceptance import findings
from engine.exports.missions.items import Command, Reference
from engine.geo.reading.terrain import read_terrain, with_tiles
from tests.exports.missions.reading import exported, out_and_back, slope_deg
from tests.exports.results import dossier_of
from tests.geo.places import QUAD, Place, geotiff

PLACE = Place()
PIXEL_DEG = 1 / 3600
TWO_STOPS = (0, 1), (3, 0)


def ridges(seed):
    """Sharp crests across a slope that rises 40 m with each km east. Sites lie between them."""
    draw = np.random.default_rng(seed)
    crests = [
        (at + draw.uniform(-0.2, 0.2), draw.uniform(-0.2, 0.2), draw.uniform(80, 350)) for at in (-1.5, 1.5)
    ]

    def metres(east, north):
        tents = [peak * (1 - abs(east - at - skew * north) / 0.6).clip(0) for at, skew, peak in crests]
        return 700 + 40 * east + sum(tents) + draw.uniform(0, 3, east.shape)

    return metres


def over(metres, folder, airframe="multirotor", points=((3, 0),)):
    lon, lat = -30.075 + PIXEL_DEG * (np.arange(540) + 0.5), 50.04 - PIXEL_DEG * (np.arange(288) + 0.5)
    east, north = PLACE.km(np.stack(np.meshgrid(lon, lat), axis=-1)).T.reshape(2, 288, 540)
    corner, path = rasterio.Affine(PIXEL_DEG, 0, -30.075, 0, -PIXEL_DEG, 50.04), folder / "ground.tif"
    path.write_bytes(geotiff(metres(east, north).round(), corner, "EPSG:4326", nodata=-9999))
    fleet = [QUAD | {"airframe": airframe, "speed_mps": 20, "max_speed_mps": 20}]
    study = PLACE.study(points, dc=(-3, 0), fleet=fleet)
    return with_tiles(study, read_terrain([(path, path.name)], study)[0]), Raster(path)


def clearances(folder, raster):
    return [clearance(path, raster) for path in sorted(folder.rglob("route-*"))]


@pytest.mark.parametrize("airframe", ["multirotor", "vtol", "fixed_wing"])
@pytest.mark.parametrize(("seed", "kind", "firmware"), [(1, "qgc", "px4"), (2, "waypoints", "ardupilot")])
def test_missions_clear_generated_ridges(tmp_path, airframe, seed, kind, firmware):
    study, raster = over(ridges(seed), tmp_path, airframe, TWO_STOPS)
    _, flights, notes = exported(study, tmp_path, kind, out_and_back("P0", "P1"), firmware=firmware)
    assert [findings(each) for each in flights] == [[]] * 3 and "flat ground" not in notes
    for found in clearances(tmp_path, raster):
        assert 30 <= found.en_route_m < math.inf and found.ramps_m > 2 and found.site_error_m <= 4
    if airframe != "multirotor":
        # 3 m/s up at 20 m/s is 8.5°.
        lines = [pair for each in flights for pair in pairwise(each.placed) if pair[0][3:5] != pair[1][3:5]]
        assert max(slope_deg(after, before) for before, after in lines) < 8.6


def test_the_same_check_finds_that_missions_for_flat_ground_hit_the_ridges(tmp_path):
    study, raster = over(ridges(1), tmp_path)
    exported(study.replace(layers={}), tmp_path, plan=out_and_back())
    assert clearances(tmp_path, raster)[0].en_route_m < -100


def test_each_flight_has_its_own_home_and_a_trip_is_above_sea_level(tmp_path):
    study, _ = over(lambda east, north: 700 + 40 * east, tmp_path)
    (trip,), (up, down), notes = exported(study, tmp_path, plan=out_and_back())
    assert (up.home.altitude_m, down.home.altitude_m) == pytest.approx((580, 820), abs=1)
    assert (up.items[-1].altitude_m, down.items[-1].altitude_m) == pytest.approx((240, -240), abs=2)
    assert [each.items[0].altitude_m for each in (up, down)] == pytest.approx([60, 60], abs=2)
    assert {item.frame for item in (*up.placed, *down.placed)} == {Reference.HOME}
    assert {item.frame for item in trip.placed} == {Reference.SEA}
    takeoffs = [item.altitude_m for item in trip.items if item.command == Command.TAKEOFF]
    assert takeoffs == pytest.approx([640, 880], abs=2) and "rangefinder" in notes


@pytest.mark.parametrize("airframe", ["multirotor", "vtol"])
def test_heights_above_the_terrain_are_not_those_above_home(tmp_path, airframe):
    study, _ = over(ridges(1), tmp_path, airframe)
    _, flights, _ = exported(study, tmp_path, plan=out_and_back(), altitude_frame="terrain")
    for *flown, landing in (each.placed for each in flights):
        assert landing.altitude_m == 0 and min(item.altitude_m for item in flown) >= 30
        assert airframe == "vtol" or max(item.altitude_m for item in flown) <= 120


def test_a_plane_comes_in_from_the_open_side_of_a_hill(tmp_path):
    def hill(east, north):
        return 100 + 150 * np.exp(-((east - 2.4) ** 2) / 0.05)

    study, raster = over(hill, tmp_path, "fixed_wing")
    _, (there, _), notes = exported(study, tmp_path, plan=out_and_back(), firmware="px4")
    entrance, landing = there.placed[-2:]
    assert PLACE.km([entrance.lon, entrance.lat])[0, 0] > 2.7 and "At P0 the planned path" in notes
    assert slope_deg(entrance, landing) == pytest.approx(5, abs=0.05)
    assert all(each.en_route_m >= 30 and each.ramps_m > 5 for each in clearances(tmp_path, raster))


def test_a_plane_gets_no_mission_into_a_crater(tmp_path):
    study, _ = over(
        lambda east, north: 100 + 200 * np.hypot(east - 3, north).clip(0, 1), tmp_path, "fixed_wing"
    )
    _, flights, notes = exported(study, tmp_path, plan=out_and_back())
    assert flights == [] and "no straight approach at 5° to P0" in notes and "climb-out from P0" in notes


def test_ground_that_the_terrain_does_not_cover_is_named(tmp_path):
    study, _ = over(
        lambda east, north: np.where(abs(east - 1.5) < 0.5, -9999, 100), tmp_path, points=TWO_STOPS
    )
    _, (covered, crossing, _), notes = exported(study, tmp_path, plan=out_and_back("P0", "P1"))
    assert "does not cover 1." in crossing.notes[0] and "does not cover" not in covered.notes[0]
    assert "of route 1 trip 1 flight 2, route 1 trip 1 flight 3. The ground there is unknown" in notes
    assert ["terrain-gap" in path.name for path in sorted(tmp_path.glob("flights/*"))] == [False, True, True]


@pytest.mark.parametrize(("floor_m", "written"), [(200, 2), (105, 0)])
def test_a_vtol_rises_for_a_cliff_beside_its_site_but_not_into_a_closed_zone(tmp_path, floor_m, written):
    # The cliff is 60 m high and 60 m beyond the site: off the path, but within a turn of 71 m.
    study, _ = over(lambda east, north: 100 + 60 * (east > 3.06), tmp_path, "vtol")
    lid = PLACE.zone((2, -1, 4, 1), lower_m=floor_m)
    study = study.replace(layers=study.layers.replace(zones=[lid]))
    _, flights, notes = exported(study, tmp_path, plan=out_and_back())
    assert len(flights) == written
    if written:
        assert flights[0].items[-2].altitude_m == 90 and "m above the plan's heights" in notes
        assert "Higher near some sites" in [
            each.headline for each in dossier_of(study, out_and_back()).concerns
        ]
    else:
        assert "it would rise into Z" in notes
