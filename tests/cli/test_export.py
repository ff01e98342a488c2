import pytest
from typer.testing import CliRunner

from engine import Plan
from engine.cli.app import build_app
from tests.exports.results import PLAN, result_of, town
from tests.studies import triangle


@pytest.fixture
def export(tmp_path):
    def run(result, kind, *options, out="out"):
        result.save(tmp_path / "result.json")
        arguments = [str(tmp_path / "result.json"), "--format", kind, "--out", str(tmp_path / out), *options]
        return CliRunner().invoke(build_app(), ["export", *arguments])

    return run


@pytest.mark.parametrize(
    ("kind", "out", "start"),
    [
        ("geojson", "a/b.geojson", b'{"type": "FeatureCollection"'),
        ("kml", "b.kml", b"<?xml"),
        ("xlsx", "b.xlsx", b"PK"),
        ("html", "b.html", b"<!doctype html>"),
        ("csv", "b.csv", "Scenario,Route".encode("utf-8-sig")),
    ],
)
def test_single_files(export, tmp_path, kind, out, start):
    outcome = export(result_of(town()), kind, "--plan", "0", out=out)
    assert (outcome.exit_code, outcome.stdout) == (0, "")
    assert (tmp_path / out).read_bytes().startswith(start)


@pytest.mark.parametrize(("kind", "files"), [("qgc", 8), ("waypoints", 8), ("csv", 9)])
def test_folders(export, tmp_path, kind, files):
    outcome = export(result_of(town()), kind)
    assert len(list((tmp_path / "out").rglob("*.*"))) == files
    said = " ".join(outcome.stderr.split())
    assert ("pilot must review" in said) == ("assume flat ground" in said) == (kind != "csv")


@pytest.mark.parametrize(
    ("arguments", "out", "message"),
    [
        ("kml --plan 1", "out", "choose from 0 to 0"),
        ("kml --plan -1", "out", "there is no plan -1"),
        ("kml", ".", "cannot be written"),
        ("kml", "result.json", "is an input itself"),
        ("qgc --firmware px4 --altitude-frame terrain", "out", "PX4"),
    ],
)
def test_bad_requests_are_named(export, arguments, out, message):
    outcome = export(result_of(town()), *arguments.split(), out=out)
    assert outcome.exit_code == 2 and message in outcome.stderr


@pytest.mark.parametrize("kind", ["geojson", "kml", "qgc", "waypoints"])
def test_a_planar_study_is_told_that_geography_is_needed(export, kind):
    plan = Plan(supply={"D": "F"}, routes=[{"rpa": "quad", "dc": "D", "trips": [["A", "B"]]}])
    outcome = export(result_of(triangle(), plan), kind)
    assert outcome.exit_code == 2 and "need latitude and longitude" in outcome.stderr


def test_neither_an_infeasible_nor_a_nearest_plan_becomes_a_mission(export, tmp_path):
    late = result_of(town(settings={"day_min": 5}))
    for result in (late, late.replace(plans=[], nearest=PLAN)):
        assert export(result, "waypoints").exit_code == 3
        assert not (tmp_path / "out").exists()
