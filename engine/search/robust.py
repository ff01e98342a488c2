"""Mulvey's time objective, for the kernels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.compiled import inlined
from engine.search.problem import Records


@inlined
def expected_min(scenarios: Records, totals_min: NDArray[np.float64]) -> float:
    mean = 0.0
    for scenario in range(len(scenarios)):
        mean += scenarios[scenario].probability * totals_min[scenario]
    return mean


@inlined
def robust_time(scenarios: Records, rules: Any, totals_min: NDArray[np.float64]) -> float:
    """From each scenario's sum of service starts."""
    mean, spread = expected_min(scenarios, totals_min), 0.0
    for scenario in range(len(scenarios)):
        gap = abs(totals_min[scenario] - mean)
        spread += scenarios[scenario].probability * (gap * gap if rules.squared_spread else gap)
    return mean + rules.robustness_weight * spread
