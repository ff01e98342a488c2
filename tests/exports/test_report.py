from html.parser import HTMLParser

import pytest

from engine.exports.dossier import Dossier
from engine.exports.report.charts import value_axis
from engine.exports.report.document import report_bytes
from engine.exports.report.map_figure import map_figure
from engine.exports.tables import all_tables
from engine.study.credits import SITES, with_credit
from tests.exports.results import HOSTILE, PLAN, dossier_of, population, town, zone
from tests.studies import case, case_front


class Report(HTMLParser):
    def __init__(self, dossier):
        super().__init__()
        self.tags, self.attributes, self.pieces = [], set(), []
        self.feed(report_bytes(dossier).decode())
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.pieces.append(data)


def test_the_report_is_complete_self_contained_and_escaped():
    # Ground risk matters 3 times as much as each of the other five: 3 / 8.
    others = ["air", "technical", "external", "human", "conditions"]
    judgements = [{"first": "ground", "second": other, "value": 3} for other in others]
    study = town(
        name=HOSTILE,
        description=HOSTILE,
        operation=town().operation.replace(zone_detour_km=0),
        layers={
            "population": population(900),
            "zones": [zone(HOSTILE, "authorisation", -0.01, -0.01, 0, 0.01)],
        },
        risk_model={
            "experts": [{"name": HOSTILE, "note": HOSTILE, "judgements": judgements}, {"name": "Silent"}]
        },
    )
    report = Report(dossier_of(study))
    assert not {"script", "link", "img"} & set(report.tags) and not {"src", "href"} & report.attributes
    assert report.tags.count("figure") == 3 and report.text.count(HOSTILE) >= 6
    for expected in (
        "Cost 150",
        "SORA 2.5: SAIL IV",
        "OSO 24",
        "Zones that need authorisation",
        "no population data",
        "Ground risk 37.5 %",
        "Ground risk against Air risk 3 skipped",
        "not counted",
        "census.tif",
        "--seed 4711 --workers 1 --generations 40",
        study.fingerprint(),
    ):
        assert expected in report.text
    assert report.text.count("not an authorisation") == 1


def test_a_planar_study_has_a_report_with_its_front():
    plans = case_front("n06")
    text = Report(Dossier(case("n06"), plans, 1)).text
    assert f"plan 2 of {len(plans)}" in text and f"{plans[1].cost:,.2f}" in text


def test_scores_come_from_the_evaluator_and_broken_rules_are_shown():
    study = town(settings={"day_min": 5}, operation={"population_per_km2": 90_000, "rules": "2.0"})
    text = Report(Dossier(study, [PLAN.replace(cost=987_654)], 0)).text
    assert "This plan cannot be flown" in text and "after the day ends" in text and "Outside SORA" in text
    assert "987,654" not in text and "keeps every hard limit" not in text


def test_the_map_is_the_same_across_the_180th_meridian():
    here, there = (
        map_figure(dossier_of(town(lon=lon, operation={"airport_radius_km": 0}))) for lon in (10, 180)
    )
    assert here.routes == there.routes and here.scale_km == 1


def test_routes_are_numbered_on_the_map_once_their_colours_repeat():
    def dossier(routes):
        points = [
            {"id": f"P{n}", "lon": 10 + n / 200, "lat": town().sites[0].lat + 0.02} for n in range(routes)
        ]
        study = town(lon=10, demand_points=points, fleet=[town().fleet[0].replace(count=routes)])
        flown = [{"rpa": "quad", "dc": "D", "trips": [[point["id"]]]} for point in points]
        return dossier_of(study, PLAN.replace(routes=flown))

    def numbers(routes):
        return sorted(int(mark.text) for mark in map_figure(dossier(routes)).marks if mark.text)

    assert numbers(10) == []
    assert numbers(11) == list(range(1, 12))
    assert "11 routes, numbered on the map" in Report(dossier(11)).text


@pytest.mark.parametrize("values", [[0], [5, 5], [1e-7, 3e-7], [999.9, 1000.2], [3, 4e6], [10.3, 18.1]])
def test_axes_hold_their_values_and_have_distinct_ticks(values):
    axis = value_axis("Cost", values)
    assert all(0 < axis.share(value) < 1 for value in values)
    assert 2 <= len({text for _, text in axis.ticks}) == len(axis.ticks) <= 5


def test_the_report_and_the_workbook_credit_the_data_that_is_in_use():
    study = with_credit(with_credit(town(), SITES, "© <b>Mappers</b>"), "Removed layer", "Nobody's data")
    dossier = dossier_of(study)
    text = Report(dossier).text
    assert "Data credits © <b>Mappers</b>" in text
    assert "Nobody's data" not in text
    assert ["Data credit", "© <b>Mappers</b>"] in all_tables(dossier)["Summary"]
