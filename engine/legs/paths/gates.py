"""How a site inside an airport's core is reached: by the shortest way from the rim that keeps off runways.

That place on the rim is the site's gate; any other site is its own. Paths are found between gates, with the
cores closed, and then joined to the ways in.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.geo.area import Area
from engine.geo.closures import Closures, closures_of
from engine.geo.flight import Flight
from engine.geo.frame import Points, box_around
from engine.geo.shapes import polygons_of, widened
from engine.legs.paths.barriers import barriers_of
from engine.legs.paths.lines import Indices
from engine.legs.paths.shortest import Shortest
from engine.legs.paths.trees import NONE, Tree, pruned

GATE_SPACING_M = 50
GATE_OFFSET_M = 0.5
# A runway is crossed only where there is no other way out.
RUNWAY_TOLL_M = 50_000
# Half the width of a runway's strip.
RUNWAY_STRIP_M = 150


@dataclass(frozen=True)
class Gates:
    # For each site.
    xy: Points
    # The sites inside cores, their gates and the bends between. The first nodes are all the sites.
    inner_xy: Points
    # [site, step]: the inner nodes from the site to its gate, the last repeated to fill the row.
    ways_out: Indices
    # For a site in a core, its legs that spend less of their way in the core by never leaving it.
    inner_trees: dict[int, Tree]
    # Sites that nothing but such legs can reach.
    shut_in: NDArray[np.bool_]

    def outer_targets(self, site: int, among: NDArray[np.bool_]) -> Indices:
        """The later sites whose paths from this one pass through the gates."""
        wanted = among & ~self.shut_in & ~self.shut_in[site] & (np.arange(len(among)) > site)
        if inner := self.inner_trees.get(site):
            wanted &= inner.end == NONE
        return np.flatnonzero(wanted).astype(np.int32)

    def all_xy(self, outer_xy: Points) -> Points:
        """The nodes of joined trees, given those of a graph that starts with the gates."""
        return np.concatenate([self.inner_xy, outer_xy[len(self.xy) :]])

    def joined(self, site: int, outer: Tree, with_inner_legs: bool = True) -> Tree:
        """A tree between gates as one between sites."""
        count, ways = len(self.xy), self.ways_out
        if len(self.inner_xy) == count:
            return outer
        lead = ways[site][ways[site] != ways[site, -1]]
        renumbered = np.where(
            outer.node < count, ways[outer.node % count, -1], outer.node + len(self.inner_xy) - count
        )
        nodes = [lead, renumbered]
        previous = [np.arange(-1, len(lead)).clip(0), outer.previous[1:] + len(lead)]
        end, entries = np.where(outer.end == NONE, NONE, outer.end + len(lead)), len(lead) + len(outer.node)
        for step in range(ways.shape[1] - 2, -1, -1):
            going_in = np.flatnonzero((end != NONE) & (ways[:, step] != ways[:, step + 1]))
            nodes.append(ways[going_in, step])
            previous.append(end[going_in])
            end[going_in], entries = entries + np.arange(len(going_in)), entries + len(going_in)
        if with_inner_legs and (inner := self.inner_trees.get(site)):
            nodes.append(inner.node[1:])
            previous.append(np.where(inner.previous[1:], inner.previous[1:] + entries - 1, 0))
            end = np.where(inner.end == NONE, end, inner.end + entries - 1)
        return Tree(
            *(each.astype(np.int32) for each in (np.concatenate(nodes), np.concatenate(previous), end))
        )


@lru_cache(maxsize=8)
def gates_of(area: Area, flight: Flight) -> Gates:
    closures, count = closures_of(area, flight), len(area.site_xy)
    inner_xy, trees, shut_in = area.site_xy, {}, np.zeros(count, dtype=bool)
    ways = [[site] for site in range(count)]
    for core, sites in closures.cores_with_sites(area.site_xy):
        rim = _rim(area, closures, core)
        inside = _inside(area, flight, closures, core, np.concatenate([area.site_xy[sites], rim]))
        node = np.concatenate([sites, len(inner_xy) + np.arange(len(inside.xy) - len(sites))]).astype(
            np.int32
        )
        inner_xy = np.concatenate([inner_xy, inside.xy[len(sites) :]])
        on_rim, out_m = np.arange(len(sites), len(sites) + len(rim), dtype=np.int32), np.zeros(len(sites))
        for number, site in enumerate(sites):
            metres, parent = inside.search(number, on_rim)
            out_m[number] = metres.min(initial=np.inf)
            shut_in[site] = np.isinf(out_m[number])
            if not shut_in[site]:
                ways[site] = node[
                    pruned(parent, number, on_rim[[metres.argmin()]], len(parent)).node
                ].tolist()
        for number, site in enumerate(sites.tolist()):
            later = np.arange(number + 1, len(sites), dtype=np.int32)
            metres, parent = inside.search(number, later)
            tree = pruned(parent, number, later[metres < out_m[number] + out_m[later]], len(sites))
            end = np.full(count, NONE, dtype=np.int32)
            end[sites] = tree.end
            trees[site] = Tree(node[tree.node], tree.previous, end)
    steps = max(map(len, ways), default=1)
    ways_out = np.array([way + way[-1:] * (steps - len(way)) for way in ways], np.int32).reshape(count, steps)
    return Gates(inner_xy[ways_out[:, -1]], inner_xy, ways_out, trees, shut_in)


def _rim(area: Area, closures: Closures, core: shapely.Polygon) -> Points:
    """Places just outside the core that are open, and lead somewhere if any do."""
    ring = core.buffer(GATE_OFFSET_M, join_style="mitre").exterior.segmentize(GATE_SPACING_M)
    xy = shapely.get_coordinates(ring)
    rooms = polygons_of(shapely.box(*area.box).difference(closures.obstacles))
    for room in sorted(rooms, key=lambda room: -room.area):
        if (opens := shapely.contains_xy(room, xy)).any():
            return xy[opens]
    return xy[:0]


def _inside(
    area: Area, flight: Flight, closures: Closures, core: shapely.Polygon, end_xy: Points
) -> Shortest:
    box = box_around(shapely.get_coordinates(core), GATE_SPACING_M)
    runways = shapely.get_parts([each.runways for each in area.cores if each.shape.intersects(core)])
    margin_m = RUNWAY_STRIP_M + flight.volumes.operational_half_width_m
    # The runway itself counts apart from its strip, for a site that lies beside it.
    zones = [widened(runway, width_m) for runway in runways for width_m in (1, margin_m)]
    closed = closures.forbidden.intersection(shapely.box(*box).buffer(GATE_SPACING_M))
    return Shortest.round_corners(end_xy, barriers_of(closed, zones, RUNWAY_TOLL_M, end_xy, box))
