import json

import pytest
from typer.testing import CliRunner

from engine.cli.app import build_app
from tests.dashboard.results import known_result
from tests.orders.networks import line, stationed

ONE = stationed("D0")


@pytest.fixture
def simulate(tmp_path):
    def run(options, plan=ONE, orders_per_day=24):
        study = line([{"x_km": 10, "orders_per_day": orders_per_day}])
        known_result().replace(study=study, plans=[plan]).save(tmp_path / "result.json")
        return CliRunner().invoke(build_app(), ["simulate", str(tmp_path / "result.json"), *options.split()])

    return run


def test_it_prints_the_response_times_of_a_half_busy_aircraft(simulate):
    done = simulate("--plan 0 --days 400 --seed 1 --target-min 10 --json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["overloaded"], found["sites"]["P0"]["orders"]) == (
        0,
        False,
        found["orders"],
    )
    # 10 min of flight, and by Pollaczek-Khinchine 15 of waiting; half the orders do not wait.
    figures = [found[name] for name in ("orders", "mean_min", "within_target", "aircraft_use")]
    assert figures == pytest.approx([9600, 25, 0.5, 0.5], rel=0.06)
    assert found["median_min"] < found["mean_min"] < found["p90_min_ci95"][0] < found["p90_min"]


def test_an_overloaded_plan_is_called_overloaded(simulate):
    done = simulate("--days 30", orders_per_day=70)
    assert "Warning: This plan is overloaded" in done.stderr
    assert "Still overloaded" in done.stdout


def test_a_run_in_which_no_order_comes_has_no_figures(simulate):
    found = json.loads(simulate("--days 1 --json", orders_per_day=1e-9).stdout)
    assert (found["orders"], found["median_min"]) == (0, None)
    assert "No order was placed in 1 day." in simulate("--days 1", orders_per_day=1e-9).stdout


def test_bad_input_and_an_infeasible_plan_have_their_exit_codes(simulate):
    assert [simulate(options).exit_code for options in ("--plan 1", "--days 0", "--target-min 0")] == [2] * 3
    assert "orders_per_day" in simulate("", orders_per_day=0).stderr
    assert simulate("--days 1", stationed("D0", "D0")).exit_code == 3
