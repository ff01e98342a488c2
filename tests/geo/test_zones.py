import json

import numpy as np
import pytest
import shapely

from engine import InputError
from engine.geo import zoning
from engine.geo.reading.zones import read_zones
from engine.geo.zoning import with_drawn_zone, with_zone_file, with_zones_closed
from engine.legs.reach import unreachable_sites
from tests.geo.places import Place, collection, polygon

PLACE = Place(10, 54)
SQUARE = polygon(PLACE.ring(0, 0, 1, 1))


def zones_in(data):
    return read_zones(data if isinstance(data, bytes) else json.dumps(data).encode(), "zones").zones


def summary(zone):
    return zone.id, zone.name, zone.kind, zone.lower_m, zone.upper_m, zone.upper_reference


def km2(zone):
    return sum(
        shapely.transform(shapely.Polygon(rings[0], rings[1:]), PLACE.km).area for rings in zone.polygons
    )


@pytest.mark.parametrize("list_name", ["features", "UASZoneList"])
def test_ed269_has_a_zone_for_each_volume(list_name):
    circle = {"type": "Circle", "center": [10, 54], "radius": 1000}
    volumes = [
        {"uomDimensions": "M", "lowerLimit": "0", "upperLimit": 50, "horizontalProjection": SQUARE},
        {"uomDimensions": "FT", "lowerLimit": 100, "upperLimit": 1000, "upperVerticalReference": "AMSL",
         "horizontalProjection": circle},
    ]  # fmt: skip
    zone = {"identifier": "A", "name": "Field", "type": "COMMON", "restriction": "REQ_AUTHORISATION"}
    low, high = zones_in({list_name: [zone | {"geometry": volumes}]})
    assert summary(low) == ("A", "Field", "authorisation", 0, 50, "AGL")
    assert summary(high) == ("A", "Field", "authorisation", 30.48, 304.8, "AMSL")
    assert 1 <= km2(high) / (np.pi * 0.3048**2) < 1.002
    assert [zone.id for zone in with_zone_file(PLACE.study(), [low, high]).layers.zones] == ["A", "A #2"]


def test_ed318_with_the_layer_in_the_geometry_a_circle_and_names_in_several_languages():
    layer = {"lower": 60, "upper": 400, "upperReference": "AGL", "uom": "ft"}
    circle = {"type": "Point", "coordinates": [10, 54], "extent": {"subType": "Circle", "radius": 500}}
    shape = {"type": "GeometryCollection", "geometries": [circle | {"layer": layer}, SQUARE]}
    names = [{"text": "Hafen", "lang": "de-DE"}, {"text": "Harbour", "lang": "en-GB"}]
    first, second = zones_in(collection((shape, {"identifier": "B", "name": names, "type": "PROHIBITED"})))
    assert summary(first) == ("B", "Harbour", "prohibited", 18.288, 121.92, "AGL")
    assert km2(first) == pytest.approx(np.pi / 4, rel=0.002)
    assert (second.lower_m, second.upper_m) == (None, None)


def test_ed318_with_nested_fields_and_a_multipolygon_with_a_hole():
    parts = [[PLACE.ring(0, 0, 3, 3), PLACE.ring(1, 1, 2, 2)], [PLACE.ring(4, 0, 5, 1)]]
    fields = {
        "UASZone": {"identifier": "C", "name": "Park", "type": "REQ_AUTHORIZATION"},
        "verticalLayer": {"lower": 45, "upper": 900, "upperReference": "AMSL", "UOM": "M"},
        "zoneAuthority": [{"name": "Not the zone's name"}],
    }
    (zone,) = zones_in(collection(({"type": "MultiPolygon", "coordinates": parts}, fields)))
    assert summary(zone) == ("C", "Park", "authorisation", 45, 900, "AMSL")
    assert km2(zone) == pytest.approx(9, rel=1e-3)


def test_kml_polygons_are_no_fly_unless_they_say_otherwise_and_points_are_reported():
    ring = " ".join(f"{lon},{lat},0" for lon, lat in SQUARE["coordinates"][0])
    shape = f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"  # noqa: E501
    data = '<ExtendedData><Data name="restriction"><value>CONDITIONAL</value></Data></ExtendedData>'
    marks = [
        ("One", shape),
        ("Two", data + shape),
        ("Pin", "<Point><coordinates>10,54</coordinates></Point>"),
    ]
    body = "".join(f"<Placemark><name>{name}</name>{inner}</Placemark>" for name, inner in marks)
    found = read_zones(f'<kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>'.encode(), "zones.kml")
    assert [(zone.id, zone.kind) for zone in found.zones] == [("One", "prohibited"), ("Two", "authorisation")]
    assert "Pin: a point or line" in found.warnings[1]


@pytest.mark.parametrize(
    ("fields", "lower_m", "upper_m", "doubted"),
    [
        ({"lowerLimit": None, "upperLimit": None}, None, None, False),
        ({"lowerLimit": 120, "uomDimensions": "M"}, 120, None, False),
        ({"lower_m": 120, "upper_ft": 1000}, 120, 304.8, False),
        ({"floor": "GND", "ceiling": "FL 50"}, None, 1524, False),
        ({"lower": "100 ft AGL", "upper": "UNL"}, 30.48, None, False),
        ({"lowerLimit": 100, "upperLimit": 200}, 30.48, 6096, True),
        ({"lowerLimit": "by NOTAM", "uom": "m"}, None, None, True),
        ({"lowerLimit": 0.1, "upperLimit": 2, "uom": "km"}, None, None, True),
        ({"upperLimit": 65, "upperReference": "FL", "uom": "ft"}, None, 1981.2, False),
        ({"lowerLimit": 0, "upperLimit": 0, "uom": "m"}, None, None, True),
    ],
)
def test_heights_are_read_cautiously(fields, lower_m, upper_m, doubted):
    found = read_zones(collection((SQUARE, fields | {"restriction": "PROHIBITED"})), "zones")
    assert (found.zones[0].lower_m, found.zones[0].upper_m, bool(found.warnings)) == (
        lower_m,
        upper_m,
        doubted,
    )


@pytest.mark.parametrize(
    ("fields", "radius_km"),
    [({"unit": "km"}, 2), ({"radius_unit": "NM", "uom": "ft"}, 3.704), ({"uom": "ft"}, 0.002)],
)
def test_a_circle_keeps_the_unit_of_its_radius(fields, radius_km):
    (zone,) = zones_in(collection(({"type": "Point", "coordinates": [10, 54]}, {"radius": 2} | fields)))
    assert km2(zone) == pytest.approx(np.pi * radius_km**2, rel=0.01)


def test_a_radius_in_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="unknown unit 'miles'"):
        zones_in(collection(({"type": "Point", "coordinates": [10, 54]}, {"radius": 2, "unit": "miles"})))


def test_projected_geojson_is_read_by_its_epsg_code_and_refused_without():
    square = polygon([[565_000, 5_984_000], [566_000, 5_984_000], [566_000, 5_985_000], [565_000, 5_985_000]])
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    assert km2(zones_in(collection((square, {}), crs=crs))[0]) == pytest.approx(1, rel=0.002)
    with pytest.raises(InputError, match=r"zone 1: has the position 565000.*WGS84"):
        zones_in(collection((square, {})))


def test_a_broken_closed_zone_leaves_no_gap_unasked():
    with pytest.raises(InputError, match="zone 2: has a polygon with fewer than three corners"):
        zones_in(collection((SQUARE, {}), (polygon([[10, 54], [10.1, 54]]), {})))


@pytest.mark.parametrize(
    "ring",
    [
        [(-1, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)],
        [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9), (-1, -1)],
    ],
)
def test_an_outline_that_crosses_itself_still_closes_all_that_it_encloses(ring):
    zones = zones_in(collection((polygon(PLACE.degrees(ring).tolist()), {})))
    study = with_zone_file(PLACE.study([(0.7, 0), (-0.7, 0)]), zones)
    assert ["inside" in found.cause for found in unreachable_sites(study)] == [True, True]


def test_a_newer_file_of_the_same_name_replaces_its_zones_and_keeps_them_closed():
    zones = zones_in(collection((SQUARE, {"id": "A", "restriction": "CONDITIONAL"})))
    study = with_zones_closed(with_zone_file(PLACE.study(), zones), {"A": True})
    assert with_zone_file(study, zones) == study


def test_a_large_file_is_cut_to_the_area_and_a_site_beyond_it_is_refused(monkeypatch):
    monkeypatch.setattr(zoning, "WHOLE_FILE_ZONES", 1)
    zones = zones_in(
        collection((SQUARE, {"id": "near"}), (polygon(PLACE.ring(199, -1, 201, 1)), {"id": "far"}))
    )
    study = with_zone_file(PLACE.study(), zones)
    assert [zone.id for zone in study.layers.zones] == ["near"]
    grown = study.replace(demand_points=[PLACE.site("P0", 200, 0)])
    with pytest.raises(InputError, match="Add the file again"):
        unreachable_sites(grown)
    assert "far" in unreachable_sites(with_zone_file(grown, zones))[0].cause


def test_a_drawn_outline_must_not_cross_itself():
    with pytest.raises(InputError, match="crosses itself"):
        with_drawn_zone(PLACE.study(), [(10, 54), (10.1, 54.1), (10.1, 54), (10, 54.1)], "prohibited")
