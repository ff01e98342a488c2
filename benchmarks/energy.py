"""The energy model against measured flights: python -m benchmarks.energy FOLDER

The folder holds matrice100_flights.csv, a row for each log of Rodrigues et al. (doi:10.1184/R1/12683453,
CC BY 4.0) with route, date, payload_g, set_speed_mps, set_height_m, ground_m and energy_wh.
"""

import argparse
import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

import engine


@dataclass(frozen=True)
class Flight:
    route: str
    date: str
    load_kg: float
    speed_mps: float
    height_m: float
    km: float
    energy_wh: float


# The energy fields of an aircraft type, for flying as in that flight.
Figures = Callable[[Flight], dict[str, float]]


def read_flights(folder: Path) -> tuple[list[Flight], int]:
    """Those flown along a route at one height, and the number of all recordings."""
    with (folder / "matrice100_flights.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    flights = [
        Flight(
            route=row["route"],
            date=row["date"],
            load_kg=float(row["payload_g"]) / 1000,
            speed_mps=float(row["set_speed_mps"]),
            height_m=float(row["set_height_m"]),
            km=float(row["ground_m"]) / 1000,
            energy_wh=float(row["energy_wh"]),
        )
        for row in rows
        if row["route"].startswith("R") and row["set_height_m"].isdigit()
    ]
    return flights, len(rows)


def one_type(flights: list[Flight]) -> Figures:
    """The same three figures, whatever the speed and height."""
    takeoff, per_km, per_km_kg = _fitted([(1, each.km, each.km * each.load_kg) for each in flights], flights)
    return lambda _: {"takeoff_wh": takeoff, "energy_wh_per_km": per_km, "energy_wh_per_km_kg": per_km_kg}


def type_for_speed_and_height(flights: list[Flight]) -> Figures:
    """As in a study, whose figures are for its own cruise speed and height."""
    terms = [
        (1, each.height_m, each.km / each.speed_mps, each.km / each.speed_mps * each.load_kg)
        for each in flights
    ]
    takeoff, per_m, per_km, per_km_kg = _fitted(terms, flights)
    return lambda flight: {
        "takeoff_wh": takeoff + per_m * flight.height_m,
        "energy_wh_per_km": per_km / flight.speed_mps,
        "energy_wh_per_km_kg": per_km_kg / flight.speed_mps,
    }


def _fitted(terms: list[tuple[float, ...]], flights: list[Flight]) -> list[float]:
    return list(nnls(np.array(terms), np.array([each.energy_wh for each in flights]))[0].tolist())


def evaluated_wh(flight: Flight, figures: dict[str, float]) -> float:
    """By the evaluator: one loaded leg, and a way home of no length, at a price of 1 for each Wh."""
    place = {"x_km": 0, "y_km": 0}
    study = engine.Study.parse(
        {
            "coordinates": "planar",
            "facilities": [{"id": "F", **place}],
            "dc_candidates": [{"id": "D", **place}],
            "demand_points": [{"id": "P", "x_km": flight.km, "y_km": 0, "delivery_kg": flight.load_kg}],
            "fleet": [{"id": "M100", "count": 1, "payload_kg": 1, "speed_mps": flight.speed_mps, **figures}],
            "settings": {"energy_price_per_wh": 1},
            "distance_km": {"ids": ["D", "P"], "values": [[0, flight.km], [0, 0]]},
        }
    )
    plan = engine.Plan.parse({"supply": {"D": "F"}, "routes": [{"rpa": "M100", "dc": "D", "trips": [["P"]]}]})
    return engine.evaluate(study, plan).cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    flights, recordings = read_flights(parser.parse_args().folder)
    print(f"{len(flights)} of {recordings} recordings are flights along a route at one height.\n")
    dates = sorted({each.date for each in flights})
    splits: dict[str, Callable[[Flight], bool]] = {
        "Earlier days → later days": lambda flight: flight.date < dates[len(dates) // 2],
        "Route R1 → other routes": lambda flight: flight.route == "R1",
        "Up to 250 g → heavier": lambda flight: flight.load_kg <= 0.25,
    }
    fits = {"for each speed and height": type_for_speed_and_height, "one set for all": one_type}
    print("| Figures | Fitted → tested | Flights | Mean error | Bias | Worst shortfall |")
    print("|---|---|---|---|---|---|")
    for kind, fit in fits.items():
        for split, is_fitted in splits.items():
            fitted = [each for each in flights if is_fitted(each)]
            tested = [each for each in flights if not is_fitted(each)]
            figures = fit(fitted)
            errors = 100 * np.array(
                [evaluated_wh(each, figures(each)) / each.energy_wh - 1 for each in tested]
            )
            print(
                f"| {kind} | {split} | {len(fitted)} → {len(tested)} | {np.abs(errors).mean():.1f} % "
                f"| {errors.mean():+.1f} % | {max(0, -errors.min()):.1f} % |"
            )


if __name__ == "__main__":
    main()
