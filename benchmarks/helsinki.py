"""What safety costs on real data: python -m benchmarks.helsinki FOLDER

The folder holds institution_stops.csv, population_250m.geojson and uas_zones.geojson. The stops, population
and zones are real; the demand, costs and aircraft are illustrative.
"""

import argparse
import csv
import json
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from pyproj import Transformer
from shapely.geometry import shape

import engine
from benchmarks.synthetic import synthetic_study
from engine.geo.reading.population import read_population
from engine.geo.reading.zones import read_zones
from engine.geo.zoning import with_zone_file
from engine.legs.build import build_legs
from engine.plans.overflight import no_data_share, plan_overflight
from engine.plans.sails import pick, plan_sails
from engine.risk.sora.sail import sail_numeral

TO_FINNISH_GRID = Transformer.from_crs(4326, 3879, always_xy=True)


def helsinki(folder: Path) -> engine.Study:
    """Hospitals are the DC candidates, and every other stop has a delivery."""
    with (folder / "institution_stops.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    draw = random.Random(0)
    sites = [(row["kind"], {"id": row["name"], "lat": row["lat"], "lon": row["lon"]}) for row in rows]
    dcs = [site | {"build_cost": 500, "turnaround_min": 4} for kind, site in sites if kind == "hospital"]
    points = [site for kind, site in sites if kind != "hospital"]
    study = engine.Study.parse(
        {
            "name": "Helsinki",
            "facilities": [dcs[0] | {"id": "Central store", "build_cost": None, "turnaround_min": None}],
            "dc_candidates": dcs,
            "demand_points": [
                site | {"delivery_kg": draw.uniform(0.4, 1.6), "service_min": 3} for site in points
            ],
            "fleet": [each.replace(count=6) for each in synthetic_study(12, 3).fleet[:2]],
            "settings": {"day_min": 300, "energy_price_per_wh": 0.05},
        }
    )
    people, zones = folder / "population_250m.geojson", folder / "uas_zones.geojson"
    study = study.replace(layers={"population": read_population(people, people.name, study)})
    return with_zone_file(study, read_zones(zones.read_bytes(), zones.name).zones)


def clearance_m(result: engine.Result, folder: Path) -> float:
    """The least distance from any flown leg to a prohibited zone, from the file and in another projection."""
    features = json.loads((folder / "uas_zones.geojson").read_bytes())["features"]
    zones = [
        shape(each["geometry"]) for each in features if each["properties"]["restriction"] == "PROHIBITED"
    ]
    flown = {
        (route.rpa, route.corridor, *leg)
        for plan in result.plans
        for route in plan.routes
        for trip in route.trips
        for leg in pairwise((route.dc, *trip, route.dc))
    }
    legs = build_legs(result.study)
    both = [shapely.union_all(zones), shapely.MultiLineString([legs.path(*leg) for leg in flown])]
    in_metres = shapely.transform(
        both, lambda lon_lat: np.column_stack(TO_FINNISH_GRID.transform(*lon_lat.T))
    )
    return float(shapely.distance(*in_metres))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--algorithm", default="memetic")
    options = parser.parse_args()
    base = helsinki(options.folder)
    print(
        "| Minimised | Plans | Cheapest: cost, time (min), exposed (person-min) | Safest: the same "
        "| SAIL of each | Exposure | Cost | Time | Safest over no data | Nearest prohibited zone (m) |"
    )
    print("|---" + "|---:" * 9 + "|")
    for measure in ("people_exposed", "ahp_index"):
        study = base.replace(settings=base.settings.replace(risk_measure=measure))
        result = engine.solve(study, algorithm=options.algorithm, seconds=options.seconds)
        if not result.plans:
            raise SystemExit("No feasible plan was found.")
        ends = (
            result.plans[pick(study, result.plans, "cost")],
            result.plans[pick(study, result.plans, "risk")],
        )
        cheapest, safest = (
            np.array([plan.cost, plan.time, plan.people_exposed], dtype=float) for plan in ends
        )
        cost, time, exposure = safest / cheapest - 1
        figures = " | ".join("{:,.0f}, {:,.0f}, {:,.1f}".format(*plan) for plan in (cheapest, safest))
        sails = ", ".join(map(sail_numeral, plan_sails(study, ends)))
        nearest_m = clearance_m(result, options.folder)
        print(
            f"| {measure} | {len(result.plans)} | {figures} | {sails} "
            f"| {exposure:+.0%} | {cost:+.0%} | {time:+.0%} "
            f"| {no_data_share(plan_overflight(study, ends[1])):.0%} | {nearest_m:.1f} |"
        )
        if not nearest_m:
            raise SystemExit("A leg enters a prohibited zone.")


if __name__ == "__main__":
    main()
