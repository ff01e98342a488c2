"""Plans from an earlier run, made fit for a study that may have changed since."""

from engine.plans.plan import Plan
from engine.study.schema import Study


def fitted_to(study: Study, plan: Plan) -> Plan | None:
    """The plan without repeated stops and whatever the study no longer has; None if nothing is left."""
    unvisited = {point.id for point in study.demand_points}
    chargers = {point.id for point in study.demand_points if point.can_recharge}
    types = {aircraft.id for aircraft in study.fleet}
    dcs = {dc.id for dc in study.dc_candidates if dc.status != "closed"}
    routes = []
    for route in plan.routes:
        if route.rpa not in types or route.dc not in dcs:
            continue
        trips = []
        for trip in route.trips:
            if stops := tuple(stop for stop in dict.fromkeys(trip) if stop in unvisited):
                unvisited.difference_update(stops)
                trips.append(stops)
        if trips:
            charges = tuple(
                stop for trip in trips for stop in trip if stop in chargers and stop in route.recharge_at
            )
            routes.append(route.model_copy(update={"trips": tuple(trips), "recharge_at": charges}))
    facilities = {facility.id for facility in study.facilities}
    built = {route.dc for route in routes}
    supply = {dc: facility for dc, facility in plan.supply.items() if dc in built and facility in facilities}
    wanted = unvisited.intersection(plan.by_road)
    by_road = tuple(point.id for point in study.demand_points if point.id in wanted and point.can_go_by_road)
    return Plan(supply=supply, routes=tuple(routes), by_road=by_road) if routes or by_road else None


def all_by_road(study: Study) -> list[Plan]:
    """The start that leaves all it can to the road, one end of the front; none if no point can be left."""
    by_road = tuple(point.id for point in study.demand_points if point.can_go_by_road)
    return [Plan(by_road=by_road)] if by_road else []
