from dashboard import jobs
from tests.fetching.hosts import POWER, dem_url, power
from tests.geo.places import Place, collection, polygon
from tests.mirror import Reply
from tests.pages import page_text, stored_study, switch_page, widget


def test_the_button_asks_only_when_pressed_and_stop_keeps_what_arrived(open_page, mirror):
    mirror.serve(POWER, lambda request: power(request, 48))
    mirror.serve(dem_url("N50_00_W031_00"), Reply(b"II*\0" * 99, stall=True))
    app = open_page("airspace", Place(-30.5, 50.5).study())
    assert "jeodpp.jrc.ec.europa.eu, copernicus-dem-30m.s3.amazonaws.com" in page_text(app)
    assert not (mirror.requests or jobs.of_study(app.query_params["study"]))

    widget(app.button, "Get the data for this area").click().run()
    (job,) = jobs.of_study(app.query_params["study"])
    while sum(share == 1 for share, _ in (job.detail or {}).values()) < 2:
        assert not job.wait(0.05)
    widget(app.button, "Stop").click().run()
    job.wait()
    switch_page(app, "airspace")
    study = stored_study(app)
    assert (study.weather.source, study.layers.present) == ("NASA POWER", False)
    assert "Population (GHS-POP): jeodpp.jrc.ec.europa.eu" in page_text(app)
    assert "Weather (NASA POWER): The record covers only" in page_text(app)

    widget(app.button, "Undo").click().run()
    assert (stored_study(app).weather, stored_study(app).credits) == (None, {})


def test_a_feed_with_a_broken_closed_zone_waits_for_consent(open_page, mirror):
    tartu = Place(26.72, 58.38)
    rings = {"EER1": tartu.ring(2, 2, 3, 3), "EER2": [[26, 58], [27, "?"], [27, 59], [26, 58]]}
    zones = [(polygon(ring), {"identifier": id_, "restriction": "PROHIBITED"}) for id_, ring in rings.items()]
    mirror.serve("https://utm.eans.ee/avm/utm/uas.geojson", collection(*zones))
    app = open_page("airspace", tartu.study([(1, 0)], (-1, 0)))
    widget(app.button, "Get the data for this area").click().run()
    for job in jobs.of_study(app.query_params["study"]):
        job.wait()
    switch_page(app, "airspace")
    assert "EER2" in page_text(app)
    assert not stored_study(app).layers.zones

    widget(app.button, "Add the other zones without these").click().run()
    assert [zone.id for zone in stored_study(app).layers.zones] == ["EER1"]
    assert "were not added" not in page_text(app)
