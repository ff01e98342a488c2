"""Compiled steps from a graph, whose first nodes are the sites, to one site's tree of smooth paths."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from engine.compiled import inlined, lean_kernel
from engine.geo.frame import Points
from engine.legs.paths.barriers import Barriers
from engine.legs.paths.lines import (
    LEVEL,
    Indices,
    Raster,
    Slopes,
    Walls,
    ZoneSets,
    crossings,
    is_clear,
    length_m,
    mean_along,
    slope_factor,
    zones_crossed,
)

# As indices, these spare the compiler its test for a negative one.
Unsigned = NDArray[np.uint32]
NONE = -1
MAX_BUCKETS = 30_000
# A straight line may cost this much more than the steps that it replaces.
STRAIGHT_ALLOWANCE = 1.02


class Graph(NamedTuple):
    """The links of node n are those from first[n] to first[n + 1]."""

    first: Unsigned
    neighbour: Unsigned
    cost: NDArray[np.float32]
    # The search queues nodes in a ring of buckets, which together span more than the dearest link.
    bucket_cost: float
    buckets: int

    @classmethod
    def of(cls, links: sparse.csr_array) -> "Graph":
        cheap, dearest = np.quantile(links.data, [0.01, 1]).tolist() if links.nnz else (1.0, 1.0)
        bucket_cost = max(cheap, dearest / MAX_BUCKETS, 1e-30)
        buckets = 2 ** math.ceil(math.log2(dearest / bucket_cost + 3))
        first, neighbour = links.indptr.astype(np.uint32), links.indices.astype(np.uint32)
        return cls(first, neighbour, links.data.astype(np.float32), bucket_cost, buckets)


@inlined
def _unqueue(before: Unsigned, after: Unsigned, node: int) -> None:
    after[before[node]], before[after[node]] = after[node], before[node]
    before[node] = after[node] = node


@inlined
def _queue_last(before: Unsigned, after: Unsigned, node: int, head: int) -> None:
    last = before[head]
    before[node], after[node], after[last], before[head] = last, head, node, node


@lean_kernel
def _search(
    graph: Graph,
    source: int,
    targets: Indices,
    cost: NDArray[np.float64],
    parent: Indices,
    before: Unsigned,
    after: Unsigned,
) -> None:
    """Each bucket is a circular list, whose head is numbered after the nodes. A node that gets cheaper is
    queued again, so the result is exact whatever the width of a bucket."""
    nodes, ring, per_cost = len(cost), graph.buckets - 1, 1 / graph.bucket_cost
    cost[source], parent[source] = 0.0, source
    _queue_last(before, after, source, nodes)
    bucket = last_bucket = settled = 0
    while bucket <= last_bucket and settled < len(targets):
        head = nodes + (bucket & ring)
        while after[head] != head:
            node = after[head]
            _unqueue(before, after, node)
            reached = cost[node]
            for link in range(graph.first[node], graph.first[node + 1]):
                neighbour, total = graph.neighbour[link], reached + graph.cost[link]
                if total < cost[neighbour]:
                    cost[neighbour], parent[neighbour] = total, node
                    its_bucket = int(total * per_cost)
                    last_bucket = max(last_bucket, its_bucket)
                    _unqueue(before, after, neighbour)
                    _queue_last(before, after, neighbour, nodes + (its_bucket & ring))
        bucket += 1
        while settled < len(targets) and cost[targets[settled]] * per_cost < bucket:
            settled += 1


def cheapest_tree(graph: Graph, source: int, targets: Indices) -> tuple[NDArray[np.float64], Indices]:
    """Dial's search, until the targets are settled: each node's cost and parent, or NONE."""
    nodes = len(graph.first) - 1
    cost, parent = np.full(nodes, np.inf), np.full(nodes, NONE, dtype=np.int32)
    before = np.arange(nodes + graph.buckets, dtype=np.uint32)
    _search(graph, source, targets, cost, parent, before, before.copy())
    return cost, parent


@inlined
def _climb(parent: Indices, known: Indices, node: int, trail: Indices) -> int:
    """Lists the nodes from this one towards the root until one is known; returns how many."""
    depth = 0
    while known[node] == NONE:
        trail[depth], node, depth = node, parent[node], depth + 1
    return depth


@lean_kernel
def _straighten(
    parent: Indices,
    cost: NDArray[np.float64],
    targets: Indices,
    xy: Points,
    surface: Raster,
    slopes: Slopes,
    walls: Walls,
    fences: Walls,
    toll: float,
    no_zones: NDArray[np.uint64],
    anchor: Indices,
    trail: Indices,
) -> None:
    for target in targets:
        for place in range(_climb(parent, anchor, target, trail) - 1, -1, -1):
            node = trail[place]
            far = anchor[parent[node]]
            straight = mean_along(surface, xy, far, node) * length_m(xy, far, node)
            straight *= slope_factor(slopes, xy, far, node)
            tolls = toll / 2 * crossings(fences, xy, far, node, no_zones)
            cheap = straight <= STRAIGHT_ALLOWANCE * (cost[node] - cost[far] - tolls)
            anchor[node] = far if cheap and is_clear(walls, xy, far, node) else parent[node]


def straightened(
    parent: Indices,
    cost: NDArray[np.float64],
    source: int,
    targets: Indices,
    xy: Points,
    surface: Raster,
    barriers: Barriers,
    toll: float,
    slopes: Slopes = LEVEL,
) -> Indices:
    """New parents that skip every bend which a clear line can cut at about the same cost."""
    anchor = np.full_like(parent, NONE)
    anchor[source] = source
    walls, fences, no_zones, trail = (
        barriers.walls,
        barriers.fences,
        np.zeros(0, np.uint64),
        np.empty_like(parent),
    )
    _straighten(
        parent, cost, targets, xy, surface, slopes, walls, fences, float(toll), no_zones, anchor, trail
    )
    return anchor


@lean_kernel
def _number(parent: Indices, targets: Indices, entry: Indices, nodes: Indices, trail: Indices) -> int:
    count = 1
    for target in targets:
        for place in range(_climb(parent, entry, target, trail) - 1, -1, -1):
            entry[trail[place]], nodes[count] = count, trail[place]
            count += 1
    return count


class Tree(NamedTuple):
    """The paths from one site. Entry 0 is that site, and every entry comes after its `previous`."""

    node: Indices
    previous: Indices
    # The entry at which the path to each site ends; NONE where the tree has no path.
    end: Indices


def pruned(parent: Indices, source: int, targets: Indices, site_count: int) -> Tree:
    """Only the nodes on the way to the targets."""
    entry, nodes = np.full_like(parent, NONE), np.empty_like(parent)
    entry[source], nodes[0] = 0, source
    nodes = nodes[: _number(parent, targets, entry, nodes, np.empty_like(parent))].copy()
    end = np.full(site_count, NONE, dtype=np.int32)
    end[targets] = entry[targets]
    return Tree(nodes, entry[parent[nodes]], end)


@lean_kernel
def add_up(previous: Indices, values: NDArray[np.float64]) -> None:
    """Turns each entry's own values into the sums from the root."""
    for entry in range(1, len(previous)):
        for column in range(values.shape[1]):
            values[entry, column] += values[previous[entry], column]


@lean_kernel
def _gather(previous: Indices, zones: ZoneSets) -> None:
    for entry in range(1, len(previous)):
        for word in range(zones.shape[1]):
            zones[entry, word] |= zones[previous[entry], word]


def zones_on_the_way(tree: Tree, xy: Points, barriers: Barriers) -> ZoneSets:
    """For each site that the tree reaches, the zones whose fences its path crosses."""
    words = barriers.zones_at_ends.shape[1]
    zones = zones_crossed(barriers.fences, xy, tree.node[tree.previous], tree.node, words)
    _gather(tree.previous, zones)
    return zones[tree.end]
