"""QGroundControl's .plan, and QGC WPL 110 for Mission Planner and MAVProxy."""

import json
from typing import Any

from engine.exports.missions.items import Command, Item, Mission, Reference

FIRMWARE_TYPES = {"generic": 0, "ardupilot": 3, "px4": 12}
# QGroundControl's altitude mode for each frame.
ALTITUDE_MODES = {Reference.HOME: 1, Reference.SEA: 2, Reference.TERRAIN: 4}
VTOL_HOVER_MPS = 5


def plan_file(mission: Mission) -> bytes:
    speed_mps = next(item.parameters[1] for item in mission.items if item.command == Command.CHANGE_SPEED)
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "RPAS Network Planner",
        "note": " ".join(mission.notes),
        "mission": {
            "version": 2,
            "firmwareType": FIRMWARE_TYPES[mission.firmware],
            "vehicleType": mission.vehicle,
            "globalPlanAltitudeMode": ALTITUDE_MODES[mission.items[0].frame],
            "cruiseSpeed": speed_mps,
            "hoverSpeed": VTOL_HOVER_MPS if mission.vehicle.is_vtol else speed_mps,
            "plannedHomePosition": [mission.home.lat, mission.home.lon, mission.home.altitude_m],
            "items": [_entry(number, item) for number, item in enumerate(mission.items, 1)],
        },
        "geoFence": {
            "version": 2,
            "circles": [],
            "polygons": [{"version": 1, "inclusion": False, "polygon": corners} for corners in mission.fence],
        },
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2).encode()


def _entry(number: int, item: Item) -> dict[str, Any]:
    entry = {
        "type": "SimpleItem",
        "command": item.command,
        "frame": item.frame,
        "autoContinue": True,
        "doJumpId": number,
        "params": [*item.parameters, item.lat, item.lon, item.altitude_m],
    }
    if mode := ALTITUDE_MODES.get(item.frame):
        entry |= {"Altitude": item.altitude_m, "AltitudeMode": mode, "AMSLAltAboveTerrain": None}
    return entry


def waypoint_file(mission: Mission) -> bytes:
    # ArduPilot ignores the yaw, and Mission Planner has failed to load files with one that is not a number.
    free_yaw = f"{0:.7f}" if mission.firmware == "ardupilot" else "NaN"
    lines = ["QGC WPL 110"]
    for number, item in enumerate((mission.home, *mission.items)):
        values = (*item.parameters, item.lat, item.lon, item.altitude_m)
        cells = (free_yaw if value is None else f"{value:.7f}" for value in values)
        lines.append("\t".join(map(str, (number, int(number == 0), item.frame, item.command, *cells, 1))))
    return ("\n".join(lines) + "\n").encode()
