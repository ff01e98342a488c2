import json

import pytest
from typer.testing import CliRunner

import engine
from engine.cli.app import build_app
from tests.weather.records import hourly_rows, limited, open_meteo_csv


@pytest.fixture
def weather(tmp_path, monkeypatch):
    """Four hours at 5, 10, 15 and an unknown number of m/s, with no rain data."""
    monkeypatch.chdir(tmp_path)
    rows = hourly_rows(["18,90", "36,180", "54,270", ","])
    (tmp_path / "w.csv").write_bytes(open_meteo_csv(rows, "wind_speed_60m (km/h),wind_direction_60m (°)"))

    def run(options, **limits):
        engine.save(limited(None, max_wind_mps=10, **limits), "study.json")
        return CliRunner().invoke(build_app(), f"weather study.json w.csv {options}".split())

    return run


def test_it_gives_the_share_of_all_hours_and_writes_scenarios(weather):
    done = weather("--json --out new.json --utc-offset 2")
    assert json.loads(done.stdout)["flyable_share"] == {"quad": 0.5}
    assert "wind is missing in 1 of 4 hours" in done.stderr
    new = engine.load("new.json")
    assert {(each.wind_mps, each.wind_from_deg, each.probability) for each in new.scenarios} == {
        (5, 90, 0.5),
        (10, 180, 0.5),
    }
    assert (new.weather.hours, new.weather.utc_offset_h) == (4, 2)


def test_missing_rain_stops_a_type_with_a_limit_unless_it_is_waived(weather):
    strict = weather("--out new.json", max_rain_mm_h=1)
    assert (strict.exit_code, "flyable in 0 %" in strict.stdout) == (2, True)
    assert "--ignore-missing rain" in strict.stderr
    assert "flyable in 50 %" in weather("--ignore-missing rain", max_rain_mm_h=1).stdout


def test_it_does_not_write_over_the_weather_file(weather):
    assert "is an input itself" in weather("--out w.csv").stderr
