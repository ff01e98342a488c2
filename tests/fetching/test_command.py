import json

import pytest
from typer.testing import CliRunner

import engine
from engine.cli.app import build_app
from engine.study.credits import credits_of
from tests.fetching.hosts import OPEN_METEO, POWER, dem, dem_url, open_meteo, power
from tests.geo.places import Place, collection, polygon
from tests.mirror import Reply
from tests.studies import triangle

TARTU = Place(26.72, 58.38)


@pytest.fixture
def run(mirror, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    engine.save(TARTU.study([(1, 0)], (-1, 0)), "study.json")
    return lambda words: CliRunner().invoke(build_app(), words.split())


def test_what_arrived_is_kept_when_a_source_fails(run, mirror):
    mirror.serve(dem_url("N58_00_E026_00"), dem(26, 58, lambda lon, lat: 60))
    mirror.serve(POWER, Reply(status=429), lambda request: power(request, 48))
    done = run("fetch study.json --out new.json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "Population (GHS-POP): jeodpp.jrc.ec.europa.eu" in done.stderr
    new = engine.load("new.json")
    assert (new.layers.population, new.layers.terrain.sources) == (None, ["Copernicus DEM"])
    assert (new.weather.lat, new.weather.lon, new.weather.start_utc.hour) == (58.38, 26.72, 0)
    assert set(new.weather.values(new.weather.rain_mm_h)) == {1}
    assert json.loads(run("weather new.json --json").stdout)["flyable_share"] == {"quad": 1}
    assert len(credits_of(new)) == 2
    assert credits_of(new.replace(layers=None)) == ["Weather: data of the NASA POWER Project (CC BY 4.0)."]


def test_open_meteo_is_a_choice_with_its_terms(run, mirror):
    mirror.serve(OPEN_METEO, open_meteo)
    done = run("fetch study.json --weather --weather-source open-meteo --out new.json")
    assert done.exit_code == 0
    assert "non-commercial" in done.stderr
    assert [request.url for request in mirror.requests] == [OPEN_METEO]
    new = engine.load("new.json")
    assert set(new.weather.values(new.weather.wind[-1].speed_mps)) == {5}
    assert new.fingerprint() == engine.load("study.json").fingerprint()


def test_a_record_that_was_cut_off_is_refused_and_nothing_is_written(run, mirror, tmp_path):
    mirror.serve(POWER, lambda request: power(request, 48)[:-9])
    done = run("fetch study.json --weather --out new.json")
    assert done.exit_code == 2
    assert "cut short" in done.stderr
    assert not (tmp_path / "new.json").exists()


def test_estonias_feed_comes_without_the_zone_that_covers_the_world(run, mirror):
    world = [[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]
    zones = (
        (polygon(world), {"identifier": "EERZout", "restriction": "PROHIBITED"}),
        (polygon(TARTU.ring(2, 2, 3, 3)), {"identifier": "EER1", "restriction": "PROHIBITED"}),
    )
    mirror.serve("https://utm.eans.ee/avm/utm/uas.geojson", collection(*zones))
    assert run("fetch study.json --zones --out new.json").exit_code == 0
    new = engine.load("new.json")
    assert [zone.id for zone in new.layers.zones] == ["EER1"]
    assert "EANS" in credits_of(new)[0]


def test_a_feed_with_a_broken_closed_zone_needs_consent(run, mirror):
    zones = (
        (polygon(TARTU.ring(2, 2, 3, 3)), {"identifier": "EER1", "restriction": "PROHIBITED"}),
        (
            polygon([[26, 58], [27, "?"], [27, 59], [26, 58]]),
            {"identifier": "EER2", "restriction": "PROHIBITED"},
        ),
    )
    mirror.serve("https://utm.eans.ee/avm/utm/uas.geojson", collection(*zones))
    done = run("fetch study.json --zones --out new.json")
    assert (done.exit_code, "EER2" in done.stderr) == (2, True)
    assert run("fetch study.json --zones --leave-out-broken --out new.json").exit_code == 0
    assert [zone.id for zone in engine.load("new.json").layers.zones] == ["EER1"]


def test_nothing_is_asked_for_bad_input(run, mirror):
    engine.save(triangle(), "planar.json")
    for words, cause in (("planar.json --out new.json", "on a plane"), ("study.json --out .", "a folder")):
        done = run(f"fetch {words}")
        assert (done.exit_code, cause in done.stderr) == (2, True)
    assert not mirror.requests
