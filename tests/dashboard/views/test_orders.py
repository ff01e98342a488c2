from dashboard.workspace.location import current_workspace
from tests.exports.results import result_of
from tests.orders.networks import line, stationed
from tests.pages import page_text, run_page, stored_study, widget


def open_tab(app, name):
    app.session_state["explore.tab"] = name
    return page_text(app.run())


def test_orders_given_after_a_run_get_a_tab_and_leave_the_run_current(open_page):
    app = open_page("explore", result=result_of(line([{"x_km": 10, "orders_per_day": 0}]), stationed("D0")))
    assert "Orders on call" not in [tab.label for tab in app.tabs]
    assert "give demand points *Orders a day*" in open_tab(app, "Timeline")

    stored = current_workspace().load_study(app.query_params["study"])
    with_orders = line([{"x_km": 10, "orders_per_day": 2}])
    current_workspace().save_study(stored.id, with_orders, stored.revision)
    app = run_page("explore", study=stored.id)
    text = open_tab(app, "Orders on call")
    assert ("Median response: 10.0 min" in text, "100 % flown" in text, "changed since" in text) == (
        True,
        True,
        False,
    )

    widget(app.number_input, "Target (min)").set_value(5)
    assert "Within 5 min: 0 %" in open_tab(app, "Orders on call")
    assert stored_study(app).settings.response_target_min == 5


def test_an_overloaded_plan_says_so_first(open_page):
    app = open_page("explore", result=result_of(line(settings={"day_min": 480}), stationed("D0")))
    open_tab(app, "Orders on call")
    assert "This plan is overloaded" in app.error[0].value


def test_a_plan_with_no_aircraft_sends_every_order_by_road(open_page):
    study = line([{"x_km": 10, "fallback_cost": 5, "fallback_min": 40}])
    app = open_page("explore", result=result_of(study, stationed(by_road=["P0"])))
    assert "100 % sent by road" in open_tab(app, "Orders on call")
