import math

import pytest

from engine import InputError
from engine.risk.ahp.weighing import factor_weights
from engine.whatif.parameters import Parameter
from engine.whatif.values import even_steps, parse_values
from tests.studies import case, triangle


def test_a_value_is_set_on_every_type_or_on_one():
    study = case("n04")
    every = Parameter(name="fixed_cost").applied(study, 50)
    one = Parameter(name="fixed_cost", target="heavy", percent=True).applied(study, 50)
    assert [kind.fixed_cost for kind in every.fleet] == [50, 50, 50]
    assert [kind.fixed_cost for kind in one.fleet] == [130, 280, 248]


def test_demand_scales_deliveries_and_pickups():
    points = Parameter(name="demand").applied(triangle(), 150).demand_points
    assert [(point.delivery_kg, point.pickup_kg) for point in points] == [(3, 0), (1.5, 4.5)]


def test_the_reserve_keeps_its_share_and_no_limit_stays_no_limit():
    (smaller,) = Parameter(name="battery_wh").applied(triangle(), 100).fleet
    assert (smaller.battery_wh, smaller.reserve_wh) == (100, 10)
    unlimited = triangle(fleet=[triangle().fleet[0].replace(battery_wh=None)])
    assert Parameter(name="battery_wh", percent=True).applied(unlimited, 50).fleet[0].battery_wh == math.inf


def test_a_scenarios_own_speed_moves_in_proportion():
    study = triangle(scenarios=[{"id": "wind", "probability": 1, "speed_mps": {"quad": 10}}])
    changed = Parameter(name="speed_mps", percent=True).applied(study, 120)
    assert changed.fleet[0].speed_mps == pytest.approx(20)
    assert changed.scenarios[0].speed_mps == {"quad": pytest.approx(12)}


def test_the_other_shares_keep_their_proportions():
    scenarios = Parameter(name="probability", target="clear").applied(case("n04"), 0.7).scenarios
    assert [each.probability for each in scenarios] == pytest.approx([0.7, 0.125, 0.1, 0.05, 0.025])
    weights = factor_weights(Parameter(name="risk_weight", target="air").applied(triangle(), 0.5).risk_model)
    assert (weights["air"], weights["ground"]) == pytest.approx((0.5, 0.1))


@pytest.mark.parametrize(
    ("parameter", "value", "message"),
    [
        ({"name": "fixed_cost", "target": "jet"}, 1, "needs one of light, medium, heavy"),
        ({"name": "probability"}, 0.5, "needs one of clear"),
        ({"name": "probability", "target": "clear"}, 1.5, "above 1"),
        ({"name": "speed_mps"}, 0, "cannot be 0: speed_mps: must be above 0"),
        ({"name": "robustness_weight", "target": "light"}, 1, "takes no target"),
    ],
)
def test_a_bad_choice_is_named(parameter, value, message):
    with pytest.raises(InputError, match=message):
        Parameter.parse(parameter).applied(case("n04"), value)


def test_values_keep_their_order_and_appear_once():
    assert parse_values(" 496, 478;356.5 496,") == (496, 478, 356.5)
    assert even_steps(0.1, 0.3, 3) == (0.1, 0.2, 0.3)


@pytest.mark.parametrize("text", ["", "1,x", "nan", "inf", "-3"])
def test_bad_values_are_refused(text):
    with pytest.raises(InputError, match="values"):
        parse_values(text)


def test_a_percentage_of_the_wind_keeps_directions_and_calm():
    scenarios = [
        {"id": "calm", "probability": 0.5},
        {"id": "west", "probability": 0.5, "wind_mps": 8, "wind_from_deg": 270},
    ]
    changed = Parameter(name="wind_mps", percent=True).applied(triangle(scenarios=scenarios), 150)
    assert [(each.wind_mps, each.wind_from_deg) for each in changed.scenarios] == [(0, 0), (12, 270)]
