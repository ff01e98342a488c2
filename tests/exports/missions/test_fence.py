import numpy as np
import pytest
import shapely

from engine.exports.missions.acceptance import findings
from tests.exports.missions.reading import exported, out_and_back
from tests.geo.places import MARGIN_M, Place


def fenced(place, mission):
    """The fence and the track in km."""
    polygons = [shapely.Polygon(place.km(np.array(corners)[:, ::-1])) for corners in mission.fence]
    assert all(each.is_valid for each in polygons)
    track = shapely.LineString(place.km([(item.lon, item.lat) for item in mission.placed]))
    return shapely.union_all(polygons), track


@pytest.mark.parametrize("lon", [-30, 180])
def test_the_fence_holds_the_closed_zones_nearby_and_nothing_else(tmp_path, lon):
    place, across, beside = Place(lon), (-0.5, -0.3, 0.5, 0.8), (2, 1, 3, 1.5)
    zones = [
        place.zone(across, id="across"),
        place.zone(beside, id="closed by choice", kind="authorisation", closed=True),
        place.zone((-3, 1, -2, 1.5), id="open", kind="authorisation"),
        place.zone((-3, -1.5, -2, -1), id="overhead", lower_m=300),
        place.zone((0, 6, 1, 7), id="far"),
    ]
    for each in zones:
        each["polygons"] = [[np.unwrap(each["polygons"][0][0], period=360, axis=0).tolist()]]
    (trip,), flights, _ = exported(place.study(zones=zones), tmp_path, plan=out_and_back())
    closed = shapely.box(*across) | shapely.box(*beside)
    for mission in (trip, *flights):
        fence, track = fenced(place, mission)
        assert fence.buffer(0.0005).contains(closed) and closed.buffer(0.015).contains(fence)
        assert fence.distance(track) > MARGIN_M / 2000
        assert all(np.ptp(np.array(corners)[:, 1]) < 1 for corners in mission.fence)


def test_a_round_zone_is_enclosed_by_few_corners(tmp_path):
    place, circle = Place(), shapely.Point(0, 0.1).buffer(1.2, quad_segs=200)
    zones = [{"id": "round", "polygons": [[place.degrees(circle.exterior.coords).tolist()]]}]
    _, (out, _), _ = exported(place.study(zones=zones), tmp_path, plan=out_and_back(), firmware="px4")
    fence, track = fenced(place, out)
    assert findings(out) == [] and fence.contains(circle.buffer(-0.001)) and fence.distance(track) > 0.016


def test_a_zone_all_round_the_flight_is_fenced_without_a_hole(tmp_path):
    place = Place()
    ring = place.zone((-1.5, -1.5, 1.5, 1.5))
    ring["polygons"][0].append(place.ring(-1, -1, 1, 1))
    study = place.study(points=[(0.5, 0)], dc=(-0.5, 0), zones=[ring])
    _, (out, _), _ = exported(study, tmp_path, plan=out_and_back())
    fence, track = fenced(place, out)
    assert fence.buffer(0.0005).contains(shapely.box(-1.5, -1.5, 1.5, 1.5) - shapely.box(-1, -1, 1, 1))
    assert not fence.intersects(track)


def test_an_airports_core_is_fenced_except_for_the_way_to_a_site_in_it(tmp_path):
    # Helsinki-Vantaa's reference point, with a site 300 m from it.
    place = Place(24.9633, 60.3172)
    _, flights, _ = exported(place.study(points=[(0.3, 0)], dc=(0, -7)), tmp_path, plan=out_and_back())
    for flight in flights:
        fence, track = fenced(place, flight)
        assert fence.contains(shapely.Point(0, 0.3)) and fence.distance(track) > MARGIN_M / 2000


def test_zones_that_do_not_fit_are_the_furthest_and_are_named(tmp_path):
    place = Place()
    corners = [(east, north) for north in (0.3, -0.9, 1.5) for east in np.arange(-3.5, 4)]
    zones = [place.zone((x, y, x + 0.1, y + 0.1), id=f"{y} km {x}") for x, y in corners]
    _, (out, _), notes = exported(place.study(zones=zones), tmp_path, plan=out_and_back())
    fence, _ = fenced(place, out)
    assert findings(out) == [] and all(fence.contains(shapely.Point(x + 0.05, 0.35)) for x, _ in corners)
    for text in (notes, *out.notes):
        assert "a geofence lacks some or all of the prohibited zone" in text and "zone 0.3 km" not in text
