import numpy as np

from dashboard import jobs
from dashboard.views.fleet.weather.designing import JOB_KIND
from engine.whatif import weather_cost
from tests.dashboard.results import known_result
from tests.pages import page_text, run_page, stored_study, widget
from tests.studies import triangle
from tests.weather.records import hourly_rows, limited, open_meteo_csv, record


def upload(app, content):
    return app.file_uploader[0].set_value(("wind.csv", content, "text/csv")).run()


def test_a_record_is_uploaded_and_one_button_makes_the_scenarios(open_page):
    app = open_page("fleet", triangle())
    assert not app.slider
    assert "not a weather file" in page_text(upload(app, b"a,b\n1,2"))
    assert stored_study(app).weather is None
    rows = hourly_rows(["4,90", "8,270", "20,270", "20,270"])
    upload(app, open_meteo_csv(rows, "wind_speed_60m (m/s),wind_direction_60m (°)"))
    table = next(each.value for each in app.dataframe if "Lost to" in each.value)
    assert table.iloc[0].tolist() == ["quad", "50 %", "wind 50 %", "2 h, from 31 Dec 2022"]
    widget(app.button, "Make scenarios").click().run()
    assert [each.wind_mps for each in stored_study(app).scenarios] == [4, 8]
    assert widget(app.button, "Scenarios are made").disabled


def test_a_share_that_grounds_a_type_says_so(open_page):
    study = limited(record([2, 4, 6, 12]), max_wind_mps=8)
    study = study.replace(fleet=[*study.fleet, study.fleet[0].replace(id="sturdy", max_wind_mps=15)])
    app = open_page("fleet", study)
    assert (app.slider[0].value, "grounds" in page_text(app)) == (75, False)
    assert "That wind grounds quad" in page_text(app.slider[0].set_value(100).run())
    assert "No plan can use quad" in page_text(widget(app.button, "Make scenarios").click().run())


def test_costs_are_shown_until_the_study_changes(open_page, monkeypatch):
    monkeypatch.setattr(weather_cost, "GENERATIONS", 1)
    app = open_page("fleet", limited(record(np.repeat([0, 8], 24)), max_trips=1))
    widget(app.button, "What does it cost?").click().run()
    assert jobs.find(JOB_KIND, app.query_params["study"]).wait(600)
    table = next(each.value for each in app.run().dataframe if "Flies on" in each.value)
    assert table["Flies on"].tolist() == ["50 % of days", *["100 % of days"] * 3]
    assert "Each share had" in page_text(widget(app.button, "Make scenarios").click().run())
    widget(app.number_input, "Energy (per Wh)").set_value(1).run()
    assert "has changed since its costs were found" in page_text(app)


def test_a_record_added_after_a_run_is_replayed_and_leaves_the_run_current(open_page):
    result = known_result()
    app = open_page("explore", result=result)
    assert "Weather" not in [tab.label for tab in app.tabs]
    study_id = app.query_params["study"]
    upload(run_page("fleet", study=study_id), open_meteo_csv(hourly_rows([0] * 30 + [90] * 24)))
    app = run_page("explore", study=study_id)
    app.session_state["explore.tab"] = "Weather"
    text = page_text(app.run())
    assert "can be flown on 1 of 2 days (50 %). Days lost: wind 50 %" in text
    assert "changed since" not in text
