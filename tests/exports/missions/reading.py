"""Reads mission files back as a ground station would."""

import json
import math
from itertools import pairwise

from pymavlink import mavwp

from engine.exports.formats import write
from engine.exports.missions.items import Command, Item, Mission, Reference, Vehicle
from engine.exports.options import MissionOptions
from tests.exports.results import PLAN, dossier_of, town
from tests.geo.places import GEOD


def _item(command, frame, values):
    *parameters, lat, lon, height = (None if v is None or math.isnan(v) else v for v in values)
    return Item(Command(command), Reference(frame), tuple(parameters), lat, lon, height)


def read(path):
    if path.suffix == ".plan":
        plan = json.loads(path.read_bytes())
        body, fences = plan["mission"], plan["geoFence"]["polygons"]
        assert all((each["inclusion"], each["version"]) == (False, 1) for each in fences)
        return Mission(
            {0: "generic", 3: "ardupilot", 12: "px4"}[body["firmwareType"]],
            Vehicle(body["vehicleType"]),
            _item(16, 0, [0, 0, 0, 0, *body["plannedHomePosition"]]),
            tuple(_item(each["command"], each["frame"], each["params"]) for each in body["items"]),
            tuple(each["polygon"] for each in fences),
            (plan["note"],),
        )
    loader = mavwp.MAVWPLoader()
    rows = [loader.wp(number) for number in range(loader.load(str(path)))]
    home, *items = (
        _item(r.command, r.frame, [r.param1, r.param2, r.param3, r.param4, r.x, r.y, r.z]) for r in rows
    )
    parts = path.name.split("_")
    firmware, vehicle = next(p for p in pairwise(parts) if p[0] in ("ardupilot", "px4", "generic"))
    return Mission(firmware, Vehicle[vehicle.upper().replace("-", "_")], home, tuple(items))


def exported(study, folder, kind="qgc", plan=PLAN, **options):
    """The trips, the flights and the notes."""
    write(dossier_of(study, plan), kind, MissionOptions(**options), folder)
    trips, flights = ([read(p) for p in sorted(at.glob("route-*"))] for at in (folder, folder / "flights"))
    return trips, flights, (folder / "READ-BEFORE-FLIGHT.txt").read_text(encoding="utf-8")


def with_aircraft(**changes):
    return town(fleet=[town().fleet[0].replace(**changes)])


def out_and_back(*stops):
    return PLAN.replace(routes=[{"rpa": "quad", "dc": "D", "trips": [stops or ["P0"]]}])


def slope_deg(high, low):
    metres = GEOD.inv(high.lon, high.lat, low.lon, low.lat)[2]
    return math.degrees(math.atan2(high.altitude_m - low.altitude_m, metres))
