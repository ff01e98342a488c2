import pytest

from dashboard.widgets.columns import in_screen_words
from dashboard.widgets.site_columns import site_columns
from engine.study.schema import SITE_TABLES
from tests.studies import triangle

STUDY = triangle(settings={"day_start_clock_min": 480})


@pytest.mark.parametrize(
    ("problem", "shown"),
    [
        (
            "demand_points, row 2 (pickup_kg), delivery_kg: must not be negative (got '-1')",
            "Demand points, row 2 (pickup_kg), Delivery (kg): must not be negative (got '-1')",
        ),
        (
            "demand_points, row 1 (A): hard_close_min (30) is before hard_open_min (90)",
            "Demand points, row 1 (A): Latest (08:30) is before Earliest (09:30)",
        ),
        (
            "demand_points, row 2 (my name), id: is already used by dc_candidates, row 1",
            "Demand points, row 2 (my name), ID: is already used by DC candidates, row 1",
        ),
    ],
)
def test_a_problem_is_told_in_the_words_on_the_screen(problem, shown):
    assert in_screen_words(problem, site_columns(STUDY, "demand_points")) == shown


@pytest.mark.parametrize("table", SITE_TABLES)
def test_every_field_of_a_site_has_a_column(table):
    priced = STUDY.replace(
        dc_candidates=[dc.replace(purchase_price=9000, build_cost=None) for dc in STUDY.dc_candidates],
        demand_points=[point.replace(fallback_cost=5) for point in STUDY.demand_points],
    )
    fields = set(type(getattr(STUDY, table)[0]).model_fields) - {"lat", "lon"}
    assert {column.field for column in site_columns(priced, table)} == fields
    unused = {
        "purchase_price",
        "life_years",
        "staff_per_year",
        "upkeep_per_year",
        "fallback_cost",
        "fallback_min",
    }
    assert {column.field for column in site_columns(STUDY, table)} == fields - unused
