"""How far an aircraft gets from a DC and back on one battery: straight, level, and home empty."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.legs.air import Air, course, course_places, places_on_the_globe
from engine.legs.effort import cruise_wh_per_km
from engine.legs.legs import Matrix
from engine.study.distances import WGS84, straight_km
from engine.study.tables import AircraftType, Scenario, Site

BEARINGS_RAD = np.radians(np.arange(0, 360, 3))
# On the globe a leg's course depends on where it ends, so the two are found in turns.
_TURNS = 4


@dataclass(frozen=True)
class Radius:
    aircraft: AircraftType
    # The trip must hold in all of them.
    scenarios: Sequence[Scenario]
    load_kg: float

    def km(self, east: Any, north: Any) -> Matrix:
        """On courses given as vectors. Infinite where energy is no limit, and 0 for a grounded type."""
        return np.asarray(np.min([self._km_in(each, east, north) for each in self.scenarios], axis=0))

    def all_round_km(self) -> Matrix:
        return self.km(np.sin(BEARINGS_RAD), np.cos(BEARINGS_RAD))

    def outline(self, dc: Site) -> Matrix:
        """The farthest place on each bearing, east first. Longitudes run on past ±180."""
        km = self.all_round_km()
        if dc.lat is None:
            return dc.position + km[:, None] * np.column_stack([np.sin(BEARINGS_RAD), np.cos(BEARINGS_RAD)])
        lon, lat = np.outer(dc.position, np.ones(len(km)))
        for _ in range(_TURNS):
            far_lon, far_lat, _ = WGS84.fwd(lon, lat, np.degrees(BEARINGS_RAD), 1000 * km)
            places = places_on_the_globe(np.append(lon[0], far_lon), np.append(lat[0], far_lat))
            km = self.km(*course(places[0], places[1:].T))
        return places[1:, :2]

    def covers(self, dcs: Sequence[Site], points: Sequence[Site]) -> NDArray[np.bool_]:
        """For each point, whether it lies within the outline of any of the DCs."""
        places = course_places([*dcs, *points])
        reach_km = self.km(*course(places[: len(dcs)].T[..., None], places[len(dcs) :].T))
        return np.asarray((straight_km(dcs, points) <= reach_km).any(axis=0))

    def _km_in(self, scenario: Scenario, east: Any, north: Any) -> Matrix:
        aircraft, air = self.aircraft, Air.of(self.aircraft, scenario)
        usable_wh = (aircraft.battery_wh - aircraft.reserve_wh) / scenario.energy_factor
        cruise_wh = usable_wh - 2 * aircraft.takeoff_wh
        wh_per_km = air.air_km_per_km(east, north) * cruise_wh_per_km(aircraft, self.load_kg)
        wh_per_km += air.air_km_per_km(-east, -north) * cruise_wh_per_km(aircraft, 0)
        if scenario.grounds(aircraft) or cruise_wh < 0:
            return np.zeros_like(wh_per_km)
        return np.asarray(
            np.divide(cruise_wh, wh_per_km, np.full_like(wh_per_km, np.inf), where=wh_per_km > 0)
        )
