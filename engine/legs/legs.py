"""The leg tables that the evaluator and the search read."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.legs.air import Air, course
from engine.legs.pairs import Symmetric

Corridor = Literal["direct", "low_risk"]
Matrix = NDArray[np.float64]
REMEMBERED_LEGS = 50_000


@dataclass(frozen=True, eq=False)
class PerKm(np.lib.mixins.NDArrayOperatorsMixin):
    """Reads like the matrix km × (rate + Σ weight × mean), which is never stored. It is 0 without a path."""

    km: Matrix
    rate: float
    weighted_means: tuple[tuple[float, NDArray[Any] | Symmetric], ...] = ()

    def item(self, cell: tuple[int, int]) -> float:
        km, rate = self.km.item(cell), self.rate
        for weight, mean in self.weighted_means:
            rate += weight * mean.item(cell)
        return km * rate if km < math.inf else 0.0

    def __getitem__(self, cells: Any) -> Any:
        km, rate = self.km[cells], self.rate
        for weight, mean in self.weighted_means:
            rate = rate + np.float64(weight) * mean[cells]
        return np.where(np.isfinite(km), km, 0.0) * rate

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Matrix:
        return np.asarray(self[:], dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*map(np.asarray, inputs), **options)


class Relief(NamedTuple):
    """What terrain adds to a leg's energy: for one leg, or as matrices for all."""

    # Beyond the take-off climb.
    climb_m: Any = 0.0
    # The power that it takes up there, as a multiple of that at sea level. Never below 1.
    thin_air: Any = 1.0


class Tracks(Protocol):
    """Paths that bend or climb, so that a leg's length and course do not tell what it takes.

    Figures for one leg are rounded to single precision like the matrices, so that the two agree.
    """

    @property
    def over_terrain(self) -> bool: ...

    def air_km(self, air: Air, start: int, end: int) -> float: ...

    def air_km_in_winds(self, winds: Air, start: int, end: int) -> Matrix:
        """The two drifts of `winds` are columns, with a row for each wind."""

    def all_air_km(self, air: Air) -> NDArray[np.float32]: ...

    def relief(self, start: int, end: int) -> Relief: ...

    def all_relief(self) -> Relief: ...


@dataclass(frozen=True)
class LegTable:
    """Square matrices over `Study.flown_sites` for one aircraft type in one corridor; row = from.

    `km` is infinite where there is no legal path. Tables may share arrays, so never write to them.
    """

    km: Matrix
    ahp_index: Matrix | PerKm
    people_exposed: Matrix | PerKm
    # Whichever of the two the study minimises.
    risk: Matrix | PerKm
    # None where every leg is level and takes its course from its two ends.
    tracks: Tracks | None = None
    # Every plan of a front asks for much the same legs, once in each scenario.
    _risks: dict[tuple[int, int], tuple[float, float, float]] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def over_terrain(self) -> bool:
        return self.tracks is not None and self.tracks.over_terrain

    def risks(self, cell: tuple[int, int]) -> tuple[float, float, float]:
        """One leg's `risk`, `ahp_index` and `people_exposed`."""
        if (found := self._risks.get(cell)) is None:
            found = self.risk.item(cell), self.ahp_index.item(cell), self.people_exposed.item(cell)
            if len(self._risks) < REMEMBERED_LEGS:
                self._risks[cell] = found
        return found

    def relief(self, start: int, end: int) -> Relief:
        return self.tracks.relief(start, end) if self.tracks and self.tracks.over_terrain else Relief()


@dataclass(frozen=True)
class Legs:
    index: dict[str, int]
    # Keyed by aircraft type id and corridor. A type has "low_risk" only where that can differ.
    tables: dict[tuple[str, Corridor], LegTable]
    # Facility by DC candidate.
    supply_km: Matrix
    # (aircraft type id, corridor, from id, to id) -> vertices, east first, both ends included.
    path: Callable[[str, Corridor, str, str], Matrix]
    # See `course_places`.
    places: Matrix

    def table(self, aircraft_id: str, corridor: Corridor = "direct") -> LegTable:
        return self.tables.get((aircraft_id, corridor)) or self.tables[aircraft_id, "direct"]

    def corridors(self, aircraft_id: str) -> list[LegTable]:
        """The direct one first."""
        modes: list[tuple[str, Corridor]] = [(aircraft_id, "direct"), (aircraft_id, "low_risk")]
        return [self.tables[mode] for mode in modes if mode in self.tables]

    def air_km(self, table: LegTable, air: Air, start: int, end: int) -> float:
        """How far the aircraft would get through the air at cruise speed in the time that the leg takes."""
        km = table.km.item(start, end)
        if not 0 < km < math.inf or (air.is_still and not table.over_terrain):
            return km
        if table.tracks:
            return table.tracks.air_km(air, start, end)
        return km * air.air_km_per_km(*course(self.places[start].tolist(), self.places[end].tolist()))
