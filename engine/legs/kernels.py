"""What a leg takes, for compiled code: the accessors that all three searches use, and the arrays they read.

A mode is an aircraft type in a corridor. Energy is nominal: it leaves out the scenario's energy factor.
"""

import math
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.compiled import inlined

Records = NDArray[Any]

# Stands for a leg with no legal path: finite, so that it can be subtracted again.
NO_PATH_KM = 1e9
NO_TABLE = -1
# The fields of a mode's record that the accessors read. Its risk is a factor times a matrix, plus a rate
# times the distance, so that modes can share the matrix.
MODE_FLOATS = "energy_wh_per_km energy_wh_per_km_kg takeoff_wh climb_wh_per_m risk_factor risk_per_km"
MODE_INTS = "km_table risk_table relief_table"
# By mode and scenario; the drift is that of `Air`. Straight legs need no table, whatever the wind.
AIR_FLOATS = "minutes_per_km drift_east drift_north drift"
AIR_INTS = "air_table"


class LegArrays(Protocol):
    @property
    def modes(self) -> Records: ...

    @property
    def air(self) -> Records: ...

    # [table, from, to]
    @property
    def km(self) -> NDArray[np.float64]: ...

    @property
    def risk(self) -> NDArray[np.float64]: ...

    @property
    def air_km(self) -> NDArray[np.float32]: ...

    # [table, from, to, the fields of `Relief`]
    @property
    def relief(self) -> NDArray[np.float32]: ...

    # As in `Legs`.
    @property
    def places(self) -> NDArray[np.float64]: ...


@inlined
def level_wh(aircraft: Any, air_km: float, load_kg: float) -> float:
    """For a mode's record, over flat ground. A leg of no length is not flown."""
    cruise_wh = air_km * (aircraft.energy_wh_per_km + aircraft.energy_wh_per_km_kg * load_kg)
    return cruise_wh + (aircraft.takeoff_wh if air_km > 0.0 else 0.0)


@inlined
def leg_risk(legs: LegArrays, mode: int, start: int, end: int) -> float:
    row = legs.modes[mode]
    risk = row.risk_factor * legs.risk[row.risk_table, start, end]
    return risk + row.risk_per_km * legs.km[row.km_table, start, end] if row.risk_per_km else risk


@inlined
def leg_air_km(legs: LegArrays, mode: int, scenario: int, start: int, end: int) -> float:
    """`Legs.air_km`, or NO_PATH_KM."""
    air, places = legs.air[mode, scenario], legs.places
    km = legs.km[legs.modes[mode].km_table, start, end]
    if km >= NO_PATH_KM:
        return km
    if air.air_table != NO_TABLE:
        return np.float64(legs.air_km[air.air_table, start, end])
    if air.drift == 0.0:
        return km
    east = (places[end, 0] - places[start, 0]) * (places[start, 2] + places[end, 2]) / 2
    north = places[end, 1] - places[start, 1]
    length = math.sqrt(east * east + north * north)
    along = (air.drift_east * east + air.drift_north * north) / length if length else -air.drift
    return km / (math.sqrt(1.0 - air.drift * air.drift + along * along) + along)


@inlined
def leg_minutes(legs: LegArrays, mode: int, scenario: int, air_km: float) -> float:
    return air_km * legs.air[mode, scenario].minutes_per_km


@inlined
def leg_wh(legs: LegArrays, mode: int, start: int, end: int, air_km: float, load_kg: float) -> float:
    aircraft = legs.modes[mode]
    energy_wh, table = level_wh(aircraft, air_km, load_kg), aircraft.relief_table
    if table == NO_TABLE:
        return energy_wh
    return (
        legs.relief[table, start, end, 1] * energy_wh
        + legs.relief[table, start, end, 0] * aircraft.climb_wh_per_m
    )
