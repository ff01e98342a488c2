"""Do missions clear real mountains, and what do wind and terrain change? python -m benchmarks.anjouan FOLDER

The folder holds public_health_facilities.csv and elevation_srtm_30m.tif. The clinics and the ground are
real; the demand, costs, aircraft and winds are illustrative.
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
from engine.plans.safety import assess_plan
from engine.risk.sora.sail import sail_numeral
from engine.study.presets import AIRCRAFT
from engine.study.tables import AircraftType

ELEVATION = "elevation_srtm_30m.tif"
FLEETS = {
    "Multirotor": AIRCRAFT["Medium hexacopter"],
    "VTOL": AIRCRAFT["Winged VTOL"],
    "Fixed wing": AIRCRAFT["Winged VTOL"].replace(id="Plane", airframe="fixed_wing"),
}
# Like the island's south-easterly trade wind and north-westerly monsoon.
WINDS = [
    {"id": "Light", "probability": 0.5, "wind_mps": 4, "wind_from_deg": 135},
    {"id": "Trade wind", "probability": 0.3, "wind_mps": 9, "wind_from_deg": 135},
    {"id": "Monsoon", "probability": 0.2, "wind_mps": 9, "wind_from_deg": 315},
]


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


def changes(folder: Path, generations: int) -> None:
    """The cheapest plan that is found in each world. Energy, time and climb are expected values."""
    print(
        "| Aircraft | World | Cost | DCs | Aircraft flown | Trips | km | Wh | Minutes in the air | Climb (m) "
        "| SAIL | The flat, still plan here |"
    )
    print("|---|---" + "|---:" * 8 + "|---|---|")
    for name in ("Multirotor", "VTOL"):
        flat, hilly = (anjouan(folder, FLEETS[name], terrain) for terrain in (False, True))
        worlds = {
            "Flat and still": flat,
            "Wind": flat.replace(scenarios=WINDS),
            "Terrain": hilly,
            "Both": hilly.replace(scenarios=WINDS),
        }
        first = None
        for world, study in worlds.items():
            plans = engine.solve(study, objective="cost", generations=generations, seed=0, workers=1).plans
            if not plans:
                raise SystemExit(f"{name}, {world}: no feasible plan was found.")
            first = first or plans[0]
            print(f"| {name} | {world} | {_figures(study, plans[0])} | {_fate(study, first)} |", flush=True)


def _figures(study: engine.Study, plan: engine.Plan) -> str:
    found = engine.evaluate(study, plan)
    km, wh, minutes, climb_m = (
        sum(
            scenario.probability * getattr(leg, figure)
            for scenario in study.scenarios
            for route in found.timetables[scenario.id]
            for leg in route
        )
        for figure in ("km", "energy_wh", "flight_min", "climb_m")
    )
    trips = sum(len(route.trips) for route in plan.routes)
    figures = found.cost, len(plan.built_dcs), len(plan.routes), trips, km, wh, minutes, climb_m
    return " | ".join([*(f"{each:,.0f}" for each in figures), sail_numeral(assess_plan(study, plan).sail)])


def _fate(study: engine.Study, plan: engine.Plan) -> str:
    if not (broken := engine.evaluate(study, plan).violations):
        return "Can be flown"
    worst = {each.rule: each for each in sorted(broken, key=lambda each: each.size)}
    return "Breaks " + ", ".join(f"{rule} by {each.size:,.1f} {each.unit}" for rule, each in worst.items())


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
    print()
    changes(options.folder, options.generations)
    if failed:
        raise SystemExit("A mission over terrain does not keep its clearance.")


if __name__ == "__main__":
    main()
