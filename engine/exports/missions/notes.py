"""What the pilot is told."""

import math
from collections.abc import Iterator, Sequence

from engine.exports.missions.acceptance import STAYS_ARMED
from engine.exports.missions.flights import PlannedFlight
from engine.exports.options import MissionOptions
from engine.study.schema import Study
from engine.text import some

REVIEW_NOTE = (
    "A pilot must review every mission before it is flown. The planner knows no trees, masts, buildings or "
    "temporary restrictions. Set the failsafes and payload actions, and check each site and approach."
)
FLIGHTS_NOTE = (
    "Use the files in the folder 'flights'. Each runs from one take-off to one landing, so the aircraft is "
    "disarmed while people handle it."
)
LAUNCH_NOTE = (
    "Launch a plane towards its take-off item: only that line is checked, and ArduPlane climbs out on "
    "the heading of its launch. No take-off or approach is turned into the wind."
)
PX4_TRIP_NOTE = f"PX4 (since 2022) ignores COM_DISARM_LAND until a trip's file ends. {STAYS_ARMED}"
FENCE_NOTE = (
    "A .plan file's geofence holds the closed zones within 2 km of its path, and a waypoint file has none. "
    "It does not limit where else the aircraft may go. Check FENCE_ENABLE and FENCE_TYPE (ArduPilot) or "
    "GF_ACTION (PX4)."
)
# Less than this is lost in the rounding of the terrain.
NOTABLE_M = 5


def ground_note(study: Study, options: MissionOptions) -> str:
    over_terrain = study.layers.terrain is not None
    if options.altitude_frame == "terrain":
        planned = (
            "The clearance then rests on that data, not on the study's."
            if over_terrain
            else "The plan assumes flat ground: its times and batteries allow for no hills."
        )
        return f"Heights are above the terrain, so the autopilot needs terrain data all the way. {planned}"
    if not over_terrain:
        return (
            "These missions assume flat ground, because the study has no terrain. Heights are above the "
            f"take-off site: ground {study.operation.altitude_m:g} m higher than that is flown into."
        )
    return (
        "Heights follow the study's terrain. In a flight's file they are above its own take-off site, so arm "
        "the aircraft there. In a trip's file they are above sea level."
    )


def flight_warnings(flights: Sequence[tuple[str, PlannedFlight]]) -> Iterator[str]:
    """Where the named flights are not what the plan assessed, or rest on nothing known."""
    if uncovered := [(name, each.uncovered_km) for name, each in flights if each.uncovered_km]:
        names, km = zip(*uncovered, strict=True)
        yield (
            f"The terrain does not cover {math.ceil(10 * sum(km)) / 10:,.1f} km of {some(names)}. The ground "
            "there is unknown and may be higher than the mission."
        )
    if sites := list(dict.fromkeys(site for _, each in flights for site in each.patterns_at)):
        added_km = max(each.added_km for _, each in flights)
        yield (
            f"At {some(sites)} the planned path leaves no room for a straight climb-out or approach, so the "
            f"mission flies one beside it. That adds up to {added_km:,.1f} km and the circling to a flight, "
            "which the plan's SORA, times and batteries leave out."
        )
    if raised := [(name, each.raised_m) for name, each in flights if each.raised_m > NOTABLE_M]:
        names, metres = zip(*raised, strict=True)
        yield (
            f"For room to turn near a site, missions fly up to {math.ceil(max(metres)):,} m above the plan's "
            f"heights: {some(names, 4)}. The plan's SORA, height limit and batteries leave that out."
        )


def terrain_settings(flights: Sequence[PlannedFlight], arduplane: bool) -> Iterator[str]:
    if any(abs(each.track[-1].height_m - each.track[0].height_m) > NOTABLE_M for each in flights):
        yield (
            "Landing sites lie above or below the take-off. Use a rangefinder, so that the aircraft knows "
            "when to slow down. A return to launch does not follow the planned heights."
        )
    if arduplane:
        yield (
            "ArduPlane: set GLIDE_SLOPE_MIN (ALT_SLOPE_MIN in later versions) to 1. Otherwise it makes small "
            "descents at once, below the straight line."
        )
