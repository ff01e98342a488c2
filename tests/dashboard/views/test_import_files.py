import engine
from tests.importing.files import CLEAN, DEPOT
from tests.pages import page_text, stored_study, widget
from tests.studies import triangle


def paste(app, text):
    app.text_area[0].set_value(text)
    return widget(app.button, "Preview").click().run()


def test_nothing_is_applied_until_the_mapping_is_sound(open_page):
    app = paste(
        open_page("import_files", engine.Study.parse(DEPOT)), "name;lat;Across;Load\n*A*;60,2;24,9;500"
    )
    assert "no column was recognised as Longitude" in page_text(app)
    assert widget(app.button, "Import").disabled
    widget(app.selectbox, "Field of Across").set_value("lon").run()
    widget(app.selectbox, "Unit of Load").set_value("g").run()
    assert stored_study(app).demand_points == ()
    widget(app.button, "Import").click().run()
    (point,) = stored_study(app).demand_points
    assert (point.id, point.lon, point.delivery_kg) == ("*A*", 24.9, 0.5)
    widget(app.button, "Undo this import").click().run()
    assert stored_study(app).demand_points == ()


def test_a_table_can_be_read_as_another(open_page):
    app = paste(open_page("import_files", engine.Study.parse({})), CLEAN)
    widget(app.selectbox, "Read as").set_value("dc_candidates").run()
    widget(app.text_input, "Default build cost (per day)").set_value("250").run()
    widget(app.button, "Import").click().run()
    assert [(dc.id, dc.build_cost) for dc in stored_study(app).dc_candidates] == [("007", 250), ("NA", 250)]


def test_matrices_come_and_go(open_page):
    app = paste(open_page("import_files", triangle()), ",D,A,B\nD,0,3,6\nA,3,0,4\nB,6,4,0")
    widget(app.button, "Import").click().run()
    assert stored_study(app).distance_km.values[0] == (0, 3, 6)
    widget(app.button, "Remove").click().run()
    assert stored_study(app).distance_km is None


def test_pasting_nothing_says_so(open_page):
    assert "Pasted cells: is empty" in page_text(paste(open_page("import_files", triangle()), " "))
