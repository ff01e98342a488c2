"""The air that an aircraft flies through, and what wind makes of a kilometre over the ground."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.study.distances import WGS84, positions
from engine.study.tables import AircraftType, Scenario, Site


class Air(NamedTuple):
    """All that a leg's duration depends on, apart from its path."""

    airspeed_mps: float
    # The wind as a share of the airspeed, by where it blows to. Arrays stand for many winds at once.
    drift_east: Any
    drift_north: Any
    climb_mps: float
    descent_mps: float

    @classmethod
    def of(cls, aircraft: AircraftType, scenario: Scenario) -> "Air":
        """Wind that leaves no headway is left out: it grounds the type, which is a rule of its own."""
        airspeed_mps = scenario.airspeed_mps(aircraft)
        east = north = 0.0
        if 0 < scenario.wind_mps < airspeed_mps:
            drift, source = scenario.wind_mps / airspeed_mps, math.radians(scenario.wind_from_deg)
            east, north = -drift * math.sin(source), -drift * math.cos(source)
        return cls(airspeed_mps, east, north, aircraft.climb_mps, aircraft.descent_mps)

    @property
    def is_still(self) -> bool:
        return not (self.drift_east or self.drift_north)

    def air_km_per_km(self, east: Any, north: Any) -> Any:
        """Airspeed over ground speed, for courses given as vectors of any length.

        A course of no length is unknown, and so taken to be into the wind.
        """
        drift_squared = self.drift_east**2 + self.drift_north**2
        length = (east * east + north * north) ** 0.5
        unknown = length == 0
        along = (self.drift_east * east + self.drift_north * north) / (length + unknown)
        along = along - unknown * drift_squared**0.5
        return 1 / ((1 - drift_squared + along * along) ** 0.5 + along)


def course_places(sites: Sequence[Site]) -> NDArray[np.float64]:
    """A row per site, from which `course` finds the direction between any two."""
    east, north = positions(sites).T
    if not sites or sites[0].lat is None:
        return np.column_stack([east, north, np.ones(len(sites))])
    return places_on_the_globe(east, north)


def places_on_the_globe(lon: NDArray[np.float64], lat: NDArray[np.float64]) -> NDArray[np.float64]:
    """Longitude, which runs on past ±180, latitude, and a degree of the one in degrees of the other."""
    sine = np.sin(np.radians(lat))
    width = np.cos(np.radians(lat)) * (1 - WGS84.es * sine**2) / (1 - WGS84.es)
    return np.column_stack([lon[0] + (lon - lon[0] + 180) % 360 - 180, lat, width])


def course(start: Any, end: Any) -> tuple[Any, Any]:
    """East and north, half-way between two places, each of which is three numbers or three arrays."""
    return (end[0] - start[0]) * (start[2] + end[2]) / 2, end[1] - start[1]
