"""The form for an expert's name, role and weight."""

from collections.abc import Callable

import streamlit as st

from dashboard import state
from engine.limits import MAX_ID_CHARACTERS

Details = tuple[str, str, float]


def details_form(
    name: str, submit_label: str, take: Callable[[str, str, float], object], given: Details = ("", "", 1.0)
) -> None:
    """What was typed stays in the form if `take` refuses it."""
    key = state.widget_key(name)

    @state.guarded
    def submit() -> None:
        typed_name, role, weight = (
            st.session_state[f"{key}.{field}"] for field in ("name", "role", "weight")
        )
        take(typed_name.strip(), role.strip(), weight)
        state.refresh_widgets()

    with st.form(name, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", given[0], MAX_ID_CHARACTERS, f"{key}.name")
        st.text_input("Role", given[1], key=f"{key}.role", placeholder="Remote pilot, safety manager…")
        st.number_input(
            "Weight",
            value=float(given[2]),
            step=0.5,
            key=f"{key}.weight",
            width=130,
            help="This expert's say, relative to the others. Leave it at 1 for an equal say.",
        )
        st.form_submit_button(submit_label, type="primary", on_click=submit)
