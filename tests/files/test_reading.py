import datetime as dt

import pytest

from engine import InputError
from engine.files import archives, delimited, sheets
from engine.files.cells import Cell
from engine.files.degrees import parse_degrees, parse_position
from engine.files.encodings import decode_text
from engine.files.kml import read_placemarks
from engine.files.numbers import parse_number
from engine.files.sheets import read_sheets
from engine.importing.parts import open_file
from engine.study.clock import clock_text, parse_clock
from tests.importing.files import KML, xlsx, zipped


def cell(value):
    return Cell(value, 0, 0)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Töölö, Hôpital Général"),
        ("cp1250", "Łódź, Białystok"),
        ("cp1251", "Городская больница"),
        ("gbk", "北京协和医院"),
        ("cp932", "東京クリニック"),
        ("cp949", "서울 중앙 병원"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_reported(page, names):
    text, warnings = decode_text(f"name\n{names}".encode(page), "f.csv")
    assert text == f"name\n{names}"
    assert page in warnings[0]


def test_a_stated_encoding_is_obeyed():
    assert decode_text("Plzeň".encode("cp1250"), "f.csv", "cp1250") == ("Plzeň", ())
    with pytest.raises(InputError, match="'klingon' is not known"):
        decode_text(b"a", "f.csv", "klingon")


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [("1,5", None, 1.5), ("1.234,5", None, 1234.5), ("1,234.5", None, 1234.5), ("1\u00a0234,5", None, 1234.5),
     ("1'234.5", None, 1234.5), ("0,125", None, 0.125), ("1,234", ",", 1.234), ("1,234", ".", 1234),
     ("−２.５", None, -2.5), ("1E-3", None, 0.001), (1.234, ",", 1.234)],
)  # fmt: skip
def test_numbers(text, mark, number):
    assert parse_number(cell(text), mark) == number


@pytest.mark.parametrize(
    ("value", "cause"),
    [("1,234", "could be 1.234 or 1234"), ("NaN", "finite"), (float("inf"), "finite"), ("1e999", "too large"),
     ("#DIV/0!", "spreadsheet error"), ("03-Jan", "is a date"), (dt.datetime(2026, 3, 1), "is a date"),
     ("1_000", "not a number"), ("1 2", "not a number"), (True, "not a number")],
)  # fmt: skip
def test_what_is_no_number_is_named(value, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(cell(value))


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [("60,191", "lat", 60.191), ("60.25° N", "lat", 60.25), ("S 33.5", "lat", -33.5), ("75.5W", "lon", -75.5),
     ("60°11'15\"N", "lat", 60.1875), ("60° 11′ 15″", "lat", 60.1875), ("-0°30'", "lon", -0.5),
     ("60 11.25 N", "lat", 60.1875), ("601115N", "lat", 60.1875), ("0245530E", "lon", 24.925)],
)  # fmt: skip
def test_degrees(text, axis, degrees):
    assert parse_degrees(cell(text), axis) == degrees


@pytest.mark.parametrize(("text", "cause"), [("24.9E", "swapped"), ("60°75'", "0 to 59"), ("-60N", "two")])
def test_impossible_latitudes(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_degrees(cell(text), "lat")


@pytest.mark.parametrize(
    "text", ["60.1875, 24.925", "60,1875; 24,925", "60°11'15\"N 24°55'30\"E", "POINT (24.925 60.1875)"]
)
def test_a_position_in_one_cell(text):
    assert parse_position(cell(text)) == (60.1875, 24.925)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("08:30", 30), ("8:30 PM", 750), ("12 pm", 240), ("9h15", 75), ("25:00", 1020), (" ", None)],
)
def test_clock_times_count_from_the_start_of_the_day(text, minutes):
    assert parse_clock(text, 480) == minutes
    assert minutes is None or parse_clock(clock_text(minutes, 480), 480) == minutes


@pytest.mark.parametrize(
    ("text", "cause"), [("7:00", "write 31:00"), ("8:75", "not a"), ("13:00 pm", "not a")]
)
def test_bad_clock_times(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_clock(text, 480)


def test_cells_keep_their_address():
    (sheet,) = read_sheets(b"Title\n\n\ta\tb\na\t1\t1/3\nb\t\t1", "Pasted cells")
    assert [(each.address, each.text) for each in sheet.cells(3)] == [("A4", "a"), ("B4", "1"), ("C4", "1/3")]


def test_an_open_quotation_mark_does_not_swallow_rows():
    with pytest.raises(InputError, match=r"row 2: .*quotation mark"):
        read_sheets(b'name,lat\n"Big clinic,60\nSchool,61\n', "sites.csv")


def test_a_formula_without_a_result_is_not_an_empty_cell():
    sheet = read_sheets(xlsx(Sheet=[["a", "=1+1"]]), "f.xlsx")[0]
    with pytest.raises(InputError, match="formula with no result"):
        parse_number(sheet.cell(0, 1))


def test_kmz_holds_the_same_placemarks_as_kml():
    point, area = read_placemarks(zipped({"doc.kml": KML}), "f.kmz")
    assert (point.name, point.folder, point.points) == ("Töölö", "Stops", [(24.925, 60.1875, 0)])
    assert area.polygons == [[[(24, 60), (25, 60), (25, 61), (24, 60)]]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        (b"<kml>" + b"<Folder>" * 100 + b"</Folder>" * 100 + b"</kml>", "nested more than 64"),
        (b'{"type":' + b"[" * 100 + b"]" * 100 + b"}", "nested more than 64"),
        (b"<kml><NetworkLink/></kml>", "only links"),
        (b"a" + b"," * 20_000, "16,384 columns"),
        (b"\n" * 1_100_000, "1,048,576 rows"),
        (b" \r\n", "is empty"),
        (zipped({"content.xml": ""}), r"OpenDocument file.*save the table as \.xlsx"),
    ],
    ids=range(8),
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        open_file(content, "file")


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [
        (sheets, "MAX_FILE_BYTES", "larger than the limit"),
        (archives, "MAX_UNPACKED_BYTES", "unpacks to more"),
        (archives, "MAX_ARCHIVE_MEMBERS", "3 files"),
        (delimited, "MAX_FILE_CELLS", "3 cells"),
    ],
)
def test_size_limits(monkeypatch, module, limit, cause):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match=cause):
        open_file(xlsx(Sheet=[[1, 2], [3, 4]]), "f.xlsx")
