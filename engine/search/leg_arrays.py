"""The matrices that the kernels' leg accessors read, each stored once however many modes share it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.legs.air import Air
from engine.legs.kernels import NO_PATH_KM, NO_TABLE
from engine.legs.legs import LegTable, PerKm

ROWS_AT_ONCE = 250


@dataclass
class _Stack:
    """Matrices that are made only as they are stacked."""

    makers: dict[Hashable, Callable[[], Any]] = field(default_factory=dict)

    def number(self, key: Hashable, make: Callable[[], Any]) -> int:
        self.makers.setdefault(key, make)
        return list(self.makers).index(key)

    def stacked(self, shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
        stack: NDArray[Any] = np.empty((len(self.makers), *shape), dtype)
        for number, make in enumerate(self.makers.values()):
            matrix = make()
            # A `PerKm` is worked out as it is read, which for all rows at once takes thrice its size.
            for first in range(0, shape[0], ROWS_AT_ONCE):
                stack[number, first : first + ROWS_AT_ONCE] = matrix[first : first + ROWS_AT_ONCE]
        return stack


class LegMatrices:
    """Ask for each mode's numbers first, and then for the arrays."""

    def __init__(self, tables: list[LegTable]) -> None:
        self._first_km = tables[0].km
        # Risks follow the distances in one stack, since most are a multiple of one of those.
        self._lengths, self._air, self._relief = _Stack(), _Stack(), _Stack()
        for table in tables:
            self._matrix_number(table.km)
        self._km_count = len(self._lengths.makers)

    def mode_fields(self, table: LegTable) -> dict[str, float]:
        risk, factor, per_km, relief_table = table.risk, 1.0, 0.0, NO_TABLE
        if isinstance(risk, PerKm) and not risk.weighted_means:
            factor, risk_table = risk.rate, self._matrix_number(risk.km)
        elif isinstance(risk, PerKm) and len(risk.weighted_means) == 1:
            (factor, mean), per_km, km = risk.weighted_means[0], risk.rate, risk.km
            risk_table = self._lengths.number((id(km), id(mean)), lambda: PerKm(km, 0, ((1, mean),)))
        else:
            risk_table = self._matrix_number(risk)
        if (tracks := table.tracks) and tracks.over_terrain:
            relief_table = self._relief.number(id(tracks), lambda: np.stack(tracks.all_relief(), axis=-1))
        return {
            "km_table": self._matrix_number(table.km),
            "risk_table": risk_table,
            "risk_factor": factor,
            "risk_per_km": per_km,
            "relief_table": relief_table,
        }

    def air_table(self, table: LegTable, air: Air) -> int:
        if not (tracks := table.tracks) or (air.is_still and not tracks.over_terrain):
            return NO_TABLE
        return self._air.number((id(tracks), air), lambda: tracks.all_air_km(air))

    def arrays(self) -> dict[str, NDArray[Any]]:
        square = self._first_km.shape
        if len(self._lengths.makers) == 1 and np.isfinite(self._first_km).all():
            lengths = np.ascontiguousarray(self._first_km)[np.newaxis]
        else:
            lengths = self._lengths.stacked(square, np.float64)
            np.minimum(lengths[: self._km_count], NO_PATH_KM, out=lengths[: self._km_count])
        return {
            "km": lengths[: self._km_count],
            "risk": lengths,
            "air_km": self._air.stacked(square, np.float32),
            "relief": self._relief.stacked((*square, 2), np.float32),
        }

    def _matrix_number(self, matrix: Any) -> int:
        return self._lengths.number(id(matrix), lambda: matrix)
