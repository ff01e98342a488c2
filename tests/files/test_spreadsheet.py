import csv
import io
import math

import numpy as np
import openpyxl
import pytest

from engine.exports.formats import export
from engine.exports.options import MissionOptions
from engine.files.spreadsheet import csv_bytes, xlsx_bytes
from tests.exports.results import HOSTILE, dossier_of, town

TEXTS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1", "#N/A", "007", "1/3"]


def test_text_stays_text_and_numbers_stay_exact_in_a_workbook():
    rows = [TEXTS, [0.1 + 0.2, np.int64(3), math.inf, None, True, "a\x00b"]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx_bytes({"a/b": rows, "A:B": [["x"]]})))
    texts, values = book.active.iter_rows()
    assert [(cell.value, cell.data_type) for cell in texts] == [(text, "s") for text in TEXTS]
    assert [cell.value for cell in values[:6]] == [0.1 + 0.2, 3, None, None, True, "a\ufffdb"]
    assert book.sheetnames == ["a_b", "A_B 2"]


def test_csv_defuses_formulas_and_leaves_numbers_alone():
    (row,) = csv.reader(io.StringIO(csv_bytes([[*TEXTS, -1.5, "-2"]]).decode("utf-8-sig")))
    assert row == [*(f"'{text}" for text in TEXTS[:6]), *TEXTS[6:], "-1.5", "-2"]


def test_the_workbook_holds_the_plan_in_every_scenario():
    book = openpyxl.load_workbook(
        io.BytesIO(export(dossier_of(town(name=HOSTILE)), "xlsx", MissionOptions()))
    )

    def records(sheet):
        header, *rows = book[sheet].values
        return [dict(zip(header, row, strict=True)) for row in rows]

    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert dict(book["Summary"].values)["Study"] == HOSTILE
    assert dict(book["Costs"].values)["Total"] == records("Front")[0]["Cost"] == 150
    # 4.28 km at 10 and at 20 m/s.
    assert [row["Arrives"] for row in records("Timetable") if row["To"] == "A"] == ["08:07", "08:04"]
    assert [row["Load (kg)"] for row in records("Loads")] == [3, 1, 0.5, 1, 0]
    first, second = records("Battery")[:2]
    assert (first["On arrival (Wh)"], second["On departure (Wh)"]) == pytest.approx((157.2, 200), abs=0.05)
    assert len(records("OSOs")) == 17
