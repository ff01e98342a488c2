"""What a worker is asked to do, and what it brings back."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from engine.search.memetic.kernels.state import LIMIT_COUNT, NONE
from engine.search.problem import Records

Floats = NDArray[np.float64]

# Per typical breach, in units of a typical leg's score.
FIRST_PENALTY = 30.0


@dataclass(frozen=True)
class Individual:
    genes: Records
    # Cost, time and risk.
    scores: Floats
    # 0 when feasible.
    breach: float = 0.0
    # The penalties that its search ended with, as a start for its children.
    penalties: Floats = field(default_factory=lambda: np.full(LIMIT_COUNT, FIRST_PENALTY))

    @property
    def dcs(self) -> frozenset[int]:
        return frozenset(np.unique(self.genes["dc"]).tolist()) - {NONE}

    def rank(self, weights: Floats) -> tuple[float, float]:
        return self.breach, float(self.scores @ weights)


@dataclass(frozen=True)
class Job:
    genes: Records
    weights: Floats
    # Of the whole run's time or iterations.
    share: float
    # First and last temperature, in units of a typical leg's score.
    heat: tuple[float, float]
    # Use only these DCs, with their build cost counted as spent.
    dcs: frozenset[int] | None = None
    penalties: Floats | None = None
    # Keep every non-dominated plan met on the way, not only the best.
    collecting: bool = False
    # Anneal as for a single objective, even while collecting.
    thorough: bool = False
    # Never move on from the first plan: only look around it.
    rooted: bool = False


@dataclass(frozen=True)
class Harvest:
    best: Individual
    found: list[Individual]
    iterations: int
    # What a typical leg adds to the weighted score.
    leg_score: float
