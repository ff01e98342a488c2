"""The SORA of a plan, from the ground and airspace that its routes really cross."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from engine.plans.overflight import RouteOverflight, no_data_share, plan_overflight
from engine.plans.plan import Plan, Route
from engine.risk.sora.air import ENCOUNTERS, encounter_category
from engine.risk.sora.assessment import Assessment, assess
from engine.risk.sora.containment import OUT_OF_SCOPE
from engine.risk.sora.ground_tables import NO_CLASS
from engine.risk.sora.inputs import Places, sora_aircraft
from engine.risk.sora.levers import Lever, levers
from engine.risk.sora.sail import sail_text
from engine.risk.sora.volumes import sight_range_m
from engine.study.layers import Zone
from engine.study.schema import Study
from engine.text import some


@dataclass(frozen=True)
class Spot:
    """A stretch of a route."""

    # East first.
    position: tuple[float, float]
    # Such as "on trip 2, 1.4 km from A towards B".
    where: str
    # Counts from 0.
    trip: int


@dataclass(frozen=True)
class RouteSafety:
    # Counts from 1, as people do.
    number: int
    route: Route
    overflight: RouteOverflight
    # A value for each stretch of all its trips.
    places: Places
    assessment: Assessment
    # Where the SAIL is set; None if every stretch is alike.
    driver: Spot | None

    @property
    def cause(self) -> str:
        found = self.assessment
        if found.ground_decides:
            place = self.places.at(found.ground_at)
            per_km2 = float(np.asarray(place.density_per_km2))
            assumed = math.isclose(per_km2, found.operation.population_per_km2, rel_tol=1e-5)
            ground = f"{'an assumed ' * assumed}{per_km2:,.0f} people/km²"
            if place.assembly:
                ground = "a gathering of people"
            elif place.controlled_ground or found.operation.controlled_ground:
                ground = "controlled ground"
            what = f"Final GRC {found.final_grc}" if found.final_grc else "No ground risk class"
            what += f" over {ground}"
        elif found.operation.residual_arc:
            return f"ARC-{found.arc}, taken as given"
        else:
            airspace = ENCOUNTERS[found.encounter_category].airspace
            what = f"ARC-{found.arc} ({airspace[0].lower()}{airspace[1:]})"
        return f"{what}, {self.driver.where if self.driver else 'along the whole route'}"

    @property
    def zones_to_authorise(self) -> tuple[Zone, ...]:
        return tuple(zone for zone in self.overflight.zones if zone.kind == "authorisation")

    def levers(self) -> list[Lever]:
        found = self.assessment
        return levers(found.aircraft, found.operation, self.places, found.adjacent_per_km2)


@dataclass(frozen=True)
class PlanSafety:
    routes: tuple[RouteSafety, ...]
    no_data_share: float
    # Plain sentences, which may hold users' text.
    warnings: tuple[str, ...]

    @property
    def worst(self) -> RouteSafety:
        """The route that sets the plan's SAIL; of several, the one whose airspace asks the most."""

        def rank(route: RouteSafety) -> tuple[int, str, int]:
            return route.assessment.sail, route.assessment.arc, route.assessment.final_grc or NO_CLASS

        return max(self.routes, key=rank)

    @property
    def sail(self) -> int:
        return self.worst.assessment.sail

    @property
    def zones_to_authorise(self) -> list[tuple[Zone, str]]:
        """Each zone with the routes that touch it, such as 'routes 1, 4'."""
        found: dict[str, tuple[Zone, list[RouteSafety]]] = {}
        for route in self.routes:
            for zone in route.zones_to_authorise:
                found.setdefault(zone.id, (zone, []))[1].append(route)
        return [(zone, _named(routes)) for zone, routes in found.values()]

    @property
    def pilot_warnings(self) -> list[str]:
        """What whoever flies the plan must know about its zones."""
        needed = [f"{zone.label} needs authorisation: {routes}." for zone, routes in self.zones_to_authorise]
        return [*_cramped_warning(self.routes), *needed]


def assess_plan(study: Study, plan: Plan) -> PlanSafety:
    """For a plan with at least one route. Each route is assessed as an operation of its own."""
    overflights = plan_overflight(study, plan)
    fleet = {row.id: sora_aircraft(row, study.scenarios) for row in study.fleet}
    routes = []
    for number, (route, flown) in enumerate(zip(plan.routes, overflights, strict=True), 1):
        by_trip = [vars(trip.places.flattened()) | {"km": trip.km} for trip in flown.trips]
        places = Places(
            **{
                field.name: np.concatenate(
                    [np.broadcast_to(trip[field.name], trip["km"].shape) for trip in by_trip]
                )
                for field in fields(Places)
            }
        )
        found = assess(fleet[route.rpa], study.operation, places, flown.adjacent_density_per_km2)
        routes.append(RouteSafety(number, route, flown, places, found, _driver(flown, places, found)))
    share = no_data_share(overflights)
    return PlanSafety(tuple(routes), share, tuple(_warnings(study, routes, share)))


def _driver(flown: RouteOverflight, places: Places, found: Assessment) -> Spot | None:
    relevant = [places.density_per_km2, places.assembly, places.controlled_ground]
    if not found.ground_decides:
        relevant = [encounter_category(found.aircraft, found.operation, places)]
    if all(len(np.unique(values)) == 1 for values in relevant):
        return None
    stretch, number = found.ground_at if found.ground_decides else found.air_at, 0
    while stretch >= len(flown.trips[number].km):
        stretch, number = stretch - len(flown.trips[number].km), number + 1
    trip = flown.trips[number]
    km = float(trip.km[stretch])
    (origin, start_km), (destination, _) = [leg for leg in pairwise(trip.stops) if leg[0][1] <= km][-1]
    east, north = trip.position[stretch].tolist()
    where = f"on trip {number + 1}, {km - start_km:.1f} km from {origin} towards {destination}"
    return Spot((east, north), where, number)


def _warnings(study: Study, routes: list[RouteSafety], unknown_share: float) -> list[str]:
    operation, warnings = study.operation, []
    assumed = f"{operation.population_per_km2:,.0f} people/km²"
    if not study.layers.population:
        warnings.append(f"The study has no population layer, so all ground is taken to hold {assumed}.")
    elif unknown_share:
        share = "Under 1" if unknown_share < 0.01 else f"{100 * unknown_share:.0f}"
        warnings.append(
            f"{share} % of this plan's distance is flown over ground with no population data, "
            f"which is taken to hold {assumed}. That may be too many for water and too few for "
            "a town; set the figure on the page Population and airspace."
        )
    adjacent_share = max(route.overflight.adjacent_no_data_share for route in routes)
    if operation.rules == "2.5" and adjacent_share >= 0.01:
        warnings.append(
            f"Up to {100 * adjacent_share:.0f} % of a route's adjacent area has no population data. "
            f"Containment is judged with {assumed} there."
        )
    if not operation.assembly_people and (
        near := _named(each for each in routes if each.overflight.gatherings_nearby)
    ):
        warnings.append(
            f"A gathering of people lies within 1 km of {near}. Give its size on the SORA page: "
            "from 40,000 people it can raise the containment."
        )
    warnings += _cramped_warning(routes)
    if not operation.bvlos and (unseen := [each for each in routes if _is_out_of_sight(each)]):
        warnings.append(
            f"The classes rest on VLOS, but a pilot at the DC loses sight of {_named(unseen)}, which can be "
            f"{max(each.overflight.furthest_km for each in unseen):,.1f} km away. "
            "BVLOS may give a higher SAIL."
        )
    if beyond := _named(each for each in routes if each.assessment.value_of("Containment") == OUT_OF_SCOPE):
        warnings.append(f"At this SAIL, no containment is enough for the area adjacent to {beyond}.")
    if (limit := operation.max_sail) and (
        over := _named(each for each in routes if each.assessment.sail > limit)
    ):
        warnings.append(f"The study's limit of {sail_text(limit)} is exceeded on {over}.")
    return warnings


def _is_out_of_sight(route: RouteSafety) -> bool:
    return 1000 * route.overflight.furthest_km > sight_range_m(route.assessment.aircraft)


def _cramped_warning(routes: Iterable[RouteSafety]) -> Iterator[str]:
    if sites := list(dict.fromkeys(site for each in routes for site in each.overflight.cramped_sites)):
        yield (
            f"A closed zone lies within a winged aircraft's climb or approach of {some(sites, 20)}. Only the "
            "planned path keeps clear of it; a take-off, circuit or go-around in another direction may not."
        )


def _named(routes: Iterable[RouteSafety]) -> str:
    """'routes 1, 4'; empty for none."""
    numbers = [str(route.number) for route in routes]
    return f"route{'s' * (len(numbers) > 1)} {', '.join(numbers)}" if numbers else ""
