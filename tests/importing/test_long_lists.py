import json

import pytest
from typer.testing import CliRunner

import engine
from engine.cli.app import build_app
from engine.importing.parts import open_file
from engine.importing.selection import Bounds, Circle, middle_of
from tests.importing.files import imported, preview, xlsx

# A site every 0.01° of latitude, which is 1.11 km, from 5° N to 56° N.
SITES = [(f"S{n}", n / 100, 25.0, "Clinic" if n % 2 else "Dentist") for n in range(500, 5601)]
HEADINGS = ("Name", "Latitude", "Longitude", "Service")
CSV = "\n".join(",".join(map(str, row)) for row in (HEADINGS, *SITES))
GEOJSON = json.dumps(
    {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": {"name": name, "Service": service},
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
            }
            for name, lat, lon, service in SITES
        ],
    }
)


def ids(content, **options):
    return [site.id for site in imported(content, **options)]


def test_a_list_is_filtered_before_the_limit_applies():
    assert "5,101 rows; the limit is 5,000. Keep only" in preview(CSV).problems[0]
    assert ids(GEOJSON, area=Circle(25, 50, 4), where={"service": ["CLINIC"]}) == [
        "S4997", "S4999", "S5001", "S5003",
    ]  # fmt: skip


def test_an_area_may_cross_the_180th_meridian():
    text = "name,lat,lon\nA,-17,179.9\nB,-17,-179.9\nC,-17,178\nD,-17,180.05"
    assert ids(text, area=Bounds(179, -18, -179, -16)) == ["A", "B", "D"]
    assert ids(text, area=Circle(*middle_of([(179.9, -17), (-179.9, -17)]), 20)) == ["A", "B", "D"]


def test_an_area_reads_positions_as_the_import_does():
    near = Circle(24.94, 60.17, 5)
    projected = "name,x,y\nA,385700,6672100\nB,428000,7211000"
    assert ids(projected, area=near, crs="EPSG:3067") == ["A"]
    assert "look like projected" in preview(projected, area=near).problems[0]
    assert ids("name;lat;lon\nA;60°10'N;24,94\nB;65°N;25,4", area=near) == ["A"]
    assert ids("name,lat,lon\nA,24.94,60.17\nB,60.17,24.94", area=near, swap_coordinates=True) == ["A"]


def test_a_row_without_a_position_may_be_in_the_area_but_faults_outside_it_do_not_count():
    text = "name,lat,lon,kg\nA,60.1,25,1\nB,,,1\nC,65.1,25,heavy"
    found = preview(text, area=Circle(25, 60, 30))
    assert found.study is None and found.bad_rows == 1 and "row 3" in found.problems[1]


@pytest.fixture
def run(tmp_path):
    engine.save(
        engine.Study.parse({"dc_candidates": [{"id": "D", "lat": 5.1, "lon": 25}]}), tmp_path / "s.json"
    )
    (tmp_path / "list.xlsx").write_bytes(xlsx(Sites=[HEADINGS, *SITES[:30]]))
    arguments = [
        "import",
        tmp_path / "s.json",
        "--demand",
        tmp_path / "list.xlsx",
        "--out",
        tmp_path / "n.json",
    ]
    return lambda flags: CliRunner().invoke(
        build_app(), [*map(str, arguments), *flags.split()], catch_exceptions=False
    )


@pytest.mark.parametrize(
    ("flags", "numbers"),
    [
        ("--near study --radius-km 1.5", [509, 510, 511]),
        ("--near 5.0,25.0 --radius-km 1.5", [500, 501]),
        ("--within 24,5.275,26,6", [528, 529]),
        ("--where Name=S5*7 --where Name=S500 --where D=clinic", [507, 517, 527]),
    ],
)
def test_the_command_filters(run, tmp_path, flags, numbers):
    assert f"{len(numbers)} of 30 rows kept" in run(flags).output
    assert [point.id for point in engine.load(tmp_path / "n.json").demand_points] == [
        f"S{n}" for n in numbers
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--where Region=North", "has a column 'Region'"),
        ("--where Service=Vet", "no row is left"),
        ("--where Service", "HEADING=VALUE"),
        ("--within 1,2,3", "west, south"),
        ("--near 40,10", "has no site within 30 km"),
        ("--near 100.0,10.0", "latitude first"),
        ("--radius-km 5", "--near"),
        ("--near study --radius-km nan", "above 0"),
    ],
)
def test_a_filter_that_cannot_work_says_why(run, flags, cause):
    result = run(flags)
    assert result.exit_code == 2 and cause in result.output


@pytest.mark.parametrize(
    "content",
    [
        b"-BEGIN HEADER-\nNASA/POWER\n-END HEADER-\nYEAR,MO,DY,HR,WS10M\n2025,1,1,0,4",
        b"latitude,longitude,elevation,utc_offset_seconds\n44,-95,438,0\n\ntime,wind_speed_10m (m/s)\n",
        b'{"latitude": 44, "hourly_units": {}, "hourly": {}}',
        b"LOCATION,Town,-,X,Y,1,45,8,1,250\r\nDESIGN CONDITIONS,0\r\n",
        b"Date;Wind speed\n" + b"2025-01-01 00:00;4\n" * 200,
    ],
    ids=["power", "open-meteo", "json", "epw", "own"],
)
def test_a_weather_file_is_pointed_to_its_place(content):
    with pytest.raises(engine.InputError, match=r"weather record.*Fleet and scenarios"):
        open_file(content, "file")
