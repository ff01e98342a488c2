"""The paths between all pairs of sites in one corridor, and their measurement."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.geo.area import Area
from engine.geo.frame import Points
from engine.geo.surface import Surface
from engine.legs.paths.lines import Indices, Raster, means_along
from engine.legs.paths.trees import NONE, Tree, add_up
from engine.study.distances import WGS84

Found = TypeVar("Found")
OnShare = Callable[[float], None]
MAX_THREADS = 8
BLOCK_ENTRIES = 16_000_000
# The fields of a `Network` that hold a figure for each leg.
FIGURES = ("km", "ground_likelihood", "air_likelihood", "at_risk_per_km2")


class Network(NamedTuple):
    """A tree per site, holding its paths to later sites. The way back is the same path."""

    # The nodes that the trees use, in the area's frame.
    xy: Points
    # The trees end to end; that of site s starts at root[s].
    root: NDArray[np.int64]
    node: Indices
    previous: Indices
    end: Indices
    # Infinite where there is no path.
    km: NDArray[np.float64]
    # Means along each path: a matrix, or one figure where it is the same everywhere.
    ground_likelihood: NDArray[Any]
    air_likelihood: NDArray[Any]
    at_risk_per_km2: NDArray[Any]

    def tree(self, site: int) -> Tree:
        entries = slice(self.root[site], self.root[site + 1])
        return Tree(self.node[entries], self.previous[entries], self.end[site])

    def vertices(self, start: int, finish: int) -> Points | None:
        first, last = sorted((start, finish))
        entry, root = int(self.end[first, last]), int(self.root[first])
        if entry == NONE:
            return None
        entries = [entry]
        while entry:
            entry = int(self.previous[root + entry])
            entries.append(entry)
        backwards = self.xy[self.node[root + np.array(entries)]]
        return backwards[::-1] if start < finish else backwards


def completed(some: Network, rest: Network) -> Network:
    """The paths and figures of `some`, and the paths of `rest` for the legs that it lacks."""
    trees, offset = [], len(rest.xy)
    for site in range(len(rest.end)):
        first, second = rest.tree(site), some.tree(site)
        # The two share their first entry.
        shift = len(first.node) - 1
        previous = np.where(second.previous[1:], second.previous[1:] + shift, 0)
        trees.append(
            Tree(
                np.concatenate([first.node, second.node[1:] + offset]),
                np.concatenate([first.previous, previous]),
                np.where(second.end > 0, second.end + shift, first.end),
            )
        )
    return some._replace(
        xy=np.concatenate([rest.xy, some.xy]),
        root=np.cumsum([0, *(len(tree.node) for tree in trees)]),
        node=np.concatenate([tree.node for tree in trees]),
        previous=np.concatenate([tree.previous for tree in trees]),
        end=np.array([tree.end for tree in trees]),
    )


def for_each_site(work: Callable[[int], Found], count: int, on_share: OnShare) -> list[Found]:
    """In threads, since the kernels release the GIL. An error in `on_share` cancels the rest."""
    pool = ThreadPoolExecutor(min(MAX_THREADS, os.cpu_count() or 1))
    try:
        results = []
        for result in pool.map(work, range(count)):
            results.append(result)
            if len(results) % max(1, count // 20) == 0:
                on_share(len(results) / count)
        return results
    finally:
        pool.shutdown(cancel_futures=True)


def trees_from_each_site(work: Callable[[int], Tree], count: int, on_share: OnShare) -> list[Tree]:
    """They are kept in large blocks, which go back to the system when freed; many small arrays would not."""
    lock, free = threading.Lock(), np.empty(0, dtype=np.int32)

    def kept(values: Indices) -> Indices:
        nonlocal free
        with lock:
            if len(free) < len(values):
                free = np.empty(max(len(values), min(BLOCK_ENTRIES, 4 * count**2)), dtype=np.int32)
            place, free = free[: len(values)], free[len(values) :]
        place[:] = values
        return place

    return for_each_site(lambda site: Tree(*map(kept, work(site))), count, on_share)


def used_nodes(site_count: int, trees: Sequence[Tree]) -> NDArray[np.int64]:
    used = np.zeros(max([site_count, *(int(tree.node.max()) + 1 for tree in trees)]), dtype=bool)
    used[:site_count] = True
    for tree in trees:
        used[tree.node] = True
    return np.flatnonzero(used)


def measured(area: Area, xy: Points, trees: list[Tree], surface: Surface, on_share: OnShare) -> Network:
    """Empties `trees`, so that they and the matrices are never in memory together."""
    count = len(trees)
    used = used_nodes(count, trees)
    renumbered = np.zeros(len(xy), dtype=np.int32)
    renumbered[used] = np.arange(len(used))
    xy = xy[used]
    lon, lat = np.concatenate([area.site_positions, area.frame.to_positions(xy[count:])]).T
    layers = (surface.ground_likelihood, surface.air_likelihood, surface.at_risk_per_km2)
    varies = [bool(np.ptp(values)) for values in layers]
    joined = (
        np.cumsum([0, *(len(tree.node) for tree in trees)]),
        renumbered[np.concatenate([tree.node for tree in trees])],
        np.concatenate([tree.previous for tree in trees]),
        np.array([tree.end for tree in trees]),
    )
    trees.clear()
    km = np.full((count, count), np.inf)
    means = [
        np.zeros((count, count), dtype=np.float32) if varying else np.array(values[0, 0])
        for values, varying in zip(layers, varies, strict=True)
    ]
    found = Network(xy, *joined, km, *means)

    def measure(site: int) -> None:
        tree = found.tree(site)
        ends = tree.node
        starts = ends[tree.previous]
        sums = np.empty((len(ends), 1 + len(layers)))
        sums[:, 0] = WGS84.inv(lon[starts], lat[starts], lon[ends], lat[ends])[2] / 1000
        for column, (values, varying) in enumerate(zip(layers, varies, strict=True), 1):
            raster = Raster(surface.grid, values)
            sums[:, column] = means_along(raster, xy, starts, ends) if varying else values[0, 0]
        at_site = sums[0, 1:].copy()
        sums[:, 1:] *= sums[:, :1]
        add_up(tree.previous, sums)
        others = np.flatnonzero(tree.end != NONE)
        totals = sums[tree.end[others]]
        # Sites at one address have a path of no length, whose mean is the value at that address.
        mean = np.divide(
            totals[:, 1:], totals[:, :1], np.tile(at_site, (len(others), 1)), where=totals[:, :1] > 0
        )
        km[site, others] = km[others, site] = totals[:, 0]
        for column in np.flatnonzero(varies).tolist():
            means[column][site, others] = means[column][others, site] = mean[:, column]
        km[site, site] = 0

    for_each_site(measure, count, on_share)
    return found
