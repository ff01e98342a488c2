"""Contingency volume and ground risk buffer (SORA 2.5, Annex A.5.2), and the size of population cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from engine.risk.sora.findings import EASA_25, JARUS_20, PLANNER, Finding
from engine.risk.sora.inputs import Aircraft
from engine.study.operation import Operation

GRAVITY_MPS2 = 9.81
# Top of the operational volume -> side of a population cell, both in metres (SORA 2.5, Table 4).
CELL_SIZES_M = {152: 200, 305: 400, 762: 1000, 1524: 2000, 3048: 4000, 6096: 5000, 18_288: 10_000}
LOWEST_REALISTIC_MPS = 3


@dataclass(frozen=True)
class Volumes:
    """Widths are to one side of the path, each starting where the one before ends."""

    flight_m: float
    contingency_m: float
    buffer_m: float
    # The top of the operational volume, above ground.
    top_m: float
    buffer_rule: str

    @property
    def operational_half_width_m(self) -> float:
        return self.flight_m + self.contingency_m

    @property
    def footprint_half_width_m(self) -> float:
        return self.operational_half_width_m + self.buffer_m

    @property
    def cell_size_m(self) -> float:
        """The side of the cells to which population is averaged."""
        return next((side for top, side in CELL_SIZES_M.items() if self.top_m <= top), 10_000)


def volumes(aircraft: Aircraft, operation: Operation) -> Volumes:
    margins, speed = operation.margins, aircraft.ground_speed_mps
    # Wind carries the aircraft further over the ground, but gives it no speed to climb with.
    airspeed = aircraft.flown_speed_mps
    if margins.manoeuvre == "parachute":
        sideways_m = speed * margins.parachute_opening_s
        upwards_m = 0.7 * airspeed * margins.parachute_opening_s
    elif aircraft.winged:
        sideways_m = speed**2 / (GRAVITY_MPS2 * math.tan(math.radians(margins.bank_deg)))
        upwards_m = 0.3 * airspeed**2 / GRAVITY_MPS2
    else:
        sideways_m = speed**2 / (2 * GRAVITY_MPS2 * math.tan(math.radians(margins.pitch_deg)))
        upwards_m = airspeed**2 / (2 * GRAVITY_MPS2)
    errors_m = margins.gnss_error_m + margins.position_error_m + margins.map_error_m
    reaction_m = speed * margins.reaction_s
    top_m = operation.altitude_m + margins.altimetry_error_m + 0.7 * airspeed * margins.reaction_s + upwards_m
    buffer_m, rule = _buffer(aircraft, operation, top_m)
    if operation.rules == "2.0" and buffer_m < top_m:
        buffer_m, rule = top_m, "At least as wide as the operational volume is high."
    # A flight geography narrower than three times the aircraft counts as unrealistic.
    flight_m = max(margins.flight_half_width_m, 1.5 * aircraft.dimension_m)
    return Volumes(flight_m, errors_m + reaction_m + sideways_m, buffer_m, top_m, rule)


def _buffer(aircraft: Aircraft, operation: Operation, top_m: float) -> tuple[float, str]:
    margins, speed, half_size_m = operation.margins, aircraft.ground_speed_mps, aircraft.dimension_m / 2
    if margins.buffer == "parachute":
        wind_mps = max(margins.wind_mps, aircraft.wind_mps)
        drift_m = wind_mps * top_m / margins.parachute_descent_mps
        return (
            speed * margins.parachute_opening_s + drift_m,
            f"Parachute: flight while it opens, then drift in a wind of {wind_mps:.4g} m/s.",
        )
    if aircraft.winged and margins.glide_ratio:
        stretch = 1 + aircraft.wind_mps / aircraft.flown_speed_mps
        downwind = f", and {stretch:.3g} times as far with the wind behind" if aircraft.wind_mps else ""
        return (
            margins.glide_ratio * top_m * stretch,
            f"Gliding: {margins.glide_ratio:g} times the volume's height{downwind}.",
        )
    if margins.buffer == "ballistic" and not aircraft.winged:
        fall_m = speed * math.sqrt(2 * top_m / GRAVITY_MPS2)
        return (
            fall_m + half_size_m,
            "Ballistic fall from the top of the volume, plus half the aircraft's size.",
        )
    return top_m + half_size_m, "1:1 rule: the volume's height plus half the aircraft's size."


def volume_findings(aircraft: Aircraft, operation: Operation) -> Iterator[Finding]:
    found, margins = volumes(aircraft, operation), operation.margins
    legacy = operation.rules == "2.0"
    manoeuvre = "turning back" if aircraft.winged else "stopping"
    if margins.manoeuvre == "parachute":
        manoeuvre = "the parachute's opening"
    yield Finding(
        "Flight geography",
        f"{found.flight_m:,.1f} m each side",
        "The room for normal flight; at least three times the aircraft's size across.",
        PLANNER,
    )
    yield Finding(
        "Contingency volume",
        f"{found.contingency_m:,.1f} m wider, up to {found.top_m:,.1f} m high",
        f"Navigation errors, {margins.reaction_s:g} s of reaction and {manoeuvre} at "
        f"{_speed_text(aircraft)}." + (" Worked out as in SORA 2.5." if legacy else ""),
        PLANNER if legacy else EASA_25,
    )
    buffer_rule = found.buffer_rule + (" SORA 2.0 asks for no less than 1:1." if legacy else "")
    yield Finding(
        "Ground risk buffer", f"{found.buffer_m:,.1f} m", buffer_rule, JARUS_20 if legacy else EASA_25
    )


def _speed_text(aircraft: Aircraft) -> str:
    if not aircraft.tailwind_mps:
        return f"{aircraft.flown_speed_mps:.4g} m/s"
    return (
        f"{aircraft.ground_speed_mps:.4g} m/s over the ground, with a wind of up to "
        f"{aircraft.wind_mps:.4g} m/s behind. The height follows from the airspeed of "
        f"{aircraft.flown_speed_mps:.4g} m/s"
    )


def volume_cautions(aircraft: Aircraft, operation: Operation) -> list[str]:
    margins = operation.margins
    parachute = margins.buffer == "parachute"
    cautions = {
        "The buffer assumes that this winged aircraft cannot glide. If it can, give its glide ratio.": (
            aircraft.winged and not parachute and not margins.glide_ratio
        ),
        "The ballistic buffer is for rotorcraft only, so it is not used for this aircraft.": (
            aircraft.winged and margins.buffer == "ballistic"
        ),
        "EASA treats a speed under 3 m/s as unrealistic.": aircraft.flown_speed_mps < LOWEST_REALISTIC_MPS,
        "EASA treats a wind under 3 m/s as unrealistic.": parachute
        and max(margins.wind_mps, aircraft.wind_mps) < LOWEST_REALISTIC_MPS,
        "EASA treats a flight height under three times the aircraft's size as unrealistic.": (
            operation.altitude_m < 3 * aircraft.dimension_m
        ),
        "If M2 rests on a parachute, choose the parachute buffer: the drift widens the footprint.": (
            operation.mitigations.get("m2") in ("medium", "high") and not parachute
        ),
    }
    return [text for text, applies in cautions.items() if applies]


def sight_range_m(aircraft: Aircraft) -> float:
    """How far VLOS reaches by EASA's formula, in a visibility of 5 km or more."""
    by_size_m = 490 * aircraft.dimension_m + 30 if aircraft.winged else 327 * aircraft.dimension_m + 20
    return min(0.3 * 5000, by_size_m)
