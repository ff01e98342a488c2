"""How far a written mission stays above a raster, using nothing of the engine."""

import json
import math
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from numpy.typing import NDArray
from pyproj import Geod

GEOD = Geod(ellps="WGS84")
STEP_M = 30
# This much of a plane's ramp is its strip, where it is meant to be at the ground.
STRIP_M = 120
LOITER_TO_ALT, LANDINGS = 31, (21, 85)
ABOVE_SEA, ABOVE_HOME = 0, 3


class Fix(NamedTuple):
    lon: float
    lat: float
    above_sea_m: float
    circle_m: float = 0.0


class Clearance(NamedTuple):
    """The least heights above the ground; infinite where there is nothing of the kind."""

    en_route_m: float
    # On a plane's climb-out and approach, beyond the strip.
    ramps_m: float
    # The most by which home or a landing is off the ground.
    site_error_m: float


class Raster:
    """In degrees. Each point takes the pixel that it lies in."""

    def __init__(self, path: Path) -> None:
        with rasterio.open(path) as file:
            self.metres, self.to_pixels = file.read(1), ~file.transform

    def at(self, lon: NDArray[np.float64], lat: NDArray[np.float64]) -> NDArray[np.float64]:
        column, row = self.to_pixels @ (lon, lat)
        return np.asarray(self.metres[np.floor(row).astype(int), np.floor(column).astype(int)], float)


def read_fixes(path: Path, raster: Raster) -> tuple[list[Fix], list[Fix]]:
    """From home to the last landing, and those of them that are on the ground."""
    if path.suffix == ".plan":
        mission = json.loads(path.read_bytes())["mission"]
        lat, lon, home_m = mission["plannedHomePosition"]
        rows = [(item["frame"], item["command"], *item["params"]) for item in mission["items"]]
    else:
        home, *rows = (tuple(map(float, line.split()[2:11])) for line in path.read_text().splitlines()[1:])
        lat, lon, home_m = home[-3:]
    # A mission for flat ground has no altitude for its home; the autopilot takes that from where it stands.
    home_m = home_m or float(raster.at(np.array(lon), np.array(lat)))
    fixes = [Fix(lon, lat, home_m)]
    landed = fixes[:]
    for frame, command, _, radius_m, _, _, lat, lon, height_m in rows:
        if frame in (ABOVE_SEA, ABOVE_HOME):
            above_sea_m = height_m + home_m * (frame == ABOVE_HOME)
            fixes.append(Fix(lon, lat, above_sea_m, radius_m * (command == LOITER_TO_ALT)))
            landed += fixes[-1:] * (command in LANDINGS)
    return fixes, landed


def clearance(path: Path, raster: Raster) -> Clearance:
    fixes, landed = read_fixes(path, raster)
    lengths_m = np.array([GEOD.inv(a.lon, a.lat, b.lon, b.lat)[2] for a, b in pairwise(fixes)])
    slopes = np.diff([fix.above_sea_m for fix in fixes]) / np.maximum(lengths_m, 1e-9)
    on_ramp = np.zeros(len(slopes), dtype=bool)
    if "fixed-wing" in path.name:
        on_ramp = _as_first(slopes) | _as_first(slopes[::-1])[::-1]
    least = {False: math.inf, True: math.inf}
    starts_m = lengths_m.cumsum() - lengths_m
    for (a, b), length_m, start_m, ramp in zip(pairwise(fixes), lengths_m, starts_m, on_ramp, strict=True):
        if b.circle_m:
            lon, lat = _circle(b)
            least[False] = min(least[False], min(a.above_sea_m, b.above_sea_m) - raster.at(lon, lat).max())
        # An upright take-off or landing passes over nothing.
        if length_m < 0.1:
            continue
        at_m = np.append(np.arange(0, length_m, STEP_M), length_m)
        ones, bearing = np.ones(len(at_m)), GEOD.inv(a.lon, a.lat, b.lon, b.lat)[0]
        lon, lat, _ = GEOD.fwd(a.lon * ones, a.lat * ones, bearing * ones, at_m)
        above_m = np.interp(at_m, (0, length_m), (a.above_sea_m, b.above_sea_m)) - raster.at(lon, lat)
        if ramp:
            above_m = above_m[np.minimum(start_m + at_m, lengths_m.sum() - start_m - at_m) > STRIP_M]
        least[ramp] = min(least[ramp], above_m.min(initial=math.inf))
    lon, lat, sites_m, _ = np.array(landed).T
    return Clearance(float(least[False]), float(least[True]), float(abs(sites_m - raster.at(lon, lat)).max()))


def _as_first(slopes: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The stretches from the start that keep its slope."""
    return np.logical_and.accumulate(abs(slopes - slopes[0]) < 0.002)


def _circle(centre: Fix) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    bearings = np.linspace(0, 360, math.ceil(2 * math.pi * centre.circle_m / STEP_M) + 1)
    ones = np.ones(len(bearings))
    lon, lat, _ = GEOD.fwd(centre.lon * ones, centre.lat * ones, bearings, centre.circle_m * ones)
    return lon, lat
