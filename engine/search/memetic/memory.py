"""Allocating and clearing the workers' states."""

import numpy as np
from numpy.typing import NDArray

from engine.search.memetic.kernels import state as layout
from engine.search.memetic.kernels.state import NONE, State
from engine.search.problem import Problem, Records

NEIGHBOURS = 100
LONGEST_SHORTLIST = 8
ROWS_AT_ONCE = 256


def archive_size(problem: Problem) -> int:
    """Plans worth keeping: every one for a small study, fewer where each is large to check and to store."""
    return int(np.clip(25_000 // (len(problem.sites) - len(problem.dcs)), 40, 1000))


def new_states(problem: Problem, count: int) -> list[State]:
    # The distances are the first of the risk's matrices.
    risk_to = _transposed(problem.risk)
    km_to = risk_to[: len(problem.km)]
    dcs = len(problem.dcs)
    km = problem.km.min(axis=0) if len(problem.km) > 1 else problem.km[0]
    neighbours, nearest_dc_km = _neighbours(km, dcs), km[:dcs].min(axis=0)
    return [_new_state(problem, km_to, risk_to, neighbours, nearest_dc_km) for _ in range(count)]


def clear(problem: Problem, state: State) -> None:
    """No routes, and each DC with its cheapest facility."""
    for array in (state.status, state.routes, state.stops, state.hubs, state.aircraft_flying):
        # As bytes, which is far quicker than field by field.
        array.view(np.uint8).fill(0)
    state.facility_load_kg.fill(0)
    state.routes["first_leg"] = state.stops["route"] = NONE
    state.status["best_breach"] = state.status["best_score"] = np.inf
    state.hubs["facility"] = problem.supply_cost_per_kg.argmin(axis=1)


def score_rows(scores: Records) -> NDArray[np.float64]:
    """The same memory, as a row of cost, time and risk per plan."""
    return scores.view(np.float64).reshape(-1, 3)


def _transposed(tables: NDArray[np.float64]) -> NDArray[np.float64]:
    flipped = tables.transpose(0, 2, 1)
    return tables if np.array_equal(tables, flipped) else np.ascontiguousarray(flipped)


def _neighbours(km: NDArray[np.float64], dcs: int) -> NDArray[np.int32]:
    count = min(NEIGHBOURS, len(km) - dcs)
    neighbours = np.empty((len(km), count), np.int32)
    for first in range(0, len(km), ROWS_AT_ONCE):
        rows = np.arange(first, min(first + ROWS_AT_ONCE, len(km)))
        both_ways = km[rows, dcs:] + km[dcs:, rows].T
        both_ways[rows[:, None] == np.arange(dcs, len(km))] = -1
        nearest = np.argpartition(both_ways, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(both_ways, nearest, axis=1).argsort(axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, order, axis=1) + dcs
    return neighbours


def _new_state(
    problem: Problem,
    km_to: NDArray[np.float64],
    risk_to: NDArray[np.float64],
    neighbours: NDArray[np.int32],
    nearest_dc_km: NDArray[np.float64],
) -> State:
    sites, dcs, scenarios = len(problem.sites), len(problem.dcs), len(problem.scenarios)
    points = sites - dcs
    # A route per point, one that a move is about to fill, and the trial.
    routes = points + 2
    tour_length = 2 * points + 4
    leg_slots = 2 * sites + routes + tour_length
    found = min(archive_size(problem), 256)
    minutes_per_km = problem.air["minutes_per_km"]
    state = State(
        km_to=km_to,
        risk_to=risk_to,
        neighbours=neighbours,
        nearest_dc_km=nearest_dc_km,
        slowest_scenario=minutes_per_km.argmax(axis=1).astype(np.int32),
        hourly_cost_per_km=problem.modes["cost_per_min"]
        * (minutes_per_km @ problem.scenarios["probability"]),
        guide=np.zeros(1, layout.GUIDE),
        move_shares=np.zeros(1, layout.MOVE_SHARES),
        status=np.zeros(1, layout.STATUS),
        limits=np.zeros(layout.LIMIT_COUNT, layout.LIMIT),
        random=np.zeros(1, np.uint64),
        legs=np.zeros(leg_slots, layout.LEG),
        wind_legs=np.zeros((scenarios if problem.rules[0]["windy"] else 0, leg_slots), layout.LEG),
        used_wh=np.zeros(scenarios),
        timing=np.zeros((leg_slots, scenarios), layout.TIMING),
        routes=np.zeros(routes, layout.ROUTE),
        route_minutes=np.zeros((routes, scenarios)),
        stops=np.zeros(sites, layout.STOP),
        hubs=np.zeros(dcs, layout.HUB),
        aircraft_flying=np.zeros(len(problem.modes), np.int32),
        facility_load_kg=np.zeros(len(problem.facility_capacity_kg)),
        minutes=np.zeros(scenarios),
        minute_price=np.zeros(scenarios),
        tour=np.zeros(tour_length, np.int32),
        spare_tours=np.zeros((2, tour_length), np.int32),
        slots=np.zeros(tour_length, np.int32),
        pending=np.zeros(points, np.int32),
        shortlist=np.zeros(LONGEST_SHORTLIST, layout.PLACE),
        nearby_routes=np.zeros(routes, np.int32),
        open_dcs=np.zeros(dcs, np.int32),
        journal=np.zeros(routes, layout.JOURNAL),
        journal_tours=np.zeros(tour_length, np.int32),
        journal_charges=np.zeros(tour_length, np.bool_),
        road_journal=np.zeros(points, np.int32),
        best=np.zeros(points, layout.GENE),
        known_scores=np.zeros(2 * archive_size(problem), layout.SCORES),
        found_scores=np.zeros(found, layout.SCORES),
        found=np.zeros((found, points), layout.GENE),
    )
    for legs in (state.legs, state.wind_legs):
        idle_legs = legs[..., 2 * sites : 2 * sites + routes]
        idle_legs["destination"], idle_legs["latest_arrival_min"] = NONE, problem.rules[0]["day_min"]
    return state
