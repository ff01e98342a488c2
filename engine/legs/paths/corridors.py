"""Finding the direct and the low-risk path of every leg for one aircraft type."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.geo.area import Area
from engine.geo.closures import closures_of, zones_to_go_round
from engine.geo.flight import Flight, Rates, Values
from engine.geo.frame import box_around, within
from engine.geo.surface import Surface, box_for_paths, surface_of
from engine.legs.paths.barriers import Barriers, barriers_of
from engine.legs.paths.gates import gates_of
from engine.legs.paths.graphs import in_the_way, lattice_graph
from engine.legs.paths.lines import LEVEL, Raster, Slopes
from engine.legs.paths.network import FIGURES, Network, OnShare, measured, trees_from_each_site, used_nodes
from engine.legs.paths.shortest import Shortest
from engine.legs.paths.trees import NONE, Tree, cheapest_tree, pruned, straightened, zones_on_the_way

# Against people exposed, a km counts as this share of a km over the area's average ground. Without it a
# path would go any distance to stay over water.
DISTANCE_WEIGHT = 0.25
# A detour is flown only if it lowers the cost below this share of the direct path's.
WORTHWHILE = 0.995
MEASURING_SHARE = 0.15
# On the risk surface, a zone's toll is that of a detour over ground at this quantile of cost.
DEAR_GROUND = 0.9
# Lines between the corners of more airports than this would not fit in memory.
MANY_CORES = 200


@dataclass(frozen=True)
class PathCost:
    """What a low-risk path minimises per km."""

    ground: float
    air: float
    people: float
    distance: float

    @classmethod
    def of(cls, rates: Rates, measure: str) -> "PathCost":
        if measure == "people_exposed":
            return cls(0, 0, 1, 0)
        return cls(rates.ground_weight, rates.air_weight, 0, rates.rated_per_km)

    def per_km(self, over: Surface | Network, surface: Surface) -> Values:
        distance = self.distance + self.people * DISTANCE_WEIGHT * surface.at_risk_per_km2.mean() + 1e-9
        likelihoods = self.ground * over.ground_likelihood + self.air * over.air_likelihood
        return likelihoods + self.people * over.at_risk_per_km2 + distance


def direct_network(area: Area, flight: Flight, on_share: OnShare) -> Network:
    """The shortest paths that keep out of all closures, and out of the zones that are worth going round."""
    closures, gates, count = closures_of(area, flight), gates_of(area, flight), len(area.site_xy)
    barriers, free = _barriers(area, flight), closures.free_sites
    only_cores = closures.forbidden.is_empty and not area.zones
    if only_cores and len(in_the_way(gates.xy, [closures.cores])) > MANY_CORES:
        shortest = Shortest.over_a_lattice(gates.xy, barriers)
    else:
        shortest = Shortest.round_corners(gates.xy, barriers)

    def tree_from(site: int) -> Tree:
        targets = gates.outer_targets(site, free & free[site])
        metres, parent = shortest.search(site, targets)
        return gates.joined(site, pruned(parent, site, targets[np.isfinite(metres)], count))

    trees, xy = (
        trees_from_each_site(tree_from, count, lambda share: on_share(share / 2)),
        gates.all_xy(shortest.xy),
    )
    surface = surface_of(area, flight, box_for_paths(area, xy[used_nodes(count, trees)]))
    return measured(area, xy, trees, surface, lambda share: on_share((1 + share) / 2))


def low_risk_network(
    area: Area, flight: Flight, direct: Network, cost: PathCost, on_share: OnShare
) -> Network:
    """Has a path only where it beats the direct one; its matrices repeat the direct ones elsewhere."""
    surface = surface_of(area, flight, box_for_paths(area, direct.xy))
    raster = Raster(surface.grid, cost.per_km(surface, surface))
    if not np.ptp(raster.values):
        return without_paths(direct)
    found = lattice_network(area, flight, direct, raster, LEVEL, on_share)
    better = cost.per_km(found, surface) * found.km < WORTHWHILE * cost.per_km(direct, surface) * direct.km
    return only_where(better, found, direct)


def without_paths(direct: Network) -> Network:
    return direct._replace(end=np.full_like(direct.end, NONE))


def only_where(better: NDArray[np.bool_], found: Network, direct: Network) -> Network:
    """Changes `found` to have no path elsewhere, and there the figures of `direct`."""
    found.end[~better] = NONE
    for name in FIGURES:
        own, other = getattr(found, name), getattr(direct, name)
        if own.ndim:
            np.copyto(own, other, where=~better)
        elif other.ndim or own != other:
            found = found._replace(**{name: np.where(better, own, other)})
    return found


def lattice_network(
    area: Area, flight: Flight, direct: Network, raster: Raster, slopes: Slopes, on_share: OnShare
) -> Network:
    """For the legs that `direct` has, the cheapest paths over a raster of costs per metre."""
    count = len(area.site_xy)
    gates, barriers = gates_of(area, flight), _barriers(area, flight)
    toll = barriers.toll_m * float(np.quantile(raster.values, DEAR_GROUND))
    lattice_xy, graph = lattice_graph(gates.xy, raster, barriers, toll, slopes)
    xy = gates.all_xy(lattice_xy)

    def tree_from(site: int) -> Tree:
        targets = gates.outer_targets(site, direct.end[site] != NONE)
        costs, parent = cheapest_tree(graph, site, targets)
        targets = targets[parent[targets] != NONE]
        # The second pass cuts bends that the first had to leave on its way.
        for _ in range(2):
            parent = straightened(parent, costs, site, targets, lattice_xy, raster, barriers, toll, slopes)
        tree = gates.joined(site, pruned(parent, site, targets, count), with_inner_legs=False)
        if barriers.zones:
            # A cheaper way is no reason to need a permission that the direct path does without.
            needed = zones_on_the_way(direct.tree(site), direct.xy, barriers)
            needed |= barriers.zones_at_ends | barriers.zones_at_ends[site]
            tree.end[(zones_on_the_way(tree, xy, barriers) & ~needed).any(axis=1)] = NONE
        return tree

    trees = trees_from_each_site(tree_from, count, lambda share: on_share(share * (1 - MEASURING_SHARE)))
    box = box_for_paths(area, direct.xy)
    if not within(
        used := xy[used_nodes(count, trees)], box_around(np.reshape(box, (2, 2)), raster.grid.cell_m)
    ).all():
        box = box_for_paths(area, used)
    surface = surface_of(area, flight, box)
    return measured(area, xy, trees, surface, lambda share: on_share(1 - (1 - share) * MEASURING_SHARE))


@lru_cache(maxsize=2)
def _barriers(area: Area, flight: Flight) -> Barriers:
    obstacles, toll_m = closures_of(area, flight).obstacles, 1000 * flight.operation.zone_detour_km
    return barriers_of(
        obstacles, zones_to_go_round(area, flight), toll_m, gates_of(area, flight).xy, area.box
    )
