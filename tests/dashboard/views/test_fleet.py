import math

import pytest

from dashboard.views.fleet.aircraft_form import BROCHURE_COLUMNS, MORE_COLUMNS, price_columns
from dashboard.views.fleet.settings import setting_groups
from engine.study.schema import Settings
from engine.study.tables import AircraftType
from tests.pages import page_text, stored_study, switch_page, widget
from tests.studies import triangle


def test_every_field_can_be_edited():
    columns = (*BROCHURE_COLUMNS, *MORE_COLUMNS, *price_columns(triangle(), triangle().fleet[0]))
    assert {column.field for column in columns} >= set(AircraftType.model_fields)
    offered = {column.field for group in setting_groups(triangle()).values() for column in group}
    assert offered == set(Settings.model_fields) - {"risk_measure", "confirmed_prices", "response_target_min"}


def test_the_range_follows_the_battery(open_page):
    app = open_page("fleet", triangle())
    # (200 − 20 − 2) Wh at 10 Wh/km empty, and at 13 Wh/km with 3 kg.
    assert [metric.value for metric in app.metric] == ["17.8 km", "13.7 km"]
    widget(app.number_input, "Battery (Wh)").set_value(None).run()
    assert stored_study(app).fleet[0].battery_wh == math.inf
    assert [metric.value for metric in app.metric] == ["No limit", "No limit"]


def test_a_refused_entry_stays_until_another_makes_it_valid(open_page):
    app = open_page("fleet", triangle())
    widget(app.number_input, "Reserve (Wh)").set_value(300).run()
    switch_page(switch_page(app, "studies"), "fleet")
    assert "Fleet, row 1 (quad): Reserve (Wh) = 300 exceeds Battery (Wh) = 200" in page_text(app)
    assert (widget(app.number_input, "Reserve (Wh)").value, stored_study(app).fleet[0].reserve_wh) == (
        300,
        20,
    )

    widget(app.number_input, "Battery (Wh)").set_value(900).run()
    aircraft = stored_study(app).fleet[0]
    assert (aircraft.reserve_wh, aircraft.battery_wh) == (300, 900)
    assert not app.error


def test_the_day_is_typed_in_clock_times(open_page):
    app = open_page("fleet", triangle())
    widget(app.text_input, "Day starts at").set_value("7:30 AM").run()
    widget(app.text_input, "Last landing by").set_value("12:00").run()
    settings = stored_study(app).settings
    assert (settings.day_start_clock_min, settings.day_min) == (450, 270)

    widget(app.text_input, "Last landing by").set_value("06:00").run()
    assert "Settings, Last landing by: 06:00 is before the day starts at 07:30" in page_text(app)
    widget(app.button, "Discard these entries").click().run()
    assert widget(app.text_input, "Last landing by").value == "12:00"


def test_a_preset_is_added_shown_and_deleted(open_page):
    app = open_page("fleet", triangle())
    menu = app.menu_button("add-aircraft")
    menu.click(next(option for option in menu.options if option.startswith("Winged"))).run()
    assert widget(app.text_input, "Name").value == "Winged VTOL"
    widget(app.button, "Delete this type").click().run()
    assert stored_study(app) == triangle()


def add(app, start):
    menu = app.menu_button("add-aircraft")
    return menu.click(next(option for option in menu.options if option.startswith(start))).run()


def test_a_brochure_gives_the_stated_range_without_a_battery(open_page):
    app = add(open_page("fleet", triangle()), "Your own")
    assert "any distance" in page_text(app)
    typed = {"Range, empty (km)": 30, "Range, loaded (km)": 18, "Payload (kg)": 4, "Cruise speed (km/h)": 72}
    for label, value in (typed | {"Reserve (%)": 0}).items():
        widget(app.number_input, label).set_value(value).run()
    aircraft = stored_study(app).fleet[-1]
    assert (aircraft.speed_mps, aircraft.range_km(0), aircraft.range_km(4)) == pytest.approx((20, 30, 18))
    assert {label: widget(app.number_input, label).value for label in typed} == typed
    assert "Estimated from an assumed mass: the battery" in page_text(app)


def test_a_flight_time_holds_when_the_speed_changes(open_page):
    app = add(open_page("fleet", triangle()), "Your own")
    app.button_group("aircraft-reach-unit").set_value("Flight time").run()
    app.button_group("aircraft-speed-unit").set_value("m/s").run()
    for label, value in {"Flight time, loaded (min)": 20, "Reserve (%)": 0, "Cruise speed (m/s)": 10}.items():
        widget(app.number_input, label).set_value(value).run()
    assert stored_study(app).fleet[-1].range_km(2) == pytest.approx(12)


def test_other_entries_leave_the_energy_figures_exactly_as_stored(open_page):
    app = open_page("fleet", triangle())
    typed = {"Wind limit (m/s)": 9, "Take-off mass (kg)": 11, "Climb (m/s)": 4}
    for label, value in typed.items():
        widget(app.number_input, label).set_value(value).run()
    assert stored_study(app).fleet[0] == triangle().fleet[0].replace(max_wind_mps=9, mtow_kg=11, climb_mps=4)


def test_a_real_aircraft_comes_with_its_source(open_page):
    app = add(open_page("fleet", triangle()), "DJI")
    assert widget(app.number_input, "Range, loaded (km)").value == 16
    assert "check them with the maker" in page_text(app) and "dji.com/flycart-30/specs" in page_text(app)


def test_a_brochure_price_typed_as_the_daily_cost_is_caught_and_moved(open_page):
    app = open_page("fleet", triangle())
    widget(app.text_input, "Currency").set_value("EUR").run()
    widget(app.number_input, "Fixed cost (EUR/day)").set_value(100_000).run()
    assert "makes 25,000,000 EUR a year. It looks like a purchase price" in page_text(app)
    widget(app.button, "Make it the purchase price").click().run()
    daily = widget(app.number_input, "Fixed cost (EUR/day)")
    assert (daily.value, daily.disabled) == (92.39, True)
    assert "100,000 EUR over 5 years (assumed) at 5 % (assumed)" in page_text(app)
    assert "looks like" not in page_text(app)
