import pytest

from engine.exports.tables import all_tables
from tests.exports.results import HOSTILE, dossier_of
from tests.exports.test_report import Report
from tests.orders.networks import line, stationed


def test_the_report_and_the_workbook_give_the_response_times():
    far = {"id": HOSTILE, "x_km": 20, "orders_per_day": 1, "fallback_cost": 1, "fallback_min": 75}
    study = line([{"x_km": 10, "orders_per_day": 3}, far])
    dossier = dossier_of(study, stationed("D0", by_road=[HOSTILE]))
    report = Report(dossier)
    assert "Median response 10.0 min" in report.text
    assert "90th percentile 75.0 min" in report.text
    assert "script" not in report.tags
    heading, overall, slowest, _ = all_tables(dossier)["Orders-sites"]
    overall = dict(zip(heading, overall, strict=True))
    assert (slowest[0], slowest[1]) == (HOSTILE, overall["By road"])
    assert overall["Within 60 min (share)"] == pytest.approx(0.75, abs=0.03)


def test_a_study_without_orders_says_nothing_of_them():
    dossier = dossier_of(line([{"x_km": 10, "orders_per_day": 0}]), stationed("D0"))
    assert "Orders" not in all_tables(dossier)
    assert "Orders on call" not in Report(dossier).text
