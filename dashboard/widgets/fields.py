"""The fields of one record as a form. Each entry is saved at once; one that is refused stays."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.widgets.columns import Column
from dashboard.widgets.drafts import draft_of, stored_values


def following_renames(
    row_id: str, change: Callable[[str, dict[str, Any]], bool]
) -> Callable[[dict[str, Any]], None]:
    """An `on_change` for a row with an editable id. The next entry may come before the form is redrawn."""

    def on_change(changes: dict[str, Any]) -> None:
        nonlocal row_id
        if change(row_id, changes):
            row_id = changes.get("id", row_id)

    return on_change


class RecordForm:
    """Draw its fields wherever they fit with `row`, and what was refused with `show_problems`."""

    def __init__(
        self,
        name: str,
        place: str,
        values: Mapping[str, Any],
        columns: Sequence[Column],
        on_change: Callable[[dict[str, Any]], object],
    ) -> None:
        """`on_change` gets the changed fields, and raises InputError to refuse them. `place` names the
        record in messages, and sets its entries apart from those of others shown in the same form."""
        self._name, self._place, self._values, self._on_change = name, place, values, on_change
        self._columns = {column.field: column for column in columns}
        self._draft = draft_of(f"{name}/{place}")

    def row(self, *fields: str) -> None:
        for cell, field in zip(st.columns(len(fields), vertical_alignment="bottom"), fields, strict=True):
            with cell:
                self._field(self._columns[field])

    def show_problems(self) -> None:
        self._draft.show_problems(self._name)

    def _field(self, column: Column) -> None:
        key = f"field-{self._name}-{column.field}"
        entries = self._draft.entries.get(self._place, {})
        value = entries.get(column.field, column.shown(self._values[column.field]))
        if value is not None and column.kind == "number":
            value = round(float(value), 2) if column.derived else float(value)
        # Set rather than passed as a default, so that the field follows the map, the tables and Undo.
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value
        common: dict[str, Any] = {
            "key": key,
            "disabled": column.derived,
            "help": column.help or None,
            "on_change": state.guarded(lambda: self._enter(column.field, st.session_state[key])),
        }
        if column.kind == "flag":
            st.checkbox(column.label, **common)
        elif column.kind == "choice":
            st.selectbox(column.label, list(column.options.values()), **common)
        elif column.kind in ("text", "clock"):
            st.text_input(column.label, placeholder=column.empty, **common)
        elif column.kind == "integer":
            st.number_input(column.label, value=None, step=1, placeholder=column.empty, **common)
        else:
            st.number_input(
                column.label, value=None, step=1.0, format="%.8g", placeholder=column.empty, **common
            )

    def _enter(self, field: str, entry: Any) -> None:
        entries = self._draft.entries.setdefault(self._place, {})
        entries[field] = entry
        columns = list(self._columns.values())
        self._draft.attempt(lambda: self._on_change(stored_values(entries, columns, self._place)), columns)
