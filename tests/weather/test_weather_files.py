import datetime as dt
import json

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose

import engine
from engine.importing.files import load_any
from engine.importing.workbook import study_workbook
from engine.legs.build import build_legs
from engine.weather.hours import hours_at
from engine.weather.reading.files import read_weather
from tests.studies import triangle
from tests.weather.records import breezy_year, hourly_rows, open_meteo_csv


def read(content, height_m=10):
    content = json.dumps(content) if isinstance(content, dict | list) else content
    return hours_at(read_weather(content.encode() if isinstance(content, str) else content, "w"), height_m)


def power_csv(clock="UTC", rain="mm/day", time="YEAR,MO,DY,HR"):
    return f"""-BEGIN HEADER-
NASA/POWER Source Native Resolution Hourly Data
Dates (month/day/year): 01/01/2025 through 01/01/2025 in {clock}
Location: Latitude  -12.2   Longitude 44.4
The value for missing source data that cannot be computed: -999
Parameter(s):
PRECTOTCORR     Precipitation Corrected ({rain})
WS10M           Wind Speed at 10 Meters (m/s)
WD10M           Wind Direction at 10 Meters (Degrees)
-END HEADER-
{time},PRECTOTCORR,WS10M,WD10M
2025,1,1,0,48.0,4.5,90
2025,1,1,1,-999.0,-999.0,-999.0
"""


def epw(rows):
    """Each row is year, month, day, hour, wind speed, rain depth and the hours that it fell in."""
    lines = ["LOCATION,Town,-,X,Source,1,45.0,8.0,1,250", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
    for *time, speed, depth, hours in rows:
        lines.append(",".join(map(str, [*time, 0, "?", 5.5, *[0] * 13, 180, speed, *[0] * 11, depth, hours])))
    return "\n".join(lines)


OPEN_METEO_JSON = {
    "latitude": -34.8, "longitude": 138.6, "utc_offset_seconds": 34200, "timezone": "Australia/Adelaide",
    "hourly_units": {"windspeed_10m": "kn", "precipitation": "mm"},
    "hourly": {"time": ["2025-01-10T00:00", "2025-01-10T01:00"], "windspeed_10m": [10, None],
               "precipitation": [0.3, 0]},
}  # fmt: skip


@pytest.mark.parametrize(("unit", "mps"), [("m/s", 36), ("km/h", 10), ("mp/h", 16.0934), ("kn", 18.52)])
def test_open_meteo_units_become_the_planners(unit, mps):
    headings = f"wind_speed_10m ({unit}),temperature_2m (°F),precipitation (inch),wind_direction_10m (°)"
    found = read(open_meteo_csv(hourly_rows(["36,32,0.1,200"]), headings))
    assert (found.wind_mps[0], found.temperature_c[0], found.rain_mm_h[0]) == (mps, 0, 2.54)
    assert found.wind_from_deg[0] == 200


def test_a_file_in_gmt_is_put_on_the_clock_of_its_longitude():
    found = read(open_meteo_csv(hourly_rows([1, 2])))
    assert (str(found.starts[0]), found.record.clock_is_guessed) == ("2022-12-31T17:00", True)


@pytest.mark.parametrize("times", [OPEN_METEO_JSON["hourly"]["time"], [1736433000, 1736436600]])
def test_a_local_clock_is_kept_and_null_is_unknown(times):
    found = read(OPEN_METEO_JSON | {"hourly": OPEN_METEO_JSON["hourly"] | {"time": times}})
    assert (found.record.start_utc, found.record.clock_is_guessed) == (dt.datetime(2025, 1, 9, 13, 30), False)
    # The rain that is stamped at midnight fell in the hour before.
    assert (str(found.starts[0]), found.rain_mm_h[0]) == ("2025-01-09T23:00", 0.3)
    assert_allclose(found.wind_mps, [5.1444, nan])
    assert np.isnan(found.temperature_c).all()


def test_rows_may_be_missing_repeated_unsorted_or_impossible():
    rows = hourly_rows([1, 2, 3, "NaN", -5, 6])
    found = read(open_meteo_csv([rows[5], *rows[:2], rows[1], *rows[3:5]]))
    assert_allclose(found.wind_mps, [1, 2, nan, nan, nan, 6])
    assert "Impossible values of wind speed count as missing: 1" in found.record.note


def test_columns_may_change_their_order_and_case():
    found = read(open_meteo_csv([]).replace(b"time,wind", b"RAIN (MM),TIME,WIND") + b"\n2,2023-01-01T00:00,3")
    assert (found.rain_mm_h[0], found.wind_mps[0]) == (2, 3)


def test_a_daily_block_after_the_hours_is_passed_over():
    daily = ["", "time,wind_speed_10m_max (m/s)", "2023-01-01,9"]
    assert_allclose(read(open_meteo_csv([*hourly_rows([1, 2]), *daily])).wind_mps, [1, 2])


def test_a_file_saved_by_a_european_spreadsheet_reads_the_same():
    content = open_meteo_csv(hourly_rows([1.125, 2.250])).decode().replace(",", ";").replace(".", ",")
    assert_allclose(read(content.encode("utf-16")).wind_mps, [1.125, 2.25])


@pytest.mark.parametrize(
    ("clock", "rain", "start", "mm_h"),
    [("UTC", "mm/day", dt.datetime(2025, 1, 1), 2), ("LST", "mm/hour", dt.datetime(2024, 12, 31, 21), 48)],
)
def test_nasa_power_states_its_clock_and_its_unit_of_rain(clock, rain, start, mm_h):
    as_json = {
        "geometry": {"coordinates": [44.4, -12.2, 5]},
        "header": {"time_standard": clock, "fill_value": -999},
        "parameters": {"WS10M": {"units": "m/s"}, "PRECTOTCORR": {"units": rain}},
        "properties": {"parameter": {"WS10M": {"2025010100": 4.5, "2025010101": -999},
                                     "PRECTOTCORR": {"2025010100": 48, "2025010101": -999}}},
    }  # fmt: skip
    for found in (read(power_csv(clock, rain)), read(as_json)):
        assert (found.record.start_utc, found.record.utc_offset_h, found.record.lat) == (start, 3, -12.2)
        assert_allclose([found.wind_mps, found.rain_mm_h], [[4.5, nan], [mm_h, nan]])


def test_a_typical_year_is_joined_up_and_its_hours_end_at_their_stamps():
    found = read(epw([(2018, 1, 31, 24, 3.0, 1.5, 1), (2007, 2, 1, 1, 999, 999, 99)]))
    assert found.record.typical_year
    assert (found.month.tolist(), found.hour_of_day.tolist()) == ([0, 1], [23, 0])
    assert_allclose([found.wind_mps, found.rain_mm_h], [[3, nan], [1.5, nan]])
    assert (found.temperature_c[0], found.wind_from_deg[0]) == (5.5, 180)


def test_an_epw_of_real_years_keeps_them_and_its_bare_noughts_are_no_rain_data():
    found = read(epw([(2018, 12, 31, 24, 3, 0, 0), (2019, 1, 1, 1, 4, 0, 0)]))
    assert (str(found.starts[1]), found.record.typical_year) == ("2019-01-01T00:00", False)
    assert np.isnan(found.rain_mm_h).all()


def test_tmy3_rain_over_several_hours_tells_only_that_they_were_dry():
    rain = ["-9900,-9900", "-9900,-9900", "0,2", "-9900,-9900", "4,2", "3,1"]
    lines = [
        '1,"A POINT",AK,-9.0,55.3,-160.5,7',
        "Date (MM/DD/YYYY),Time (HH:MM),Wspd (m/s),Wdir (degrees),Dry-bulb (C),"
        "Lprecip depth (mm),Lprecip quantity (hr)",
        *(f"01/02/1997,{hour}:00,2.5,90,4,{cells}" for hour, cells in enumerate(rain, 19)),
    ]
    found = read("\n".join(lines))
    assert found.record.start_utc == dt.datetime(1997, 1, 3, 3)
    assert_allclose(found.rain_mm_h, [nan, 0, 0, nan, nan, 3])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,lat,lon\nA,1,2", "not a weather file"),
        ({"error": True, "reason": "No such variable"}, "error message.*No such variable"),
        ([OPEN_METEO_JSON, OPEN_METEO_JSON], "several places"),
        (OPEN_METEO_JSON | {"hourly_units": {}}, "has no unit"),
        (OPEN_METEO_JSON | {"utc_offset_seconds": None}, "clock is not known"),
        (power_csv(time="YEAR,DOY,A,B"), "not an hourly record"),
        (open_meteo_csv(hourly_rows(range(7))[::3]), "not an hourly record"),
        (open_meteo_csv(hourly_rows([1, "calm"])), "row 6, column B.*'calm' is not a number"),
        (open_meteo_csv(hourly_rows([1]) + hourly_rows([2])), "twice, with different values"),
        (open_meteo_csv(["01/02/2023 00:00,1"]), "row 5.*not a time"),
        (open_meteo_csv(hourly_rows([1]), "wind_speed_10m (bft)"), "'bft' is not known"),
        (open_meteo_csv(hourly_rows([1]), "temperature_2m (°C)"), "no hourly wind"),
        (open_meteo_csv(hourly_rows(["NaN"])), "no wind speed"),
        (open_meteo_csv([]), "no hours"),
        (open_meteo_csv([*hourly_rows([1, 1]), "2099-01-01T00:00,1"]), "at most 30 years"),
        (epw([(2018, 2, 30, 1, 3, 0, 1)]), "row 3: has no valid date"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_refusal_names_its_cause(content, cause):
    with pytest.raises(engine.InputError, match=cause):
        read(content)


def test_a_record_is_stored_whole_and_small_and_makes_nothing_stale(tmp_path):
    plain, study = triangle(), triangle(weather=breezy_year())
    engine.save(study, tmp_path / "study.json")
    (tmp_path / "study.xlsx").write_bytes(study_workbook(study))
    assert engine.load(tmp_path / "study.json") == study
    assert load_any(tmp_path / "study.xlsx")[0].weather == study.weather
    assert (tmp_path / "study.json").stat().st_size < 40_000
    assert study.fingerprint() == plain.fingerprint()
    assert build_legs(study) is build_legs(plain)
    with pytest.raises(engine.InputError, match="damaged"):
        study.weather.replace(hours=24)
