from itertools import pairwise

import pytest
import shapely

from engine.exports.missions.acceptance import findings
from engine.exports.missions.items import Command
from tests.exports.missions.reading import exported, out_and_back, slope_deg, with_aircraft
from tests.exports.results import LAT, dossier_of
from tests.geo.places import QUAD, Place

PLACE = Place()
PLANE = QUAD | {"airframe": "fixed_wing", "speed_mps": 20, "max_speed_mps": 20}


@pytest.mark.parametrize("airframe", ["fixed_wing", "vtol"])
def test_a_winged_aircraft_keeps_its_height_until_the_approach(tmp_path, airframe):
    _, (first, *_), _ = exported(with_aircraft(airframe=airframe), tmp_path)
    last, landing = first.items[-2:]
    assert (last.command, last.altitude_m, landing.altitude_m) == (Command.WAYPOINT, 60, 0)
    # The leg runs 4.3 km east. 60 m at 5° take 686 m, and a degree of longitude is 107 km here.
    assert (last.lat, last.lon) == pytest.approx((LAT, landing.lon - 0.686 / 107), abs=2e-5)


def test_a_plane_takes_off_along_its_path_as_steeply_as_it_climbs(tmp_path):
    _, (out, _), notes = exported(PLACE.study(fleet=[PLANE]), tmp_path, plan=out_and_back())
    # 3 m/s at 20 m/s reach 30 m in 200 m.
    assert PLACE.km([out.items[0].lon, out.items[0].lat])[0] == pytest.approx((-3.8, 0), abs=0.002)
    assert out.items[0].altitude_m == 30 and "leaves no room" not in notes


@pytest.mark.parametrize("km", [0.02, 0.3, 0.6, 1.0, 1.4])
def test_a_short_leg_is_no_steeper_than_a_long_one(tmp_path, km):
    study = PLACE.study(points=[(km, 0)], dc=(0, 0), fleet=[PLANE])
    _, flights, notes = exported(study, tmp_path, plan=out_and_back(), firmware="px4")
    assert [findings(each) for each in flights] == [[], []]
    for flight in flights:
        *_, last, landing = flight.placed
        assert last.altitude_m >= 30 and slope_deg(last, landing) == pytest.approx(5, abs=0.05)
        flown = [pair for pair in pairwise(flight.placed) if pair[1].command == Command.WAYPOINT]
        assert all(abs(slope_deg(*pair)) < 8.6 for pair in flown)
    # The climb to 30 m takes 200 m, and the approach from there 343 m.
    assert ("leaves no room" in notes) == (km < 0.543)


def test_an_approach_beside_the_path_keeps_out_of_zones(tmp_path):
    # The path turns round a wall just before the site, and the way straight on from there is closed too.
    boxes = [(3.5, -1, 3.75, 0.05), (2.5, 0.5, 3.6, 1.5)]
    zones = [PLACE.zone(box, id=f"Z{n}") for n, box in enumerate(boxes)]
    _, (out, _), notes = exported(PLACE.study(zones=zones, fleet=[PLANE]), tmp_path, plan=out_and_back())
    closed = shapely.union_all([shapely.box(*box) for box in boxes])
    (circle,) = (item for item in out.placed if item.command == Command.LOITER_TO_ALT)
    line = shapely.LineString(PLACE.km([(item.lon, item.lat) for item in out.placed]))
    centre = shapely.Point(PLACE.km([circle.lon, circle.lat])[0])
    assert closed.distance(line) > 0.1 and closed.distance(centre) > 0.1 + circle.parameters[1] / 1000
    assert slope_deg(*out.placed[-2:]) == pytest.approx(5, abs=0.05) and "At P0 the planned path" in notes


def test_a_site_with_no_room_for_a_plane_gets_no_mission_and_says_so(tmp_path):
    yard = PLACE.zone((-2, -2, 2, 2))
    yard["polygons"][0].append(PLACE.ring(-0.35, -0.35, 0.35, 0.35))
    study = PLACE.study(points=[(0.1, 0)], dc=(0, 0), zones=[yard], fleet=[PLANE])
    trips, flights, notes = exported(study, tmp_path, plan=out_and_back())
    assert trips == flights == []
    assert "No mission for route 1 trip 1 flight 1: no straight climb-out from D is clear" in notes


def concerns_of(study):
    return {each.headline: each for each in dossier_of(study, out_and_back()).concerns}


def test_a_site_with_no_room_bars_the_plan_before_any_export():
    yard = PLACE.zone((-2, -2, 2, 2))
    yard["polygons"][0].append(PLACE.ring(-0.35, -0.35, 0.35, 0.35))
    study = PLACE.study(points=[(0.1, 0)], dc=(0, 0), zones=[yard], fleet=[PLANE])
    barred = concerns_of(study)["No room to take off or land"]
    assert barred.weight == "bar" and "no straight climb-out from D" in barred.text
    assert "Flies off the planned path" not in concerns_of(PLACE.study(fleet=[PLANE]))


@pytest.mark.parametrize(
    ("battery_wh", "headline", "written"),
    [(400, None, 2), (120, "Lands below its reserve", 2), (106, "Battery too low to land", 0)],
)
def test_the_battery_must_cover_the_patterns_too(tmp_path, battery_wh, headline, written):
    # Two legs of 300 m take 6 Wh. Each has an approach of 343 m out and back, and a circle: over 1.4 km more.
    energy = {"energy_wh_per_km": 10, "energy_wh_per_km_kg": 0, "takeoff_wh": 0}
    reserve_wh = 100 if written else 40
    plane = PLANE | energy | {"battery_wh": battery_wh - 100 + reserve_wh, "reserve_wh": reserve_wh}
    study = PLACE.study(points=[(0.3, 0)], dc=(0, 0), fleet=[plane])
    _, flights, notes = exported(study, tmp_path, plan=out_and_back())
    said = concerns_of(study)
    assert "Flies off the planned path" in said and len(flights) == written
    assert {"Lands below its reserve", "Battery too low to land"} & said.keys() == {headline} - {None}
    assert ("its climb-outs and approaches" in notes) == bool(headline)
    assert all(("below its reserve" in each.notes[0]) == bool(headline) for each in flights)


@pytest.mark.parametrize(("aircraft", "warned"), [(QUAD, True), (PLANE, False)])
def test_only_a_multirotors_speed_is_set_for_one_of_several_winds(tmp_path, aircraft, warned):
    winds = [
        {"id": "W", "probability": 0.6, "wind_mps": 4, "wind_from_deg": 270},
        {"id": "calm", "probability": 0.4},
    ]
    _, flights, notes = exported(
        PLACE.study(fleet=[aircraft], scenarios=winds), tmp_path, plan=out_and_back()
    )
    for text in (notes, flights[0].notes[0]):
        assert ("set for the likeliest wind (4 m/s from W" in text) == warned
