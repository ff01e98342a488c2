"""Figures of a run with their 95 % confidence intervals.

One long wait makes the next likelier, so orders are no independent sample. Long batches of consecutive
orders nearly are, and every interval here comes from how much the batches differ.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BATCHES = 20
# Student's t for 95 % and BATCHES − 1 degrees of freedom.
T_95 = 2.093
# With fewer, not even the slowest order bounds the 90th percentile.
FEWEST_FOR_INTERVAL = 40
Values = NDArray[np.float64]


class Estimate(NamedTuple):
    """NaN without orders. A time is infinite where it takes in an order that was not served."""

    value: float
    interval: tuple[float, float] | None = None


def mean(values: Values, lowest: float = -math.inf) -> Estimate:
    """`values` are in the order of their arrival, here and below."""
    value = float(values.mean()) if len(values) else math.nan
    if len(values) < FEWEST_FOR_INTERVAL or math.isinf(value):
        return Estimate(value)
    margin = T_95 * _standard_error(values)
    return Estimate(value, (max(lowest, value - margin), value + margin))


def quantile(values: Values, level: float) -> Estimate:
    """Woodruff's interval: that of the share of values up to the quantile, turned back into values."""
    if not len(values):
        return Estimate(math.nan)
    ranked = np.sort(values)

    def at(share: float) -> float:
        return float(ranked[min(max(math.ceil(share * len(ranked) - 1e-9), 1), len(ranked)) - 1])

    value = at(level)
    if len(values) < FEWEST_FOR_INTERVAL or math.isinf(value):
        return Estimate(value)
    if_independent = math.sqrt(level * (1 - level) / len(values))
    margin = T_95 * max(_standard_error(values <= value), if_independent)
    return Estimate(value, (at(level - margin), at(level + margin)))


def share(flags: NDArray[np.bool_]) -> Estimate:
    """Wilson's interval, for as many independent orders as would be equally uncertain."""
    value = float(flags.mean()) if len(flags) else math.nan
    if len(flags) < FEWEST_FOR_INTERVAL:
        return Estimate(value)
    variance, error = value * (1 - value), _standard_error(flags)
    count = min(len(flags), variance / error**2 if error else math.inf)
    pull = T_95**2 / count
    middle, margin = value + pull / 2, math.sqrt(pull * variance + pull**2 / 4)
    low, high = (middle - margin) / (1 + pull), (middle + margin) / (1 + pull)
    return Estimate(value, (max(0.0, min(low, value)), min(1.0, max(high, value))))


def _standard_error(values: Values | NDArray[np.bool_]) -> float:
    """Of their mean."""
    edges = np.arange(BATCHES + 1) * len(values) // BATCHES
    surplus = np.add.reduceat(values - values.mean(), edges[:-1])
    return math.sqrt(BATCHES / (BATCHES - 1) * float(surplus @ surplus)) / len(values)
