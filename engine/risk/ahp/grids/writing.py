"""Comparison grids as CSV and Excel files, filled or blank."""

from collections.abc import Callable, Mapping, Sequence

from engine.errors import InputError
from engine.files.spreadsheet import csv_bytes, xlsx_bytes
from engine.risk.ahp.grids.reading import GUIDE_SHEET, NAME_PREFIX
from engine.risk.ahp.matrix import Floats, comparison_matrix
from engine.risk.ahp.scale import STRENGTH_WORDS, ratio_text
from engine.study.risk_model import Factor


def grid_file(
    file_name: str, factors: Sequence[Factor], matrices: Mapping[str, Floats] | None = None
) -> bytes:
    """A grid for each expert's name in `matrices`, or else a blank one. A CSV file holds a single grid."""
    grids = matrices or {"": comparison_matrix([factor.id for factor in factors], ())}
    if file_name.lower().endswith(".csv"):
        ((name, matrix),) = grids.items()
        # Decimals, because a spreadsheet would open `1/3` as a date.
        return csv_bytes(_grid_rows(factors, name, matrix, lambda ratio: round(ratio, 6)))
    if not file_name.lower().endswith(".xlsx"):
        raise InputError(f"{file_name}: the name must end in .csv or .xlsx")
    sheets = {
        f"{number} {name or 'Grid'}": _grid_rows(factors, name, matrix, ratio_text)
        for number, (name, matrix) in enumerate(grids.items(), 1)
    }
    # In cells formatted as text, `1/3` stays as it is typed.
    text_columns = dict.fromkeys(sheets, range(len(factors) + 1))
    return xlsx_bytes({**sheets, GUIDE_SHEET: _guide_rows(factors)}, text_columns)


def _grid_rows(
    factors: Sequence[Factor], name: str, matrix: Floats, written: Callable[[float], object]
) -> list[list[object]]:
    rows: list[list[object]] = [[NAME_PREFIX + name if name else "Factor", *(each.name for each in factors)]]
    for factor, ratios in zip(factors, matrix.tolist(), strict=True):
        rows.append([factor.name, *(written(ratio) or None for ratio in ratios)])
    return rows


def _guide_rows(factors: Sequence[Factor]) -> list[list[str]]:
    return [
        ["Type", "When the row's factor matters"],
        ["1", "as much as the column's"],
        *([str(step), f"more than the column's, {STRENGTH_WORDS[step]}"] for step in range(2, 10)),
        ["1/2 to 1/9", "less than the column's, by the same steps"],
        [],
        ["", "One triangle is enough. Leave a cell empty to skip that pair."],
        ["", "For several experts, copy the grid's sheet and name it after each."],
        [],
        *([factor.name, factor.description] for factor in factors),
    ]
