"""The direct and the low-risk paths over terrain: found on a lattice, and judged by their true profiles."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.geo.frame import Grid
from engine.geo.ground import Ground
from engine.geo.surface import box_for_paths, surface_of
from engine.legs.paths.corridors import (
    WORTHWHILE,
    PathCost,
    direct_network,
    lattice_network,
    only_where,
    without_paths,
)
from engine.legs.paths.lines import LEVEL, Raster, Slopes
from engine.legs.paths.network import Network, OnShare, completed
from engine.legs.terrain.batches import Ends, Profiles, Values
from engine.legs.terrain.following import Follower, under_m
from engine.legs.terrain.tracks import for_all_legs

MAX_LATTICE_CELLS = 60_000
# A profile bridges bumps that are narrower than this, so the lattice need not see them.
FINEST_LATTICE_M = 120
# One cliff can raise a whole route's SAIL, so it costs far more than its length.
CLIFF_FACTOR = 20


def direct_over_terrain(follower: Follower, on_share: OnShare) -> Network:
    """The shortest path, or one round the high ground where that takes less there and back."""
    area, flight, climber = follower.area, follower.flight, follower.climber
    shortest = direct_network(area, flight, _part(on_share, 0, 0.1))
    heights = _coarse_heights(follower.ground)
    # A wing never slows down for a slope: its profile starts to climb sooner.
    speed_mps = 0.0 if flight.craft.winged else climber.airspeed_mps
    slopes = Slopes(
        heights, speed_mps / climber.climb_mps, speed_mps / climber.descent_mps, climber.cruise_m_per_climb_m
    )
    power = Raster(heights.grid, follower.thin_air(heights.values))
    roundabout = lattice_network(area, flight, shortest, power, slopes, _part(on_share, 0.1, 0.7))
    shortest, over = _flown(follower, shortest, _part(on_share, 0.7, 0.85))
    roundabout, around = _flown(follower, roundabout, _part(on_share, 0.85, 1))
    return completed(only_where(_is_less(around, over), roundabout, shortest), shortest)


def low_risk_over_terrain(follower: Follower, direct: Network, cost: PathCost, on_share: OnShare) -> Network:
    """As over flat ground; but where height adds to the risk, it shuns cliffs, and a wing shuns slopes."""
    area, flight, band = follower.area, follower.flight, follower.band
    surface = surface_of(area, flight, box_for_paths(area, direct.xy))
    raster, slopes = Raster(surface.grid, cost.per_km(surface, surface)), LEVEL
    if height_matters := follower.high_air.added.values.any():
        raster.values[_cliffs(follower, surface.grid)] *= CLIFF_FACTOR
    if height_matters and flight.craft.winged:
        slopes = Slopes(
            _coarse_heights(follower.ground), 1 / band.steepest_climb, 1 / band.steepest_descent, 0.0
        )
    elif not np.ptp(raster.values):
        return without_paths(direct)
    found = lattice_network(area, flight, direct, raster, slopes, _part(on_share, 0, 0.8))
    found, _ = _flown(follower, found, _part(on_share, 0.8, 1))
    better = _is_less(*(cost.per_km(each, surface) * each.km for each in (found, direct)))
    return only_where(better, found, direct)


def _flown(follower: Follower, level: Network, on_share: OnShare) -> tuple[Network, Values]:
    """The network at its true heights, which close some legs, and the effort of each leg."""

    def figures(profiles: Profiles, ends: Ends) -> list[Values]:
        return [follower.effort_per_km(profiles, ends), profiles.added_air_likelihood]

    effort_per_km, added = for_all_legs(follower, [level], figures, [1, 0], on_share, follower.high_air)
    legal = np.isfinite(added)
    km = np.where(legal, level.km, np.inf)
    air_likelihood = level.air_likelihood.astype(np.float32) + np.where(legal, added, 0)
    return level._replace(km=km, air_likelihood=air_likelihood), km * effort_per_km


def _cliffs(follower: Follower, grid: Grid) -> NDArray[np.bool_]:
    """The cells in which clearing the ground beside it takes any aircraft above its ceiling."""
    land, band, found = follower.land, follower.band, np.zeros(grid.shape, bool)
    rows, columns = np.nonzero(
        ndimage.maximum_filter(land.high_m, 3) + band.clearance_m > land.under_m + band.ceiling_m
    )
    xy = (np.column_stack([columns, rows]) + 0.5) * land.grid.cell_m + land.grid.box[:2]
    cells = np.floor(grid.in_cells(xy)).astype(int)
    column, row = cells[((cells >= 0) & (cells < (grid.columns, grid.rows))).all(axis=1)].T
    found[row, column] = True
    return found


def _is_less(one: Values, other: Values) -> NDArray[np.bool_]:
    """Both directions share a path, so they are judged together."""
    return np.asarray(one + one.T < WORTHWHILE * (other + other.T))


def _part(on_share: OnShare, start: float, end: float) -> OnShare:
    return lambda share: on_share(start + share * (end - start))


@lru_cache(maxsize=2)
def _coarse_heights(ground: Ground) -> Raster:
    fine = ground.grid
    size = int(
        np.ceil(max(FINEST_LATTICE_M / fine.cell_m, np.sqrt(fine.rows * fine.columns / MAX_LATTICE_CELLS)))
    )
    padded = np.pad(under_m(ground), [(0, -length % size) for length in fine.shape], mode="edge")
    rows, columns = (length // size for length in padded.shape)
    means = padded.reshape(rows, size, columns, size).mean(axis=(1, 3), dtype=np.float64)
    return Raster(Grid(fine.west_m, fine.south_m, size * fine.cell_m, rows, columns), means)
