"""Do missions clear real mountains? python -m benchmarks.anjouan FOLDER

The folder holds public_health_facilities.csv and elevation_srtm_30m.tif. The clinics and the ground are
real; the demand, costs and aircraft are illustrative.
"""

import argparse
import csv
import math
import tempfile
from pathlib import Path

import engine
from benchmarks.clearance import Raster, clearance
from engine.exports.dossier import Dossier
from engine.exports.formats import write
from engine.exports.missions.folder import FLIGHTS_FOLDER, MissionFolder
from engine.exports.missions.items import Command
from engine.exports.options import MISSION_FORMATS, MissionOptions
from engine.geo.reading.terrain import read_terrain, with_tiles
from engine.study.presets import AIRCRAFT
from engine.study.tables import AircraftType

ELEVATION = "elevation_srtm_30m.tif"
FLEETS = {
    "Multirotor": AIRCRAFT["Medium hexacopter"],
    "VTOL": AIRCRAFT["Winged VTOL"],
    "Fixed wing": AIRCRAFT["Winged VTOL"].replace(id="Plane", airframe="fixed_wing"),
}


def anjouan(folder: Path, aircraft: AircraftType, terrain: bool = True) -> engine.Study:
    """Every clinic gets 1 kg, and those that are more than a health post are the DC candidates."""
    with (folder / "public_health_facilities.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["island"] == "Anjouan"]
    clinics = [{"id": row["name"], "lat": row["lat"], "lon": row["lon"]} for row in rows]
    dcs = [
        clinic | {"id": f"DC {clinic['id']}", "build_cost": 500, "turnaround_min": 5}
        for clinic, row in zip(clinics, rows, strict=True)
        if row["kind"] != "Poste de Santé"
    ]
    study = engine.Study.parse(
        {
            "name": "Anjouan",
            "facilities": [{"id": "Central store", "lat": dcs[0]["lat"], "lon": dcs[0]["lon"]}],
            "dc_candidates": dcs,
            "demand_points": [clinic | {"delivery_kg": 1, "service_min": 5} for clinic in clinics],
            "fleet": [aircraft.replace(count=6)],
            "settings": {"day_min": 480, "energy_price_per_wh": 0.05},
        }
    )
    return with_tiles(study, read_terrain([(folder / ELEVATION, ELEVATION)], study)[0]) if terrain else study


def measured(result: engine.Result, raster: Raster) -> tuple[str, bool]:
    """The best plan for each objective, in both formats and for both autopilots; and whether all is clear."""
    plans = range(len(result.plans))
    chosen = {min(plans, key=lambda at: result.plans[at].objectives[objective]) for objective in range(3)}
    found, flights, refused, into_ground, patterns = [], 0, 0, 0, 0
    for index in sorted(chosen):
        dossier = Dossier(result.study, result.plans, index)
        missions = MissionFolder.of(dossier, MissionOptions())
        flights += len(missions.flights)
        refused += sum(map(len, missions.refused_flights.values()))
        patterns += sum(
            any(i.command == Command.LOITER_TO_ALT for i in each.items) for each in missions.flights.values()
        )
        for firmware in ("ardupilot", "px4"):
            for kind in MISSION_FORMATS:
                with tempfile.TemporaryDirectory() as out:
                    paths = write(dossier, kind, MissionOptions.parse({"firmware": firmware}), Path(out))
                    each = {path: clearance(path, raster) for path in paths}
                found += each.values()
        into_ground += sum(
            min(one[:2]) < 0 for path, one in each.items() if path.parent.name == FLIGHTS_FOLDER
        )
    en_route_m, ramps_m = min(one.en_route_m for one in found), min(one.ramps_m for one in found)
    ramps = f"{ramps_m:,.1f}" if ramps_m < math.inf else ""
    row = f"{flights} | {refused} | {patterns} | {into_ground} | {en_route_m:,.1f} | {ramps}"
    return row, en_route_m >= result.study.operation.min_clearance_m and ramps_m > 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--generations", type=int, default=30)
    options = parser.parse_args()
    raster, failed = Raster(options.folder / ELEVATION), False
    print(
        "| Aircraft | Terrain | Flights written | Left out | With a pattern | Into the ground "
        "| Least clearance (m) | On ramps (m) |"
    )
    print("|---|---" + "|---:" * 6 + "|")
    for name, terrain in (("Multirotor", False), *((name, True) for name in FLEETS)):
        study = anjouan(options.folder, FLEETS[name], terrain)
        result = engine.solve(study, generations=options.generations, seed=0, workers=1)
        if not result.plans:
            raise SystemExit(f"{name}: no feasible plan was found.")
        row, clear = measured(result, raster)
        print(f"| {name} | {'yes' if terrain else 'no'} | {row} |", flush=True)
        failed |= terrain and not clear
    if failed:
        raise SystemExit("A mission over terrain does not keep its clearance.")


if __name__ == "__main__":
    main()
