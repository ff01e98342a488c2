"""Seeded studies of any size that use every feature of the model."""

import math

import numpy as np

from engine import Study

# id, fixed cost, payload kg, m/s, battery Wh, Wh/km, risk factor
AIRCRAFT = (
    ("light", 130, 3, 22, 520, 13, 1.5),
    ("medium", 280, 5, 18, 900, 21, 1.0),
    ("heavy", 496, 9, 15, 1600, 33, 1.25),
)
# probability, speed factor, energy factor
SCENARIOS = ((0.4, 1, 1), (0.25, 0.92, 1.02), (0.2, 0.8, 1.06), (0.1, 0.72, 1.15), (0.05, 0.62, 1.1))


def synthetic_study(
    points: int, dcs: int, seed: int = 0, risk_objective: str = "total", given_risk: bool = True
) -> Study:
    random = np.random.default_rng(seed)
    side_km = 10 * math.sqrt(dcs / 3)
    places = random.uniform(0, side_km, (4 + dcs + points, 2))
    rows = [{"id": f"S{number}", "x_km": x, "y_km": y} for number, (x, y) in enumerate(places.tolist())]
    facilities, dc_rows, point_rows = rows[:4], rows[4 : 4 + dcs], rows[4 + dcs :]
    for row in point_rows:
        opens = float(random.choice([0, random.uniform(0, 120)]))
        row |= {
            "delivery_kg": random.uniform(0.4, 2.4),
            "pickup_kg": random.choice([0, random.uniform(0.2, 1.5)]),
            "service_min": random.uniform(2, 4),
            "hard_open_min": opens,
            "hard_close_min": opens + random.uniform(90, 180),
            "soft_open_min": opens + 5,
            "soft_close_min": opens + random.uniform(40, 90),
            "can_recharge": bool(random.random() < 0.15),
        }
    demand_kg = sum(row["delivery_kg"] for row in point_rows)
    for row in facilities:
        row |= {"capacity_kg": demand_kg * random.uniform(0.4, 0.6), "prep_cost_per_kg": random.uniform(2, 4)}
    for row in dc_rows:
        row |= {
            "build_cost": random.uniform(300, 900),
            "capacity_kg": demand_kg / dcs * random.uniform(2.5, 4.5),
            "can_recharge": bool(random.random() < 0.8),
            "turnaround_min": 4,
        }
    leg_risk = {}
    if given_risk:
        risk = _leg_risk(places[4:], random.uniform(0, side_km, (dcs // 2 + 1, 2)))
        ids = [row["id"] for row in rows[4:]]
        leg_risk = {row[0]: {"ids": ids, "values": (row[-1] * risk).round(3).tolist()} for row in AIRCRAFT}
    return Study.parse(
        {
            "name": f"Synthetic, {points} points",
            "coordinates": "planar",
            "facilities": facilities,
            "dc_candidates": dc_rows,
            "demand_points": point_rows,
            "fleet": [
                {
                    "id": name,
                    "count": max(1, points // 12),
                    "fixed_cost": cost,
                    "payload_kg": kg,
                    "speed_mps": mps,
                    "battery_wh": wh,
                    "reserve_wh": 0.15 * wh,
                    "energy_wh_per_km": wh_per_km,
                    "energy_wh_per_km_kg": 1.5,
                    "takeoff_wh": 6,
                    "charge_w": 2400,
                    "max_trips": 4,
                }
                for name, cost, kg, mps, wh, wh_per_km, _ in AIRCRAFT
            ],
            "scenarios": [
                {"id": f"U{number}", "probability": share, "speed_factor": speed, "energy_factor": energy}
                for number, (share, speed, energy) in enumerate(SCENARIOS)
            ],
            "settings": {
                "day_min": 300,
                "energy_price_per_wh": 0.05,
                "early_cost_per_min": 0.5,
                "late_cost_per_min": 2,
                "supply_cost_per_kg_km": 0.4,
                "robustness_weight": 0.16 / points,
                "risk_objective": risk_objective,
            },
            "leg_risk": leg_risk,
        }
    )


def with_wind(study: Study) -> Study:
    """Each scenario after the first gets a stronger wind, from another side."""
    return study.replace(
        scenarios=[
            row.replace(wind_mps=1.25 * number, wind_from_deg=100 * number % 360)
            for number, row in enumerate(study.scenarios)
        ]
    )


def _leg_risk(places: np.ndarray, towns: np.ndarray) -> np.ndarray:
    """Distance, weighted up where the middle of the leg is near a town."""
    middles = (places[:, None] + places) / 2
    crowding = sum(np.exp(-((middles - town) ** 2).sum(axis=2) / 8) for town in towns)
    return np.linalg.norm(places[:, None] - places, axis=2) * (1 + 4 * crowding)
