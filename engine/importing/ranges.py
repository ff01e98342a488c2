"""A fleet row's ranges and flight times into its battery and energy use."""

import math
from collections.abc import Sequence
from typing import Any

from engine.errors import InputError
from engine.importing.problems import Findings
from engine.study.brochure import (
    USUAL_RESERVE_PERCENT,
    Brochure,
    km_per_min,
    range_at_full_load_km,
    range_to_empty_km,
    with_brochure,
)
from engine.study.tables import AircraftType
from engine.text import some

_RANGES = ("range_km", "range_empty_km", "range_full_km")
_ENDURANCES = ("endurance_min", "endurance_empty_min", "endurance_full_min")
RANGE_FIELDS = frozenset((*_RANGES, *_ENDURANCES))
FIELDS_FROM_RANGE = ("battery_wh", "energy_wh_per_km", "energy_wh_per_km_kg")
# Published figures are rounded, so they may disagree by this factor without a word.
_AGREEING = 1.05


def settle_range(values: dict[str, Any], range_expected: bool, place: str, findings: Findings) -> None:
    """Replaces the fields that a study does not store by those that it does."""
    stated = {name: values.pop(name) for name in RANGE_FIELDS if name in values}
    load_kg, share = values.pop("range_payload_kg", None), values.pop("reserve_share", None)
    if any(value <= 0 for value in stated.values()):
        findings.problems.append(f"{place}: a range or flight time must be above 0")
        return
    if stated:
        try:
            aircraft = AircraftType.parse(values | {"id": "new"})
        except InputError:
            # The check of the whole row names the cell.
            return
        if share is None and not values.keys() & {"battery_wh", "reserve_wh"}:
            share = USUAL_RESERVE_PERCENT / 100
            findings.warnings.append(
                f"{place}: gives no reserve, so {USUAL_RESERVE_PERCENT} % of its range is held back. "
                "If the range holds one back already, set a default reserve (--default reserve_wh=0%)"
            )
        with findings.at(place):
            values |= _energy_figures(aircraft, _ranges_km(aircraft, stated, load_kg), place, findings)
        if load_kg is None and stated.keys() <= {"range_km", "endurance_min"}:
            findings.notes.append(
                f"{place}: its range is taken to hold with a full load. If it is for the empty aircraft, "
                "head the column Range empty or Flight time empty"
            )
    elif range_expected and "battery_wh" not in values:
        findings.warnings.append(
            f"{place}: gives no range, flight time or battery, so it may fly any distance"
        )
    if share is not None:
        if share and "battery_wh" not in values and not stated:
            findings.problems.append(f"{place}: a reserve in % needs a battery, a range or a flight time")
        values["reserve_wh"] = round(share * values.get("battery_wh", 0), 9)


def warn_of_reserves(rows: Sequence[dict[str, Any]], label: str, findings: Findings) -> None:
    if bare := [values for values in rows if "battery_wh" in values and "reserve_wh" not in values]:
        findings.warnings.append(
            f"{label}: gives no reserve for {some([values.get('id', 'a type') for values in bare])}, so "
            "flights may empty the battery. Add the column, or set a default (--default reserve_wh=20%)"
        )


def _ranges_km(
    aircraft: AircraftType, stated: dict[str, float], load_kg: float | None
) -> tuple[float, float]:
    """Empty and with a full load. Of a range and a flight time, the shorter holds."""
    general, empty, full = (
        min(stated.get(distance, math.inf), stated.get(time, math.inf) * km_per_min(aircraft))
        for distance, time in zip(_RANGES, _ENDURANCES, strict=True)
    )
    if load_kg is not None and load_kg < 0:
        raise InputError("the load at which the range holds must not be negative")
    if full > empty and full < math.inf:
        raise InputError(
            f"the aircraft cannot fly further with a full load ({full:.4g} km) than empty ({empty:.4g} km)"
        )
    if load_kg is not None and load_kg < aircraft.payload_kg and general < math.inf:
        full = min(full, general) if full < math.inf else range_at_full_load_km(aircraft, general, load_kg)
    elif load_kg is not None or math.isinf(full):
        full = min(full, general)
    if math.isinf(empty):
        empty = general if general < math.inf else full
    if math.isinf(full):
        full = range_at_full_load_km(aircraft, empty)
    return empty, min(empty, full)


def _energy_figures(
    aircraft: AircraftType, ranges_km: tuple[float, float], place: str, findings: Findings
) -> dict[str, float]:
    empty_km, full_km = ranges_km
    said = f"a range of {full_km:.4g} km"
    if empty_km != full_km:
        said += f" loaded and {empty_km:.4g} km empty"
    has_battery = aircraft.battery_wh < math.inf
    if aircraft.energy_wh_per_km:
        if has_battery:
            if (own_km := range_to_empty_km(aircraft, aircraft.payload_kg) or 0) > _AGREEING * full_km:
                findings.warnings.append(
                    f"{place}: its battery and energy use give {own_km:.4g} km with a full load, and are "
                    f"used in place of {said}. Leave out the energy use to keep to that range"
                )
            return {}
        full_wh_per_km = aircraft.energy_wh_per_km + aircraft.energy_wh_per_km_kg * aircraft.payload_kg
        cruise_wh = min(empty_km * aircraft.energy_wh_per_km, full_km * full_wh_per_km)
        battery_wh = aircraft.takeoff_wh + cruise_wh + aircraft.reserve_wh
        findings.notes.append(f"{place}: {said} gives a battery of {battery_wh:,.0f} Wh")
        return {"battery_wh": battery_wh}
    brochure = Brochure.parse(
        {
            "range_empty_km": empty_km,
            "range_full_km": full_km,
            "battery_wh": aircraft.battery_wh if has_battery else None,
            "takeoff_wh": aircraft.takeoff_wh,
        }
    )
    derived = with_brochure(aircraft, brochure)
    figures = {name: getattr(derived, name) for name in FIELDS_FROM_RANGE}
    figures["energy_wh_per_km_kg"] = max(derived.energy_wh_per_km_kg, aircraft.energy_wh_per_km_kg)
    note = f"{place}: {said}, before any reserve, gives {derived.energy_wh_per_km:.4g} Wh/km"
    if not has_battery:
        # A reserve in Wh says nothing about a battery that is only estimated, so it comes on top.
        figures["battery_wh"] += aircraft.reserve_wh
        note += (
            f" with a battery estimated at {figures['battery_wh']:,.0f} Wh from the mass. The range holds "
            "whatever the true battery is; energy costs, climbs and charging times rest on the estimate"
        )
    findings.notes.append(note)
    return figures
