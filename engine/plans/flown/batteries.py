"""What is left of a battery when the flights' patterns and raised heights are counted too."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.legs.air import Air
from engine.legs.effort import climb_wh_per_m, cruise_wh_per_km
from engine.plans.evaluation import Evaluation
from engine.plans.flown.flights import PlannedFlight
from engine.study.schema import TOLERANCE, Study
from engine.study.tables import AircraftType, Scenario

# The search cannot allow for a pattern, so a plan may spend this much of its reserve on one, and says so.
SPENDABLE_RESERVE_SHARE = 0.5


class Shortfall(NamedTuple):
    """A trip's lowest landing, in the scenario that is worst for it. The trip counts from 0."""

    trip: int
    left_wh: float
    reserve_wh: float

    @property
    def bars(self) -> bool:
        return self.left_wh < (1 - SPENDABLE_RESERVE_SHARE) * self.reserve_wh

    @property
    def text(self) -> str:
        """Reads on from the trip's name."""
        if self.left_wh < 0:
            return f"runs out of battery, {math.ceil(-self.left_wh):,} Wh short of a landing"
        return f"lands with {math.floor(self.left_wh):,} Wh, below its reserve of {self.reserve_wh:,.0f} Wh"


def shortfalls(
    study: Study, evaluation: Evaluation, route: int, flights: Sequence[PlannedFlight]
) -> Iterator[Shortfall]:
    """The trips of a route, which counts from 0, that its flights take below the reserve."""
    aircraft = next(each for each in study.fleet if each.id == evaluation.plan.routes[route].rpa)
    by_leg = {(each.leg.trip, each.leg.origin): each for each in flights}
    least_wh: dict[int, float] = {}
    for scenario in study.scenarios:
        added_wh = 0.0
        for leg in evaluation.timetables[scenario.id][route]:
            if leg.battery_depart_wh >= aircraft.battery_wh:
                added_wh = 0.0
            if flight := by_leg.get((leg.trip, leg.origin)):
                added_wh += _added_wh(flight, aircraft, scenario)
            least_wh[leg.trip] = min(least_wh.get(leg.trip, math.inf), leg.battery_arrive_wh - added_wh)
    for trip, left_wh in least_wh.items():
        if left_wh < aircraft.reserve_wh - TOLERANCE:
            yield Shortfall(trip, left_wh, aircraft.reserve_wh)


def _added_wh(flight: PlannedFlight, aircraft: AircraftType, scenario: Scenario) -> float:
    air = Air.of(aircraft, scenario)
    # A pattern ends where it began, and such a round trip takes longest along the wind.
    air_km = (flight.added_km + flight.circled_km) / (1 - air.drift_east**2 - air.drift_north**2)
    air_km += flight.added_vertical_s * air.airspeed_mps / 1000
    cruise_wh = air_km * cruise_wh_per_km(aircraft, flight.leg.load_kg)
    return float(scenario.energy_factor * (cruise_wh + flight.added_climb_m * climb_wh_per_m(aircraft)))
