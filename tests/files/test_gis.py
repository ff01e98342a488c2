import gzip
import json

import pytest
from shapely import Point, box

import engine
from engine import InputError
from engine.files import gis
from engine.files.formats import format_of
from engine.files.gis import read_layers
from engine.files.shapefiles import bundled
from engine.geo.reading.zones import read_zones
from engine.importing.parts import open_file
from tests.files.gis_files import geopackage, shapefile
from tests.importing.files import DEPOT, imported, zipped

# By the definition of EPSG:3067, 500 km east lies on the meridian 27° E; 60° N is 6,651,411.19 m north.
CLINIC = [Point(500_000, 6_651_411.19)], {"name": ["Töölö"], "kg": [1.5]}
BLOCK = box(24.89, 60.19, 24.91, 60.21)


@pytest.fixture(scope="module")
def parts():
    return shapefile(*CLINIC, "EPSG:3067")


@pytest.mark.parametrize(
    "packed",
    [
        zipped,
        lambda parts: zipped({f"a/b/{n.upper()}": c for n, c in parts.items()} | {"__MACOSX/._x.shp": "x"}),
        lambda parts: bundled(parts.items())[0][1],
        lambda _: geopackage("EPSG:3067", clinics=CLINIC),
        lambda _: zipped({"data/x.gpkg": geopackage("+proj=utm +zone=35 +ellps=GRS80", clinics=CLINIC)}),
    ],
    ids=["zip", "folders", "parts", "geopackage", "zipped, without a code"],
)
def test_sites_arrive_in_degrees_with_their_fields(parts, packed):
    (site,) = imported(packed(parts))
    assert (site.lon, site.lat) == pytest.approx((27, 60), abs=1e-6)
    assert (site.name or site.id, site.delivery_kg) == ("Töölö", 1.5)


@pytest.mark.parametrize(
    ("page", "name", "cpg"), [("cp1251", "Москва", b"ANSI 1251"), ("cp1252", "Töölö", b"")]
)
def test_a_code_page_is_taken_from_the_cpg_or_guessed_aloud(page, name, cpg):
    parts = shapefile([Point(25, 60)], {"name": [name]}, encoding=page) | {"layer.cpg": cpg}
    parts["layer.dbf"] = parts["layer.dbf"][:29] + b"W" + parts["layer.dbf"][30:]
    (layer,) = read_layers(zipped(parts), "a.zip")
    assert (layer.features[0]["properties"], bool(layer.warnings)) == ({"name": name}, not cpg)


@pytest.mark.parametrize(
    ("ending", "told"), [("dbf", "lacks layer.dbf"), ("shp", "lacks layer.shp"), ("prj", "Shapefile's .prj")]
)
def test_a_missing_part_is_named(parts, ending, told):
    ((name, content),) = bundled((n, c) for n, c in parts.items() if not n.endswith(ending))
    with pytest.raises(InputError, match=told):
        open_file(content, name)


@pytest.mark.parametrize("ending", ["shp", "shx", "dbf"])
def test_a_part_that_was_cut_short_loses_no_zone_silently(ending):
    parts = shapefile([BLOCK, BLOCK], {"name": ["A", "B"]})
    parts[f"layer.{ending}"] = parts[f"layer.{ending}"][:-8]
    with pytest.raises(InputError, match=r"incomplete|do not belong together"):
        read_zones(zipped(parts), "zones.zip")


def test_a_system_of_the_publishers_own_is_read_and_an_unknown_datum_is_told():
    def read(spheroid):
        own = f'GEOGCS["Town/1950",DATUM["Own",SPHEROID["S",{spheroid}]],PRIMEM["G",0],UNIT["Degree",0.0174532925199433]]'  # noqa: E501
        return read_layers(zipped(shapefile([Point(25, 60)], {"a": [1]}) | {"layer.prj": own}), "a.zip")[0]

    assert read("6378137.0,298.257222101").warnings == ()
    assert "unknown datum" in read("6378388.0,297.0").warnings[0]


def test_a_study_links_parts_and_layers(tmp_path):
    for name, content in shapefile([BLOCK], {"name": ["Palace"], "upper_m": [90]}, name="zones").items():
        (tmp_path / name).write_bytes(content)
    both = geopackage(wards=([BLOCK], {"population": [700]}), towns=([BLOCK], {"population": [900]}))
    (tmp_path / "people.gpkg").write_bytes(both)
    layers, path = {"zones": "zones.shp", "population": "people.gpkg"}, tmp_path / "study.json"
    path.write_text(json.dumps(DEPOT | {"layers": layers}))
    with pytest.raises(InputError, match=r"wards, towns.*population_layer"):
        engine.load(path)
    path.write_text(json.dumps(DEPOT | {"layers": layers | {"population_layer": "wards"}}))
    read = engine.load(path).layers
    assert read.population.people_per_cell().sum() == pytest.approx(700, rel=1e-3)
    assert (read.zones[0].name, read.zones[0].upper_m) == ("Palace", 90)


def test_a_file_cannot_point_at_another(parts, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("WKT,name\nPOINT (25 60),elsewhere\n")
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'  # noqa: E501
    grid = f'PROJCS["x",GEOGCS["y"],PROJECTION["PROJ merc nadgrids={other}"]]'
    listed = "INSERT INTO gpkg_geometry_columns VALUES ('linked', 'geom', 'POINT', 4326, 0, 0);"
    virtual = f"""PRAGMA writable_schema = ON;
        INSERT INTO sqlite_master VALUES ('table', 'linked', 'linked', 0,
        'CREATE VIRTUAL TABLE linked USING VirtualOGR("{other}")');"""
    for content, told in (
        (vrt.encode(), "is a VRT"),
        (zipped(parts | {"layer.shp": vrt}), "damaged"),
        (zipped({"x.gpkg": vrt}), "damaged"),
        (zipped(parts | {"layer.prj": grid}), "coordinate system"),
        (geopackage(a=CLINIC, sql=listed + virtual), "linked is a view or link"),
        (geopackage(a=CLINIC, sql=listed + "CREATE VIEW linked AS SELECT * FROM a"), "view or link"),
    ):
        with pytest.raises(InputError, match=told):
            open_file(content, "file.shp")


def test_gdal_has_two_drivers_while_it_reads_and_all_afterwards():
    import pyogrio

    with gis._only_our_drivers():
        assert set(pyogrio.list_drivers()) == {"ESRI Shapefile", "GPKG"}
    assert "GeoJSON" in pyogrio.list_drivers()


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (b"SQLite format 3\0" + bytes(200), "SQLite database.*convert it to GeoPackage"),
        (gzip.compress(b"lat,lon"), "gzip.*unpack"),
        (b'<?xml version="1.0"?>\n<gpx version="1.1"/>', "GPX.*convert"),
        ("<!DOCTYPE html><html>".encode("utf-16"), "web page"),
        (b"<AIXM-Snapshot>", "AIXM 4.5.*OpenAir"),
        (b'{"type": "Topology", "objects": {}}', "TopoJSON"),
        (zipped({"a.gdb/a1.gdbtable": ""}), "geodatabase"),
        (zipped({"META-INF/manifest.xml": ""}), r"OpenDocument.*\.xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("read", [open_file, read_zones])
def test_a_format_that_is_not_read_is_named(read, content, told):
    with pytest.raises(InputError, match=told):
        read(content, "file.txt")


def test_a_workbook_stuffed_with_elements_is_refused_unparsed():
    with pytest.raises(InputError, match="2,000,000 XML elements"):
        open_file(zipped({"[Content_Types].xml": "", "xl/styles.xml": "<a/>" * 2_000_001}), "a.xlsx")


def test_a_table_bears_no_mark():
    assert format_of(b"name,lat,lon\nAC Milan,45,9\n<b>,1,2\n", "a.csv") is None
