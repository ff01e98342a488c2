import pytest
from pytest import approx

import engine
from engine.plans.sensitivity import disagreement
from engine.risk.ahp.weighing import factor_weights, likelihoods, weigh, with_factor_weight
from engine.risk.terms import risk_terms
from engine.study.risk_model import DEFAULT_FACTORS, Expert, RiskModel
from tests.risk.ahp.panels import expert_with
from tests.studies import triangle

PILOT = expert_with("Pilot", [4, 2, 1, 1, 1, 1], ratings={"quad": {"technical": "certain", "human": "rare"}})
ENGINEER = expert_with("Engineer", [1, 1, 5, 1, 1, 1], weight=3, ratings={"quad": {"technical": "possible"}})


def test_without_experts_all_factors_weigh_the_same_and_are_unlikely():
    assert risk_terms(triangle(), "quad") == approx((1 / 6, 1 / 6, 4 * 2.5 / 6))


def test_terms_worked_by_hand():
    study = triangle(risk_model=RiskModel(experts=[PILOT]))
    assert risk_terms(study, "quad") == approx((0.4, 0.2, 0.1 * (10 + 2.5 + 0 + 2.5)))


def test_ratings_are_a_weighted_mean_of_those_given():
    found = likelihoods(RiskModel(experts=[PILOT, ENGINEER]), "quad")
    assert found == {"technical": (10 + 3 * 5) / 4, "external": 2.5, "human": 0, "conditions": 2.5}


def test_an_expert_with_too_few_pairs_is_left_out_of_the_weights():
    begun = Expert(name="Late", judgements=[{"first": "air", "second": "ground", "value": 9}])
    weighing = weigh(RiskModel(experts=[begun, PILOT]))
    assert weighing.counted == (PILOT,)
    assert weighing.weights == approx([0.4, 0.2, 0.1, 0.1, 0.1, 0.1])


def test_one_weight_set_by_hand_keeps_the_proportions_of_the_others():
    model = with_factor_weight(RiskModel(experts=[PILOT]), "ground", 0.7)
    assert list(factor_weights(model).values()) == approx([0.7, 0.1, 0.05, 0.05, 0.05, 0.05])


def test_deleting_a_factor_keeps_the_other_answers_and_marks_the_origin():
    model = RiskModel(experts=[PILOT], origin={"round": 2, "applied_at": "2026-01-05T10:00:00+00:00"})
    fewer = model.with_factors([factor for factor in DEFAULT_FACTORS if factor.id != "technical"])
    assert factor_weights(fewer)["ground"] == approx(4 / 9)
    assert "round 2, applied on 2026-01-05 and edited since" in weigh(fewer).source_text()
    assert RiskModel.parse(fewer.to_data()) == fewer


def pair(first="ground", second="air", value=3):
    return {"first": first, "second": second, "value": value}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"factors": DEFAULT_FACTORS[:2]}, "3 to 10, not 2"),
        ({"factors": [{"id": n, "name": n} for n in "abcdefghijk"]}, "3 to 10, not 11"),
        ({"factors": [*DEFAULT_FACTORS, {"id": "x", "name": "AIR  risk"}]}, "row 7 .*name: is already used"),
        ({"factors": [*DEFAULT_FACTORS, {"id": "x", "name": "X", "source": "air"}]}, "only one factor"),
        ({"experts": [{"name": "A"}, {"name": "A"}]}, "row 2 .*name: is already used"),
        ({"experts": [{"name": "A", "weight": 0}]}, "weight: must be above 0"),
        ({"experts": [{"name": "A", "judgements": [pair(value=10)]}]}, "between 1/9 and 9"),
        ({"experts": [{"name": "A", "judgements": [pair(second="birds")]}]}, "'birds' is not the id"),
        ({"experts": [{"name": "A", "judgements": [pair(), pair("air", "ground")]}]}, "more than once"),
        ({"experts": [{"name": "A", "ratings": {"quad": {"air": "rare"}}}]}, "not the id of a rated factor"),
        ({"fixed_weights": {"ground": 1}}, "a weight for each factor"),
    ],
)
def test_a_faulty_model_is_refused_by_name(data, message):
    with pytest.raises(engine.InputError, match=message):
        RiskModel.parse(data)


def two_types(experts, **settings):
    quad = triangle().fleet[0].replace(mtow_kg=2, dimension_m=0.5)
    fleet = [quad, quad.replace(id="heavy", mtow_kg=100, dimension_m=6)]
    return triangle(leg_risk={}, fleet=fleet, risk_model=RiskModel(experts=experts), settings=settings)


def flying(aircraft_id, *routes):
    return engine.Plan.parse(
        {
            "supply": {"D": "F"},
            "routes": [{"rpa": aircraft_id, "dc": "D", "trips": trips} for trips in routes],
        }
    )


@pytest.mark.parametrize("objective", ["total", "worst_route"])
def test_each_experts_risk_is_what_the_evaluator_gives_under_their_weights(objective):
    study = two_types([PILOT, ENGINEER], risk_objective=objective)
    plans = [flying("quad", [["A", "B"]]), flying("heavy", [["A"]], [["B"]]), flying("quad", [["A"], ["B"]])]
    found = disagreement(study, plans)
    assert found.as_run.risks[0] == approx([engine.evaluate(study, plan).risk for plan in plans])
    for row, expert in enumerate(study.risk_model.experts):
        own = factor_weights(RiskModel(experts=[expert]))
        theirs = study.replace(risk_model=study.risk_model.replace(fixed_weights=own))
        assert found.by_expert.risks[row] == approx([engine.evaluate(theirs, plan).risk for plan in plans])
    assert found.resampled.risk_range(0) == approx(sorted(found.by_expert.risks[:, 0]))


def test_ranks_swap_when_experts_fear_different_things():
    ratings = {"quad": {"technical": "certain"}, "heavy": {"technical": "rare"}}
    fears_ground = expert_with("Ground", [9, 1, 1, 1, 1, 1], ratings=ratings)
    fears_faults = expert_with("Faults", [1, 1, 9, 1, 1, 1])
    plans = [flying("quad", [["A", "B"]]), flying("heavy", [["A", "B"]])]
    found = disagreement(two_types([fears_ground, fears_faults]), plans)
    assert found.by_expert.ranks(0).tolist() == [1, 2]
    assert found.resampled.rank_range(0).tolist() == [1, 2]


def test_a_given_leg_risk_is_the_same_for_everybody():
    study = triangle(risk_model=RiskModel(experts=[PILOT, ENGINEER]))
    assert disagreement(study, [flying("quad", [["A", "B"]])]).by_expert.risks == approx(24)
