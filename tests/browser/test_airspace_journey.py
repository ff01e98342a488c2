from itertools import pairwise

import numpy as np
import shapely
from playwright.sync_api import expect

import engine
from engine.legs.build import build_legs
from tests.browser.driving import click_map, eventually, map_frame, press, see, settle
from tests.geo.places import Place, collection, polygon, town

PLACE = Place()


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator('input[type="file"]').set_input_files(file)


def open_section(page, name):
    page.locator(".st-key-airspace-section").get_by_text(name, exact=True).click()
    settle(page)


def test_population_and_zones_go_in_and_no_leg_of_the_front_enters_a_closed_zone(server, page):
    study_id = server.open(page, "airspace", PLACE.study([(4, 0), (4, 3), (-4, -3)]))

    def stored():
        return server.workspace.load_study(study_id).study

    upload(page, "people.tif", PLACE.geotiff(town))
    page.get_by_text("People per cell or polygon (counts)").click()
    settle(page)
    press(page, "Read the file")
    eventually(page, lambda: stored().layers.population)
    expect(map_frame(page).locator("img.overlay-grid")).to_be_visible()
    see(page, "Hatched: no data")

    open_section(page, "Zones")
    prison = {"name": "<b>Prison</b>", "restriction": "PROHIBITED"}
    upload(page, "zones.geojson", collection((polygon(PLACE.ring(-5, -2, -3, -1)), prison)))
    eventually(page, lambda: stored().layers.zones)

    open_section(page, "Draw")
    for corner in ((0.45, 0.3), (0.55, 0.3), (0.55, 0.7), (0.45, 0.7)):
        click_map(page, *corner)
    see(page, "4 corners")
    press(page, "Add the zone")
    eventually(page, lambda: len(stored().layers.zones) == 2)

    open_section(page, "Paths")
    press(page, "Find the paths")
    see(page, "Paths are ready")

    study = stored()
    closed = shapely.MultiPolygon([shapely.Polygon(zone.polygons[0][0]) for zone in study.layers.zones])
    straight = shapely.LineString([study.dc_candidates[0].position, study.demand_points[0].position])
    assert straight.intersects(closed)
    plans, legs = engine.solve(study, algorithm="nsga2", generations=30).plans, build_legs(study)
    assert plans
    for route in (route for plan in plans for route in plan.routes):
        for leg in (leg for trip in route.trips for leg in pairwise((route.dc, *trip, route.dc))):
            assert not shapely.LineString(legs.path(route.rpa, route.corridor, *leg)).intersects(closed)


def test_terrain_goes_in_shows_as_relief_and_comes_out(server, page):
    study_id = server.open(page, "airspace", PLACE.study())
    open_section(page, "Terrain")
    upload(page, "hill_ft.tif", PLACE.geotiff(lambda east, north: 100 * np.where(abs(east) < 1, 1000, 100)))
    page.get_by_text("Feet above sea level").click()
    settle(page)
    press(page, "Read the file")
    see(page, "Ground up to 306 m")
    expect(map_frame(page).locator("img.overlay-relief")).to_be_visible()
    press(page, "Remove")
    eventually(page, lambda: not server.workspace.load_study(study_id).study.layers.terrain)
