"""The ground that a study's maps and paths are laid out for. It stays the same when a site moves a little."""

import math

import numpy as np

from engine.geo.frame import Box, Frame, Points, box_around, span_m, within

FRAME_STEP_DEGREES = 0.5
SMALLEST_STEP_M = 4000
STEPS_ACROSS = 32
SMALLEST_SLACK_M = 2000
# An extent up to this wide has the finest grids, however little of it the sites fill.
FINE_SIDE_M = 30_000


def steady_frame(positions: Points) -> Frame:
    """Centred on round degrees near the middle."""
    middle = Frame.around(positions)
    lon, lat = (FRAME_STEP_DEGREES * round(each / FRAME_STEP_DEGREES) for each in (middle.lon, middle.lat))
    return Frame(lon, lat)


def extent_of(site_xy: Points, population_box: Box | None) -> Box:
    """Holds all sites: the ground that the population was read for while that fits, else a rounded box."""
    if not len(site_xy):
        return 0.0, 0.0, 0.0, 0.0
    if population_box:
        read_for = _read_for(population_box)
        roomiest_m = np.maximum(FINE_SIDE_M, 1.3 * np.ptp(site_xy, axis=0) + 0.1 * span_m(site_xy))
        if within(site_xy, read_for).all() and (np.ptp(corners_of(read_for), axis=0) <= roomiest_m).all():
            return read_for
    step_m = extent_step_m(site_xy)
    low, high = np.floor(site_xy.min(axis=0) / step_m), np.floor(site_xy.max(axis=0) / step_m) + 1
    # Adding zero makes -0.0 read like 0.0 in a key.
    return box_around(np.array([low, high]) * step_m + 0.0, 0)


def extent_step_m(site_xy: Points) -> float:
    """How far a rounded extent may reach beyond the sites."""
    steps = max(1, span_m(site_xy) / STEPS_ACROSS / SMALLEST_STEP_M)
    return float(SMALLEST_STEP_M * 2 ** math.ceil(math.log2(steps)))


def corners_of(box: Box) -> Points:
    """South-west and north-east."""
    return np.array(box, dtype=float).reshape(2, 2)


def _read_for(population_box: Box) -> Box:
    side_m = span_m(corners_of(population_box))
    # The inverse of the margin that `reading.population.window_for` adds.
    margin_m = max(12_000, min(side_m / 6, 36_000), side_m * 0.12 / 1.24)
    slack_m = max(SMALLEST_SLACK_M, side_m / 40)
    return box_around(corners_of(population_box), slack_m - margin_m)
