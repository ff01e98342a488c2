"""Straight-line distances between sites: geodesic on the globe, Euclidean on a plane."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pyproj import Geod

from engine.study.tables import Site

WGS84 = Geod(ellps="WGS84")
ROWS_AT_ONCE = 16
MANY_LEGS = 250_000
# The arc over a chord is within 1 mm of the geodesic up to 400 km, and within 0.3 m up to here.
LONGEST_CHORD_KM = 1500
Floats = NDArray[np.float64]


def positions(sites: Sequence[Site]) -> NDArray[np.float64]:
    """One row per site, east first."""
    return np.array([site.position for site in sites], dtype=float).reshape(-1, 2)


def straight_km(origins: Sequence[Site], destinations: Sequence[Site]) -> NDArray[np.float64]:
    start, end = positions(origins), positions(destinations)
    km, symmetric = np.empty((len(start), len(end))), origins is destinations
    if not km.size:
        return km
    measure = _on_a_plane if origins[0].lat is None else _geodesic
    if measure is _geodesic and km.size > MANY_LEGS:
        measure, start, end = _over_the_chord, _in_space(start), _in_space(end)
    for first in range(0, len(start), ROWS_AT_ONCE):
        rows, columns = slice(first, first + ROWS_AT_ONCE), slice(first if symmetric else 0, None)
        km[rows, columns] = measure(start[rows].T[..., None], np.ascontiguousarray(end[columns].T)[:, None])
        if symmetric:
            below = np.tril_indices(len(km[rows]), -1)
            km[rows, rows][below] = km[rows, rows].T[below]
            km[columns, rows] = km[rows, columns].T
    return km


def _on_a_plane(start: Floats, end: Floats) -> Floats:
    return np.hypot(start[0] - end[0], start[1] - end[1])


def _geodesic(start: Floats, end: Floats) -> Floats:
    lon, lat, to_lon, to_lat = np.broadcast_arrays(*start[:2], *end[:2])
    return np.asarray(WGS84.inv(lon, lat, to_lon, to_lat)[2]) / 1000


def _in_space(places: Floats) -> Floats:
    """Each position, followed by its x, y and z in km from the centre of the earth."""
    lon, lat = np.radians(places).T
    radius_km = WGS84.a / 1000 / np.sqrt(1 - WGS84.es * np.sin(lat) ** 2)
    across_km, z_km = radius_km * np.cos(lat), radius_km * (1 - WGS84.es) * np.sin(lat)
    return np.column_stack([places, across_km * np.cos(lon), across_km * np.sin(lon), z_km])


def _over_the_chord(start: Floats, end: Floats) -> Floats:
    """The arc with the earth's curvature half-way along it: the geodesic, in a twentieth of the time."""
    dx, dy, dz = start[2:] - end[2:]
    x, y, z = start[2:] + end[2:]
    squared_km2, axial, stretch = dx * dx + dy * dy + dz * dz, x * x + y * y, 1 / (1 - WGS84.es)
    with np.errstate(invalid="ignore", divide="ignore"):
        along_meridian = 1 + (stretch - 1) * dz * dz / squared_km2
        at_latitude = np.sqrt((axial + stretch * z * z) / (axial + stretch**2 * z * z))
        per_km = along_meridian * at_latitude / (WGS84.a / 1000)
        km: Floats = 2 * np.arcsin(np.sqrt(squared_km2) * per_km / 2) / per_km
    if (others := ~(km <= LONGEST_CHORD_KM)).any():
        ends = np.stack(np.broadcast_arrays(*start[:2], *end[:2]))[:, others]
        km[others] = _geodesic(ends[:2], ends[2:])
    return km
