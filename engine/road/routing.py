"""The road's rounds put to the memetic search, as a study in which a minute's drive is one km."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from engine.legs.build import build_legs
from engine.legs.legs import Legs
from engine.plans.evaluation import Evaluation
from engine.plans.evaluator import evaluate_on
from engine.plans.plan import Plan, Route
from engine.road.network import Values, service_of
from engine.search.control import Control, Task
from engine.search.solver import prepare
from engine.study.editing import unused_name
from engine.study.matrix import Matrix
from engine.study.schema import Settings, Study
from engine.study.tables import AircraftType, DcCandidate, DemandPoint, Facility, Site

# Counted, not timed, so that the same study always has the same rounds.
LEAST_GENERATIONS, MOST_GENERATIONS = 2, 15
POINTS_PER_GENERATION = 4
Trips = tuple[tuple[str, ...], ...]


def cheapest_routes(
    study: Study,
    starts: Sequence[Site],
    points: Sequence[DemandPoint],
    legs: tuple[Values, Values],
    earlier: Sequence[Route],
) -> Evaluation:
    """Each point must be servable by a trip of its own. More vehicles than there are only as a last resort.

    `legs` holds km and minutes between the starts and then the points. The search begins from `earlier`.
    """
    road = service_of(study)
    counts = dict.fromkeys([min(road.count or len(points), len(points)), len(points)])
    for count in counts:
        stand_in = _stand_in(study, starts, points, legs, count)
        if found := _search(stand_in, [earlier] if earlier else []):
            return found
    minutes = legs[1][: len(starts), len(starts) :] + legs[1][len(starts) :, : len(starts)].T
    alone = [
        Route(rpa=road.vehicle, dc=starts[nearest].id, trips=((point.id,),))
        for point, nearest in zip(points, minutes.argmin(axis=0), strict=True)
    ]
    return evaluate_on(stand_in, build_legs(stand_in), _supplied(stand_in, alone))


def _search(stand_in: Study, beginnings: Sequence[Sequence[Route]]) -> Evaluation | None:
    legs, plans = build_legs(stand_in), [_supplied(stand_in, routes) for routes in beginnings]
    plans = [plan for plan in plans if len(plan.routes) <= stand_in.fleet[0].count]
    wanted = len(stand_in.demand_points) // POINTS_PER_GENERATION
    control = Control(generations=min(max(wanted, LEAST_GENERATIONS), MOST_GENERATIONS))
    outcome = prepare("memetic").search(Task.of(stand_in, legs, "cost", 0, 1, plans), control)
    found = (evaluate_on(stand_in, legs, plan) for plan in (*outcome.plans, *plans))
    best = min((each for each in found if each.feasible), key=_rank, default=None)
    if best is None:
        return None
    routes = [_soonest(stand_in, legs, route) for route in best.plan.routes]
    return evaluate_on(stand_in, legs, _supplied(stand_in, routes))


def _rank(found: Evaluation) -> tuple[float, float]:
    return round(found.cost, 6), round(found.time, 6)


def _soonest(stand_in: Study, legs: Legs, route: Route) -> Route:
    """Its trips turned and ordered to deliver soonest at no more cost, lest drones seem to save more time."""
    stops = {stop for trip in route.trips for stop in trip}
    own = tuple(point for point in stand_in.demand_points if point.id in stops)
    alone = stand_in.model_copy(update={"demand_points": own})

    def tried(trips: Trips) -> Evaluation:
        return evaluate_on(alone, legs, _supplied(alone, [route.model_copy(update={"trips": trips})]))

    best = tried(route.trips)
    for _ in route.trips * 2:
        before = best
        for place, change in product(range(len(route.trips)), (_turned, _swapped)):
            found = tried(change(best.plan.routes[0].trips, place))
            if found.feasible and _rank(found) < _rank(best):
                best = found
        if best is before:
            break
    return best.plan.routes[0]


def _turned(trips: Trips, place: int) -> Trips:
    return (*trips[:place], trips[place][::-1], *trips[place + 1 :])


def _swapped(trips: Trips, place: int) -> Trips:
    return (*trips[:place], *trips[place : place + 2][::-1], *trips[place + 2 :])


def _supplied(stand_in: Study, routes: Sequence[Route]) -> Plan:
    return Plan(routes=tuple(routes), supply={route.dc: stand_in.facilities[0].id for route in routes})


def _stand_in(
    study: Study,
    starts: Sequence[Site],
    points: Sequence[DemandPoint],
    legs: tuple[Values, Values],
    count: int,
) -> Study:
    road, (km, minutes) = service_of(study), legs
    figures, ids = road.figures, tuple(site.id for site in (*starts, *points))
    # The search has one matrix, so it prices km at the mean speed. The rounds found are priced leg by leg.
    mean_kmh = 60 * km.sum() / minutes.sum() if minutes.any() else 0.0

    def placed(site: Site) -> dict[str, object]:
        return {"lat": None, "lon": None, "x_km": site.position[0], "y_km": site.position[1]}

    vehicle = AircraftType(
        id=road.vehicle,
        count=count,
        payload_kg=figures.capacity_kg,
        speed_mps=1000 / 60,
        fixed_cost=figures.fixed_cost,
    ).model_copy(update={"cost_per_flight_hour": figures.cost_per_hour + figures.cost_per_km * mean_kmh})
    # Every part is valid already, and checking a large matrix again is slow.
    return Study.model_construct(
        coordinates="planar",
        facilities=(Facility(id=unused_name("goods", ids), x_km=0, y_km=0),),
        dc_candidates=tuple(
            DcCandidate.parse({"id": site.id, "turnaround_min": figures.reload_min, **placed(site)})
            for site in starts
        ),
        demand_points=tuple(
            point.model_copy(update={"fallback_cost": None, "can_recharge": False, **placed(point)})
            for point in points
        ),
        fleet=(vehicle,),
        settings=Settings(
            day_min=figures.day_min,
            early_cost_per_min=study.settings.early_cost_per_min,
            late_cost_per_min=study.settings.late_cost_per_min,
            waiting="soft_open" if study.settings.waiting == "soft_open" else "hard_open",
        ),
        distance_km=Matrix.model_construct(ids=ids, values=tuple(map(tuple, np.asarray(minutes).tolist()))),
    )
