"""Small weather records, made up for the tests."""

import datetime as dt

import numpy as np

from engine.study.weather import WeatherRecord
from tests.studies import triangle

START = dt.datetime(2023, 1, 1)


def record(speed, direction=270, rain=0, temperature=10, height_m=60, **fields):
    """The wind is at the default flight height, and the local clock is UTC."""
    series = np.broadcast_arrays(*(np.array(each, float) for each in (speed, direction, rain, temperature)))
    fields = {"source": "test.csv", "start_utc": START} | fields
    return WeatherRecord.of({height_m: series[0]}, {height_m: series[1]}, *series[2:], **fields)


def breezy_year(seed=0):
    """Westerlies for the most part, with rare strong winds from the east."""
    random = np.random.default_rng(seed)
    speed, direction = 6 * random.weibull(2, 8760), random.normal(270, 50, 8760) % 360
    speed[::500], direction[::500] = 11.5, 90
    return record(speed.round(1), direction.round(), (random.random(8760) < 0.05) * 2.0)


def limited(weather, **limits):
    """The triangle in this weather, with these changes to its aircraft."""
    study = triangle(weather=weather)
    return study.replace(fleet=[study.fleet[0].replace(**limits)])


def open_meteo_csv(rows, headings="wind_speed_10m (m/s)", place="45.0,-90.0,100,0,GMT,GMT"):
    about = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
    return "\n".join([about, place, "", f"time,{headings}", *rows]).encode()


def hourly_rows(values):
    return [f"{START + dt.timedelta(hours=hour):%Y-%m-%dT%H:%M},{value}" for hour, value in enumerate(values)]
