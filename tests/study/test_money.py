import json

import pytest

import engine
from engine.errors import InputError
from engine.plans.money_concerns import money_concerns
from engine.plans.plan import Plan
from engine.study.editing import add_site, change_row
from engine.study.files import decode_study, encode_study
from engine.study.money import money_text
from engine.study.prices import confirming, outsized_prices, starting_prices
from tests.studies import triangle

PLAN = Plan.parse({"supply": {"D": "F"}, "routes": [{"rpa": "quad", "dc": "D", "trips": [["A", "B"]]}]})


def with_terms(study, **terms):
    return study.replace(settings=study.settings.replace(**terms))


def bought(**terms):
    purchase = {"purchase_price": 100_000, "life_years": 5, "staff_per_year": 6_000, "upkeep_per_year": 900}
    return with_terms(change_row(triangle(), "fleet", "quad", purchase), **terms)


def concerns(study):
    return {each.headline: each for each in money_concerns(study, engine.evaluate(study, PLAN))}


@pytest.mark.parametrize(("percent", "instalment"), [(5, 23_097.48), (0, 20_000), (10, 26_379.75)])
def test_the_daily_cost_is_the_annuity_with_staff_and_upkeep(percent, instalment):
    study = bought(discount_percent=percent, operating_days_per_year=300)
    [quad] = study.fleet
    assert 300 * quad.fixed_cost == pytest.approx(instalment + 6_900, abs=0.01)
    assert quad.purchase_price_at(quad.fixed_cost, study.settings) == pytest.approx(100_000)
    assert engine.evaluate(study, PLAN).costs.aircraft == quad.fixed_cost


def test_a_new_dc_is_priced_like_the_others():
    study = change_row(triangle(), "dc_candidates", "D", {"purchase_price": 50_000})
    study = with_terms(add_site(study, "dc_candidates", 1, 1), discount_percent=0)
    assert [dc.build_cost for dc in study.dc_candidates] == [20, 20]


def test_only_terms_that_change_a_daily_cost_make_runs_stale():
    named = with_terms(triangle(), currency="KES", operating_days_per_year=300, confirmed_prices=["x"])
    assert named.fingerprint() == triangle().fingerprint()
    assert (
        with_terms(triangle(settings={}), currency="KES").fingerprint() == triangle(settings={}).fingerprint()
    )
    assert bought().fingerprint() != bought(operating_days_per_year=300).fingerprint()


def test_a_daily_cost_never_silently_loses_to_the_purchase():
    study = bought()
    assert decode_study(encode_study(study), "a.json") == study
    data = study.to_data()
    data["fleet"][0]["fixed_cost"] = 7
    with pytest.raises(InputError, match=r"fixed_cost: is 7, but the purchase price.* 119\.99 a day"):
        decode_study(json.dumps(data).encode(), "a.json")
    with pytest.raises(InputError, match="follows from the purchase"):
        change_row(study, "fleet", "quad", {"fixed_cost": 7})
    assert study.replace(fleet=[study.fleet[0].replace(fixed_cost=7)]).fleet[0].fixed_cost == 7


@pytest.mark.parametrize("currency", ["<b>", "$ or $", "*EUR*", "{{x}}"])
def test_a_currency_cannot_be_markup(currency):
    with pytest.raises(InputError, match="currency: must be a code or a sign"):
        with_terms(triangle(), currency=currency)


def test_amounts_are_written_to_the_cent_or_the_unit():
    amounts = (61_250.4, 15.312, 500, 0.004, -3.5, 999.999)
    assert [money_text(each) for each in amounts] == ["61,250", "15.31", "500", "0.004", "−3.50", "1,000"]


def test_a_starting_price_is_marked_with_its_share_until_it_is_confirmed():
    study = change_row(triangle(settings={}), "dc_candidates", "D", {"build_cost": 500})
    # 500 of 500 + 50 for the aircraft + 3 for the goods.
    assert "DC cost of D, 500 per day (90 %)" in concerns(study)["Prices for 90 % of the cost"].text
    assert not concerns(confirming(study, starting_prices(study))) and not concerns(triangle())


def test_free_aircraft_and_missing_terms_are_marked_once_a_study_has_money():
    free = change_row(triangle(), "fleet", "quad", {"fixed_cost": 0})
    assert not concerns(free)
    assert set(concerns(with_terms(free, currency="EUR"))) == {"Free aircraft or DCs", "Days a year"}
    assert set(concerns(bought(operating_days_per_year=300))) == {"Discount rate"}


def test_what_is_too_much_for_a_day_depends_on_the_currency():
    dear = change_row(triangle(), "fleet", "quad", {"fixed_cost": 60_000})
    assert concerns(dear)["A purchase price as a daily cost?"].weight == "burden"
    assert not outsized_prices(with_terms(dear, currency="rwf"))
    assert not outsized_prices(confirming(dear, outsized_prices(dear)))
