"""Figures that are the same both ways, stored once for each pair of sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pair_count(sites: int) -> int:
    """A site with itself counts too."""
    return sites * (sites + 1) // 2


def pair_of(one: Any, other: Any) -> Any:
    """The place of two sites, or of arrays of them, in the lower triangle of a matrix."""
    apart = abs(one - other)
    later = (one + other + apart) // 2
    return later * (later + 3) // 2 - apart


@dataclass(frozen=True, eq=False)
class Symmetric:
    """Reads like the whole matrix."""

    by_pair: NDArray[np.float32]
    sites: int
    ndim = 2

    def item(self, cell: tuple[int, int]) -> float:
        return self.by_pair.item(pair_of(*cell))

    def __getitem__(self, cells: Any) -> Any:
        columns = np.broadcast_to(np.arange(self.sites, dtype=np.int32), (self.sites, self.sites))
        return self.by_pair[pair_of(columns.T[cells], columns[cells])]
