"""The public routing instances as studies: one distance unit is 1 km, 1 minute, 1 Wh and 1 of cost."""

import csv
import json
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Plan, Study

Floats = NDArray[np.float64]


def best_known(folder: Path) -> dict[str, dict[str, float]]:
    """Set -> instance -> value."""
    values: dict[str, dict[str, float]] = {}
    for group, name, value, *_ in _known_rows(folder):
        values.setdefault(group, {})[name] = float(value)
    return values


def _known_rows(folder: Path) -> list[list[str]]:
    with (folder / "best_known.csv").open(newline="") as file:
        return list(csv.reader(file))[1:]


def read_instance(folder: Path, group: str, name: str) -> Study:
    if group == "latency":
        [note] = [row[-1] for row in _known_rows(folder) if row[:2] == [group, name]]
        vehicles, depots = map(int, re.findall(r"\d+", note))
        return _latency((folder / "prodhon" / f"{name}.dat").read_text(), vehicles, depots)
    reader, suffix = {
        "prodhon": (_prodhon, "dat"),
        "schneider": (_schneider, "json"),
        "uchoa": (_uchoa, "vrp"),
        "solomon": (_with_windows, "vrp"),
        "homberger": (_with_windows, "vrp"),
        "prize": (_with_windows, "vrp"),
        "dethloff": (_dethloff, "vrpspd"),
        "cheng": (_cheng, "txt"),
    }[group]
    return reader((folder / group / f"{name}.{suffix}").read_text())


def cheng_cost(study: Study, plan: Plan) -> float:
    """By the authors' power law, which the study's straight line never understates."""
    seconds, row = (
        np.array(study.distance_km.values),
        {site: n for n, site in enumerate(study.distance_km.ids)},
    )
    demand_kg, joules = {point.id: point.delivery_kg for point in study.demand_points}, 0.0
    for route in plan.routes:
        for trip in route.trips:
            for leg, (start, end) in enumerate(pairwise((route.dc, *trip, route.dc))):
                load_kg = sum(demand_kg[stop] for stop in trip[leg:])
                joules += 101.044 * (3 + load_kg) ** 1.5 * seconds[row[start], row[end]]
    return 360 * joules / 3.6e6


def mixed_fleet(seed: int) -> Study:
    """Made like Golden's and Taillard's: 50 to 100 points, and any number of each of 3 to 6 types."""
    random = np.random.default_rng(seed)
    points, types = (50, 75, 100)[seed % 3], int(random.integers(3, 7))
    places = np.vstack([[35, 35], random.integers(0, 71, (points, 2))])
    payloads = np.rint(np.geomspace(random.uniform(30, 60), random.uniform(160, 350), types))
    fixed_costs = np.rint(
        payloads[0] * random.uniform(0.5, 2) * (payloads / payloads[0]) ** random.uniform(1, 1.4)
    )
    running_costs = np.linspace(1, random.uniform(1.4, 3.2), types).round(1)
    return _study(
        _euclidean(places),
        [{}],
        [{"delivery_kg": int(kg)} for kg in np.clip(random.normal(17, 8, points), 1, 40)],
        *(
            {
                "id": f"T{kg:g}",
                "count": points,
                "payload_kg": kg,
                "fixed_cost": fixed,
                "energy_wh_per_km": per_km,
            }
            for kg, fixed, per_km in zip(payloads, fixed_costs, running_costs, strict=True)
        ),
    )


def _prodhon_parts(text: str) -> list[Floats]:
    """Places, payload, DC capacities, demands, build costs and the cost of a route."""
    numbers = np.array(text.split(), dtype=float)
    points, dcs = int(numbers[0]), int(numbers[1])
    return np.split(numbers[2:], np.cumsum([2 * (dcs + points), 1, dcs, points, dcs, 1]))[:-1]


def _latency(text: str, vehicles: int, depots: int) -> Study:
    places, payload, capacities, demands, *_ = _prodhon_parts(text)
    return _study(
        _euclidean(places.reshape(-1, 2)),
        [{}] * len(capacities),
        [{"delivery_kg": kg} for kg in demands],
        {"count": vehicles, "payload_kg": payload[0]},
        max_dcs=depots,
    )


def _schneider(text: str) -> Study:
    data = json.loads(text)
    dcs, points = data["depots"], data["customers"]
    return _study(
        np.ceil(100 * _euclidean(np.array([[site["x"], site["y"]] for site in dcs + points]))),
        [{"capacity_kg": dc["capacity"], "build_cost": dc["costs"]} for dc in dcs],
        [{"delivery_kg": point["demand"]} for point in points],
        {"count": len(points), "payload_kg": data["vehicle_capacity"], "fixed_cost": data["vehicle_costs"]},
    )


def _uchoa(text: str) -> Study:
    header, sections = _vrplib(text)
    demands = sections["DEMAND_SECTION"].reshape(-1, 2)[1:, 1]
    return _study(
        np.rint(_euclidean(sections["NODE_COORD_SECTION"].reshape(-1, 3)[:, 1:])),
        [{}],
        [{"delivery_kg": kg} for kg in demands],
        {"count": len(demands), "payload_kg": float(header["CAPACITY"])},
    )


def _cheng(text: str) -> Study:
    lines = text.splitlines()
    rows = np.array([line.split() for line in lines[3:] if line.strip()], dtype=float)[:-1]
    return _study(
        _euclidean(rows[:, 1:3]),
        [{}],
        [
            {"delivery_kg": kg, "hard_open_min": opens, "hard_close_min": closes}
            for kg, opens, closes in rows[1:, 3:]
        ],
        {
            "count": int(lines[1].split()[1]),
            "payload_kg": 1.5,
            "battery_wh": 270,
            "energy_wh_per_km": 0.145845,
            "energy_wh_per_km_kg": 0.081393,
            "max_trips": None,
        },
        day_min=rows[0, 5],
        energy_price_per_wh=0.36,
    )


def _prodhon(text: str) -> Study:
    places, payload, capacities, demands, build_costs, fixed_cost = _prodhon_parts(text)
    return _study(
        np.ceil(100 * _euclidean(places.reshape(-1, 2))),
        [{"capacity_kg": kg, "build_cost": cost} for kg, cost in zip(capacities, build_costs, strict=True)],
        [{"delivery_kg": kg} for kg in demands],
        {"count": len(demands), "payload_kg": payload[0], "fixed_cost": fixed_cost[0]},
    )


def _with_windows(text: str) -> Study:
    header, sections = _vrplib(text)
    places = sections["NODE_COORD_SECTION"].reshape(-1, 3)[:, 1:]
    demands = sections["DEMAND_SECTION"].reshape(-1, 2)[1:, 1]
    windows = sections["TIME_WINDOW_SECTION"].reshape(-1, 3)[:, 1:]
    service_min = float(header["SERVICE_TIME"])
    prizes = sections["PRIZE_SECTION"][3::2] if "PRIZE_SECTION" in sections else [None] * len(demands)
    return _study(
        np.floor(10 * _euclidean(places)) / 10,
        [{}],
        [
            {
                "delivery_kg": kg,
                "service_min": service_min,
                "hard_open_min": opens,
                "hard_close_min": closes,
                "fallback_cost": prize,
            }
            for kg, (opens, closes), prize in zip(demands, windows[1:], prizes, strict=True)
        ],
        {"count": int(header["VEHICLES"]), "payload_kg": float(header["CAPACITY"])},
        day_min=windows[0, 1],
    )


def _dethloff(text: str) -> Study:
    header, sections = _vrplib(text)
    size = int(header["DIMENSION"])
    loads = sections["PICKUP_AND_DELIVERY_SECTION"].reshape(size, -1)[1:, -2:]
    return _study(
        sections["EDGE_WEIGHT_SECTION"].reshape(size, size) / 10_000,
        [{}],
        [{"pickup_kg": pickup, "delivery_kg": delivery} for pickup, delivery in loads],
        {"count": int(header["VEHICLES"]), "payload_kg": float(header["CAPACITY"])},
    )


def _vrplib(text: str) -> tuple[dict[str, str], dict[str, Floats]]:
    header: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    for line in map(str.strip, text.splitlines()):
        if ":" in line:
            key, value = line.split(":", 1)
            header[key.strip()] = value.strip()
        elif line[:1].isalpha():
            numbers = sections.setdefault(line, [])
        else:
            numbers += line.split()
    return header, {name: np.array(values, dtype=float) for name, values in sections.items()}


def _euclidean(places: Floats) -> Floats:
    return np.sqrt(((places[:, None] - places) ** 2).sum(axis=2))


def _study(
    km: Floats,
    dcs: list[dict[str, Any]],
    points: list[dict[str, Any]],
    *fleet: dict[str, Any],
    **settings: float,
) -> Study:
    origin = {"x_km": 0, "y_km": 0}
    dcs = [{"id": f"D{number}", **origin, **dc} for number, dc in enumerate(dcs)]
    points = [{"id": f"P{number}", **origin, **point} for number, point in enumerate(points)]
    return Study.parse(
        {
            "coordinates": "planar",
            "facilities": [{"id": "F", **origin}],
            "dc_candidates": dcs,
            "demand_points": points,
            "fleet": [
                {"id": "vehicle", "speed_mps": 1 / 0.06, "energy_wh_per_km": 1, "max_trips": 1, **aircraft}
                for aircraft in fleet
            ],
            "settings": {"energy_price_per_wh": 1, **settings},
            "distance_km": {"ids": [site["id"] for site in dcs + points], "values": km.tolist()},
        }
    )
