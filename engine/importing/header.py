"""Where a table's headings are. They may take two rows, with units or finer headings in the second."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from engine.files.cells import Sheet
from engine.files.numbers import readings
from engine.files.units import is_unit
from engine.importing.fields import Field
from engine.importing.headings import DOUBTFUL, matches

_SEARCHED_ROWS = 40
_SEARCHED_COLUMNS = 200
# Of the Humanitarian Exchange Language: #geo+lat.
_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\s*\w+)*", re.IGNORECASE)


class Header(NamedTuple):
    first_row: int
    last_row: int
    # Both by column.
    headings: dict[int, str]
    units: dict[int, str]


def find_header(sheet: Sheet, fields: Mapping[str, Field]) -> Header | None:
    filled = sheet.filled_rows()
    row = 0 if sheet.row_names else _likeliest_row(sheet, filled[:_SEARCHED_ROWS], fields)
    if row is None:
        return None
    if row and _are_tags(_texts(sheet, row)) and len(_texts(sheet, row - 1)) > 1:
        row -= 1
    own = _texts(sheet, row)
    below = next((other for other in filled if other > row), None)
    if below is not None and not sheet.row_names and _are_tags(tags := _texts(sheet, below)):
        named = {column for column, text in own.items() if _names_field(text, fields)}
        telling = {c: tag for c, tag in tags.items() if c not in named and matches(tag, fields.values())}
        return Header(row, below, tags | own | telling, {})
    if below is not None and not sheet.row_names and _continues(own, _texts(sheet, below), fields):
        return _joined(sheet, row, below, fields)
    above = _texts(sheet, row - 1) if row else {}
    lent = (text for column, text in above.items() if column not in own or is_unit(own[column].strip("()[]")))
    if len(above) > 1 and not _has_values(above) and any(_names_field(text, fields) for text in lent):
        return _joined(sheet, row - 1, row, fields)
    return Header(row, row, own, {})


def _texts(sheet: Sheet, row: int) -> dict[int, str]:
    return {cell.column: cell.text for cell in sheet.cells(row)}


def _are_tags(texts: Mapping[int, str]) -> bool:
    """Some exports repeat the heading where they have no tag."""
    tags = [text for text in texts.values() if _HXL_TAG.fullmatch(text)]
    return len(tags) == len(texts) > 0 or (2 * len(tags) >= len(texts) and any("+" in tag for tag in tags))


def _names_field(text: str, fields: Mapping[str, Field]) -> bool:
    return any(match.rank < DOUBTFUL for match in matches(text, fields.values()))


def _likeliest_row(sheet: Sheet, rows: Sequence[int], fields: Mapping[str, Field]) -> int | None:
    """The row that names most fields; failing that, the first full row, unless it holds numbers."""
    texts = {row: [cell.text for cell in sheet.cells(row)[:_SEARCHED_COLUMNS]] for row in rows}
    widest = max(map(len, texts.values()), default=0)
    best, most = None, 0
    for row in rows:
        numbers = sum(bool(readings(text)) or text[0].isdigit() for text in texts[row])
        named = len({found[0].field for text in texts[row] if (found := matches(text, fields.values()))})
        if named > max(most, numbers) and (named > 1 or 2 * len(texts[row]) > widest):
            best, most = row, named
    full = next((row for row in rows if len(texts[row]) == widest), None)
    if best is None and full is not None and not any(text.lstrip("-")[:1].isdigit() for text in texts[full]):
        return full
    return best


def _has_values(texts: Mapping[int, str]) -> bool:
    """Every row of data has a digit somewhere; of headings, only such units as WGS84 do."""
    return any(any(map(str.isdigit, text)) and not is_unit(text.strip("()[]")) for text in texts.values())


def _continues(upper: Mapping[int, str], lower: Mapping[int, str], fields: Mapping[str, Field]) -> bool:
    named = {column: text for column, text in lower.items() if text.strip("-–")}
    if _has_values(lower) or lower == upper or len(lower) > _SEARCHED_COLUMNS:
        return False
    fitting = [
        column
        for column, text in named.items()
        if is_unit(text.strip("()[]"))
        or _names_field(text, fields)
        or _names_field(f"{upper.get(column, '')} {text}", fields)
    ]
    # A site that lacks all but its name may well be called Hospital, or T.
    names = [
        c
        for c in fitting
        if any(m.field in ("id", "name") for m in matches(upper.get(c, ""), fields.values()))
    ]
    return 2 * (len(fitting) - len(names)) >= len(named)


def _joined(sheet: Sheet, first_row: int, last_row: int, fields: Mapping[str, Field]) -> Header:
    upper, lower = _texts(sheet, first_row), _texts(sheet, last_row)
    headings, units, group = {}, {}, ""
    for column in sorted(upper.keys() | lower.keys()):
        # A heading over several columns stands in the first of them.
        group = upper.get(column, group)
        text = lower.get(column, "").strip("-–")
        finer = [each for each in (f"{group} {text}".strip(), text) if _names_field(each, fields)]
        if not text or text == group:
            headings[column] = upper.get(column, "")
        elif finer and not (column in upper and is_unit(text.strip("()[]"))):
            headings[column] = finer[0]
        elif column in upper:
            headings[column], units[column] = group, text.strip("()[]")
        else:
            headings[column] = text
    return Header(first_row, last_row, headings, units)
