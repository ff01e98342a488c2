"""Wind, orders at one address and the wait at the DC, in every table and map file."""

import json

import pytest

import engine
from engine.exports.geojson import geojson_bytes
from engine.exports.kml import kml_bytes
from engine.exports.tables import all_tables
from engine.whatif.comparison import Side
from tests.exports.results import dossier_of, town
from tests.exports.test_report import Report

PLAN = engine.Plan.parse(
    {"supply": {"D": "F"}, "routes": [{"rpa": "quad", "dc": "D", "trips": [["A", "B", "007"]]}]}
)


@pytest.fixture(scope="module")
def dossier():
    """Three orders 4.28 km east of the DC, from 14:00. Out at 10 m/s over the ground, and back at 30."""
    at = town().demand_points[0].replace(delivery_kg=1, hard_open_min=360)
    study = town(
        demand_points=[at.replace(id=name) for name in ("A", "B", "007")],
        scenarios=[{"id": "east", "probability": 1, "wind_mps": 10, "wind_from_deg": 90}],
    )
    return dossier_of(study, PLAN)


def test_map_files_and_comparisons_have_only_the_legs_that_are_flown(dossier):
    found = [each["properties"] for each in json.loads(geojson_bytes(dossier))["features"]]
    legs = [(each["to"], each["depart"], each["flight_min"]) for each in found if each["kind"] == "leg"]
    assert legs == [("A", "13:53", pytest.approx(7.135, 1e-3)), ("D", "14:06", pytest.approx(2.378, 1e-3))]
    assert kml_bytes(dossier).count(b"<LineString>") == 2
    assert len(Side(dossier.study, PLAN).flown_legs()) == 2


def test_the_workbook_keeps_every_stop_and_counts_two_take_offs(dossier):
    tables = all_tables(dossier)
    timetable, scenarios = (
        {heading: cells for heading, *cells in zip(*tables[name], strict=True)}
        for name in ("Timetable", "Scenarios")
    )
    assert timetable["Departs"] == ["13:53", "no flight", "no flight", "14:06"]
    assert timetable["Service starts"] == ["14:00", "14:02", "14:04", None]
    assert timetable["Waits at the DC (min)"] == pytest.approx([352.865, 0, 0, 0], abs=0.01)
    assert (scenarios["Take-offs"], scenarios["Wind (m/s)"]) == ([2], [10])


def test_the_report_shows_the_wind_only_where_there_is_some(dossier):
    text = Report(dossier).text
    assert "Wind: 10 m/s from E (90°)" in text and "13:53" in text and text.count("no flight") == 2
    assert "Wind:" not in Report(dossier_of(town())).text
