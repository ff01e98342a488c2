"""A square grid with the same labels along its top and down its side: a matrix, or AHP comparisons."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.errors import InputError
from engine.files.cells import Cell, Sheet
from engine.limits import MAX_SITES
from engine.text import listed

# Labels with the same key name the same thing.
Key = Callable[[str], str]

# A title and notes may stand above the grid, but not more rows of them than this.
_SEARCHED_ROWS = 60
# Rows and columns that people add around a grid.
_MARGIN = re.compile(
    r"(total|sum|weight|remark|note|comment|rank|average|(geo|geometric )?mean)s?|priorit(y|ies)|eigenvector"
    r"|c\.?[ir]\.?|(lambda|λ)[ _]?(max)?|consistency( index| ratio)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[\d\s.,/]+")
_DASHES = ("-", "–", "—")


class Borders(NamedTuple):
    corner: Cell
    # The label over each column of values, and beside each row; a row's label may be empty.
    across: list[Cell]
    down: list[Cell]
    # Labels of totals and the like, and lines of text below.
    margins: list[Cell]


@dataclass(frozen=True)
class LabelledGrid:
    borders: Borders
    # Key -> the label as it is written.
    labels: dict[str, str]
    # Row's key -> column's key -> a cell that holds something.
    cells: dict[str, dict[str, Cell]]


def find_borders(sheet: Sheet, key: Key = str) -> Borders | None:
    """At the first row of which most labels appear again in a column below it."""
    filled = [] if sheet.row_names else sheet.filled_rows()
    # No square grid within the limit on cells has so many rows.
    if len(filled) > MAX_SITES + _SEARCHED_ROWS:
        return None
    top = [sheet.cells(row) for row in filled[:_SEARCHED_ROWS]]
    # The rows may be numbered in a column before their labels.
    columns = sorted({cell.column for cells in top[1:] for cell in cells[:2]})[:4]
    sides = {column: [sheet.cell(row, column) for row in filled] for column in columns}
    side_keys = {column: [key(cell.text) for cell in side] for column, side in sides.items()}
    for number, header in enumerate(top):
        keys = {key(cell.text) for cell in header}
        for column, side in sides.items():
            shared = keys.intersection(side_keys[column][number + 1 :])
            # Rows of bare numbers share values too. Numbers are labels only beside a free corner.
            if not shared or all(map(_NUMBER.fullmatch, (side[number].text, *shared))):
                continue
            # A list repeats values down its columns. Ruling it out here spares a pass over all its rows.
            labels = {key(c.text) for c in header if c.column > column and not _MARGIN.fullmatch(c.text)}
            if 2 * len(shared) < len(labels):
                continue
            borders = _borders(sheet, side[number], side[number + 1 :], shared, key)
            if _mostly_agree(borders, key):
                return borders
    return None


def _borders(sheet: Sheet, corner: Cell, side: Sequence[Cell], shared: set[str], key: Key) -> Borders:
    across = [cell for cell in sheet.cells(corner.row) if cell.column > corner.column]
    beyond = (across[-1] if across else corner).column + 1
    if key(corner.text) in shared and any(sheet.cell(cell.row, beyond).text for cell in side):
        # R, for one, writes no corner cell: each label stands one column to the left of its values.
        across = [cell._replace(column=cell.column + 1) for cell in (corner, *across)]
        corner = corner._replace(value=None)

    def is_margin(label: Cell) -> bool:
        """Total is a label like any other if it heads both a row and a column."""
        return key(label.text) not in shared and bool(_MARGIN.fullmatch(label.text))

    def is_note(label: Cell) -> bool:
        values = (
            sheet.cell(label.row, at).text for at in range(label.column + 1, len(sheet.rows[label.row]))
        )
        return key(label.text) not in shared and not any(values)

    margins = [*filter(is_margin, across), *(cell for cell in side if is_margin(cell) or is_note(cell))]
    places = {cell.address for cell in margins}
    across, down = ([cell for cell in cells if cell.address not in places] for cells in (across, side))
    return Borders(corner, across, down, margins)


def _mostly_agree(borders: Borders, key: Key) -> bool:
    across, down = ({key(cell.text) for cell in cells} for cells in (borders.across, borders.down))
    shared = len(across & down)
    # The smallest triangle has two labels on each side, and one of them on both.
    return 2 * shared >= max(len(across), len(down), 1) and (shared > 1 or len(across) == len(down))


def read_grid(sheet: Sheet, borders: Borders, key: Key = str) -> LabelledGrid:
    """Raises unless every value has a label on both sides, and the two sides agree."""
    corner, across, down, margins = borders
    columns = {cell.column: key(cell.text) for cell in across}
    unread = {cell.column for cell in margins}
    cells: dict[str, dict[str, Cell]] = {}
    strays = []
    for label in down:
        values = [c for c in sheet.cells(label.row) if c.column > corner.column and c.text not in _DASHES]
        cells[key(label.text)] = {columns[cell.column]: cell for cell in values if cell.column in columns}
        strays += [cell for cell in values if cell.column not in columns and cell.column not in unread][:1]
    problems = [
        *_repeated_labels(across, key),
        *_repeated_labels(down, key),
        *(() if _is_bare_triangle(cells, list(columns.values())) else _one_sided_labels(borders, key)),
        *((cell, f"{cell.text[:40]!r} stands in a column without a label") for cell in strays),
    ]
    if problems:
        raise InputError(
            *listed([f"{sheet.label}, cell {cell.address}: {cause}" for cell, cause in problems])
        )
    # An upper triangle may lack the column of its first label.
    in_order = [*across, *down] if key(down[0].text) in columns.values() else [down[0], *across, *down]
    labels: dict[str, str] = {}
    for label in in_order:
        labels.setdefault(key(label.text), label.text)
    return LabelledGrid(borders, labels, cells)


def _is_bare_triangle(cells: dict[str, dict[str, Cell]], across: list[str]) -> bool:
    """One that gives each pair once may leave out its empty row and column. A misspelt label may not."""
    if any(a not in cells and b not in across for a, b in zip(across, cells, strict=False)):
        return False
    size = len({*cells, *across})
    given = sum(len(row) - (name in row) for name, row in cells.items())
    mirrored = (a != b and a in cells.get(b, ()) for a, row in cells.items() for b in row)
    return "" not in cells and 2 * given == size * (size - 1) and not any(mirrored)


def _repeated_labels(labels: Sequence[Cell], key: Key) -> Iterator[tuple[Cell, str]]:
    seen = set()
    for cell in labels:
        if cell.text and key(cell.text) in seen:
            yield cell, f"{cell.text[:40]!r} is there twice; keep one grid to a sheet"
        seen.add(key(cell.text))


def _one_sided_labels(borders: Borders, key: Key) -> Iterator[tuple[Cell, str]]:
    for labels, others, lacking in (
        (borders.across, borders.down, "row"),
        (borders.down, borders.across, "column"),
    ):
        keys = {key(cell.text) for cell in others}
        for cell in labels:
            if not cell.text:
                yield cell, "this row has no label"
            elif key(cell.text) not in keys:
                yield cell, f"{cell.text[:40]!r} has no {lacking} with the same label"
