"""Columns that only share a name with a field, as a hospital's Status or its Capacity in beds.

A heading of one everyday word, with no unit, is believed only if the rest of the sheet bears it out.
Otherwise the column is left unused, with a warning that says how to assign it.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from engine.errors import InputError
from engine.files.cells import Cell, Measured, Sheet
from engine.files.numbers import readings
from engine.files.units import split_unit, unit_named
from engine.importing.choices import choice_named, has_choices
from engine.importing.fields import POSITION_FIELDS, Field, Table
from engine.importing.headings import bare_words, words_of
from engine.importing.layout import Column, Layout
from engine.importing.times import clock_time, split_window
from engine.importing.values import is_blank
from engine.study.schema import SITE_TABLES

_SAMPLED_ROWS = 5_000
_NEVER_DOUBTED = {"id", "name", "payload_kg", "speed_mps", *POSITION_FIELDS}
# Words that only a planner uses, and limits of an aircraft, which are never dropped.
_PLANNERS_WORDS = re.compile(
    "demand|payload|window|deadline|earliest|latest|opens|closes|turnaround|recharge|forced?|capex|orders"
    "|battery|reserve|range|endurance|autonomy|wind|rain|mto[wm]|airframe|coldest|hottest|consumption"
)
_EVERYDAY_PHRASES = re.compile(r"\w+ (hours|hrs|days|24 ?h)|due date|max capacity|drop off")
# A public register shows by one heading of the first kind, or by three of the second.
_OF_A_REGISTER = re.compile(
    r"\b(beds?|amenity|healthcare|osm|naics|ownership|enroll?ment|pupils|students|doctors|deviceid|ods"
    r"|lits|camas|leitos|betten|operational|wikidata|wikipedia)\b"
)
_OFTEN_OF_A_REGISTER = re.compile(
    r"\b(owner|operator|objectid|fid|globalid|county|district|province|sector|website|source|helipad|fax"
    r"|population|licen[cs]e|admin?\d|ward|addr)\b"
)
_OF_OPENSTREETMAP = ("@id", "@lat", "@type")
_HOLDS_PEOPLE = re.compile(
    "h[oô]s?pital|[ck]l[ií]ni[ckq]|health|medical|nursing|care home|school|college|shelter|stadium|parking"
    "|krankenhaus|salud|sa[uú]de|sant[eé]\\b|ospedal|szpital|ziekenhuis|sairaala|sjukhus|sykehus|hastane"
    "|rumah sakit|puskesmas|больниц|病院|医院|병원|schule|escuela|escola|[eé]cole|scuola|albergue|abrigo",
    re.IGNORECASE,
)
# In any language, a list with this many other columns was made for another purpose.
_MANY_UNUSED = 6


def without_namesakes(sheet: Sheet, table: Table, layout: Layout, fields: Mapping[str, Field]) -> Layout:
    if table == "scenarios":
        return layout
    headings = " , ".join(" ".join(words_of(column.heading[:100])) for column in layout.columns)
    in_register = table in SITE_TABLES and bool(
        any(column.heading in _OF_OPENSTREETMAP for column in layout.columns)
        or _OF_A_REGISTER.search(headings)
        or len(set(_OFTEN_OF_A_REGISTER.findall(headings))) > 2
    )

    def judged(column: Column) -> Column:
        field = fields.get(column.field or "")
        if not field or not _is_everyday(column, field):
            return column
        cells = (sheet.cell(row, column.index) for row in layout.data_rows[:_SAMPLED_ROWS])
        filled = [cell for cell in cells if not is_blank(cell, field)]
        is_planners = _PLANNERS_WORDS.fullmatch(" ".join(bare_words(column.heading)))
        if is_planners and not (table in SITE_TABLES and _holds_only_words(filled, field)):
            return column
        reason = filled and _why_not(sheet, layout, column, field, filled, in_register)
        if not reason:
            return column
        if all(_is_of_kind(cell, field) for cell in filled):
            meant = field.heading if field.quantity == "mass" else field.label
            reason += f". If it gives {meant}, assign it (--column {column.option_name}={field.name})"
        return Column(column.index, column.heading, doubt=f"{column.title} is not used: {reason}")

    return replace(layout, columns=tuple(map(judged, layout.columns)))


def _is_everyday(column: Column, field: Field) -> bool:
    words = " ".join(bare_words(column.heading))
    has_unit = column.completed_by or (field.quantity and unit_named(column.unit, field.quantity))
    if field.name in _NEVER_DOUBTED:
        return False
    return not (" " in words or has_unit) or bool(_EVERYDAY_PHRASES.fullmatch(words))


def _holds_only_words(cells: list[Cell], field: Field) -> bool:
    """As a Demand of High or Low. A single word may be a slip."""
    return bool(field.quantity and cells[1:]) and not any(re.search(r"\d", cell.text) for cell in cells)


def _why_not(
    sheet: Sheet, layout: Layout, column: Column, field: Field, cells: list[Cell], in_register: bool
) -> str | None:
    strange = [cell for cell in cells if not _is_of_kind(cell, field)]
    # A register counts births and patients, but a weight is the planner's.
    counts = in_register and bare_words(column.heading) in (["deliveries"], ["load"])
    if field.name == "delivery_kg" and not counts:
        # A slip in the weights must be mended, not passed over.
        only_words = not any(re.search(r"\d", cell.text) for cell in cells)
        if not (only_words and (cells[1:] or choice_named(cells[0].text, "can_recharge") is not None)):
            return None
    if 2 * len(strange) > len(cells) or (strange and field.name in ("status", "hard_window")):
        return f"{strange[0].text[:40]!r} cannot be read as {field.label}"
    if field.quantity and column.unit and not unit_named(column.unit, field.quantity):
        return f"{column.unit[:20]!r} is no unit of {field.label}"
    if field.name == "status":
        return None if _forces(layout, cells, in_register) else "it may only say whether a place is in use"
    if field.quantity not in (None, "clock") and any(map(_has_unit, cells)):
        return None
    if field.quantity == "clock" and all(re.match(r"\d\d?:\d\d", cell.text) for cell in cells):
        return None
    if in_register:
        return "this looks like a public register, where the word may mean something else"
    if field.name == "staff_per_year" and "purchase_price" not in layout.fields:
        return "it may count people rather than money"
    if field.name == "capacity_kg" and layout.fields <= {field.name, "status", *_NEVER_DOUBTED}:
        rows = [" ".join(cell.text[:100] for cell in sheet.cells(each.row)) for each in cells[:50]]
        for_people = 2 * sum(bool(_HOLDS_PEOPLE.search(row)) for row in rows) >= len(rows)
        if for_people or len(layout.unused) >= _MANY_UNUSED:
            return "it may count beds or people rather than kg"
    if field.quantity == "clock" and all(re.fullmatch(r"[01]|(18|19|20)\d\d", c.text) for c in cells):
        return "it may hold years, or yes and no" if any(int(cell.text) % 15 for cell in cells) else None
    return None


def _forces(layout: Layout, cells: list[Cell], in_register: bool) -> bool:
    """A register calls all its sites open, or a few closed, and may leave a gap.

    A planner marks only some rows, uses the study's own names, or chooses among sites with figures.
    """
    own_names = any("_" in column.heading and column.heading == column.field for column in layout.columns)
    own_words = any(cell.text.casefold() not in ("open", "closed", "existing", "no") for cell in cells)
    marks_some = len(cells) <= 0.8 * len(layout.data_rows[:_SAMPLED_ROWS])
    has_figures = bool(layout.fields - {"status", "capacity_kg", *_NEVER_DOUBTED})
    chooses = has_figures and len({choice_named(cell.text, "status") for cell in cells}) > 1
    return not in_register and (own_names or own_words or marks_some or chooses)


def _has_unit(cell: Cell) -> bool:
    return isinstance(cell.value, Measured) or bool(split_unit(cell.text)[1])


def _is_of_kind(cell: Cell, field: Field) -> bool:
    """Whether it is meant as such a value, be it right or wrong."""
    if has_choices(field.name):
        return choice_named(cell.text, field.name) is not None
    if field.name.endswith("_window"):
        with suppress(InputError):
            halves = split_window(cell.text)
            return all(clock_time(cell._replace(value=half)) or readings(half) for half in halves)
        return False
    if field.quantity in ("clock", "duration") and (clock_time(cell) or re.search(r"\d:\d\d", cell.text)):
        return True
    number, unit = split_unit(cell.text)
    return bool(readings(number)) and (not unit or bool(field.quantity and unit_named(unit, field.quantity)))
