import pytest
import shapely

from tests.files.gis_files import shapefile
from tests.geo.places import Place
from tests.pages import page_text, stored_study

PLACE = Place()


def upload(app, parts):
    files = [(name, content, "application/octet-stream") for name, content in parts.items()]
    return app.file_uploader[0].set_value(files).run()


def test_the_parts_of_a_shapefile_are_one_file_of_sites(open_page):
    app = upload(
        open_page("import_files", PLACE.study()), shapefile([shapely.Point(25, 60)], {"name": ["A"]})
    )
    assert not app.error and "layer.shp" in page_text(app).replace("\\", "")


def test_the_parts_of_a_shapefile_are_one_file_of_people(open_page):
    ward = shapely.Polygon(PLACE.ring(-5, -5, 5, 5))
    app = upload(open_page("airspace", PLACE.study()), shapefile([ward], {"population": [50_000]}))
    assert stored_study(app).layers.population.people_per_cell().sum() == pytest.approx(50_000, rel=1e-3)
