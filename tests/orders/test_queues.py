"""The simulation against queueing theory."""

import math

import numpy as np
import pytest
from scipy.stats import poisson

from engine.errors import InputError
from engine.orders import estimates, wording
from engine.orders.arrivals import draw_orders
from engine.orders.simulation import simulate
from tests.orders.networks import line, stationed
from tests.weather.records import record

BUSY_MIN, OUT_MIN = 30, 10


def at_load(load, **changes):
    return line([{"x_km": 10, "orders_per_day": load * 1440 / BUSY_MIN}], **changes)


def holds(estimate, truth, within):
    low, high = estimate.interval
    return low <= truth <= high and high - low < 2 * within * truth


def erlang_wait_cdf(minutes, load):
    """M/D/1 (Erlang 1909)."""
    terms = (load * (k - minutes / BUSY_MIN) for k in range(int(minutes // BUSY_MIN) + 1))
    return (1 - load) * sum(term**k / math.factorial(k) * math.exp(-term) for k, term in enumerate(terms))


def crommelin_mean_wait_min(load, servers):
    """M/D/c (Crommelin 1932): the sum over n of E[(Poisson(n × load) − n × c)⁺] / n, in the queue."""
    beyond = np.arange(1, 600)
    queued = sum(beyond @ poisson.pmf(n * servers + beyond, n * load) / n for n in range(1, 300))
    return queued * BUSY_MIN / load


def test_one_aircraft_is_an_m_d_1_queue():
    study = at_load(0.6, settings={"response_target_min": 50})
    found = simulate(study, stationed("D0"), 2000, one_more=False)
    overall = found.overall
    # Pollaczek-Khinchine.
    assert holds(overall.mean_min, OUT_MIN + 0.6 * BUSY_MIN / (2 * 0.4), within=0.05)
    for estimate, level in ((overall.median_min, 0.5), (overall.p90_min, 0.9)):
        low, high = (erlang_wait_cdf(minutes - OUT_MIN, 0.6) for minutes in estimate.interval)
        assert level - 0.02 < low <= level <= high < level + 0.02
    assert holds(overall.within_target, erlang_wait_cdf(40, 0.6), within=0.02)
    assert (found.aircraft_use, found.use[0].waited / overall.orders) == pytest.approx((0.6, 0.6), abs=0.01)
    assert not found.overloaded


def test_trips_of_two_lengths_are_an_m_g_1_queue():
    study = line([{"x_km": 5, "orders_per_day": 18}, {"x_km": 25, "orders_per_day": 6}])
    found = simulate(study, stationed("D0"), 2000, one_more=False)
    wait_min = (18 * 20**2 + 6 * 60**2) / 1440 / (2 * (1 - 0.5))
    assert holds(found.sites["P0"].mean_min, 5 + wait_min, within=0.06)
    assert holds(found.sites["P1"].mean_min, 25 + wait_min, within=0.06)


def test_several_aircraft_are_an_m_d_c_queue_and_one_more_buys_the_difference():
    found = simulate(at_load(2), stationed("D0", "D0", "D0"), 500)
    three, four = (crommelin_mean_wait_min(2, servers) for servers in (3, 4))
    assert holds(found.overall.mean_min, OUT_MIN + three, within=0.05)
    assert holds(found.one_more[0].saved_min, three - four, within=0.12)
    assert found.one_more[0].response == simulate(at_load(2), stationed(*["D0"] * 4), 500, 0, False).overall


@pytest.mark.parametrize(("load", "near", "blocked"), [(1, 3, 0.0625), (2, 5, 0.036697)])
def test_what_overflows_to_a_further_dc_follows_erlangs_loss_formula(load, near, blocked):
    plan = stationed(*["D0"] * near, *["D1"] * 10)
    found = simulate(at_load(load, dcs=[{}, {"x_km": -1}]), plan, int(600 / load), one_more=False)
    assert found.use[1].flights / found.overall.orders == pytest.approx(blocked, abs=0.005)


def test_intervals_cover_the_truth_although_waits_come_in_runs():
    """Waits by Lindley's recursion, at a load at which an interval for independent orders fails."""
    random, covered = np.random.default_rng(0), []
    for _ in range(200):
        walk = np.cumsum(BUSY_MIN - random.exponential(BUSY_MIN / 0.75, 10_000))
        waits = walk - np.minimum(0, np.minimum.accumulate(walk))
        mean, p90 = estimates.mean(waits).interval, estimates.quantile(waits, 0.9).interval
        share = estimates.share(waits <= 60).interval
        covered.append(
            (
                mean[0] <= 45 <= mean[1],
                erlang_wait_cdf(p90[0], 0.75) <= 0.9 <= erlang_wait_cdf(min(p90[1], 400), 0.75),
                share[0] <= erlang_wait_cdf(60, 0.75) <= share[1],
                abs(waits.mean() - 45) <= 1.96 * waits.std() / 100,
            )
        )
    *ours, naive = np.mean(covered, axis=0)
    assert all(0.9 <= each <= 0.99 for each in ours)
    assert naive < 0.5


def test_orders_are_poisson_within_the_day_and_each_point_keeps_its_own():
    study = line([{"x_km": 1}, {"x_km": 2}], settings={"day_min": 480})
    orders = draw_orders(study, 1000, 3)
    daily = np.bincount((orders.placed_min // 1440).astype(int))
    assert (daily.mean(), daily.var()) == (pytest.approx(48, abs=0.7), pytest.approx(48, abs=7))
    assert 479 < (orders.placed_min % 1440).max() < 480
    alone = draw_orders(study.replace(demand_points=study.demand_points[1:]), 1000, 3)
    assert alone.placed_min.tolist() == orders.placed_min[orders.point == 1].tolist()
    assert draw_orders(study, 1000, 4).placed_min[0] != orders.placed_min[0]


@pytest.mark.parametrize(
    "study",
    [
        at_load(1.2),
        at_load(0.4, settings={"day_min": 480}),
        at_load(0.6, fleet=[{"max_wind_mps": 5}], weather=record([0] * 12 + [9] * 12)),
        at_load(0.07, dcs=[{"can_recharge": False}], fleet=[{"battery_wh": 45, "energy_wh_per_km": 1}]),
    ],
    ids=["around the clock", "in a short day", "by the weather", "by the battery"],
)
def test_an_overloaded_plan_is_called_so_and_a_second_aircraft_ends_it(study):
    found = simulate(study, stationed("D0"), 100)
    assert "is overloaded" in wording.overload_text(found)
    assert (found.overall.p90_min.interval, found.overall.not_served) == (None, 0)
    assert not found.one_more[0].overloaded


def test_a_busy_plan_is_not_overloaded():
    assert not simulate(at_load(0.9), stationed("D0"), one_more=False).overloaded


def test_orders_that_nothing_serves_never_flatter_the_figures():
    study = line([{"x_km": 10, "orders_per_day": 4}, {"x_km": 1, "delivery_kg": 9, "orders_per_day": 1}])
    found = simulate(study, stationed(*["D0"] * 5), one_more=False)
    overall = found.overall
    assert overall.not_served == found.sites["P1"].orders
    assert overall.within_target.value == pytest.approx(1 - overall.not_served / overall.orders)
    assert (overall.mean_min.value, overall.p90_min.value) == (math.inf, math.inf)
    assert (overall.median_min.value, overall.mean_served_min) == pytest.approx((10, 10))
    assert f"Nothing can serve {overall.not_served} of the orders, at P1" in wording.warnings(study, found)[0]


def test_limits_that_orders_go_beyond_are_named():
    study = at_load(0.2, dcs=[{"capacity_kg": 5}], fleet=[{"max_trips": 3}], settings={"day_min": 480})
    trips, capacity, late = wording.warnings(study, simulate(study, stationed("D0"), one_more=False))
    assert ("limit 3)" in trips, "capacity of D0" in capacity, "ends at 08:00" in late) == (True,) * 3


@pytest.mark.parametrize(
    ("study", "days", "seed", "cause"),
    [
        (at_load(0), 1, 0, "no point has any"),
        (at_load(1), 0, 0, "days: must be from 1"),
        (at_load(1), 1, -1, "seed: must not be negative"),
        (at_load(1000), 365, 0, "Simulate fewer days"),
        (at_load(1, weather=record([0] * 5)), 1, 0, "at least 24 hours"),
    ],
)
def test_what_cannot_be_simulated_is_refused(study, days, seed, cause):
    with pytest.raises(InputError, match=cause):
        simulate(study, stationed("D0"), days, seed)


def test_the_rule_for_the_road_names_the_guesses_that_its_times_rest_on():
    study, plan = at_load(0.1, road={"detour_factor": 1.5}), stationed(by_road=["P0"])
    found = simulate(study, plan, 30)
    assert found.overall.p90_min.value == pytest.approx(15 / 45 * 60)
    said = " ".join(wording.assumptions(study, plan, found))
    assert "the direct drive (1.5 times the straight line, at an assumed 45 km/h)" in said
