"""Sheets laid out for people to read: each gives the right value or a message, never a quiet mistake."""

import datetime as dt
import io

import openpyxl
import pytest

from tests.importing.files import imported, preview, xlsx

FLEET = "Model,Payload,Speed,Battery,"


@pytest.mark.parametrize(
    "content",
    [
        "Name,Lat,Lon,Weight,Unit,From,To\nA,45.1875,-75.925,500,g,13:00,15:00",
        "Name,Lat,N/S,Lon,E/W,kg,Window\nA,45.1875,N,75.925,W,0.5,1:00-3:00 PM",
        "Name,Lat deg,min,sec,Lon deg,min,sec,,kg,Window\nA,45,11,15,75,55,30,W,0.5,1-3 pm",
        'Name,"Lon, Lat",Gross weight,Earliest arrival,Deliver by\nA,"-75.925, 45.1875",0.5,13:00,15:00',
        "Site,Position,,Weight,Window,\n,Lat,Lon,(g),From,To\nA,45.1875,-75.925,500,13:00,15:00",
        "Name,Position,,Weight,Hard window,\n,Lat,Lon,,From,To\nA,45d11m15s,75d55m30sW,0.5,13:00,15:00",
        "Name,Lat,Lon,Delivery,From,To\n,,,weight (g),,\nA,45-11-15N,07555.5W,500,13:00,15:00",
        '"Name,Lat,Lon,kg,From,To"\n"A,45.1875,-75.925,0.5,13:00,15:00"',
        'Name,Lat,Lon,kg,From,To\n="A",45.1875,-75.925,0.5,2026-03-01T13:00-05:00,2026-03-01T15:00-05:00',
        xlsx(Stops=[["Name;Lat;Lon;kg;From;To"], ["A;45,1875;-75,925;0,5;13:00;15:00"]]),
        xlsx(
            {"D2": '0 "g"'},
            Stops=[["Name", "Lat", "Lon", "Weight", "Window"], ["A", 45.1875, -75.925, 500, "13:00-15:00"]],
        ),
    ],
    ids=range(11),
)
def test_one_order_in_many_layouts(content):
    found = preview(content)
    assert (found.problems, found.warnings) == ([], [])
    (point,) = found.study.demand_points
    assert (point.id, point.lat, point.lon, point.delivery_kg) == ("A", 45.1875, -75.925, 0.5)
    assert (point.hard_open_min, point.hard_close_min) == (780, 900)


def test_a_flat_s_number_is_no_unit_and_a_customer_s_name_beats_the_address():
    rows = imported(
        "Id,Address,Customer name,Lat,Lon,Weight,Unit\n1,Quay,Deli,60,25,2,G\n2,Quay,Bar,60,25,2,B"
    )
    assert [(row.name, row.delivery_kg) for row in rows] == [("Deli", 2), ("Bar", 2)]


def test_a_first_row_named_like_a_unit_or_a_heading_is_still_a_row():
    assert [point.id for point in imported('name,gps\nT,"60.1, 24.9"\nB,"60.2, 24.9"')] == ["T", "B"]
    assert "row 2: has no position" in preview("name,lat,lon\nHospital,,\nB,60,25").problems[1]


@pytest.mark.parametrize(
    ("window", "minutes"),
    [
        ("9-5 PM", (540, 1020)),
        ("11:30-1:00 PM", (690, 780)),
        ("12-2 pm", (720, 840)),
        ("8-11 am", (480, 660)),
    ],
)
def test_one_pm_may_serve_both_ends_of_a_window(window, minutes):
    (point,) = imported(f"name,lat,lon,window\nA,60,25,{window}")
    assert (point.hard_open_min, point.hard_close_min) == minutes


@pytest.mark.parametrize("window", ["Window (h)\n60,25,8.5-12", "Window (hhmm)\n60,25,8.30-12.00"])
def test_the_heading_s_unit_settles_a_window(window):
    (point,) = imported(f"lat,lon,{window}")
    assert (point.hard_open_min, point.hard_close_min) == (510, 720)


def test_a_dated_window_may_cross_midnight():
    assert imported("lat,lon,from,to\n60,25,2026-03-01 22:00,2026-03-02 02:00")[0].hard_close_min == 1560


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("from,to\n60,25,830,1200", "without its colon"),
        ("from,to\n60,25,46082.35,46082.5", "number for a date"),
        ("to\n60,25,2026-03-01T08:00:00Z", "in UTC"),
        ("Service (s)\n60,25,0:30", "minutes and seconds"),
        ("Weight,Unit\n60,25,1,kg\n60,25,1,kg\n60,25,3,boxes", "'boxes' is not known"),
    ],
)
def test_refusals(columns, cause):
    (problem,) = [text for text in preview(f"lat,lon,{columns}").problems if "--skip-bad-rows" not in text]
    assert cause in problem


@pytest.mark.parametrize(
    ("content", "table", "warning"),
    [
        ("lat,lon\n60.1,25\n\nlat,lon,kg\n60.2,25,1", None, "hold numbers but were not read: 2"),
        ("lat,lon,kg\n60.2,25,1\n\nSource: the city", None, "row 4: was left out as a remark"),
        ("Weights in lb\nlat,lon,weight\n60.2,25,1", None, "the title mentions lb"),
        ("lat,lon,kg,Slot ends\n60.2,25,1,9:30", None, "Slot ends is not used"),
        ("lat,lon,kg,Empties to collect\n60.2,25,1,2", None, "if it gives Pickup"),
        ("lat,lon,kg\n0,0,1", None, "failed address search"),
        ("x,y,kg\n3,4,1\n5,4,1", None, "y was read as latitude"),
        ("type,lat,lon,kg\ndepot,60.2,25,1\npharmacy,60.2,25,1", None, "says 'depot'"),
        ("lat;lon;cost\n60.2;25.1;120.000", "dc_candidates", "'120.000' was read as 120,"),
        ("Model,Payload,Speed\nA,2,90", "fleet", "reaches 90 m/s"),
        ("Model,Payload,Speed,Battery mAh\nA,2,20,16000", "fleet", "if it gives Battery"),
        ("id,speed factor\nwindy,80", "scenarios", "add (%)"),
    ],
    ids=range(12),
)
def test_what_may_be_a_mistake_gets_a_warning(content, table, warning):
    found = preview(content, table)
    assert found.study
    assert [warning in text for text in found.warnings] == [True]


def test_merged_cells_hold_for_their_rows_and_hidden_rows_are_named():
    rows = [["Lat", "Lon", "kg", "Closes"], [60, 25, 1, dt.time(9)], [60, 25, 2], [60, 25, 3]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Stops=rows)))
    book.active.merge_cells("D2:D4")
    book.active.row_dimensions[3].hidden = True
    book.save(content := io.BytesIO())
    found = preview(content.getvalue())
    assert [point.hard_close_min for point in found.study.demand_points] == [540, 540, 540]
    assert [text.rpartition(": ")[2] for text in found.warnings] == ["D2:D4", "3"]


def test_a_list_is_split_by_role_despite_its_totals_and_a_sheet_s_name_beats_a_single_role():
    mixed = preview("name,type,lat,lon,kg\nA,depot,60,25,\nB,customer,60,25,2\nTotal,,,,2", None).study
    assert (mixed.dc_candidates[0].id, [point.id for point in mixed.demand_points]) == ("A", ["B"])
    alike = "name,type,lat,lon\nA,warehouse,60,25"
    assert preview(alike, None).study.facilities
    assert preview(alike, None, name="depots.csv").study.dc_candidates


@pytest.mark.parametrize(
    "content",
    [
        FLEET + "Reserve (%)\nA,2,20,500,20",
        FLEET + "Reserve\nA,2,20,500,20%",
        xlsx({"E2": "0%"}, Fleet=[(FLEET + "Reserve").split(","), ["A", 2, 20, 500, 0.2]]),
    ],
    ids=range(3),
)
def test_a_reserve_may_be_a_share_of_the_battery(content):
    assert imported(content, "fleet")[0].reserve_wh == 100


def test_cells_formatted_as_percentages_are_not_divided_twice():
    rows = [["Scenario", "Probability (%)", "Speed factor (%)"], ["windy", 1, 0.8]]
    (windy,) = imported(xlsx({"B2": "0%", "C2": "0.0%"}, Scenarios=rows), "scenarios")
    assert (windy.probability, windy.speed_factor) == (1, 0.8)


@pytest.mark.parametrize("third", ["1/3", "0.333", "33%"])
def test_thirds_sum_to_one(third):
    rows = imported(f"id,probability\na,{third}\nb,{third}\nc,{third}", "scenarios")
    assert [row.probability for row in rows] == pytest.approx([1 / 3] * 3)
