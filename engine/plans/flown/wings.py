"""Makes a planned line one that a wing can fly: no steeper than it climbs, with a climb-out and an approach.

A take-off is worked out as a landing in reverse, so an `end` here always runs outwards from its site.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from engine.plans.flown.surroundings import Surroundings
from engine.plans.flown.track import Corner, Track, along_m, corners_at, heights_of, shadow_of, xy_of

# The steepest that PX4 accepts by default.
APPROACH_SLOPE = math.tan(math.radians(5))
# No turn is made lower than this above a site, unless the cruise is.
TURN_HEIGHT_M = 30
# This close to a site, in cells of the terrain, the layer cannot tell the strip from what is beside it.
STRIP_CELLS = 4
HIGHEST_PATTERN_M = 300
BEARING_STEP_DEG = 10


class NoRoom(Exception):
    """No straight climb-out or approach is clear."""

    def __init__(self, landing: bool) -> None:
        self.landing = landing


class Winged(NamedTuple):
    track: Track
    # Whether it leaves the planned path at the take-off, and at the landing.
    patterns: tuple[bool, bool] = (False, False)


@dataclass(frozen=True)
class Wing:
    # Metres of height for each over the ground.
    climb_slope: float
    descent_slope: float
    turn_radius_m: float
    turn_height_m: float
    around: Surroundings
    # Where it may not go when it leaves its path.
    keep_out: Sequence[BaseGeometry]

    def vtol(self, planned: Track) -> Winged:
        """It rises and lands upright. Only over flat ground does it glide part of the way down."""
        start, *air, end = planned
        if self.around.ground is None:
            glide = self._along_the_path([end, *air[::-1]], APPROACH_SLOPE)
            return Winged([start, *glide[::-1]] if glide else planned)
        # It may swing wide of a site while it changes between hovering and flying.
        for index in (0, -1):
            disc = self.around.disc(air[index], self.turn_radius_m)
            top_m = self.around.top_m(disc[self.around.is_known(disc)]).max(initial=-math.inf)
            air[index] = _at_least(air[index], top_m + self.around.clearance_m)
        return Winged([start, *self._flyable(air), end])

    def fixed(self, planned: Track) -> Winged:
        """Along the planned path where there is room, and else by a pattern off it."""
        start, *air, end = planned
        air = self._high_enough_to_turn(start, air, self.climb_slope)
        air = self._flyable(self._high_enough_to_turn(end, air[::-1], APPROACH_SLOPE)[::-1])
        climb = self._along_the_path([start, *air], self.climb_slope)
        line = climb or air
        glide = self._along_the_path([end, *line[::-1]], APPROACH_SLOPE)
        # On a short leg the two ramps meet, which must not be too low to turn.
        if climb and glide and not self._may_turn(start, glide[-2]):
            glide = None
        out = [] if climb else self._pattern([start, *air], landing=False)
        back = [] if glide else self._pattern([end, *air[::-1]], landing=True)
        return Winged([*out, *(glide[::-1] if glide else line), *back[::-1]], (not climb, not glide))

    def _may_turn(self, site: Corner, at: Corner) -> bool:
        return at.height_m - site.height_m > self.turn_height_m - 0.01

    def _flyable(self, air: Sequence[Corner]) -> list[Corner]:
        """A wing cannot slow down to climb, so it starts earlier. Nothing is lowered."""
        along, heights = along_m(air), heights_of(air)
        up, down = self.climb_slope * along, self.descent_slope * along
        heights = np.maximum.accumulate((heights - up)[::-1])[::-1] + up
        heights = np.maximum.accumulate(heights + down) - down
        return [each._replace(height_m=height) for each, height in zip(air, heights.tolist(), strict=True)]

    def _high_enough_to_turn(self, site: Corner, air: list[Corner], slope: float) -> list[Corner]:
        """Where the ground falls away from a site, the line stays up until a turn may be made."""
        along, gate_m, least_m = along_m(air), self.turn_height_m / slope, site.height_m + self.turn_height_m
        (gate,) = corners_at(air, [gate_m])
        inside = int(np.searchsorted(along, gate_m))
        if inside == len(air) or heights_of([*air[:inside], gate]).min() >= least_m:
            return air
        return [*(_at_least(each, least_m) for each in (*air[:inside], gate)), *air[inside:]]

    def _along_the_path(self, end: Track, slope: float) -> Track | None:
        """A ramp from the site to where it meets the line, if it is straight at first and clear."""
        site, *air = end
        along = along_m(air)
        above_m = heights_of(air) - site.height_m - slope * along
        met = int(np.argmax(above_m <= 0))
        if not met:
            return None
        top = air[met - 1].towards(air[met], above_m[met - 1] / (above_m[met - 1] - above_m[met]))
        ramp = [
            site,
            *(air[i]._replace(height_m=site.height_m + slope * along[i]) for i in range(1, met)),
            top,
        ]
        ramp = _without_straight_corners(ramp)
        return [*ramp, *air[met:]] if self._may_turn(site, ramp[1]) and self._is_clear(ramp) else None

    def _is_clear(self, ramp: Track) -> bool:
        """The ground stays below half the ramp's slope, or the full clearance under it."""
        at_m, xy, height_m = self.around.samples(ramp)
        needed_m = np.minimum(self.around.clearance_m, (height_m - ramp[0].height_m) / 2)
        beyond = at_m > STRIP_CELLS * self.around.cell_m
        return bool((height_m - self.around.top_m(xy) >= needed_m)[beyond].all())

    def _pattern(self, end: Track, landing: bool) -> Track:
        """A straight ramp on a clear bearing, and a circle at its top to turn and to change height.

        From there the line runs level to above the site, where the planned path begins.
        """
        site, overhead, onward = end[:3]
        slope = APPROACH_SLOPE if landing else self.climb_slope
        for rise_m in np.arange(self.turn_height_m, HIGHEST_PATTERN_M + 1, TURN_HEIGHT_M).tolist():
            for bearing in _bearings(site, onward):
                top, centre = (
                    Corner(
                        site.east_m + metres * math.sin(bearing),
                        site.north_m + metres * math.cos(bearing),
                        site.height_m + rise_m,
                    )
                    for metres in (rise_m / slope, rise_m / slope + 2 * self.turn_radius_m)
                )
                high = _at_least(centre, overhead.height_m)
                # Of the two, the one that is flown second is reached by circling.
                circled = (centre if landing else high)._replace(circle_m=self.turn_radius_m)
                pattern = [site, top, *((circled, high) if landing else (centre, circled))]
                if self._has_room(pattern, overhead):
                    return pattern
        raise NoRoom(landing)

    def _has_room(self, pattern: Track, overhead: Corner) -> bool:
        site, top, centre, high = pattern
        around = self.around
        if not self._is_clear([site, top]):
            return False
        # The circle's own radius, and half as much again for joining it and for wind.
        swing_m = 1.5 * self.turn_radius_m
        level = np.vstack([around.disc(centre, swing_m), around.samples([top, centre])[1]])
        _, back, height_m = around.samples([high, overhead])
        slope = min(self.climb_slope, self.descent_slope)
        return (
            around.top_m(level).max() + around.clearance_m <= centre.height_m
            and bool((around.top_m(back) + around.clearance_m <= height_m).all())
            and high.height_m - overhead.height_m <= slope * along_m([high, overhead])[-1]
            and bool(around.is_known(np.vstack([level, back])).all())
            and not any(map(shadow_of([site, centre._replace(circle_m=swing_m)]).intersects, self.keep_out))
        )


def _at_least(corner: Corner, height_m: float) -> Corner:
    return corner._replace(height_m=max(corner.height_m, height_m))


def _bearings(site: Corner, onward: Corner) -> Iterator[float]:
    """All round, those nearest to the planned path's first."""
    planned = math.atan2(onward.east_m - site.east_m, onward.north_m - site.north_m)
    for degrees in sorted(range(-180, 180, BEARING_STEP_DEG), key=abs):
        yield planned + math.radians(degrees)


def _without_straight_corners(ramp: Track) -> Track:
    """On a ramp, a corner that only the planned heights needed is no turn."""
    kept = [ramp[0]]
    for corner, following in pairwise(ramp[1:]):
        first, second = xy_of([corner, following]) - kept[-1][:2]
        if abs(first[0] * second[1] - first[1] * second[0]) > np.hypot(*second) or first @ second < 0:
            kept.append(corner)
    return [*kept, ramp[-1]]
