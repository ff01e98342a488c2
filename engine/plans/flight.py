"""One aircraft's day in one scenario, step by step as the model states it."""

import math
from collections.abc import Iterator, Mapping

from engine.legs.air import Air
from engine.legs.effort import climb_wh_per_m
from engine.legs.legs import Legs
from engine.plans.evaluation import FlownLeg
from engine.plans.plan import Route
from engine.study.schema import Settings
from engine.study.tables import AircraftType, DcCandidate, DemandPoint, Scenario


def earliest_start_min(point: DemandPoint, settings: Settings) -> float:
    """The time until which an early aircraft waits."""
    if settings.waiting == "never":
        return 0.0
    if settings.waiting == "soft_open":
        return max(point.hard_open_min, point.soft_open_min)
    return point.hard_open_min


def fly(
    route: Route,
    aircraft: AircraftType,
    dc: DcCandidate,
    points: Mapping[str, DemandPoint],
    scenario: Scenario,
    settings: Settings,
    legs: Legs,
) -> Iterator[FlownLeg]:
    table = legs.table(aircraft.id, route.corridor)
    air, over_terrain = Air.of(aircraft, scenario), table.over_terrain
    still_and_level = air.is_still and not over_terrain
    now_min, missing_wh = 0.0, 0.0
    for trip_number, trip in enumerate(route.trips):
        if trip_number:
            now_min += dc.turnaround_min
            if dc.can_recharge:
                missing_wh = 0.0
        load_kg = sum(points[stop].delivery_kg for stop in trip)
        for origin, destination in zip((dc.id, *trip), (*trip, dc.id), strict=True):
            cell = legs.index[origin], legs.index[destination]
            # A leg with no legal path is reported as a violation; it adds nothing to the figures.
            km = risk = ahp_index = people_exposed = flight_min = energy_wh = climb_m = 0.0
            if (length_km := table.km.item(cell)) < math.inf:
                km, (risk, ahp_index, people_exposed) = length_km, table.risks(cell)
            if km > 0:
                air_km = km if still_and_level else legs.air_km(table, air, *cell)
                flight_min = air_km * 1000 / 60 / air.airspeed_mps
                wh_per_km = aircraft.energy_wh_per_km + aircraft.energy_wh_per_km_kg * load_kg
                energy_wh = aircraft.takeoff_wh + air_km * wh_per_km
                if over_terrain:
                    climb_m, thin_air = table.relief(*cell)
                    energy_wh = energy_wh * thin_air + climb_m * climb_wh_per_m(aircraft)
                energy_wh *= scenario.energy_factor
            battery_depart_wh = aircraft.battery_wh - missing_wh
            missing_wh += energy_wh
            arrive_min = start_min = ready_min = now_min + flight_min
            held_min = early_min = late_min = charge_min = 0.0
            if point := points.get(destination):
                start_min = max(arrive_min, earliest_start_min(point, settings))
                if origin == dc.id:
                    held_min, arrive_min = start_min - arrive_min, start_min
                early_min = max(0.0, point.soft_open_min - start_min)
                late_min = max(0.0, start_min - point.soft_close_min)
                if destination in route.recharge_at:
                    charge_min, missing_wh = 60 * missing_wh / aircraft.charge_w, 0.0
                ready_min = start_min + point.service_min + charge_min
            yield FlownLeg(
                trip=trip_number,
                origin=origin,
                destination=destination,
                homeward=point is None,
                km=km,
                load_kg=load_kg,
                energy_wh=energy_wh,
                risk=risk,
                ahp_index=ahp_index,
                people_exposed=people_exposed,
                depart_min=now_min + held_min,
                arrive_min=arrive_min,
                start_min=start_min,
                early_min=early_min,
                late_min=late_min,
                charge_min=charge_min,
                ready_min=ready_min,
                battery_depart_wh=battery_depart_wh,
                battery_arrive_wh=battery_depart_wh - energy_wh,
                held_min=held_min,
                climb_m=climb_m,
                stays_put=length_km == 0,
            )
            now_min = ready_min
            if point:
                load_kg += point.pickup_kg - point.delivery_kg
