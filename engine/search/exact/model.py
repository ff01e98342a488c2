"""The mixed-integer model: a set partition over routes, tied to DC siting and supply.

Columns are the routes, then the network: for each DC and facility whether it supplies the DC and how many
kilograms, then the coordinates of the spread, the weighted spread itself, and the worst route's risk.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from engine.search.exact.routes import NO_DC, members
from engine.search.problem import TOLERANCE, Problem, Records

Vector = NDArray[np.float64]
COST, TIME, RISK = range(3)
# Objectives are scaled so that a good plan scores about this, whatever the study's units.
TYPICAL_SCORE = 1000.0


class Rows(NamedTuple):
    matrix: sparse.csc_array
    lower: Vector
    upper: Vector


def stacked(parts: list[Rows], columns: NDArray[np.intp] | slice = slice(None)) -> Rows:
    matrices, lower, upper = zip(*parts, strict=True)
    matrix = sparse.vstack([part[:, columns] for part in matrices], format="csc")
    return Rows(matrix, np.concatenate(lower), np.concatenate(upper))


def bounded(matrix: Vector | sparse.sparray, lower: float | Vector, upper: float | Vector) -> Rows:
    ones = np.ones(matrix.shape[0])
    return Rows(sparse.csc_array(matrix), lower * ones, upper * ones)


@dataclass(frozen=True)
class Columns:
    """Where each kind of variable is. `links` and `flows` are [DC, facility]."""

    routes: int
    links: NDArray[np.intp]
    flows: NDArray[np.intp]
    coordinates: NDArray[np.intp]
    spread: int
    worst_risk: int

    @property
    def count(self) -> int:
        return self.worst_risk + 1


class Model:
    """All of the model but the limits on the objectives and the tangents of the spread."""

    def __init__(self, problem: Problem, routes: Records) -> None:
        self.problem, self.routes = problem, routes
        self.worst_route = bool(problem.rules[0]["worst_route"])
        self._serves = members(routes["visited"], len(problem.sites) - len(problem.dcs))
        self._mean_min = routes["starts_min"] @ problem.scenarios["probability"]
        self.delivery_kg = self._serves @ problem.sites["delivery_kg"][len(problem.dcs) :]
        self.delivery_kg[routes["dc"] == NO_DC] = 0
        self.scale = self._scales()
        self._basis = self._spread_basis()
        links = len(routes) + np.arange(problem.supply_cost_per_kg.size).reshape(len(problem.dcs), -1)
        first = len(routes) + 2 * links.size
        spread = first + self._basis.shape[1]
        self.columns = Columns(
            len(routes), links, links + links.size, np.arange(first, spread), spread, spread + 1
        )
        self.objectives = self._objectives()
        self.lower, self.upper = np.zeros(self.columns.count), np.full(self.columns.count, np.inf)
        self.lower[self.columns.coordinates] = -np.inf
        self.upper[: len(routes) + links.size] = 1
        self.integral = self.upper == 1
        self.network_rows = stacked([*self._fleet_rows(), *self._dc_rows(), *self._supply_rows()])
        self.spread_rows = self._spread_rows()
        self.worst_risk_rows = self._worst_risk_rows()

    def coordinates_of(self, totals_min: Vector) -> Vector:
        """From totals per scenario to coordinates whose squares (or sizes) sum to the weighted spread."""
        mean_min = totals_min @ self.problem.scenarios["probability"]
        return (totals_min - mean_min[..., None]) @ self._basis

    def tangents(self, totals_min: Vector) -> Rows:
        """The spread is convex, so each tangent is a lower bound that is exact at its own totals."""
        at = self.coordinates_of(totals_min)
        squared = self.problem.rules[0]["squared_spread"]
        slopes = np.unique(2 * at if squared else np.sign(at), axis=0)
        matrix = sparse.hstack(
            [
                sparse.csc_array((len(slopes), self.columns.spread - at.shape[1])),
                sparse.csc_array(np.hstack([-slopes, np.tile([1.0, 0.0], (len(slopes), 1))])),
            ]
        )
        return bounded(matrix, -(slopes**2).sum(axis=1) / 4 if squared else 0.0, np.inf)

    def _scales(self) -> Vector:
        """Each point's cheapest share of a route adds up to a value of the right size."""
        stops = self._serves.sum(axis=1)
        typical = []
        for values in (self.routes["cost"], self._mean_min, self.routes["risk"]):
            least = sum((values / stops)[served].min() for served in self._serves.T)
            typical.append(max(least, 1e-3 * values.mean()))
        dcs, points = self.problem.dcs, self.problem.sites
        typical[COST] += min(dcs["build_cost"][~dcs["closed"]], default=0)
        typical[COST] += points["delivery_kg"].sum() * self.problem.supply_cost_per_kg.min()
        return TYPICAL_SCORE / np.array([value or 1.0 for value in typical])

    def _spread_basis(self) -> Vector:
        rules, probability = self.problem.rules[0], self.problem.scenarios["probability"]
        weights = rules["robustness_weight"] * self.scale[TIME] * probability
        if len(probability) == 1 or not weights.any():
            return np.empty((len(probability), 0))
        if not rules["squared_spread"]:
            return np.diag(weights)
        # Scenarios mostly move together. Principal axes leave out the directions that no route takes.
        deviations = (self.routes["starts_min"] - self._mean_min[:, None]) * np.sqrt(weights)
        _, sizes, axes = np.linalg.svd(deviations, full_matrices=False)
        return np.sqrt(weights)[:, None] * axes[sizes > 1e-7].T

    def _objectives(self) -> Vector:
        """[objective, column], scaled."""
        columns = self.columns
        rows = np.zeros((3, columns.count))
        rows[COST, : columns.routes] = self.routes["cost"]
        rows[COST, columns.links] = self.problem.dcs["build_cost"][:, None]
        rows[COST, columns.flows] = self.problem.supply_cost_per_kg
        rows[TIME, : columns.routes] = self._mean_min
        rows[RISK, : columns.routes] = 0 if self.worst_route else self.routes["risk"]
        rows *= self.scale[:, None]
        rows[TIME, columns.spread] = 1
        rows[RISK, columns.worst_risk] = self.worst_route
        return rows

    def _rows(
        self, by_route: NDArray[np.float64 | np.bool_], *terms: tuple[object, ArrayLike]
    ) -> sparse.sparray:
        """Rows from their route coefficients, and (network columns, coefficients) pairs."""
        network = np.zeros((by_route.shape[0], self.columns.count - self.columns.routes))
        for columns, coefficients in terms:
            network[:, np.ravel(np.array(columns)) - self.columns.routes] = coefficients
        return sparse.hstack([sparse.csc_array(by_route, dtype=float), sparse.csc_array(network)])

    def _no_routes(self, rows: int) -> sparse.sparray:
        return sparse.csc_array((rows, self.columns.routes))

    def _fleet_rows(self) -> list[Rows]:
        modes = self.problem.modes
        types, first_mode = np.unique(modes["aircraft_type"], return_index=True)
        flies = self.routes["aircraft_type"] == types[:, None]
        return [
            bounded(self._rows(self._serves.T), 1, 1),
            bounded(self._rows(flies), 0, modes["count"][first_mode].astype(float)),
        ]

    def _dc_rows(self) -> list[Rows]:
        dcs, links = self.problem.dcs, self.columns.links
        built = np.kron(np.eye(len(dcs)), np.ones(links.shape[1]))
        based = self.routes["dc"] == np.arange(len(dcs))[:, None]
        least = 0 if self.problem.sites["has_road"][len(dcs) :].all() else 1
        most = self.problem.rules[0]["max_dcs"]
        rows = [
            bounded(
                self._rows(self._no_routes(len(dcs)), (links, built)), dcs["forced_open"], ~dcs["closed"]
            ),
            bounded(self._rows(self._no_routes(1), (links, built.sum(axis=0))), least, most),
        ]
        for dc in np.flatnonzero(~dcs["closed"]):
            # One row per point is far tighter than one per DC.
            rows.append(bounded(self._rows(self._serves.T & based[dc], (links, -built[dc])), -np.inf, 0))
            if dcs[dc]["forced_open"]:
                rows.append(bounded(self._rows(based[dc : dc + 1]), 1, np.inf))
        return rows

    def _supply_rows(self) -> list[Rows]:
        problem, links, flows = self.problem, self.columns.links, self.columns.flows
        dcs, facilities = links.shape
        handled_kg = (self.routes["dc"] == np.arange(dcs)[:, None]) * self.delivery_kg
        capacity_kg = np.minimum.outer(problem.dcs["capacity_kg"], problem.facility_capacity_kg)
        link_kg = np.minimum(capacity_kg, problem.sites["delivery_kg"].sum()).ravel() + TOLERANCE
        into_dc = np.kron(np.eye(dcs), np.ones(facilities))
        from_facility = np.tile(np.eye(facilities), dcs)
        linked = self._rows(
            self._no_routes(links.size), (flows, np.eye(links.size)), (links, -np.diag(link_kg))
        )
        return [
            bounded(self._rows(handled_kg, (flows, -into_dc)), 0, 0),
            bounded(linked, -np.inf, 0),
            bounded(
                self._rows(self._no_routes(facilities), (flows, from_facility)),
                0,
                problem.facility_capacity_kg + TOLERANCE,
            ),
        ]

    def _spread_rows(self) -> Rows:
        coordinates = self.columns.coordinates
        by_route = self.coordinates_of(self.routes["starts_min"]).T
        return bounded(self._rows(by_route, (coordinates, -np.eye(len(coordinates)))), 0, 0)

    def _worst_risk_rows(self) -> Rows:
        """No point's route is riskier than the worst."""
        by_route = self._serves.T * self.routes["risk"] * self.scale[RISK]
        return bounded(self._rows(by_route, (self.columns.worst_risk, -np.ones(1))), -np.inf, 0)
