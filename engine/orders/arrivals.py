"""When and where orders are placed."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.study.clock import DAY_MIN
from engine.study.schema import Study
from engine.study.tables import DemandPoint

YEAR_DAYS = 365
MAX_DAYS = 100 * YEAR_DAYS
MAX_ORDERS = 2_000_000
# Unless told otherwise, a year is cut short at about this many.
USUAL_ORDERS = 200_000


class Orders(NamedTuple):
    """Oldest first. Minutes count from the start of the first day."""

    placed_min: NDArray[np.float64]
    # Positions in `ordering_points`.
    point: NDArray[np.intp]


def ordering_points(study: Study) -> list[DemandPoint]:
    """Those that a run left out order all the same."""
    return [point for point in study.whole().demand_points if point.orders_per_day]


def with_orders_of(study: Study, newer: Study) -> Study:
    """A run's study with the rates and the target time that the planner has given since."""
    rates = {point.id: point.orders_per_day for point in newer.demand_points}

    def updated(point: DemandPoint) -> DemandPoint:
        return point.model_copy(update={"orders_per_day": rates.get(point.id, point.orders_per_day)})

    target = {"response_target_min": newer.settings.response_target_min}
    changes = {
        "demand_points": tuple(map(updated, study.demand_points)),
        "left_out": tuple(each.model_copy(update={"point": updated(each.point)}) for each in study.left_out),
        "settings": study.settings.model_copy(update=target),
    }
    return study.model_copy(update=changes)


def orders_per_day(study: Study) -> float:
    return sum(point.orders_per_day for point in ordering_points(study))


def ordering_min(study: Study) -> float:
    """For how long each day orders come in."""
    return min(study.settings.day_min, DAY_MIN)


def usual_days(study: Study) -> int:
    return max(1, int(USUAL_ORDERS / max(orders_per_day(study), USUAL_ORDERS / (YEAR_DAYS + 0.5))))


def draw_orders(study: Study, days: int, seed: int) -> Orders:
    """Each point has a stream of its own, so its orders stay the same when another point changes."""
    _require_possible(study, days, seed)
    placed_min = []
    for point in ordering_points(study):
        random = np.random.default_rng([seed, zlib.crc32(point.id.encode(errors="replace"))])
        day = np.repeat(np.arange(days), random.poisson(point.orders_per_day, days))
        placed_min.append(day * DAY_MIN + random.random(len(day)) * ordering_min(study))
    times = np.concatenate(placed_min)
    by_age = np.argsort(times, kind="stable")
    return Orders(times[by_age], np.repeat(np.arange(len(placed_min)), list(map(len, placed_min)))[by_age])


def _require_possible(study: Study, days: int, seed: int) -> None:
    if not (rate := orders_per_day(study)):
        raise InputError("demand_points, orders_per_day: no point has any, so there is nothing to simulate")
    if not ordering_min(study):
        raise InputError("settings, day_min: is 0, which leaves no time for orders")
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"days: must be from 1 to {MAX_DAYS:,} (got {days})")
    if seed < 0:
        raise InputError(f"seed: must not be negative (got {seed})")
    if rate * days > MAX_ORDERS:
        advice = "Simulate fewer days" if rate <= MAX_ORDERS else "Check orders_per_day"
        raise InputError(f"That is about {rate * days:,.0f} orders; the limit is {MAX_ORDERS:,}. {advice}.")
