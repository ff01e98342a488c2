"""The report's charts, as positions from 0 to 1 that the template scales."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from engine.exports.colours import route_colour
from engine.exports.dossier import Dossier
from engine.exports.tables import risk_unit

CLOCK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


class Axis(NamedTuple):
    title: str
    low: float
    high: float
    # Position and text.
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


class Scatter(NamedTuple):
    x: Axis
    y: Axis
    points: list[tuple[float, float]]


class Bar(NamedTuple):
    start: float
    end: float
    flying: bool


class Lane(NamedTuple):
    label: str
    colour: str
    bars: list[Bar]


def value_axis(title: str, values: Sequence[float]) -> Axis:
    """Two to four round ticks, with some room beyond the values."""
    low, high = min(values), max(values)
    room = max(0.1 * (high - low), 1e-6 * abs(high)) if high > low else 0.1 * abs(high) or 1
    low, high = low - room, high + room
    power = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= (high - low) / 4)
    if math.floor(high / step) - math.ceil(low / step) < 1:
        step /= 2
    decimals = max(0, -math.floor(math.log10(step))) + (step / power == 2.5)
    marks = [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return Axis(title, low, high, [((mark - low) / (high - low), f"{mark:,.{decimals}f}") for mark in marks])


def front_charts(dossier: Dossier) -> list[Scatter]:
    """Each pair of objectives."""
    titles = ("Cost a day", "Time (min)", f"Risk ({risk_unit(dossier.study)})")
    columns = list(zip(*(plan.objectives for plan in dossier.front), strict=True))
    axes = [(value_axis(title, values), values) for title, values in zip(titles, columns, strict=True)]
    return [
        Scatter(x, y, list(zip(map(x.share, across), map(y.share, up), strict=True)))
        for (x, across), (y, up) in combinations(axes, 2)
    ]


def day_chart(dossier: Dossier) -> tuple[Axis, list[Lane]]:
    """Each aircraft's flights and stops in the likeliest scenario."""
    timetable = dossier.evaluation.timetables[dossier.likeliest.id]
    end_min = max(1.0, *(legs[-1].arrive_min for legs in timetable))
    step = next((step for step in CLOCK_STEPS_MIN if end_min / step <= 9), math.ceil(end_min / 9))
    first = -dossier.study.settings.day_start_clock_min % step
    ticks = [(minute / end_min, dossier.clock(minute)) for minute in range(first, int(end_min) + 1, step)]
    lanes = []
    for number, legs in enumerate(timetable, 1):
        flights = [Bar(leg.depart_min / end_min, leg.arrive_min / end_min, True) for leg in legs]
        lanes.append(
            Lane(f"Route {number}", route_colour(number), [Bar(0, flights[-1].end, False), *flights])
        )
    return Axis("Clock time", 0, end_min, ticks), lanes
