"""How a plan's routes meet airports and their cores."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely

from engine.geo.airports import Airport
from engine.geo.area import area_of
from engine.geo.flight import Flight
from engine.plans.safety import PlanSafety, RouteSafety

# A path this near a core's margin is taken to have been bent by it.
SKIRTING_M = 100


class AirportMet(NamedTuple):
    airport: Airport
    # Those that enter its surroundings.
    routes: tuple[RouteSafety, ...]
    # Those whose operational volume enters its closed core, and the sites that they land at within it.
    in_core: tuple[RouteSafety, ...]
    sites_in_core: tuple[str, ...]
    skirts_core: bool
    over_runways: tuple[RouteSafety, ...]


def airports_met(safety: PlanSafety) -> Iterator[AirportMet]:
    study, named = safety.study, {label for each in safety.routes for label in each.overflight.airports}
    if not named:
        return
    area, fleet = area_of(study), {row.id: Flight.of(study, row) for row in study.fleet}
    site_at = dict(zip((site.id for site in study.flown_sites), shapely.points(area.site_xy), strict=True))
    for airport, core, runways in (each for each in area.cores if each.airport.label in named):
        routes = tuple(each for each in safety.routes if airport.label in each.overflight.airports)
        in_core, over_runways, sites, skirts = [], [], list[str](), False
        for route in routes:
            margin_m = fleet[route.route.rpa].volumes.operational_half_width_m
            trips = route.overflight.trips
            lines = shapely.MultiLineString([area.frame.to_metres(trip.path) for trip in trips])
            stops = (site for trip in trips for site, _ in trip.stops)
            sites += (site for site in stops if core.dwithin(site_at[site], margin_m))
            in_core += [route] * core.dwithin(lines, margin_m)
            over_runways += [route] * runways.dwithin(lines, margin_m)
            skirts |= core.dwithin(lines, margin_m + SKIRTING_M)
        yield AirportMet(airport, routes, (*in_core,), (*dict.fromkeys(sites),), skirts, (*over_runways,))
