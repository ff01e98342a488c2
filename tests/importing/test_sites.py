import datetime as dt
import json
import math

import pytest

from tests.importing.files import CLEAN, DEPOT, KML, imported, preview, xlsx, zipped

GERMAN = """Deliveries, March;;;
\r
ID;NAME;Latitude;lng;Weight (g);Opens;Closes;Charger;Remarks\r
007;Töölö clinic;60,1875;24,925;1100;8:30 AM;5:00 PM;ja;first\r
;;;;;;;;\r
NA;North, school;60,25;25,05;1.250.500;08:00;12:00;nein;\r
Total;;;;1.251.600\r
"""
FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": GERMAN.encode("cp1252"),
    "sep line": "sep=;\n" + GERMAN,
    "tabs": GERMAN.replace(";", "\t"),
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "units in cells": CLEAN.replace("1.1,", "1100 g,").replace("1250.5", "1250.5kg"),
    "units row": CLEAN.replace("_kg", "")
    .replace("_min", "")
    .replace("recharge\n", "recharge\n-,-,-,-,kg,min,min,-\n"),
    "degrees": CLEAN.replace("60.1875,24.925", "60°11'15\"N,24.925 E"),
    "one cell each": (
        "Customer ID|Customer|Coordinates|Parcel weight, kg|Time window|canRecharge\n"
        "007|Töölö clinic|60.1875, 24.925|1.1|8:30-17:00|x\n"
        "NA|North, school|60.25, 25.05|1250.5|8am to noon|\n"
    ),
    "excel": xlsx(
        Notes=[["Ask about Monday"]],
        Data=[
            [None, "Id", "Name", "Y", "X", "kg", "From", "To", "Can recharge"],
            [None, 7, "Töölö clinic", 60.1875, 24.925, 1.1, dt.time(8, 30), dt.timedelta(hours=17), True],
            [None, "NA", "North, school", 60.25, 25.05, 1250.5, dt.datetime(2026, 3, 2, 8), 720, False],
        ],
        formats={"B2": "000"},
    ),
}


def test_the_clean_file():
    first, second = imported(CLEAN)
    assert (first.id, first.name, first.lat, first.lon) == ("007", "Töölö clinic", 60.1875, 24.925)
    assert (first.delivery_kg, first.hard_open_min, first.hard_close_min) == (1.1, 510, 1020)
    assert (second.id, second.delivery_kg, first.can_recharge, second.can_recharge) == (
        "NA",
        1250.5,
        True,
        False,
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_gives_the_same_study(form):
    assert imported(FORMS[form]) == imported(CLEAN)


def test_all_problems_come_at_once_and_nothing_is_applied():
    found = preview(
        "name,lat,lon,weight\nA,60,25,heavy\nB,,25,-1\nC,60,25,NaN\nD,124.9,60.2,1\nE,60,25,1,5\nF,60,25,1\n"
    )
    assert found.study is None
    assert [problem.removeprefix("file.csv, ")[:64] for problem in found.problems] == [
        "file.csv: 5 of 6 rows cannot be read: A, B, C, D, E. Mend or lea",
        "row 2, column D (weight): 'heavy' is not a number",
        "row 3, column B (lat): is required, but is empty",
        "row 3, column D (weight): must not be negative (got '-1')",
        "row 4, column D (weight): must be a finite number, not 'NaN'",
        "row 5, column B (lat): latitude 124.9 is beyond 90°; latitude an",
        "row 6, column E: '5' has no heading. If a value in this row cont",
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name;lat;lon;kg\nA;60.1;24.9;1,250", "could be 1.25 or 1250"),
        ("name,lat,lon,weight,demand\nA,60,25,1,2", "could both be Delivery"),
        ("name,lat,lon,Weight (stone)\nA,60,25,1", "'stone' is not known"),
        ("name,lat,lon,opens,closes\nA,60,25,8,17", "could be minutes or hours"),
        ("name,lat,lon,opens,closes\nA,60,25,800,1730", "without its colon"),
        ("name,lat,lon,opens\nA,60,25,2026-03-01 8:00\nB,60,25,2026-03-02 8:00", "several dates"),
        ("name,lat,lon,service\nA,60,25,5:00", "minutes and seconds"),
        ("name,x,y\nA,385000,6672000", "projected"),
        ("name,street\nA,Main street", "no column was recognised as Latitude or Longitude"),
        ("name,lat,lon\n", "no rows"),
        ("name,lat,lon\n" + "A,60,25\n" * 5002, "the limit is 5,000"),
    ],
    ids=range(11),
)
def test_what_is_ambiguous_is_refused(content, cause):
    (problem,) = preview(content).problems
    assert cause in problem


def test_options_settle_ambiguities():
    assert imported("name;lat;lon;kg\nA;60.1;24.9;1,250", decimal=",")[0].delivery_kg == 1.25
    assert imported("name,lat,lon\nA,24.9,60.2", swap_coordinates=True)[0].lat == 60.2
    # The origin of this zone is where its central meridian, 27° E, meets the equator.
    assert imported("name,easting,northing\nA,500000,0", crs="EPSG:3067")[0].position == (27, 0)


def test_names_and_coordinates_are_enough_and_the_defaults_are_stated():
    found = preview(
        "Name,Latitude,Longitude\nClinic,60.2,24.9\nSchool,60.3,24.8", defaults={"pickup_kg": "500 g"}
    )
    assert [(point.id, point.pickup_kg) for point in found.study.demand_points] == [
        ("Clinic", 0.5),
        ("School", 0.5),
    ]
    assert "Delivery: 0 kg; Pickup: 0.5 kg" in found.notes[0]


def test_headings_that_only_resemble_a_field_are_not_taken_for_it():
    (point,) = imported('Delivery point,Location,Delivery time,Opening hours\nA,"60.2, 24.9",480,8:00-9:00')
    assert (point.id, point.lat, point.delivery_kg, point.hard_close_min) == ("A", 60.2, 0, 540)


def test_cells_without_headings():
    found = preview("Clinic\t60.2\t24.9\nSchool\t60.3\t24.8")
    assert [(point.id, point.lat) for point in found.study.demand_points] == [
        ("Clinic", 60.2),
        ("School", 60.3),
    ]
    assert "has no headings" in found.warnings[0]


def test_pounds_and_other_time_forms():
    (point,) = imported("name,lat,lon,Weight (lb),Service (s),from,to\nA,60,25,10,90,0830,1700")
    assert (point.delivery_kg, point.service_min) == (4.5359237, 1.5)
    assert (point.hard_open_min, point.hard_close_min) == (510, 1020)
    (point,) = imported("name,lat,lon,from,to\nA,60,25,0.354166667,0.75")
    assert (point.hard_open_min, point.hard_close_min) == (510, 1080)


@pytest.mark.parametrize(
    ("day_start", "window", "minutes", "warning"),
    [
        (480, "09:00,10:00", (60, 120), None),
        (0, "22:00,02:00", (1320, 1560), "crosses midnight"),
        (1320, "01:00,03:00", (180, 300), "next day"),
        (480, "07:00,", (0, math.inf), "before the day starts"),
        (480, "30,90", (30, 90), None),
    ],
)
def test_windows_are_put_on_the_study_s_day(day_start, window, minutes, warning):
    study = {"settings": {"day_start_clock_min": day_start}}
    found = preview(f"name,lat,lon,kg,opens,closes\nA,60,25,1,{window}", study=study)
    (point,) = found.study.demand_points
    assert (point.hard_open_min, point.hard_close_min) == minutes
    assert [warning in text for text in found.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("rows", "study", "warning"),
    [
        ("A,24.91,60.21,1\nB,24.95,60.25,1", DEPOT, "look swapped in all 2"),
        (
            "A,60.2,24.9,1\nB,60.3,24.8,1\nC,24.95,60.25,1",
            None,
            "row 4 (C): latitude and longitude look swapped",
        ),
        ("A,60.2,24.9,1\nB,60.3,24.8,1\nC,6.25,24.9,1", DEPOT, "row 4 (C): is far from the rest"),
        ("A,45.4,-75.7,1", DEPOT, "far from the study's other sites"),
        ("A,60.2,24.9,1\nB,60.3,24.8,0", None, "row 3 (B): has zero demand"),
        ("A,60.2,24.9,1\nA,60.2,24.9,2", None, "row 3: duplicate id 'A'; this row is kept as 'A (2)'"),
        ("D,60.2,24.9,1", DEPOT, "duplicate id 'D'"),
    ],
)
def test_warnings(rows, study, warning):
    found = preview(f"id,lat,lon,kg\n{rows}", study=study)
    assert len(found.study.demand_points) == len(rows.splitlines())
    assert [warning in text for text in found.warnings] == [True]


def test_a_row_that_was_cut_off_gets_a_warning():
    assert preview("id,kg,lat,lon,pickup\nA,1,60.2,24.9,0\nB,1,60.2,24.").warnings[0].endswith("headings: 3")


def test_orders_at_one_address_and_across_the_180th_meridian_are_fine():
    found = preview("id,lat,lon,kg\nA,-16.8,179.95,1\nB,-16.8,179.95,2\nC,-16.82,-179.96,1\nD,-16.8,180.03,1")
    assert found.warnings == []
    assert [point.lon for point in found.study.demand_points] == [179.95, 179.95, -179.96, -179.97]


def test_append_keeps_the_rows_and_replace_does_not():
    study = preview(CLEAN).study
    more = "lat,lon,kg\n60.2,25,1"
    assert [point.id for point in imported(more, study=study, append=True)] == ["007", "NA", "P1"]
    assert [point.id for point in imported(more, study=study)] == ["P1"]


def test_planar_sites():
    assert imported("id,x (m),y (m)\nA,1500,-250", study={"coordinates": "planar"})[0].position == (
        1.5,
        -0.25,
    )
    assert preview("id,x_km,y_km\nA,1,2").study.coordinates == "planar"
    assert "would mix" in preview("id,x_km,y_km\nA,1,2", study=DEPOT).problems[0]


def test_one_list_of_all_sites_is_split_by_its_type_column():
    content = "Name,Type,Lat,Lon\nMain,Warehouse,60.1,25\nHub 1,Depot,60.2,25\nClinic,Customer,60.3,25"
    assert [site.id for site in preview(content, None).study.sites] == ["Main", "Hub 1", "Clinic"]
    only = preview(content, "dc_candidates")
    assert [site.id for site in only.study.sites] == ["Hub 1"]
    assert "left out" in only.warnings[0]
    assert not any("not used" in note for note in only.notes)


def geojson(*coordinates, **more):
    point = {"type": "Point", "coordinates": coordinates}
    area = {"type": "Polygon", "coordinates": [[[24, 60], [25, 60], [25, 61], [24, 60]]]}
    properties = ({"Name": "Töölö", "weight": 1.1}, {"name": "Park"})
    features = [
        {"type": "Feature", "geometry": shape, "properties": given}
        for shape, given in zip((point, area), properties, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


@pytest.mark.parametrize("content", [KML, zipped({"doc.kml": KML}), geojson(24.925, 60.1875)], ids=range(3))
def test_map_files(content):
    found = preview(content)
    (point,) = found.study.demand_points
    assert (point.id, point.lat, point.lon, point.delivery_kg) == ("Töölö", 60.1875, 24.925, 1.1)
    assert "2 (Park)" in found.warnings[0]


def test_geojson_that_names_its_projection():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3067"}}
    assert imported(geojson(500_000, 0, crs=crs))[0].position == (27, 0)
    assert "feature 1" in preview(geojson(500_000, 6_672_000)).problems[0]
