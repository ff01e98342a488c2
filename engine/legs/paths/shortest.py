"""The shortest ways between points: round all walls, and round each zone whose toll outweighs the detour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.geo.frame import Grid, Points
from engine.legs.paths.barriers import Barriers
from engine.legs.paths.graphs import MAX_LATTICE_NODES, corner_graph, lattice_graph
from engine.legs.paths.lines import Indices, Raster, are_clear, zones_crossed
from engine.legs.paths.trees import NONE, Graph, cheapest_tree, straightened


class Shortest(NamedTuple):
    barriers: Barriers
    # The ends come first.
    xy: Points
    graph: Graph
    # Only where the graph is a lattice.
    even_ground: Raster | None = None

    @classmethod
    def round_corners(cls, end_xy: Points, barriers: Barriers) -> "Shortest":
        return cls(barriers, *corner_graph(end_xy, barriers))

    @classmethod
    def over_a_lattice(cls, end_xy: Points, barriers: Barriers) -> "Shortest":
        """Nearly the shortest, in a time that does not grow with the number of obstacles."""
        grid = Grid.finest(barriers.box, 100, MAX_LATTICE_NODES)
        ground = Raster(grid, np.ones(grid.shape))
        return cls(barriers, *lattice_graph(end_xy, ground, barriers, barriers.toll_m), ground)

    def search(self, source: int, targets: Indices) -> tuple[NDArray[np.float64], Indices]:
        """Each target's metres and tolls, infinite without a way, and each node's parent."""
        barriers, xy, sources = self.barriers, self.xy, np.full_like(targets, source)
        in_sight = are_clear(barriers.walls, xy, sources, targets)
        straight_m = np.where(in_sight, np.hypot(*(xy[targets] - xy[source]).T), np.inf)
        # The zones that a leg starts or ends in are free.
        own, theirs = barriers.zones_at_ends[source], barriers.zones_at_ends[targets]
        tolls = _count(zones_crossed(barriers.fences, xy, sources, targets, len(own)) & ~(own | theirs))
        in_doubt = ~in_sight | (tolls > 0)
        cost, parent = cheapest_tree(self.graph, source, targets[in_doubt])
        if self.even_ground:
            found = targets[in_doubt & (parent[targets] != NONE)]
            parent = straightened(
                parent, cost, source, found, xy, self.even_ground, barriers, barriers.toll_m
            )
        round_m = np.where(in_doubt, cost[targets] - barriers.toll_m / 2 * _count(own ^ theirs), np.inf)
        straight_m += barriers.toll_m * tolls
        parent[targets[in_sight & (straight_m <= round_m)]] = source
        return np.minimum(straight_m, round_m), parent


def _count(zone_sets: NDArray[np.uint64]) -> NDArray[np.int64]:
    return np.asarray(np.bitwise_count(zone_sets).sum(axis=1, dtype=np.int64))
