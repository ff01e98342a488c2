import numpy as np
import pytest

import engine
from dashboard.widgets.text import plain
from tests.geo.places import Place, populated, town
from tests.pages import page_text, stored_study, widget
from tests.studies import triangle

PLACE = Place()


@pytest.mark.parametrize("section", ["Population", "Terrain", "Zones", "Draw", "Airports", "Paths"])
def test_every_section_opens_for_an_empty_study(open_page, section):
    app = open_page("airspace", engine.Study())
    app.segmented_control[0].set_value(section).run()
    assert not app.error
    assert app.segmented_control[0].value == section


def test_a_planar_study_can_still_choose_its_risk_measure(open_page):
    app = open_page("airspace", triangle())
    widget(app.selectbox, "Risk to minimise").set_value("People exposed").run()
    assert stored_study(app).settings.risk_measure == "people_exposed"


def test_unreachable_sites_and_zones_are_listed(open_page):
    zones = [
        PLACE.zone((3, -1, 5, 1)),
        PLACE.zone((-9, -9, 9, 9), id="Upper", kind="authorisation", lower_m=120),
    ]
    app = open_page("airspace", PLACE.study(zones=zones))
    unreachable, table = app.table[0].value, app.dataframe[0].value
    assert unreachable[["Site", "Why"]].values.tolist() == [
        ["P0", plain("It lies inside the prohibited zone Z.")]
    ]
    assert table[["Zone", "Status", "Heights", "Met in flight"]].values.tolist() == [
        ["Upper", "Open", "from 120 m up", "No, it is above"],
        ["Z", "Closed", "all heights", "Yes"],
    ]


def test_a_closed_zone_that_cannot_be_read_is_left_out_only_when_asked(open_page):
    text = b"AC R\nAN Range\nV X=50N 30W\nDC 1\nAC P\nAN Palace\nDC 1\n"
    app = open_page("airspace", PLACE.study())
    app.segmented_control[0].set_value("Zones").run()
    app.file_uploader[0].set_value([("airspace.txt", text, "text/plain")]).run()
    assert "Palace" in app.warning[0].value and not stored_study(app).layers.zones
    widget(app.button, "Add the other zones").click().run()
    assert [zone.id for zone in stored_study(app).layers.zones] == ["Range"]


def test_the_risk_overlay_takes_the_place_of_the_population(open_page):
    study = populated(PLACE.study(settings={"risk_measure": "people_exposed"}), PLACE.geotiff(town))
    app = open_page("airspace", study)
    assert "5,000–50,000" in page_text(app)
    app.pills[-1].set_value(["population", "risk"]).run()
    # 20,000 people/km² × 6.5 m² × 100 s
    assert "0.217" in page_text(app)
    assert "5,000–50,000" not in page_text(app)


def test_the_planner_gives_an_airports_class_and_core(open_page):
    app = open_page("airspace", Place(24.9633, 60.3172).study())
    app.segmented_control[0].set_value("Airports").run()
    assert widget(app.selectbox, "Airspace class").placeholder == "B to D, assumed"
    widget(app.selectbox, "Airspace class").set_value("G").run()
    widget(app.number_input, "Closed core (km)").set_value(0).run()
    operation = stored_study(app).operation
    assert (operation.airport_classes, operation.airport_cores_km) == ({"EFHK": "G"}, {"EFHK": 0})
    widget(app.number_input, "Closed core (km)").set_value(None).run()
    assert widget(app.number_input, "Closed core (km)").value == 1


def test_the_population_shows_its_figures_and_asks_about_its_gaps(open_page):
    content = PLACE.geotiff(lambda east, north: np.where(east < 0, 300, np.nan), cell_m=500, half_km=2)
    app = open_page("airspace", populated(PLACE.study(), content))
    assert "**2,400**" in page_text(app)
    question = widget(app.radio, "Who lives where the file has no figure?")
    assert question.value == "unknown"
    question.set_value("empty").run()
    assert stored_study(app).layers.population.gaps == "empty"
    assert "**150**" in page_text(app)
