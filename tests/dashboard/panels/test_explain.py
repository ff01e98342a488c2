import engine
from dashboard import jobs
from engine.legs.build import build_legs
from tests.geo.places import Place
from tests.pages import page_text, stored_study, widget
from tests.studies import triangle


def with_points(**changes):
    study = triangle()
    points = [point.replace(**changes.get(point.id, {})) for point in study.demand_points]
    return study.replace(demand_points=points, fleet=[study.fleet[0].replace(count=1)])


def test_an_impossible_point_is_named_and_can_be_left_out(open_page, workspace):
    app = open_page("optimize", with_points(B={"pickup_kg": 3.5}))
    assert "Proved impossible" in page_text(app)
    assert "**B** · Payload · short by 0.5 kg" in page_text(app)
    assert widget(app.button, "Optimize").disabled
    widget(app.number_input, "Time limit (s)").set_value(1).run()
    widget(app.button, "Leave 1 point out and run").click().run()
    study_id = app.query_params["study"]
    if job := jobs.find("optimize", study_id):
        job.wait(600)
    result = workspace.load_run(workspace.runs(study_id)[0].id)
    assert result.plans[0].routes[0].trips == (("A",),)
    assert len(stored_study(app).demand_points) == 2


def test_a_run_that_found_nothing_shows_the_nearest_plan(open_page):
    window = {"hard_open_min": 20, "hard_close_min": 21}
    result = engine.solve(with_points(A=window, B=window), algorithm="nsga2", generations=5)
    text = page_text(open_page("optimize", result=result))
    assert "no proof that none exists" in text
    assert "4 min after its window closes" in text
    assert "Proved impossible" not in text


def test_the_check_is_made_again_once_the_paths_are_found(open_page):
    # 8 km straight take 13 minutes, and the 10 km around the zone take 17.
    place = Place(-31.3, 48.2)
    study = place.study([(4, 0), (-3, 0)], zones=[place.zone((-0.5, -3, 0.5, 3))])
    far, near = study.demand_points
    app = open_page("optimize", study.replace(demand_points=[far.replace(hard_close_min=15), near]))
    assert "no obstacle found" in page_text(app)
    assert any("1,000 people/km². Get the data" in link.proto.label for link in app.get("page_link"))
    build_legs(stored_study(app))
    assert "no obstacle found" not in page_text(app.run())
    assert widget(app.button, "Leave 1 point out and run")
