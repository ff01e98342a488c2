"""PyVRP on a study with one DC, for comparison. Its plan goes through our evaluator."""

import numpy as np

import engine
from engine.legs.build import build_legs

# PyVRP takes whole numbers. Distances have one decimal at most, except in the mixed fleets.
SCALE, FINE_SCALE = 10, 1000


def pyvrp_plan(study: engine.Study, seconds: float, seed: int) -> engine.Plan:
    import pyvrp

    [dc], points, mixed = study.dc_candidates, study.demand_points, len(study.fleet) > 1
    timed = np.isfinite(study.settings.day_min)
    scale, cost_scale = (FINE_SCALE, SCALE) if mixed else (SCALE if timed else 1, 1)

    def whole(value: float) -> int:
        return round(scale * value)

    def window(closes_min: float) -> dict[str, int]:
        return {"tw_late": whole(closes_min)} if timed else {}

    matrix = np.rint(scale * build_legs(study).table(study.fleet[0].id).km).astype(int)
    clients = [
        pyvrp.Client(
            location=number,
            delivery=[whole(point.delivery_kg)],
            service_duration=whole(point.service_min),
            tw_early=whole(point.hard_open_min),
            prize=whole(point.fallback_cost or 0),
            required=not point.can_go_by_road,
            **window(point.hard_close_min),
        )
        for number, point in enumerate(points, 1)
    ]
    vehicles = [
        pyvrp.VehicleType(
            aircraft.count,
            [whole(aircraft.payload_kg)],
            fixed_cost=whole(cost_scale * aircraft.fixed_cost),
            unit_distance_cost=round(cost_scale * aircraft.energy_wh_per_km),
            **window(study.settings.day_min),
        )
        for aircraft in study.fleet
    ]
    locations = [pyvrp.Location(0, 0)] * len(matrix)
    data = pyvrp.ProblemData(
        locations, clients, [pyvrp.Depot(location=0)], vehicles, [matrix], [matrix * timed]
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, display=False).best
    routes = tuple(
        engine.Route(
            rpa=study.fleet[route.vehicle_type()].id,
            dc=dc.id,
            trips=(tuple(points[visit.idx].id for visit in route if visit.is_client()),),
        )
        for route in best.routes()
    )
    flown = {stop for route in routes for stop in route.trips[0]}
    by_road = tuple(point.id for point in points if point.id not in flown)
    return engine.Plan(supply={dc.id: study.facilities[0].id}, routes=routes, by_road=by_road)
