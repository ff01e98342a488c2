"""Airspace as its publishers write it. Areas are checked against plane geometry."""

# ruff: noqa: E501

import json
import math
import random
from itertools import pairwise

import pytest
import shapely

import engine
from engine import InputError
from engine.geo.reading.airspace import curves
from engine.geo.reading.zones import BrokenZones, read_zones
from engine.geo.shapes import in_degrees
from engine.study.distances import WGS84
from tests.files.gis_files import geopackage, shapefile
from tests.importing.files import DEPOT, zipped
from tests.importing.test_damaged_input import ROUNDS, damaged_bytes, damaged_inside, damaged_json

RING = [[24, 60], [24.1, 60], [24.1, 60.1], [24, 60.1], [24, 60]]
SQUARE = {"type": "Polygon", "coordinates": [RING]}
DISC_KM2 = math.pi * 1.852**2
HEAD = "AC R\nAN Range\nAL GND\nAH 2000ft AMSL\n"
CENTRE = "V X=00:30:00 N 020:00:00 E\n"
# One nautical mile north and east of it.
NORTH, EAST = "00:31:00.30 N 020:00:00 E", "00:30:00 N 020:00:59.89 E"


def collection(*pairs):
    features = [{"type": "Feature", "geometry": shape, "properties": fields} for shape, fields in pairs]
    return {"type": "FeatureCollection", "features": features}


def read(data, **options):
    text = json.dumps(data) if isinstance(data, dict | list) else data
    return read_zones(text if isinstance(text, bytes) else text.encode(), "file", **options)


def km2(zone):
    return WGS84.geometry_area_perimeter(shapely.orient_polygons(in_degrees(zone.polygons)))[0] / 1e6


def heights(zone):
    return zone.lower_m, zone.lower_reference, zone.upper_m, zone.upper_reference


@pytest.mark.parametrize(
    ("shape", "discs"),
    [
        (CENTRE + "DC 1", 1),
        ("v x = 00:30.000n 20:00.000e * the mast\ndc 0,5", 1 / 4),
        ("V X=N00°30'00\" E020°00'00\"\nDA 1,0,360", 1),
        ("V X=003000N 0200000E\nDP 0.5N, 20E\nDA 1, 270, 0", 1 / 4),
        (CENTRE + f"DP 00:29:60 N 020:00:00 E\nDB {NORTH}, {EAST}", 1 / 4),
        (CENTRE + f"V D=-\nDP 00:30:00N 020:00:00E\nDB {NORTH},{EAST}", 3 / 4),
        (f"V W=2\nDY 00:30:00 N 020:00:00 E\nDY {NORTH}", (1.03**2 + 1.03 * 2 / math.pi)),
        ("V X=00:30:00 S 179:59:50 W\nDA 1,0,360", 1),
    ],
)
def test_openair_shapes(shape, discs):
    found = read("* Airspace\r\n" + HEAD + shape)
    (zone,) = found.zones
    assert km2(zone) == pytest.approx(discs * DISC_KM2, rel=0.01)
    assert (zone.is_closed, heights(zone), found.warnings) == (True, (None, "AGL", 609.6, "AMSL"), ())


def test_openair_starts_each_airspace_afresh_and_passes_over_scenery():
    quarter = CENTRE + "DP 00:30:00N 020:00:00E\nDA 1,0,90\n"
    text = f"AN First\nAC P\nV D=-\n{quarter}AN Second\nAC D\nAY CTR\n{quarter}TC Lake\nDP 1N 2E\nAC Q\n{quarter}"
    found = [(zone.id, zone.kind, round(km2(zone) / DISC_KM2, 2)) for zone in read(text).zones]
    assert found == [
        ("First", "prohibited", 0.75),
        ("Second", "controlled_airspace", 0.25),
        ("Zone 3", "authorisation", 0.25),
    ]


@pytest.mark.parametrize(
    ("records", "kind", "closed", "letter"),
    [
        ("AC D", "controlled_airspace", False, "D"),
        ("AC UNC\nAY Q", "authorisation", True, None),
        ("AC E\nAY TMZ", "tmz", False, "E"),
        ("AC W", "information", False, None),
        ("AC C\nAY FIR", "information", False, None),
        ("AC D\nAY SOMETHING", "prohibited", True, "D"),
    ],
)
def test_openair_kinds(records, kind, closed, letter):
    (zone,) = read(f"{records}\n{CENTRE}DC 1").zones
    assert (zone.kind, zone.is_closed, zone.airspace_class) == (kind, closed, letter)


def limit(value, unit, datum):
    return {"value": value, "unit": unit, "referenceDatum": datum}


@pytest.mark.parametrize(
    ("fields", "expected", "doubt"),
    [
        ({"lowerCeiling": limit(90, "FL", "STD"), "upperCeiling": limit(140, "FL", "STD")}, (2743.2, "AMSL", 4267.2, "AMSL"), ""),
        ({"lowerLimit": limit(1000, 1, 0), "upperLimit": json.dumps(limit(65, 6, 2))}, (304.8, "AGL", 1981.2, "AMSL"), ""),
        ({"LOWER_VAL": "700", "LOWER_UOM": "FT", "LOWER_CODE": "SFC", "UPPER_VAL": -9998}, (213.36, "AGL", None, "AGL"), ""),
        ({"lower": "SFC", "upper": "2000 FT ALT"}, (None, "AGL", 609.6, "AMSL"), ""),
        ({"Floor": "Surface", "Ceiling": "400' AGL"}, (None, "AGL", 121.92, "AGL"), ""),
        ({"lower_limit_altitude": 200, "lower_limit_unit": "m", "lower_limit_alt_ref": "MSL"}, (200, "AMSL", None, "AGL"), ""),
        ({"lowerLimit": 100, "lowerVerti": "AMSL", "uomDimensi": "M"}, (100, "AMSL", None, "AGL"), ""),
        ({"lower": "300 FT AMSL", "lowerMeters": 91}, (91.44, "AMSL", None, "AGL"), ""),
        ({"description": "Upper limit: FL 65<br>Lower limit: SFC"}, (None, "AGL", 1981.2, "AMSL"), ""),
        ({"upper": 45}, (None, "AGL", 1371.6, "AMSL"), "as a flight level"),
        ({"upper": 45, "upperReference": "AGL"}, (None, "AGL", 45, "AGL"), "as metres"),
        ({"upper": 45, "upperReference": "STD", "uom": "ft"}, (None, "AGL", 1371.6, "AMSL"), ""),
        ({"lower": "3000 ft"}, (914.4, "AMSL", None, "AGL"), "above what"),
        ({"lower": 50, "upper": 90, "lowerRef": "X", "upperRef": "X", "uom": "m"}, (50, "AMSL", 90, "AGL"), "unknown reference"),
        ({"upper": 90, "upperReference": "WGS84", "uom": "m"}, (None, "AGL", 197, "AMSL"), "ellipsoid"),
        ({"lower": "FL65 or 1000ft AGL, whichever is higher"}, (304.8, "AMSL", None, "AGL"), "several"),
        ({"upper": "100m AGL/423m AMSL"}, (None, "AGL", 423, "AGL"), "several"),
        ({"upper": "100 m or by NOTAM"}, (None, "AGL", None, "AGL"), "cannot be read"),
        ({"upper": "0 ft AMSL"}, (None, "AGL", None, "AGL"), "not above the floor"),
        ({"max_height_m": 30}, (None, "AGL", None, "AGL"), "“maxheightm” were not read"),
        ({"Obergrenze": "50 m"}, (None, "AGL", None, "AGL"), "were not read"),
    ],
)  # fmt: skip
def test_heights(fields, expected, doubt):
    found = read(collection((SQUARE, fields | {"restriction": "PROHIBITED"})))
    assert heights(found.zones[0]) == expected
    assert doubt in " ".join(found.warnings) if doubt else not found.warnings


def test_openaip_numbers_its_types_and_classes():
    items = [
        {"_id": "62", "name": "Zone", "type": kind, "icaoClass": letter, "geometry": SQUARE}
        for kind, letter in ((4, 3), (1, 8), (3, 8), (10, 2), (0, 0))
    ]
    found = read({"items": items, "totalPages": 2})
    assert [(zone.label, zone.kind, zone.is_closed, zone.airspace_class) for zone in found.zones] == [
        ("Zone", "controlled_airspace", False, "D"),
        ("Zone", "authorisation", True, None),
        ("Zone", "prohibited", True, None),
        ("Zone", "information", False, None),
        ("Zone", "controlled_airspace", False, "A"),
    ]
    assert "only one page" in found.warnings[0]


def cell(west, ceiling_ft):
    shape = shapely.geometry.mapping(shapely.box(west, 60.19, west + 0.02, 60.21))
    return shape, {"CEILING": ceiling_ft, "UNIT": "Feet", "APT1_FAAID": "XXX", "AIRSPACE_1": "D"}


def test_a_facility_map_is_closed_above_its_ceilings():
    zones = read(collection(cell(24, 50), cell(24.02, 50), cell(25, 400), cell(26, 0), cell(27, None))).zones
    assert [(zone.lower_m, zone.upper_m) for zone in zones if zone.is_closed] == [
        (15.24, None),
        (121.92, None),
        (None, None),
        (None, None),
    ]
    assert (zones[0].kind, zones[0].airspace_class, zones[0].corner_count) == ("authorisation", "D", 5)
    bare = read(collection((SQUARE, {"CEILING": 50, "UNIT": "Feet"})))
    assert (bare.zones[0].upper_m, "highest height allowed" in bare.warnings[0]) == (None, True)


@pytest.mark.parametrize(
    ("fields", "expected", "warning"),
    [
        ({"lower_m": 200, "upper_m": 400}, (200, "AGL", 400, "AGL"), ""),
        ({"lower_m": 100, "datum": "MSL"}, (100, "AMSL", None, "AGL"), ""),
        ({"lower_m": 100, "datum": "WGS84"}, (100, "AGL", None, "AGL"), ""),
        ({"top": 60.1, "bottom": 60, "left": 24, "right": 24.1}, (None, "AGL", None, "AGL"), ""),
        ({"ondergrens": "1500 ft", "bovengrens": "FL65"}, (None, "AGL", None, "AGL"), "“bovengrens” were not read"),
        ({"hmax": 120}, (None, "AGL", None, "AGL"), "“hmax” were not read"),
        ({"restriction": "CTR", "CEILING": "75 ft"}, (None, "AGL", None, "AGL"), "highest height allowed"),
    ],
)  # fmt: skip
def test_heights_under_other_names(fields, expected, warning):
    found = read(collection((SQUARE, {"restriction": "prohibited"} | fields)))
    assert heights(found.zones[0]) == expected
    assert warning in found.warnings[0] if warning else not found.warnings


def test_arcgis_json_with_a_hole():
    hole = [[24.01, 60.01], [24.06, 60.01], [24.06, 60.06], [24.01, 60.06], [24.01, 60.01]]
    feature = {"attributes": {"NAME": "A"}, "geometry": {"rings": [hole, RING[::-1]]}}
    (zone,) = read({"spatialReference": {"wkid": 4326}, "features": [feature]}).zones
    assert (zone.name, in_degrees(zone.polygons).area) == ("A", pytest.approx(0.0075))


def test_danish_pins_are_circles_unless_the_zone_is_drawn_too():
    fields = {"typeId": "Politi", "Farve": "4", "Lovkrav": 150, "Enhed": "1000", "Elevation_fod": 17}
    pin = {"type": "Point", "coordinates": [24.05, 60.05]}
    found = read(collection((SQUARE, fields | {"title": "A"}), *((pin, fields | {"title": t}) for t in "AB")))
    assert ([(zone.id, zone.is_closed) for zone in found.zones], found.warnings) == (
        [("A", True), ("B", True)],
        (),
    )
    assert km2(found.zones[1]) == pytest.approx(math.pi * 0.15**2, rel=0.01)


def aixm(*components, more=""):
    return f"""<m:AIXMBasicMessage xmlns:aixm="http://www.aixm.aero/schema/5.1"><aixm:Airspace><aixm:timeSlice>
<aixm:AirspaceTimeSlice><aixm:type>P</aixm:type><aixm:designator>P1</aixm:designator>{"".join(components)}
</aixm:AirspaceTimeSlice></aixm:timeSlice></aixm:Airspace>{more}</m:AIXMBasicMessage>"""


def component(*members, operation="BASE", system="urn:ogc:def:crs:EPSG::4326", ceiling=65):
    ring = "".join(
        each if "href" in each else f"<curveMember><Curve><segments>{each}</segments></Curve></curveMember>"
        for each in members
    )
    return f"""<geometryComponent><C><operation>{operation}</operation><theAirspaceVolume><AirspaceVolume>
<upperLimit uom="FL">{ceiling}</upperLimit><upperLimitReference>STD</upperLimitReference>
<lowerLimit uom="FT">500</lowerLimit><lowerLimitReference>SFC</lowerLimitReference><horizontalProjection>
<Surface srsName="{system}"><patches><PolygonPatch><exterior><Ring>{ring}</Ring></exterior></PolygonPatch>
</patches></Surface></horizontalProjection></AirspaceVolume></theAirspaceVolume></C></geometryComponent>"""


def line(positions):
    return f"<GeodesicString><posList>{positions}</posList></GeodesicString>"


def arc(start, end, centre="0.5 20"):
    angles = f"<startAngle>{start}</startAngle><endAngle>{end}</endAngle>"
    return f'<ArcByCenterPoint><pos>{centre}</pos><radius uom="[nmi_i]">1</radius>{angles}</ArcByCenterPoint>'


def disc(radius_m):
    return f'<CircleByCenterPoint><pos>0.5 20</pos><radius uom="m">{radius_m}</radius></CircleByCenterPoint>'


# It runs on far beyond the zone, and bends at 0.5 N, 20 E.
COAST = f"<GeoBorder><identifier>c</identifier><Curve><segments>{line('2 20 0.5 20 0.5 22')}</segments></Curve></GeoBorder>"
ALONG_COAST = aixm(component(arc(0, 90), '<curveMember xlink:href="urn:uuid:c"/>'), more=COAST)


@pytest.mark.parametrize(
    ("text", "discs", "doubt"),
    [
        (aixm(component(disc(1852))), 1, ""),
        (aixm(component(line("0.5 20"), arc(90, 0))), 1 / 4, ""),
        (aixm(component(line("0.5 20"), arc(-90, 180))), 3 / 4, ""),
        (aixm(component(line("0.5 20"), arc(315, 45))), 3 / 4, "either way round"),
        (aixm(component(line("20 0.5"), arc(0, 90, "20 0.5"), system="urn:ogc:def:crs:OGC:1.3:CRS84")), 1 / 4, ""),
        (aixm(component("<Arc><posList>0.51675 20 0.5 20.01664 0.48325 20</posList></Arc>")), 1 / 2, ""),
        (ALONG_COAST, 1 / 4, ""),
        (aixm(component(disc(1852)), component(disc(926), operation="SUBTR")), 3 / 4, ""),
        (aixm(component(disc(1852)), component(disc(926), operation="SUBTR", ceiling=20)), 1, "cut out"),
    ],
    ids=range(9),
)  # fmt: skip
def test_aixm_shapes(text, discs, doubt):
    found = read(zipped({"a.xml": text, "a.sha256": "00"}))
    (zone,) = found.zones
    assert km2(zone) == pytest.approx(discs * DISC_KM2, rel=0.01)
    assert in_degrees(zone.polygons).distance(shapely.Point(20.01, 0.49)) < 0.011
    assert (zone.id, zone.kind, heights(zone)) == ("P1", "prohibited", (152.4, "AGL", 1981.2, "AMSL"))
    assert doubt in " ".join(found.warnings) if doubt else not found.warnings


def test_aixm_follows_no_link_out_of_the_file():
    with pytest.raises(InputError, match=r"other\.xml.*not in the file"):
        read(aixm(component('<curveMember xlink:href="other.xml#c"/>')))


def kml_polygon(corners):
    ring = " ".join(f"{lon},{lat},{z}" for lon, lat, z in corners)
    return f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"


WALLS = [kml_polygon([(*a, 0), (*b, 0), (*b, 90), (*a, 90)]) for a, b in pairwise(RING)]
ROOF = kml_polygon([(*corner, 90) for corner in RING])


@pytest.mark.parametrize("placemarks", [[WALLS], [[*WALLS, ROOF, ROOF]], [[each] for each in (*WALLS, ROOF)]])
def test_a_solid_is_its_footprint(placemarks):
    marks = (
        f"<Placemark><name>A</name><MultiGeometry>{''.join(p)}</MultiGeometry></Placemark>"
        for p in placemarks
    )
    (zone,) = read(f'<kml><Document xsi:schemaLocation="a b">{"".join(marks)}</Document></kml>').zones
    assert (len(zone.polygons), in_degrees(zone.polygons).area) == (1, pytest.approx(0.01))


@pytest.mark.parametrize(
    "shape",
    [
        None,
        {"type": "Polygon", "coordinates": [[]]},
        {"type": "Polygon", "coordinates": [[[1, 1], [2, 2], [3, 3], [1, 1]]]},
        {"type": "Point", "coordinates": [1, 1]},
    ],
)
def test_an_odd_shape_is_left_out_by_name_and_a_closed_one_only_with_consent(shape):
    def with_odd(restriction):
        return collection((SQUARE, {"kind": "tmz"}), (shape, {"name": "Odd", "restriction": restriction}))

    with pytest.raises(BrokenZones, match="zone 2: “Odd”"):
        read(with_odd("PROHIBITED"))
    for found in (read(with_odd("PROHIBITED"), leave_out_broken=True), read(with_odd("CONDITIONAL"))):
        (warning,) = found.warnings
        assert (len(found.zones), "Odd" in warning, "left out" in warning) == (1, True, True)


def test_a_study_file_gives_its_consent(tmp_path, caplog):
    (tmp_path / "a.txt").write_text(f"{HEAD}{CENTRE}DC 1\nAC P\nAN Palace\nDP 91:00:00 N 020:00:00 E\n")
    path = tmp_path / "study.json"
    path.write_text(json.dumps(DEPOT | {"layers": {"zones": "a.txt"}}))
    with pytest.raises(InputError, match=r"(?s)Palace.*line 9.*layers\.zones_broken"):
        engine.load(path)
    path.write_text(json.dumps(DEPOT | {"layers": {"zones": "a.txt", "zones_broken": "leave out"}}))
    assert [(zone.id, zone.is_closed) for zone in engine.load(path).layers.zones] == [("Range", True)]
    assert "Palace" in caplog.text


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (lambda: b"<kml>" + b"<a/>" * 2_000_001 + b"</kml>", "2,000,000 XML elements"),
        (lambda: zipped(dict.fromkeys(("a.kml", "b.kml"), b"<a/>" * 1_000_001)), "2,000,000 XML elements"),
        (lambda: b"<AIXMBasicMessage>" + b"<a/>" * 2_000_001, "2,000,000 XML elements"),
        (lambda: b"<kml>" + b"<Placemark/>" * 400_001 + b"</kml>", "400,000 placemarks"),
        (lambda: b"[" + b"{}," * 3_000_001 + b"{}]", "3,000,000 JSON objects"),
        (lambda: b"[" + b"[]," * 12_000_001 + b"[]]", "12,000,000 JSON lists"),
        (lambda: HEAD + CENTRE + "DA 500,0,360\n" * 100, "limit of .* corners"),
    ],
    ids=range(7),
)
def test_limits(content, told, monkeypatch):
    monkeypatch.setattr(curves, "MAX_FILE_CORNERS", 10_000)
    with pytest.raises(InputError, match=told):
        read(content())


BLOCK = [shapely.box(24, 60, 24.1, 60.1)], {"name": ["Töölö"], "upper_m": [90]}


@pytest.mark.parametrize(
    ("sample", "damage", "share"),
    [
        (lambda: f"{HEAD}{CENTRE}DB {NORTH}, {EAST}\nDA 2,90,0\nV W=1\nDY {NORTH}\nDY {EAST}".encode(), damaged_bytes, 2),
        (ALONG_COAST.encode, damaged_bytes, 2),
        (lambda: collection(cell(24, 50), (SQUARE, {"icaoClass": 3, "upperLimit": limit(65, 6, 2)})), damaged_json, 2),
        (lambda: {"spatialReference": {"wkid": 4326}, "features": [{"attributes": {}, "geometry": {"rings": [RING]}}]}, damaged_json, 1),
        (lambda: zipped(shapefile(*BLOCK)), damaged_inside, 0.3),
        (lambda: geopackage(zones=BLOCK), damaged_bytes, 0.2),
    ],
    ids=["openair", "aixm", "layouts", "arcgis", "shapefile", "geopackage"],
)  # fmt: skip
def test_damaged_files_give_zones_or_a_message(sample, damage, share):
    draw, content, refused = random.Random(4), sample(), 0
    for _ in range(int(share * ROUNDS)):
        try:
            read(damage(content, draw), leave_out_broken=True)
        except InputError as error:
            assert all(problem.startswith(("file", "…")) for problem in error.problems)
            refused += 1
    assert refused
