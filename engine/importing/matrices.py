"""Distance and risk matrices: a labelled grid, or a list of from, to and value."""

from itertools import islice
from typing import Literal, NamedTuple

from engine.errors import InputError
from engine.files.cells import Cell, Sheet
from engine.files.grids import find_borders, read_grid
from engine.files.numbers import DecimalMark, decimal_mark, parse_number
from engine.files.units import converted, own_unit, unit_named
from engine.importing.headings import key_of, words_of
from engine.importing.options import Options
from engine.importing.problems import Findings
from engine.importing.values import parse_amount
from engine.limits import MAX_AMOUNT, MAX_LISTED_PROBLEMS, MAX_SITES
from engine.study.schema import Matrix
from engine.text import some

_ORIGINS = ("from", "origin", "source", "fromid", "originid", "inputid")
_DESTINATIONS = ("to", "destination", "target", "toid", "destinationid", "targetid")
_VALUE_WORDS = {"distance", "dist", "length", "km", "risk"}
_TIME_WORDS = {"time", "times", "duration", "durations", "min", "minutes", "seconds"}
_TITLE_ROWS = 20
# From id -> to id -> cell.
Entries = dict[str, dict[str, Cell]]
Measure = Literal["distance", "duration"]


class _ListHeader(NamedTuple):
    origin: Cell
    destination: Cell
    value: Cell


def matrix_title(sheet: Sheet) -> Cell | None:
    """The top-left cell of a grid or the heading over a list's values: where a unit or a type is named.

    None if the sheet holds no matrix.
    """
    if header := _list_header(sheet):
        return header.value
    borders = find_borders(sheet)
    return borders.corner if borders else None


def read_matrix(
    sheet: Sheet, has_unit: bool, options: Options, findings: Findings, measure: Measure = "distance"
) -> Matrix | None:
    """In km or minutes if it has a unit. None if there were problems."""
    known_problems = len(findings.problems)
    header = _list_header(sheet, _TIME_WORDS if measure == "duration" else _VALUE_WORDS)
    title, entries = (
        (header.value, _list_entries(sheet, header, findings)) if header else _grid_entries(sheet, findings)
    )
    ids = list(dict.fromkeys([*entries, *(to for row in entries.values() for to in row)]))
    if not 0 < len(ids) <= MAX_SITES:
        raise InputError(f"{sheet.label}: has {len(ids):,} sites; a matrix has from 1 to {MAX_SITES:,}")
    sample = islice((cell for row in entries.values() for cell in row.values()), 20_000)
    decimal = options.decimal or decimal_mark(sheet, sample)
    unit = _unit(sheet, title, measure, findings) if has_unit else None
    values, mirrored = [], 0
    for origin in ids:
        row = []
        for destination in ids:
            cell = entries.get(origin, {}).get(destination)
            if cell is None and origin != destination:
                cell, mirrored = entries.get(destination, {}).get(origin), mirrored + 1
                if cell is None and origin < destination:
                    findings.problems.append(
                        f"{sheet.label}: has no value between {origin} and {destination}"
                    )
            try:
                row.append(_value(cell, measure, unit, decimal) if cell else 0.0)
            except InputError as error:
                findings.problems.append(f"{sheet.place(cell, destination) if cell else ''}: {error}")
        values.append(row)
        if len(findings.problems) - known_problems > 20 * MAX_LISTED_PROBLEMS:
            break
    if len(findings.problems) > known_problems:
        return None
    if mirrored:
        # One triangle is a usual way to write a matrix; scattered gaps may be a slip.
        whole_triangle = 2 * mirrored == len(ids) * (len(ids) - 1)
        (findings.notes if whole_triangle else findings.warnings).append(
            f"{sheet.label}: {mirrored:,} missing value(s) were taken from the opposite direction"
        )
    return Matrix.parse({"ids": ids, "values": values})


def _value(cell: Cell, measure: Measure, unit: str | None, decimal: DecimalMark | None) -> float:
    if unit and (cell.text[-1].isalpha() or measure == "duration"):
        number = parse_amount(cell, measure, unit, decimal)
    else:
        number = converted(parse_number(cell, decimal), unit or own_unit(measure), measure)
    if not 0 <= number <= MAX_AMOUNT:
        raise InputError(f"must not be {'negative' if number < 0 else 'so large'} (got {cell.text[:40]!r})")
    return number


def _unit(sheet: Sheet, title: Cell, measure: Measure, findings: Findings) -> str:
    """The one that the title names, or else the lines above it."""
    above = [cell for row in sheet.filled_rows() if row < title.row for cell in sheet.cells(row)]
    words = [word for cell in (*above, title) for word in words_of(cell.text[:200].replace("'s", ""))]
    unit = next(filter(None, (unit_named(word, measure) for word in reversed(words))), None)
    titled = words_of(title.text[:200])
    if not unit and measure == "duration" and (_VALUE_WORDS - {"risk"}).intersection(titled):
        raise InputError(f"{sheet.place(title)}: {title.text[:40]!r} names distances, but times are needed")
    if not unit and measure == "distance" and _TIME_WORDS.intersection(titled):
        raise InputError(
            f"{sheet.place(title)}: {title.text[:40]!r} names times, but the study needs distances; "
            "flight times follow from each aircraft's speed"
        )
    advice = "" if unit else "; the top-left cell can name another unit"
    findings.notes.append(f"{sheet.label}: {measure}s were read in {unit or own_unit(measure)}{advice}")
    return unit or own_unit(measure)


def _list_header(sheet: Sheet, value_words: set[str] = _VALUE_WORDS) -> _ListHeader | None:
    for row in sheet.filled_rows()[:_TITLE_ROWS]:
        cells = sheet.cells(row)[:8]
        ends = [[c for c in cells if key_of(c.text[:100]) in names] for names in (_ORIGINS, _DESTINATIONS)]
        values = [cell for cell in cells if not any(cell in end for end in ends)]
        if len(values) > 1:
            # From and To also head the windows of a list of sites.
            sites = {"lat", "latitude", "y", "coordinates"} & {key_of(cell.text[:100]) for cell in values}
            values = [c for c in values if not sites and value_words.intersection(words_of(c.text[:100]))]
        if all(len(found) == 1 for found in (*ends, values)):
            return _ListHeader(ends[0][0], ends[1][0], values[0])
    return None


def _grid_entries(sheet: Sheet, findings: Findings) -> tuple[Cell, Entries]:
    borders = find_borders(sheet)
    if borders is None:
        raise InputError(
            f"{sheet.label}: is not a matrix. Put the same site ids along the first row and down the first "
            "column, or give three columns headed from, to and the value"
        )
    grid = read_grid(sheet, borders)
    if margins := [cell.text or f"row {cell.row + 1}" for cell in borders.margins]:
        findings.warnings.append(f"{sheet.label}: left out as not part of the matrix: {some(margins)}")
    entries = {label: grid.cells.get(label, {}) for label in grid.labels}
    for label, row in entries.items():
        if label in row and row[label].text.casefold() == "x":
            del row[label]
    if key_of(borders.corner.text[:100]).startswith("tofrom"):
        findings.notes.append(f"{sheet.label}: as its top-left cell says, a column is where a leg starts")
        entries = {a: {b: row[a] for b, row in entries.items() if a in row} for a in entries}
    return borders.corner, entries


def _list_entries(sheet: Sheet, header: _ListHeader, findings: Findings) -> Entries:
    headed = {cell.column for cell in sheet.cells(header.value.row)}
    entries: Entries = {}
    for row in (row for row in sheet.filled_rows() if row > header.value.row):
        origin, destination, value = (sheet.cell(row, heading.column) for heading in header)
        given = entries.get(origin.text, {}).get(destination.text)
        if not (origin.text and destination.text and value.text) or sheet.cells(row)[-1].column > max(headed):
            findings.problems.append(f"{sheet.row_place(row)}: needs exactly a from, a to and a value")
        elif given and given.text != value.text:
            findings.problems.append(
                f"{sheet.place(value)}: row {given.row + 1} gives this leg another value"
            )
        else:
            entries.setdefault(origin.text, {})[destination.text] = value
    return entries
