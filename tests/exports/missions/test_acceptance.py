from dataclasses import replace
from pathlib import Path

import pytest

from engine.exports.missions.acceptance import findings
from engine.exports.missions.items import Command, Item, Mission, Reference, Vehicle
from tests.exports.missions.reading import exported, read, with_aircraft
from tests.exports.results import zone

# As version 0.1.0 wrote them.
REFUSED = Path(__file__).parents[2] / "data" / "refused-missions"


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        ("*px4_quadrotor*", ["second take-off", "yaw", "MIS_DIST_WPS"]),
        ("*px4_fixed-wing*", ["second take-off", "approach from a waypoint"]),
        ("*ardupilot_fixed-rotor*", ["skip the wait"]),
        ("*ardupilot_quadrotor*", ["ends a trip's file at the first stop"]),
    ],
)
def test_the_first_missions_are_found_at_fault(name, faults):
    (path,) = REFUSED.glob(name)
    said = " ".join(each.text for each in findings(read(path)))
    assert [fault for fault in faults if fault not in said] == []


@pytest.mark.parametrize("kind", ["qgc", "waypoints"])
@pytest.mark.parametrize("airframe", ["multirotor", "vtol", "fixed_wing"])
@pytest.mark.parametrize(
    ("firmware", "frame"),
    [("px4", "home"), ("ardupilot", "home"), ("ardupilot", "terrain"), ("generic", "home")],
)
@pytest.mark.parametrize("altitude_m", [30, 120])
def test_every_export_is_accepted(tmp_path, kind, airframe, firmware, frame, altitude_m):
    zones = [zone("Prison", "prohibited", 0.01, -0.002, 0.016, 0.003)]
    study = with_aircraft(airframe=airframe).replace(
        layers={"zones": zones}, operation={"altitude_m": altitude_m}
    )
    trips, flights, _ = exported(study, tmp_path, kind, firmware=firmware, altitude_frame=frame)
    assert [findings(each) for each in flights] == [[]] * 5
    needed = {each.parameter for trip in trips for each in findings(trip)}
    assert needed == ({"MIS_OPTIONS"} if (firmware, airframe) == ("ardupilot", "multirotor") else set())


def test_a_take_off_too_low_for_px4_names_the_parameter(tmp_path):
    _, flights, notes = exported(
        with_aircraft().replace(operation={"altitude_m": 8}), tmp_path, firmware="px4"
    )
    assert len(flights) == 5 and "NAV_ACC_RAD" in notes


def at(command, north_m, height_m, frame=Reference.HOME, yaw=None):
    # At the equator, a degree of latitude is 110,574 m.
    return Item(command, frame, (0, 0, 0, yaw), north_m / 110_574, 10, height_m)


def plane(firmware, *middle, vehicle=Vehicle.FIXED_WING, takeoff=None, **fields):
    items = (takeoff or at(Command.TAKEOFF, 200, 30), *middle, at(Command.LAND, 1500, 0))
    return Mission(firmware, vehicle, at(Command.WAYPOINT, 0, 500, Reference.SEA), items, **fields)


# 700 m from the landing: 5.1° is 62.5 m.
GOOD = at(Command.WAYPOINT, 800, 62)
FAR_FENCE = ((1, 1), (1, 2), (2, 2))


@pytest.mark.parametrize(
    ("mission", "fault"),
    [
        (plane("px4", GOOD._replace(altitude_m=63)), "FW_LND_ANG"),
        (plane("px4", at(Command.WAYPOINT, 800, 563, Reference.SEA)), "FW_LND_ANG"),
        (plane("px4", GOOD._replace(altitude_m=-5)), "above the landing"),
        (plane("px4", at(Command.WAYPOINT, 800, 60, yaw=0)), "yaw"),
        (plane("px4", GOOD._replace(frame=Reference.TERRAIN)), "terrain"),
        (plane("px4", GOOD, takeoff=at(Command.TAKEOFF, 950, 30)), "MIS_DIST_1WP"),
        (plane("px4", GOOD, takeoff=at(Command.VTOL_TAKEOFF, 0, 30)), "only a VTOL"),
        (plane("px4", GOOD, takeoff=at(Command.WAYPOINT, 0, 30)), "from a take-off"),
        (plane("px4", GOOD, fence=(FAR_FENCE,) * 22), "64"),
        (plane("ardupilot", GOOD, fence=(FAR_FENCE,) * 24), "70"),
        (plane("ardupilot", GOOD, fence=(((0.003, 9), (0.003, 11), (0.004, 11)),)), "own geofence"),
        (plane("ardupilot", GOOD._replace(altitude_m=0)), "height of 0"),
        (plane("ardupilot", at(Command.LOITER_TO_ALT, 500, 60), GOOD), "empty parameter"),
        (
            plane("ardupilot", at(Command.LAND, 500, 0), GOOD, vehicle=Vehicle.QUADROTOR),
            "no take-off follows",
        ),
        (
            plane(
                "ardupilot",
                vehicle=Vehicle.FIXED_ROTOR,
                takeoff=at(Command.VTOL_TAKEOFF, 0, 560, Reference.SEA),
            ),
            "whatever its frame",
        ),
    ],
)
def test_each_rule_finds_its_fault(mission, fault):
    assert findings(plane(mission.firmware, GOOD, fence=(FAR_FENCE,) * 21)) == []
    (found,) = findings(mission)
    assert fault in found.text
    assert fault == "terrain" or found in findings(replace(mission, firmware="generic"))
