import pytest

from tests.importing.files import imported, preview
from tests.orders.networks import line


def sheet(heading, cell):
    return f"id,lat,lon,{heading}\nA,60.1,24.9,{cell}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "per_day"),
    [
        ("orders_per_day", 2.5, 2.5),
        ("Orders per week", 14, 2),
        ("Weekly orders", 14, 2),
        ("Requests/month", 73, 2.4),
        ("Orders (a month)", 73, 2.4),
        ("Annual emergency orders", 730, 2),
        ("Orders", "21 per week", 3),
        ("Order", 7, 0),
    ],
)
def test_orders_are_read_for_any_period(heading, cell, per_day):
    assert imported(sheet(heading, cell))[0].orders_per_day == pytest.approx(per_day)


def test_orders_with_no_period_are_read_as_daily_with_a_warning():
    assert "were read as orders a day" in " ".join(preview(sheet("Orders", 3)).warnings)


def test_orders_and_their_target_leave_runs_current():
    with_orders = line(settings={"response_target_min": 20})
    assert with_orders.fingerprint() == line([{"x_km": 10, "orders_per_day": 0}]).fingerprint()
