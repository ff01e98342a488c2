import gzip
import io
import json
import zipfile

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import engine
from engine.geo.area import area_of
from engine.geo.reading import terrain_raster
from engine.geo.reading.options import Unclear
from engine.geo.reading.terrain import read_terrain, with_gaps_as_sea, with_tiles, without_sources
from engine.legs.notices import layer_notices
from tests.geo.places import Place

PLACE = Place(-30.5, 50.5)
STUDY = PLACE.study(points=[(1, 0)], dc=(-1, 0))
UTM = "EPSG:32626"


def tiff(values, transform, crs=UTM, dtype="float32", unit="", scale=1, offset=0, **profile):
    bands = values.reshape(-1, *values.shape[-2:])
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", *bands.shape[:0:-1], len(bands), crs, transform, dtype, **profile) as raster:
            raster.write(bands.astype(dtype))
            raster.units, raster.scales, raster.offsets = (
                [each] * len(bands) for each in (unit, scale, offset)
            )
        return file.read()


def centred(pixel=30.0, crs=UTM, place=PLACE, half=75, turn_deg=0):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*place.degrees([0, 0])[0])
    moves = rasterio.Affine.translation(x, y) @ rasterio.Affine.rotation(turn_deg)
    return moves @ rasterio.Affine.scale(pixel, -pixel) @ rasterio.Affine.translation(-half, -half)


def level(metres):
    return np.full((150, 150), float(metres))


def added(*contents, name="dem.tif", study=STUDY, **options):
    return with_tiles(study, read_terrain([(each, name) for each in contents], study, **options)[0])


def sampled(study, name, degrees):
    area = area_of(study)
    return area.ground.grid.sample(getattr(area.ground, name), area.frame.to_metres(degrees), np.nan)


def at_km(study, name, east, north):
    return sampled(study, name, PLACE.degrees([east, north]))[0]


def hgt(metres=100):
    values = np.full((1201, 1201), metres, ">i2")
    # At 50.51° N, 30.5° W.
    values[588, 600] = 900
    return values.tobytes()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("stored_cells", [6_000_000, 10_000])
@pytest.mark.parametrize(
    "crs, pixel, turn_deg, place",
    [
        (UTM, 30, 0, PLACE),
        (UTM, 7, 25, PLACE),
        ("EPSG:3857", 50, 0, PLACE),
        ("EPSG:4326", 1 / 3600, 0, PLACE),
        ("EPSG:4326", 1 / 3600, 0, Place(179.995, -17)),
        ("EPSG:32760", 30, 0, Place(179.995, -17)),
        # A datum that lies about 100 m from WGS84.
        ("EPSG:4230", 1 / 3600, 0, Place(2, 47)),
    ],
)
def test_no_peak_or_hollow_of_a_file_is_lost(monkeypatch, crs, pixel, turn_deg, place, stored_cells):
    monkeypatch.setattr(terrain_raster, "STORED_CELLS", stored_cells)
    random = np.random.default_rng(0)
    values = 1000 + random.choice([-900.4, 0, 900.4], (150, 150), p=[0.002, 0.996, 0.002]).astype("f4")
    transform = centred(pixel, crs, place, turn_deg=turn_deg)
    study = added(tiff(values, transform, crs), study=place.study(points=[(0.3, 0)], dc=(-0.3, 0)))
    column, row = random.uniform(0, 150, (2, 100_000))
    degrees = np.column_stack(
        Transformer.from_crs(crs, 4326, always_xy=True).transform(*(transform @ (column, row)))
    )
    true_m, high_m = values[row.astype(int), column.astype(int)], sampled(study, "high_m", degrees)
    assert (high_m >= true_m).all()
    assert (sampled(study, "low_m", degrees) <= true_m).all()
    assert stored_cells < 1e6 or np.median(high_m) <= 1001


def test_a_site_keeps_its_own_height_when_cells_are_coarse(monkeypatch):
    monkeypatch.setattr(terrain_raster, "STORED_CELLS", 1000)
    values = level(800)
    values[73:77] = 20
    study = added(tiff(values, centred(crs=PLACE.proj.crs), PLACE.proj.crs.to_wkt()))
    assert area_of(study).ground.site_m == pytest.approx([20, 20])


@pytest.mark.parametrize(
    "stored, fields",
    [
        (1000, {"unit": "ft"}),
        (1000, {"unit": "US survey foot"}),
        (1000, {"crs": "EPSG:32626+8228"}),
        (30480, {"unit": "cm", "dtype": "uint16", "compress": "lzw"}),
        (2048, {"scale": 0.1, "offset": 100, "dtype": "int16", "compress": "deflate", "tiled": True}),
    ],
)
def test_units_scale_and_offset(stored, fields):
    ground = area_of(added(tiff(level(stored), centred(), **fields))).ground
    assert ground.site_m == pytest.approx([304.8, 304.8], abs=0.06)


def test_a_map_in_feet_is_asked_about():
    crs = "+proj=utm +zone=26 +datum=WGS84 +units=us-ft"
    content = tiff(level(1000), centred(100, crs), crs)
    with pytest.raises(Unclear, match="feet or in metres"):
        added(content)
    assert area_of(added(content, units="ft")).ground.site_m[0] == pytest.approx(304.8)


@pytest.mark.parametrize(
    "mark, nodata", [(-9999, -9999), (-9999, None), (-32768, None), (np.nan, None), (-3e38, None)]
)
def test_a_void_takes_its_highest_surroundings(mark, nodata):
    values = level(500)
    values[60:90, 60:90], values[59, 59] = mark, 740
    study = added(tiff(values, centred(), nodata=nodata))
    assert [at_km(study, name, 0, 0) for name in ("high_m", "low_m", "known")] == [740, 500, 1]
    assert "Gaps of 0.81 km²" in layer_notices(study)[0]


def test_no_data_is_sea_beyond_a_shore_and_unknown_beyond_a_border():
    coast, border = level(3), level(400)
    coast[50:, :], coast[:30], border[:30] = 400, np.nan, np.nan
    coast, border = added(tiff(coast, centred())), added(tiff(border, centred()))
    assert [at_km(coast, name, 0, 1.9) for name in ("high_m", "known")] == [0, 1]
    assert "taken as sea" in layer_notices(coast)[0]
    assert not at_km(border, "known", 0, 1.9)
    declared = with_gaps_as_sea(border)
    assert [at_km(declared, name, 0, 5) for name in ("high_m", "known")] == [0, 1]
    assert at_km(declared, "low_m", 0, 0) == 400
    # The file was never looked at so far out.
    wider = declared.replace(demand_points=[PLACE.site("far", 20, 0)])
    assert not at_km(wider, "known", 15, 0)


@pytest.mark.parametrize("land_m, bed_m, surface_m", [(50, -3000, 0), (50, -80, 0), (-390, -430, -430)])
def test_flights_go_over_the_sea_and_not_its_bed(land_m, bed_m, surface_m):
    values = level(land_m)
    values[:30] = bed_m
    study = added(tiff(values, centred()))
    assert at_km(study, "high_m", 0, 1.9) == at_km(study, "low_m", 0, 1.9) == surface_m
    assert any("below sea level" in notice for notice in layer_notices(study)) == (land_m < 0)


@pytest.mark.parametrize(
    "name, content",
    [
        ("N50W031.hgt", hgt),
        ("n50w031.hgt.gz", lambda: gzip.compress(hgt())),
        ("tiles.zip", lambda: zipped(**{"a/N50W031.hgt": hgt(), "N10E010.hgt": hgt(), "x_num.tif": b"?"})),
    ],
)
def test_srtm_tiles(name, content):
    study = added(content(), name=name)
    # The pixel is 3″ wide, about its centre.
    around = np.array([(-30.5, 50.51)]) + np.array([(1.4, 1.4), (-1.4, -1.4), (0, 4), (0, -4)]) / 3600
    assert sampled(study, "high_m", around).tolist() == [900, 900, 100, 100]


def test_tiles_added_one_by_one_cover_the_sites_together():
    west, east = (centred() @ rasterio.Affine.translation(columns, 0) for columns in (-75, 75))
    half = added(tiff(level(10), west))
    assert "does not cover P0" in layer_notices(half)[0]
    whole = added(tiff(level(20), east), study=half)
    assert area_of(whole).ground.site_m == pytest.approx([10, 20])
    assert sampled(whole, "known", PLACE.degrees([(km, 0) for km in np.arange(-1, 1, 0.01)])).all()
    again = added(tiff(level(5), east), study=whole)
    assert area_of(again).ground.site_m == pytest.approx([10, 5])
    assert without_sources(again, ["dem.tif"]) == STUDY


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("a.csv", lambda: b"lat,lon\n1,2", "not a terrain file"),
        ("a.tif", lambda: b"", "not a terrain file"),
        ("a.tif", lambda: tiff(level(5), centred())[:9000], "damaged"),
        ("a.tif", lambda: tiff(np.ones((3, 9, 9)), centred(), dtype="uint8"), "is a picture"),
        ("a.tif", lambda: tiff(level(180), centred(), dtype="uint8"), "seems to be a picture"),
        ("com_ppp_2020.tif", lambda: tiff(level(5), centred()), "seems not to hold heights"),
        ("a.tif", lambda: tiff(level(9500) + np.arange(150), centred()), "up to 9,649 m"),
        ("a.tif", lambda: tiff(level(np.nan), centred()), "no heights near the sites"),
        ("S13E043.hgt", hgt, "no heights near the sites"),
        ("tile.hgt", hgt, "only its name says where"),
        ("N50W031.hgt", lambda: hgt()[:-2], "download it again"),
        ("N50W031.hgt.gz", lambda: gzip.compress(hgt())[:-99], "damaged"),
        ("a.zip", lambda: zipped(readme=b"."), "holds no GeoTIFF"),
    ],
)
def test_other_files_are_refused_with_the_cause(name, content, message):
    with pytest.raises(engine.InputError, match=message):
        added(content(), name=name)


def test_a_study_file_names_its_terrain(tmp_path):
    (tmp_path / "dem.tif").write_bytes(tiff(level(1000), centred()))
    (tmp_path / "N50W031.hgt").write_bytes(hgt())

    def loaded(**layers):
        (tmp_path / "study.json").write_text(json.dumps(STUDY.to_data() | {"layers": layers}))
        return engine.load(tmp_path / "study.json")

    assert area_of(loaded(terrain="dem.tif", terrain_units="ft")).ground.site_m[0] == pytest.approx(304.8)
    assert loaded(terrain=["dem.tif", "N50W031.hgt"]).layers.terrain.sources == ["dem.tif", "N50W031.hgt"]
    assert loaded(terrain="dem.tif", terrain_gaps="sea").layers.terrain.gaps_are_sea
    with pytest.raises(engine.InputError, match=r"gone\.tif: cannot be read"):
        loaded(terrain="gone.tif")
