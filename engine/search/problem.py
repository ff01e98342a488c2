"""The study as the compiled search reads it: record arrays with named fields.

Sites are numbered as in the leg tables: DC candidates first, then demand points. Limits are infinite where
there is none.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.compiled import inlined
from engine.legs import kernels
from engine.legs.kernels import Records as Records


def record_type(floats: str = "", ints: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((floats, np.float64), (ints, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A DC's row has no demand and the whole day as its window. `wait_until_min` applies the waiting rule.
SITE = record_type(
    floats="delivery_kg pickup_kg service_min wait_until_min hard_open_min hard_close_min"
    " soft_open_min soft_close_min road_cost road_min",
    flags="can_recharge shares_address has_road",
)
DC = record_type(floats="build_cost capacity_kg turnaround_min", flags="can_recharge forced_open closed")
# A mode is an aircraft type in a corridor. Modes of one type share its `count`, which is 0 if
# the wind of any scenario grounds the type.
MODE = record_type(
    floats=f"fixed_cost cost_per_min payload_kg usable_wh charge_min_per_wh {kernels.MODE_FLOATS}",
    ints=f"aircraft_type count max_trips {kernels.MODE_INTS}",
)
AIR = record_type(floats=kernels.AIR_FLOATS, ints=kernels.AIR_INTS)
SCENARIO = record_type(floats="probability energy_factor")
# `windy`: wind or terrain makes some leg take more or less than its length says.
RULES = record_type(
    floats="day_min energy_price_per_wh early_cost_per_min late_cost_per_min robustness_weight",
    ints="max_dcs",
    flags="squared_spread worst_route never_wait windy",
)
TOLERANCE = 1e-6


class Problem(NamedTuple):
    sites: Records
    dcs: Records
    modes: Records
    scenarios: Records
    # One row.
    rules: Records
    # With `modes`, these make the `LegArrays`. Read them through the accessors of `engine.legs.kernels`.
    air: Records
    km: NDArray[np.float64]
    risk: NDArray[np.float64]
    air_km: NDArray[np.float32]
    relief: NDArray[np.float32]
    places: NDArray[np.float64]
    # [DC, facility]: preparation and transport.
    supply_cost_per_kg: NDArray[np.float64]
    facility_capacity_kg: NDArray[np.float64]


@inlined
def can_refill(problem: Problem, site: int) -> bool:
    return problem.dcs[site].can_recharge if site < len(problem.dcs) else problem.sites[site].can_recharge


@inlined
def running_cost(problem: Problem, mode: int, scenario: int, minutes: float, nominal_wh: float) -> float:
    """A scenario's share of the expected cost of some flying."""
    weather = problem.scenarios[scenario]
    energy_cost = nominal_wh * weather.energy_factor * problem.rules[0].energy_price_per_wh
    return weather.probability * (energy_cost + minutes * problem.modes[mode].cost_per_min)
