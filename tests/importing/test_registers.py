"""Lists that were made for another purpose, in the layouts of public registers. The rows are invented."""

import json
import math

import pytest
import shapely

from engine import InputError
from engine.importing.road_matrix import with_road_matrix
from tests.importing.files import DEPOT, imported, preview
from tests.studies import triangle

AT_EIGHT = {"settings": {"day_start_clock_min": 480}}


def one(columns, cells, table="demand_points", **arguments):
    rows = "\n".join(f"S{number},60.2,25,{row}" for number, row in enumerate(cells.split("\n")))
    return preview(f"name,lat,lon,{columns}\n{rows}", table, **arguments)


@pytest.mark.parametrize(
    ("table", "columns", "cells"),
    [
        ("dc_candidates", "STATUS", "OPEN\nCLOSED"),
        ("dc_candidates", "Facility status", "Active\nOpen"),
        ("dc_candidates", "Capacity,Beds", "120,100"),
        ("dc_candidates", "Capacity,Type", "120,General hospital"),
        ("dc_candidates", "Capacity (beds)", "120"),
        ("dc_candidates", "Cost", "Free\nPaid"),
        ("dc_candidates", "Cost,OBJECTID,Owner,County", "12,1,State,Erie"),
        ("dc_candidates", "Staff", "45"),
        ("facilities", "Capacity", "50-99\n<50"),
        ("demand_points", "opening_hours", "24/7\n08:00-18:00\nMo-Fr 08:00-18:00; PH off"),
        ("dc_candidates", "STATUS,Build cost", "OPEN,\nOPEN,"),
        ("dc_candidates", "STATUS", "OPEN\n" * 6),
        ("dc_candidates", "Capacity,Tipo", "120,Centro de Salud"),
        ("dc_candidates", "Capacity,kunta,osoite,puhelin,ala,laji,sektori", "120,a,b,c,d,e,f"),
        ("demand_points", "Orders", "Franciscan\nDominican"),
        ("demand_points", "Demand", "High\nLow"),
        ("demand_points", "Deliveries,Beds", "412,20"),
        ("demand_points", "delivery", "yes"),
        ("demand_points", "Service", "Radiology"),
        ("demand_points", "Service hours,Beds", "24,9"),
        ("demand_points", "open_24h", "yes"),
        ("demand_points", "Open", "1987\n2004"),
        ("demand_points", "start,deviceid", "2019-07-18T15:47:36.297+00:00,a"),
    ],
)
def test_a_namesake_neither_steers_nor_refuses(table, columns, cells):
    found = one(columns, cells, table)
    assert all(
        site.model_dump(exclude_defaults=True).keys() == {"id", "lat", "lon"} for site in found.study.sites
    )
    assert f"{columns.split(',')[0]} is not used: " in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("table", "columns", "cells", "field", "value", "warning"),
    [
        ("dc_candidates", "Status", "open\noptional", "status", "open", "forces 1 DC(s) open"),
        ("dc_candidates", "Status", "closed\n", "status", "closed", "and 1 closed"),
        ("dc_candidates", "Force open or closed,Beds", "open,9", "status", "open", None),
        ("dc_candidates", "Capacity", "120", "capacity_kg", 120, "such as beds"),
        ("dc_candidates", "Capacity (kg),Beds", "120,9", "capacity_kg", 120, None),
        ("demand_points", "Weight,Beds", "500 g,9", "delivery_kg", 0.5, None),
        ("dc_candidates", "Status,Build cost", "open,9\nclosed,9", "status", "open", "and 1 closed"),
        ("demand_points", "Weight,Beds", "2,9", "delivery_kg", 2, None),
        ("demand_points", "kg,To,Beds", "1,10:00,9", "hard_close_min", 600, None),
        (
            "demand_points",
            "kg,earliest,latest",
            "1,0,7200",
            "hard_close_min",
            7200,
            "If the times are seconds",
        ),
        ("demand_points", "Demand,Beds", "2,9", "delivery_kg", 2, None),
        ("demand_points", "WEIGHTLBS", "10", "delivery_kg", 4.5359237, None),
        ("demand_points", "kg,servicemins", "1,4", "service_min", 4, None),
        ("demand_points", "kg,Opening hours", "1,24/7", "hard_close_min", math.inf, None),
        ("demand_points", "kg,ground_m", "1,31", "lon", 25, None),
        ("demand_points", "kg,Latitude", "1,60.2", "lat", 60.2, None),
    ],
)
def test_what_the_planner_means_is_still_read(table, columns, cells, field, value, warning):
    found = one(columns, cells, table)
    assert getattr(found.study.sites[0], field) == value
    assert [warning in text for text in found.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("after", ["ground_m", "Minutes"])
def test_the_next_column_is_no_part_of_decimal_degrees(after):
    assert imported(f"lat,lon,{after}\n60.2,25.5,31")[0].lon == 25.5


@pytest.mark.parametrize(
    "headings",
    [
        "Address,District name,Hospital name,Latitude,Longitude",
        "Address,ParentName,OrganisationName,Latitude (Y),Longitude (X)",
        "location,type_name,name_of_facility,Facility Location / latitude,Facility Location / longitude",
        "ADDRESS,ALT_NAME,FAC_NAME,LAT_DD,LONG_DD",
        "location,county,f_name,centroid_lat,centroid_lon",
        "Adresse,Nom de la région,Nom de l'établissement,y_lat,x_lon",
        "#adm1+name,#org+name,#loc +name,#geo+lat,#geo+lon",
        "Wilaya,Msimamizi,Kituo,Kaskazini,Mashariki\n#adm1+name,,#loc+name,#geo+lat,#geo+lon",
        "amenity,beds,name,Y,X\n#loc+amenity,#capacity+beds,#loc +name,,",
    ],
)
def test_names_and_positions_are_found(headings):
    (point,) = imported(f"{headings}\nMill Lane,North,Alpha,60.2,24.9")
    assert (point.id, point.lat, point.lon) == ("Alpha", 60.2, 24.9)


@pytest.mark.parametrize("mark", "~¬|^")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_other_separators(mark, encoding):
    rows = ["Name~Address~Lat~Lon", "Hôpital~1, Mill Lane, a, b, c~60.2~24.9", "Beta~2, Quay, a, b~60.3~24.9"]
    points = imported("\n".join(rows).replace("~", mark).encode(encoding))
    assert [(point.id, point.lat) for point in points] == [("Hôpital", 60.2), ("Beta", 60.3)]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("earliest (s),latest (s)", "32400,36000"),
        ("earliest (s),latest (s)", "3600,7200"),
        ("window (s)", "3600-7200"),
        ("earliest (h),latest (h)", "9,10"),
        ("earliest (min),latest (min)", "60,120"),
        ("earliest,latest", "32400 s,36000 s"),
        ("earliest,latest", "2026-06-01T09:00:00+0300,10:00+03"),
        ("earliest (hhmm),latest (hhmm)", "2026-06-01T09:00Z,2026-06-01T10:00:00.000+00:00"),
    ],
)
def test_nine_to_ten_in_every_unit(columns, cells):
    (point,) = one(columns, cells, study=AT_EIGHT).study.demand_points
    assert (point.hard_open_min, point.hard_close_min) == (60, 120)


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("latest (s)", "1780304400", "Unix time (2026-06-01 09:00 UTC)"),
        ("latest", "1780304400000", "Unix time (2026-06-01 09:00 UTC)"),
        ("earliest (day)", "46082.5", "46,082 days away"),
        ("latest", "2026-06-01T09:00+00:00", "is in UTC"),
        ("latest", "2026-06-01T09:00-05:00", "UTC-5, which is not the local time"),
        ("latest", "09:00+02:00\n09:00+03:00", "several zones (UTC+2, UTC+3)"),
    ],
)
def test_times_that_are_questioned(columns, cells, cause):
    (problem,) = one(columns, cells).problems
    assert cause in problem


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon,offers\n" + "A,60.5,25.5,a;b;c;d;e\n" * 3,
        "A;60,5;25,5",
        "Name;Address, town;Lat, lon\n" + "A;Tie 1, Espoo;60.5, 25.5\n" * 3,
    ],
)
def test_a_separator_among_other_signs(content):
    assert imported(content)[0].position == (25.5, 60.5)


def test_a_list_within_a_cell_is_no_separator_and_a_title_hides_none():
    assert imported("name,lat,lon,offers\nA,60,25,a|b|c|d|e\nB,60,25,a|b|c|d|f")[1].id == "B"
    assert imported("Exported in May\nBy the ministry\nname~lat~lon\nA~60~25\nB~60~25")[1].id == "B"


def test_a_column_that_fails_throughout_names_the_way_out():
    assert "(--column service_time=)" in one("Service time", "day\nnight\nday").problems[0]


def features(*geometries):
    items = [
        {"type": "Feature", "properties": {"name": f"S{number}"}, "geometry": geometry}
        for number, geometry in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": items})


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"name,lat,lon\nS0,60.2,25\nS1,{cells}"
            for cells in (",", "60.2,", "0,0", "-999,-999", "NULL,NULL")
        ),
        *(
            features({"type": "Point", "coordinates": [25, 60.2]}, geometry)
            for geometry in (
                None,
                {"type": "Point", "coordinates": []},
                {"type": "Polygon", "coordinates": []},
            )
        ),
    ],
)
def test_a_site_with_no_position_is_left_out_only_with_consent(content):
    refused, agreed = preview(content), preview(content, skip_bad_rows=True)
    assert refused.study is None and refused.bad_rows == 1
    assert "S1" in refused.problems[0] and "--skip-bad-rows" in refused.problems[0]
    assert [point.id for point in agreed.study.demand_points] == ["S0"]
    assert any(text.startswith("Left out S1: ") for text in agreed.warnings)


def test_every_site_that_is_left_out_is_named():
    content = "name,lat,lon\nA,60,25\n" + "".join(f"S{number}x,,\n" for number in range(300))
    said = " ".join(preview(content, skip_bad_rows=True).warnings)
    assert all(f"S{number}x" in said for number in range(300))


def test_consent_never_empties_a_table_and_zero_is_a_place_among_its_neighbours():
    assert preview("name,lat,lon\nA,,", study=DEPOT, skip_bad_rows=True).study is None
    assert preview("id,payload,speed\nA,1,9\nB,x,9", "fleet", skip_bad_rows=True).study is None
    assert len(imported("lat,lon\n0,0\n0.01,0.02")) == 2


# Its centroid lies in the courtyard.
HORSESHOE = shapely.box(25, 60, 25.003, 60.003) - shapely.box(25.0005, 60.0005, 25.0025, 60.004)


@pytest.mark.parametrize(
    "shape",
    [HORSESHOE, shapely.LineString(HORSESHOE.exterior.coords[:3]),
     shapely.GeometryCollection([HORSESHOE])],
    ids=["area", "line", "collection"],
)  # fmt: skip
def test_a_building_becomes_a_point_inside_it(shape):
    for content in (features(shapely.geometry.mapping(shape)), f'name,WKT\nS0,"{shape.wkt}"'):
        (point,) = imported(content)
        assert shape.distance(shapely.Point(point.position)) < 1e-9


def test_a_group_of_points_is_a_site_each_and_a_route_beside_them_is_none():
    stops = [[25, 60], [25.001, 60], [25.002, 60.001]]
    content = features(*({"type": kind, "coordinates": stops} for kind in ("MultiPoint", "LineString")))
    assert [list(point.position) for point in imported(content)] == stops


def test_a_campus_of_several_ways_is_a_site():
    ways = [{"geometry": [{"lat": 60, "lon": lon}, {"lat": 60.001, "lon": lon}]} for lon in (25, 25.001)]
    campus = {"type": "relation", "id": 9, "members": ways, "tags": {"name": "Campus"}}
    assert len(imported(json.dumps({"elements": [OVERPASS["elements"][0], campus]}))) == 2


OVERPASS = {
    "elements": [
        {"type": "node", "id": 1, "lat": 60.2, "lon": 25, "tags": {"name": "A"}},
        {"type": "way", "id": 2, "center": {"lat": 60.3, "lon": 25}, "tags": {"name": "B"}},
        {"type": "way", "id": 3, "nodes": [4, 4], "tags": {"name": "C"}},
        {"type": "node", "id": 4, "lat": 60.4, "lon": 25},
    ]
}


def test_an_overpass_reply():
    points = imported(json.dumps(OVERPASS))
    assert [(point.name, point.lat) for point in points] == [("A", 60.2), ("B", 60.3), ("C", 60.4)]
    with pytest.raises(InputError, match="is incomplete"):
        preview(json.dumps(OVERPASS | {"remark": "runtime error: Query timed out"}))


@pytest.mark.parametrize(("page", "ids"), [("gbk", ["仓库", "东院"]), ("cp1250", ["Plzeň", "Třebíč"])])
def test_a_road_matrix_is_read_in_the_code_page_that_spells_the_sites(page, ids):
    sites = [{"id": site_id, "x_km": 3 * number, "y_km": 0} for number, site_id in enumerate(ids)]
    study = triangle(demand_points=sites, leg_risk={}, road={})
    content = ",{0},{1}\n{0},0,4\n{1},4,0".format(*ids).encode(page)
    assert with_road_matrix(study, "distance_km", content, "roads.csv")[0].road.distance_km.ids == tuple(ids)


def test_a_stated_battery_keeps_the_stated_reserve():
    content = (
        "Drone name,payloadkg,speedkmh,Battery,Reserve\nA,2,72,500,\nB,2,72,500,0\nC,2,72,500,30\nD,2,72,,"
    )
    found = preview(content, "fleet")
    assert [(row.speed_mps, row.reserve_wh) for row in found.study.fleet] == [
        (20, 0),
        (20, 0),
        (20, 30),
        (20, 0),
    ]
    assert "no reserve for A, so flights may empty" in found.warnings[0]
    chosen = imported(content, "fleet", defaults={"reserve_wh": "10%"})
    assert [row.reserve_wh for row in chosen] == [50, 0, 30, 0]
