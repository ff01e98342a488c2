import pytest

import engine
from dashboard.places import find_addresses, find_places
from engine.geo import gazetteer, town_index, towns
from engine.opendata import cache
from tests import photon
from tests.mirror import Reply
from tests.pages import page_text, widget


def forget_towns():
    for kept in (gazetteer.town_facts, town_index.town_index, towns._region_texts):
        kept.cache_clear()


@pytest.fixture(scope="module", autouse=True)
def larger_towns_only(tmp_path_factory):
    """The package's shortest list has the same layout, and is indexed in a fifth of the time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gazetteer, "_FILE", "cities15000.json")
        patch.setenv("RPAS_PLANNER_CACHE", str(tmp_path_factory.mktemp("towns")))
        forget_towns()
        yield
    forget_towns()


@pytest.mark.parametrize(
    ("query", "lat", "lon"),
    [
        ("Ottawa", 45.4, -75.7),
        ("  são paulo ", -23.5, -46.6),
        ("London, Ontario", 43.0, -81.2),
        ("paris tx", 33.7, -95.6),
        ("Cambridge UK", 52.2, 0.1),
        ("Wien, Österreich", 48.2, 16.4),
        ("Tromso", 69.6, 19.0),
        ("lodz", 51.8, 19.5),
        ("Bombay", 19.1, 72.9),
        ("Москва", 55.8, 37.6),
        ("saint etienne", 45.4, 4.4),
        ("Antanan", -18.9, 47.5),
        ("HEL", 60.2, 24.9),
        ("Kigali", -1.9, 30.1),
        ("-16.8, 179.99", -16.8, 179.99),
        ("33.9° S 18.4° E", -33.9, 18.4),
    ],
)
def test_the_best_match_is_near_the_place(query, lat, lon):
    best = find_places(query)[0]
    assert (best.lat, best.lon) == pytest.approx((lat, lon), abs=0.3)


def test_nothing_is_found_for_nonsense():
    assert find_places("") == find_places("(*") == find_places("qqqzzz") == []


def test_swapped_coordinates_get_a_hint():
    with pytest.raises(engine.InputError, match="latitude first"):
        find_places("151.2, -33.9")


def test_namesakes_are_told_apart_and_the_nearby_one_comes_first():
    labels = [place.label.partition(" · ")[0] for place in find_places("Springfield", near=(-123.1, 44.0))]
    assert labels[:2] == ["Springfield, Oregon, United States", "Springfield, Missouri, United States"]


def test_the_index_is_kept_on_disk_and_a_damaged_one_is_built_again(monkeypatch):
    index = town_index.town_index()
    built = []
    monkeypatch.setattr(town_index, "_built", lambda: built.append(1) or index)
    forget_towns()
    assert find_places("Oulu")[0].label.startswith("Oulu, Finland") and not built
    for file in cache.folder().iterdir():
        file.write_bytes(file.read_bytes()[:1000])
    forget_towns()
    assert find_places("Oulu") and built


def test_an_address_is_sent_only_on_request(open_page, mirror):
    town_index.town_index()
    photon.serve(mirror, {"Isokatu 8": [photon.house("Isokatu", 8, 65.014, 25.477)]})
    app = open_page("studies")
    widget(app.text_input, "Where").set_value("Isokatu 8").run()
    assert "No town of that name" in page_text(app) and not mirror.requests
    assert f"sends this text to 127.0.0.1:{mirror.server_port}" in page_text(app)
    widget(app.button, "Search addresses").click().run()
    assert widget(app.selectbox, "Matches").options == ["Isokatu 8, Oulu, Suomi"]
    assert "© OpenStreetMap contributors" in page_text(app)
    (request,) = mirror.requests
    assert request.query == {"q": "Isokatu 8", "limit": "5"}
    assert request.headers["User-Agent"].startswith("rpas-planner/")


@pytest.mark.parametrize(
    "reply",
    [
        b"<html>Blocked</html>",
        b"[]",
        b'{"message": "busy"}',
        b'{"features": [{"geometry": null}]}',
        photon.reply(photon.place(95, 25)),
        Reply(status=403),
    ],
)
def test_a_faulty_reply_is_a_failure_and_never_no_match(mirror, reply):
    mirror.serve(photon.URL, reply)
    with pytest.raises(engine.InputError, match=r"photon\.komoot\.io"):
        find_addresses("Isokatu 8")
