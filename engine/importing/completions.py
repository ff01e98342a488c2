"""Columns that complete another: a weight's Unit, and a latitude's minutes, seconds or N/S."""

import re
from collections.abc import Mapping
from dataclasses import replace

from engine.files.cells import Cell, Sheet
from engine.files.units import Quantity, unit_named
from engine.importing.fields import Field
from engine.importing.headings import words_of
from engine.importing.layout import Column, Layout

_SAMPLED_ROWS = 200
_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unite", "unidad", "yksikko", "enhet", "eenheid"}
_FINER_ANGLE = re.compile(r"(?:(?:lat|lon|lng|[xy] )\w* ?)?(?:m|s|min|sec)(?:ute|ond)?s?(?: \d)?")
_SIDES = {"lat": ("N", "S"), "lon": ("E", "W")}


def with_completions(sheet: Sheet, layout: Layout, fields: Mapping[str, Field]) -> Layout:
    def texts(column: Column) -> list[str]:
        return [
            text for row in layout.data_rows[:_SAMPLED_ROWS] if (text := sheet.cell(row, column.index).text)
        ]

    unused = {column.index: column for column in layout.columns if not column.field}

    def rest_of_angle(angle: Column) -> list[int]:
        rest: list[int] = []
        while part := unused.get(angle.index + len(rest) + 1):
            if (found := texts(part)) and {text.upper() for text in found} <= {*_SIDES[angle.field or ""]}:
                return [*rest, part.index]
            # Nothing finer follows a fraction: 24.93 before a column headed Minutes is complete.
            fractional = any(
                re.search(r"[.,]\d*[1-9]", text) for text in texts(unused.get(part.index - 1, angle))
            )
            if fractional or not _FINER_ANGLE.fullmatch(" ".join(words_of(part.heading[:100]))):
                break
            rest.append(part.index)
        return rest

    def unit_of(amount: Column, quantity: Quantity) -> list[int]:
        # The nearest on the right, or else on the left.
        for other in sorted(
            unused.values(), key=lambda c: (c.index < amount.index, abs(c.index - amount.index))
        ):
            headed = _UNIT_WORDS.intersection(words_of(other.heading[:100]))
            beside = other.index == amount.index + 1 and not other.heading
            # Unit may also be a flat's number, of which only G would pass for grams.
            known = [bool(unit_named(text, quantity)) for text in texts(other)] if headed or beside else []
            if 2 * sum(known) > len(known):
                return [other.index]
        return []

    def completed(column: Column) -> Column:
        quantity = fields[column.field].quantity if column.field and column.field in fields else None
        if quantity == "degrees":
            return replace(column, completed_by=tuple(rest_of_angle(column)))
        if quantity and quantity not in ("clock", "number") and not column.unit:
            return replace(column, completed_by=tuple(unit_of(column, quantity)))
        return replace(column, completed_by=())

    return replace(layout, columns=tuple(map(completed, layout.columns)))


def whole_value(sheet: Sheet, cell: Cell, column: Column) -> tuple[Cell, str]:
    """The cell with the rest of its angle, and the unit that holds for it."""
    rest = [sheet.cell(cell.row, index).text for index in column.completed_by]
    if not any(rest):
        return cell, column.unit
    if column.field in _SIDES:
        # An empty cell for the minutes must not make minutes of the seconds.
        parts = (cell.text, *(text or "0" for text in rest[:-1]), rest[-1])
        return cell._replace(value=" ".join(parts)), column.unit
    return cell, rest[0]
