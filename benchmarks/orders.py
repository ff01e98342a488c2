"""How long a year of 100 orders a day takes: python -m benchmarks.orders

Mostly on the sample study in the hills, with three aircraft at each of three DCs. The weather is made up.
"""

import datetime as dt
import time
from pathlib import Path

import numpy as np

import engine
from engine.legs.build import build_legs
from engine.orders import wording
from engine.orders.simulation import simulate
from engine.study.weather import WeatherRecord

SAMPLE = Path(__file__).parents[1] / "sample_data" / "hills.study.json"
ORDERS_PER_DAY, DCS, AIRCRAFT_PER_DC = 100, 3, 3
HOURS = 8760


def gusty_year() -> WeatherRecord:
    """No two hours are alike, so nothing that was worked out for one serves another."""
    random = np.random.default_rng(0)
    speed_mps, from_deg = 5.5 * random.weibull(2, HOURS), random.uniform(0, 360, HOURS)
    rain_mm_h, temperature_c = 3.0 * (random.random(HOURS) < 0.04), np.full(HOURS, 15.0)
    series = {60: speed_mps.round(2)}, {60: from_deg.round()}, rain_mm_h, temperature_c
    return WeatherRecord.of(*series, source="made up", start_utc=dt.datetime(2023, 1, 1))


def on_call(study: engine.Study) -> tuple[engine.Study, engine.Plan]:
    rate = ORDERS_PER_DAY / len(study.demand_points)
    points = [point.replace(orders_per_day=rate) for point in study.demand_points]
    aircraft = max(study.fleet, key=lambda each: each.range_km(1))
    # Orders take only the aircraft and their DCs from a plan.
    routes = [
        engine.Route(rpa=aircraft.id, dc=dc.id, trips=((points[0].id,),))
        for dc in study.dc_candidates[:DCS]
        for _ in range(AIRCRAFT_PER_DC)
    ]
    return study.replace(demand_points=points, road={"vehicle": "van"}), engine.Plan(routes=tuple(routes))


def many_points(weather: WeatherRecord) -> tuple[engine.Study, engine.Plan]:
    """On a plane, where every DC reaches every point and no road helps out."""
    places = [{"x_km": x, "y_km": y} for x, y in np.random.default_rng(0).uniform(0, 40, (1011, 2)).tolist()]
    point = {"delivery_kg": 1, "orders_per_day": ORDERS_PER_DAY / 1000}
    study = engine.Study.parse(
        {
            "coordinates": "planar",
            "facilities": [{"id": "F"} | places[0]],
            "dc_candidates": [{"id": f"D{number}"} | at for number, at in enumerate(places[1:11])],
            "demand_points": [{"id": f"P{number}"} | point | at for number, at in enumerate(places[11:])],
            "fleet": [{"id": "wing", "count": 10, "payload_kg": 2, "speed_mps": 25, "max_wind_mps": 10}],
            "weather": weather,
        }
    )
    routes = (engine.Route(rpa="wing", dc=dc.id, trips=(("P0",),)) for dc in study.dc_candidates)
    return study, engine.Plan(routes=tuple(routes))


def main() -> None:
    hills, plan = on_call(engine.load(SAMPLE))
    flat, weather = hills.replace(layers={}), gusty_year()
    cases = {
        "Flat, no record": (flat, plan),
        "Flat, weather record": (flat.replace(weather=weather), plan),
        "Terrain, weather record": (hills.replace(weather=weather), plan),
        "The same, one aircraft": (hills.replace(weather=weather), plan.replace(routes=plan.routes[:1])),
    }
    cases["1,000 points, 10 DCs, weather record"] = many_points(weather)
    print("| Case | Orders | Flown | Overloaded | Seconds (CPU) | With one more at each DC |")
    print("|---|---|---|---|---|---|")
    for name, (study, stationed) in cases.items():
        # The paths are found, and kept, by the search that made the plan.
        build_legs(study)
        simulate(study, stationed, days=1)
        times = []
        for one_more in (False, True):
            start_s, start_cpu_s = time.perf_counter(), time.process_time()
            found = simulate(study, stationed, days=365, one_more=one_more)
            times.append(f"{time.perf_counter() - start_s:.1f} ({time.process_time() - start_cpu_s:.1f})")
        flown = wording.share_text(found.overall.flown / found.overall.orders)
        overloaded = "yes" if found.overloaded else "no"
        print(f"| {name} | {found.overall.orders:,} | {flown} | {overloaded} | {' | '.join(times)} |")


if __name__ == "__main__":
    main()
