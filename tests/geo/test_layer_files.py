"""Layers in study files, and readers fed with damaged input."""

import contextlib
import json
import random

import pytest
from typer.testing import CliRunner

import engine
from engine.cli.app import build_app
from engine.geo.reading.options import PopulationOptions
from engine.geo.reading.population import read_population
from engine.geo.reading.zones import read_zones
from engine.geo.zoning import with_zone_file
from engine.legs.reach import unreachable_sites
from engine.plans.result import decode_result
from engine.study.files import decode_study, encode_study
from tests.geo.places import Place, collection, polygon

PLACE = Place()
STUDY = PLACE.study()
PEOPLE = PLACE.geotiff(lambda east, north: 100, cell_m=2000)
FIELDS = {"id": "Z", "restriction": "PROHIBITED", "lowerLimit": 5, "uom": "m", "population": 40}
CIRCLE = {"type": "Point", "coordinates": [-30, 50], "extent": {"radius": 50}}
ZONES = collection((polygon(PLACE.ring(0, 0, 1, 1)), FIELDS))


def study_file(folder, **layers):
    (folder / "data").mkdir(exist_ok=True)
    (folder / "data" / "people.tif").write_bytes(PEOPLE)
    (folder / "data" / "zones.json").write_bytes(ZONES)
    (folder / "study.json").write_text(json.dumps(STUDY.to_data() | {"layers": layers}))
    return folder / "study.json"


def test_files_named_by_a_study_on_disk_are_read_into_it(tmp_path, caplog):
    study = engine.load(study_file(tmp_path, population="data/people.tif", zones=["data\\zones.json"]))
    assert study.layers.population.people_per_cell().sum() == pytest.approx(160_000, rel=1e-4)
    assert "taken as people per km²" in caplog.text
    assert [zone.id for zone in study.layers.zones] == ["Z"]
    assert decode_study(encode_study(study), "upload.json") == study


def test_the_study_can_say_that_the_file_holds_counts(tmp_path):
    study = engine.load(study_file(tmp_path, population="data/people.tif", population_units="count"))
    assert study.layers.population.people_per_cell().sum() == pytest.approx(40_000)


def import_depot(study, east_km):
    site = PLACE.site("New", east_km, 0)
    table, out = study.with_name("dcs.csv"), study.with_name("new.json")
    table.write_text(f"id,lat,lon\nNew,{site['lat']:.6f},{site['lon']:.6f}\n")
    done = CliRunner().invoke(build_app(), ["import", str(study), "--dcs", str(table), "--out", str(out)])
    return done.stderr, engine.load(out)


def test_an_import_reads_the_named_files_around_the_new_sites(tmp_path):
    file = study_file(tmp_path)
    file.write_text(json.dumps({"layers": {"population": "data/people.tif", "population_units": "count"}}))
    _, study = import_depot(file, 0)
    assert study.layers.population.people_per_cell().sum() == pytest.approx(40_000)


def test_an_import_warns_of_a_site_beyond_the_stored_population(tmp_path):
    engine.save(engine.load(study_file(tmp_path, population="data/people.tif")), tmp_path / "whole.json")
    assert "does not cover New" in import_depot(tmp_path / "whole.json", 40)[0]


@pytest.mark.parametrize("layers", [{"population": "gone.tif"}, {"zones": ["gone.tif"]}])
def test_a_missing_file_is_named(tmp_path, layers):
    with pytest.raises(engine.InputError, match=r"gone\.tif: cannot be read"):
        engine.load(study_file(tmp_path, **layers))


@pytest.mark.parametrize("layers", [{"population": "data/people.tif"}, {"zones": ["data/zones.json"]}])
def test_an_uploaded_study_or_result_cannot_name_a_file(tmp_path, monkeypatch, layers):
    monkeypatch.chdir(tmp_path)
    content = study_file(tmp_path, **layers).read_bytes()
    result = json.dumps({"plans": [], "study": json.loads(content)}).encode()
    for decode, upload in ((decode_study, content), (decode_study, result), (decode_result, result)):
        with pytest.raises(engine.InputError, match="names a file"):
            decode(upload, "upload.json")


@pytest.mark.parametrize("start", [b"", b"II*\0"])
def test_an_uploaded_raster_cannot_point_at_another_file(tmp_path, start):
    (tmp_path / "people.tif").write_bytes(PEOPLE)
    virtual = f"""<VRTDataset rasterXSize="10" rasterYSize="10"><SRS>EPSG:4326</SRS>
      <GeoTransform>-30.05, 0.01, 0, 50.05, 0, -0.01</GeoTransform><VRTRasterBand dataType="Float32" band="1">
      <SimpleSource><SourceFilename>{tmp_path / "people.tif"}</SourceFilename></SimpleSource>
      </VRTRasterBand></VRTDataset>"""
    with pytest.raises(engine.InputError):
        read_population(start + virtual.encode(), "people.tif", STUDY, PopulationOptions(units="count"))


@pytest.mark.parametrize("change", [{"people": "AAAA"}, {"coverage": "é"}, {"rows": 3}, {"rows": 10**9}])
def test_a_damaged_stored_grid_is_refused(change):
    stored = read_population(PEOPLE, "ppp.tif", STUDY).to_data()
    with pytest.raises(engine.InputError, match=r"layers, population: .*(damaged|limit)"):
        STUDY.replace(layers={"population": stored | change})


def with_one_value_replaced(data, draw):
    if isinstance(data, dict | list) and data and draw.random() < 0.9:
        key = draw.choice(list(data) if isinstance(data, dict) else range(len(data)))
        data[key] = with_one_value_replaced(data[key], draw)
        return data
    return draw.choice(
        [None, True, -1, 0, 1e308, 10**400, float("nan"), "", "x", "\ud800", [], [[]], {}, [1, 2], 179]
    )


@pytest.mark.parametrize("seed", range(3))
def test_damaged_files_give_a_layer_or_a_message(seed, monkeypatch):
    monkeypatch.setattr("engine.geo.reading.population.SMALLEST_MARGIN_M", 2000)
    draw = random.Random(seed)
    grid = b"lat,lon,population\n50,-30,1\n50,-30.01,2\n50.01,-30,3\n50.01,-30.01,4\n"
    outcomes = set()
    for _ in range(60):
        sound = draw.choice([ZONES, ZONES, collection((CIRCLE, FIELDS))])
        changed = json.dumps(with_one_value_replaced(json.loads(sound), draw)).encode()
        scratched = bytearray(draw.choice([PEOPLE, grid]))
        for _ in range(draw.randint(1, 3)):
            scratched[draw.randrange(len(scratched))] = draw.choice([draw.randrange(256), *b"09,."])
        for content in (changed, bytes(scratched)):
            with contextlib.suppress(engine.InputError):
                read_population(content, "ppp", STUDY)
                outcomes.add("population")
        with contextlib.suppress(engine.InputError):
            study = with_zone_file(STUDY, read_zones(changed, "zones").zones)
            unreachable_sites(decode_study(encode_study(study), "study"))
            outcomes.add("zones")
    assert outcomes == {"population", "zones"}
