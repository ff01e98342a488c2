"""The concerns of flying itself: heights, the ground below, and what is left in the battery."""

from collections.abc import Iterator
from math import inf

from engine.geo.area import area_of
from engine.geo.terrain_notices import terrain_notices
from engine.legs.effort import climb_wh_per_m
from engine.plans.concern import Concern
from engine.plans.evaluation import Evaluation
from engine.plans.flown.concerns import wing_concerns
from engine.plans.safety import PlanSafety, routes_text
from engine.study.brochure import brochure_of, range_to_empty_km
from engine.study.schema import Study
from engine.text import isolated

NEARLY_EMPTY_SHARE = 0.1


def flight_concerns(evaluation: Evaluation, safety: PlanSafety) -> Iterator[Concern]:
    yield from _of_wings(safety.study, evaluation)
    yield from _of_missing_reserve(safety.study, evaluation)
    yield from _of_ranges(safety)
    yield from _of_climbing(safety)
    yield from _of_terrain_data(safety)


def height_concerns(safety: PlanSafety) -> Iterator[Concern]:
    limit_m = safety.study.operation.height_limit_m
    if over := [each for each in safety.routes if each.overflight.km_above(limit_m)]:
        km = sum(each.overflight.km_above(limit_m) for each in over)
        top = max(over, key=lambda each: each.overflight.highest_m)
        why = (
            "A winged aircraft cannot climb or descend as steeply as the ground does"
            if top.assessment.aircraft.winged
            else "To clear steep ground beside its path, the aircraft is high above the ground below"
        )
        yield Concern(
            "burden",
            f"Up to {top.overflight.highest_m:,.0f} m above ground",
            f"The height limit of {limit_m:g} m is exceeded for {km:,.1f} km on {routes_text(over)}, most on "
            f"route {top.number} at {top.overflight.highest_m:,.0f} m. {why}. The SAIL rests on the true "
            "heights, and the authorisation must cover them.",
        )
    if blind := [each for each in safety.routes if each.overflight.no_terrain_km]:
        km = sum(each.overflight.no_terrain_km for each in blind)
        yield Concern(
            "bar",
            "Ground without terrain data",
            f"The terrain layer does not cover {km:,.1f} km of {routes_text(blind)}. The ground there "
            "is taken to be as high as the highest that is known, so neither the clearance nor the true "
            "height is certain. Add terrain that covers it.",
        )


def _of_climbing(safety: PlanSafety) -> Iterator[Concern]:
    flown = {each.route.rpa for each in safety.routes}
    guessed = [row for row in safety.study.fleet if row.id in flown and row.climb_wh_per_m is None]
    if guessed and safety.study.layers.terrain:
        figures = ", ".join(
            f"{climb_wh_per_m(row):.3g} Wh per metre for {isolated(row.id)}" for row in guessed
        )
        text = (
            f"No energy for climbing is given, so the planner assumes {figures}: the take-off mass lifted at "
            "50 % efficiency. It sets the battery used over hills."
        )
        yield Concern("guess", "Energy to climb", text, "climb", tuple(row.id for row in guessed))


def _of_terrain_data(safety: PlanSafety) -> Iterator[Concern]:
    study = safety.study
    if not safety.routes or study.coordinates == "planar":
        return
    if not study.layers.terrain:
        text = (
            "The study has no terrain, so the ground is taken to be flat. Hills would add time and energy, "
            "and the missions would not climb over them."
        )
        yield Concern("guess", "Flat ground", text, "terrain")
    elif notices := list(terrain_notices(study, area_of(study))):
        yield Concern("guess", "Terrain data", " ".join(notices))


def _of_wings(study: Study, evaluation: Evaluation) -> Iterator[Concern]:
    # Over flat ground a VTOL keeps to its path and under its planned height.
    airframes = ("fixed_wing", "vtol") if study.layers.terrain else ("fixed_wing",)
    winged = {each.id for each in study.fleet if each.airframe in airframes}
    routes = [at for at, route in enumerate(evaluation.plan.routes) if route.rpa in winged]
    if routes and evaluation.feasible and study.coordinates == "geographic":
        yield from wing_concerns(study, evaluation, routes)


def _of_missing_reserve(study: Study, evaluation: Evaluation) -> Iterator[Concern]:
    """A fleet file with a range alone gives no reserve, and the search then uses all of the battery."""
    unguarded = {row.id: row.battery_wh for row in study.fleet if not row.reserve_wh and row.battery_wh < inf}
    shares = [
        (evaluation.lowest_battery(at)[1] / unguarded[route.rpa], at + 1, route.rpa)
        for at, route in enumerate(evaluation.plan.routes if evaluation.feasible else ())
        if unguarded.get(route.rpa)
    ]
    if shares and (least := min(shares))[0] < NEARLY_EMPTY_SHARE:
        share, number, aircraft_id = least
        yield Concern(
            "burden",
            "No battery reserve",
            f"{isolated(aircraft_id)} has no reserve, so route {number} lands with "
            f"{100 * max(share, 0):.0f} % of its battery. Unless its range already holds one back, set a "
            "reserve and optimize again.",
        )


def _of_ranges(safety: PlanSafety) -> Iterator[Concern]:
    flown = {each.route.rpa for each in safety.routes}
    figures = [
        f"{km:,.1f} km for {isolated(row.id)}"
        for row in safety.study.fleet
        if row.id in flown and row.payload_kg and (km := range_to_empty_km(row, row.payload_kg))
        if brochure_of(row).range_full_km is None
    ]
    if figures:
        text = (
            f"The range at full load is estimated from the mass: {', '.join(figures)}, before the reserve. "
            "It decides whether a trip gets home, so enter the maker's figure on Fleet and scenarios."
        )
        yield Concern("guess", "Range with a load", text)
