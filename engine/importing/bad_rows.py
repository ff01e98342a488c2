"""Messages about rows that cannot be read. A list of sites can go without them, if the planner agrees."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from engine.importing.fields import Field
from engine.importing.layout import Column
from engine.text import in_order, isolated, some

_EXPLAINED_ROWS = 50


class BadRow(NamedTuple):
    name: str
    problems: list[str]


def left_out(label: str, rows: Sequence[BadRow]) -> list[str]:
    """Names every row, however many there are."""
    lines = [f"Left out {isolated(row.name)}: {row.problems[0]}" for row in rows[:_EXPLAINED_ROWS]]
    if rest := [row.name for row in rows[_EXPLAINED_ROWS:]]:
        lines.append(f"Left out {len(rest):,} more of {label}: {in_order(rest, ', ')}")
    return lines


def offer_to_leave_out(label: str, rows: Sequence[BadRow], row_count: int) -> str:
    return (
        f"{label}: {len(rows):,} of {row_count:,} rows cannot be read: {some([r.name for r in rows], 5)}. "
        "Mend or leave out these rows (--skip-bad-rows)"
    )


def failing_columns(
    label: str, misread: Mapping[Column, int], row_count: int, optional: Mapping[str, Field]
) -> list[str]:
    """Where most rows fail in one column, the column is the likelier fault."""
    return [
        f"{label}: {column.title} cannot be read in {count:,} of {row_count:,} rows. If it does not give "
        f"{field.label}, leave it unused (--column {column.option_name}=)"
        for column, count in misread.items()
        if count > max(2, row_count / 2) and (field := optional.get(column.field or ""))
    ]
