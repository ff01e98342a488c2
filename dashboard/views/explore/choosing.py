"""Every way to choose a plan: the front, its table, the shortcuts, and limits on the objectives."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import streamlit as st
from numpy.typing import NDArray

from dashboard import state
from dashboard.charts.front import Marks, front_2d, front_3d
from dashboard.charts.objectives import PLANES, number_text, objective_label, plan_name
from dashboard.charts.picker import point_picker
from engine.plans.concerns import plan_mark
from engine.plans.front import objective_matrix
from engine.plans.plan import OBJECTIVES, Objective
from engine.plans.recheck import Rechecked
from engine.plans.result import Result
from engine.plans.sails import PICKS, SAFEST_MEANS, pick_positions, plan_sails
from engine.risk.sora.sail import OUTSIDE_SORA, sail_numeral

VIEWS = ("3-D", *PLANES, "Table")


@dataclass
class Choices:
    """The plans of one run, narrowed by the planner's limits."""

    result: Result
    rechecked: Rechecked
    scores: NDArray[np.float64]
    sails: list[int]
    limits: dict[Objective, float] = field(default_factory=dict)
    highest_sail: int | None = None
    within_limits: list[int] = field(default_factory=list)
    # Those within the limits that can be flown.
    candidates: list[int] = field(default_factory=list)
    picks: dict[str, int] = field(default_factory=dict)

    def narrow(self, limits: dict[Objective, float], highest_sail: int | None) -> None:
        self.limits, self.highest_sail = limits, highest_sail
        within = (self.scores <= [limits.get(objective, math.inf) for objective in OBJECTIVES]).all(axis=1)
        within &= np.array(self.sails) <= (highest_sail or OUTSIDE_SORA)
        self.within_limits = np.flatnonzero(within).tolist()
        self.candidates = [index for index in self.within_limits if index not in self.rechecked.broken]
        self.picks = pick_positions(self.result.study, self.result.plans, self.candidates)

    def mark(self, index: int) -> str:
        return plan_mark(self.result.study, self.rechecked, index, self.sails[index])


@dataclass
class _Last:
    choices: Choices | None = None


def choices_for(selection: state.Selection) -> Choices:
    last, result = state.remember(_Last), selection.result
    if last.choices is None or last.choices.result is not result:
        with st.spinner("Finding the SAIL of each plan", show_time=True):
            sails = plan_sails(result.study, result.plans)
        choices = Choices(result, selection.rechecked, objective_matrix(result.plans), sails)
        choices.narrow({}, None)
        last.choices = choices
    return last.choices


def shortcuts(choices: Choices, selected: int) -> None:
    hints = {"risk": SAFEST_MEANS, "balanced": "Nearest to the best of all three objectives at once."}
    for preference, name in PICKS.items():
        position = choices.picks.get(name)
        st.button(
            name,
            type="primary" if position == selected else "secondary",
            disabled=position is None,
            help=hints.get(preference),
            on_click=state.select_plan,
            args=(position,),
        )


def plan_list(choices: Choices, run_id: int, selected: int) -> None:
    key = f"explore.plan.{run_id}"
    st.session_state[key] = selected
    st.selectbox(
        "Plan",
        sorted({*choices.within_limits, selected}),
        format_func=lambda index: f"{plan_name(index)} of {len(choices.scores)}",
        key=key,
        on_change=lambda: state.select_plan(st.session_state[key]),
        label_visibility="collapsed",
        width=160,
    )


def limits_menu(choices: Choices, result: Result, run_id: int, selected: int) -> None:
    keys = {objective: f"explore.limit.{run_id}.{objective}" for objective in OBJECTIVES}

    sail_key = f"explore.limit.{run_id}.sail"

    def apply(limits: dict[Objective, float | None], highest_sail: int | None) -> None:
        choices.narrow({name: most for name, most in limits.items() if most is not None}, highest_sail)
        if choices.picks and selected not in choices.within_limits:
            state.select_plan(choices.picks[PICKS["balanced"]])

    def apply_inputs() -> None:
        apply({name: st.session_state[key] for name, key in keys.items()}, st.session_state[sail_key])

    count = len(choices.limits) + bool(choices.highest_sail)
    label = f"Limits ({count})" if count else "Limits"
    with st.popover(label, icon=":material/filter_alt:", key="explore.limits"):
        st.session_state[sail_key] = choices.highest_sail
        st.segmented_control(
            "SAIL at most",
            range(1, OUTSIDE_SORA),
            format_func=sail_numeral,
            key=sail_key,
            on_change=apply_inputs,
        )
        for objective, values in zip(OBJECTIVES, choices.scores.T, strict=True):
            st.session_state[keys[objective]] = choices.limits.get(objective)
            st.number_input(
                f"{objective_label(objective, result.study)} at most",
                min_value=0.0,
                value=None,
                step=10.0 ** math.floor(math.log10(np.ptp(values) / 10 or 1)),
                format="%g",
                placeholder=f"Plans span {number_text(values.min())} to {number_text(values.max())}",
                key=keys[objective],
                on_change=apply_inputs,
                width=380,
            )
        st.caption(f"{len(choices.within_limits)} of {len(choices.scores)} plans are within the limits.")
        st.button("Clear the limits", on_click=apply, args=({}, None), disabled=not count)


def front_view(choices: Choices, result: Result, run_id: int, selected: int, height: int) -> None:
    view = st.segmented_control(
        "View of the front",
        VIEWS,
        default=VIEWS[0],
        required=True,
        key="explore.view",
        label_visibility="collapsed",
        persist_state="session",
    )
    if view == "Table":
        _table(choices, result, run_id, selected, height)
    else:
        fronts, marks = {"Plans": choices.scores}, Marks(selected, choices.candidates, choices.picks)
        figure = (
            front_2d(fronts, *PLANES[view], result.study, marks)
            if view in PLANES
            else front_3d(fronts, result.study, marks)
        )
        point_picker(figure, f"explore-front-{run_id}-{VIEWS.index(view)}", height, state.select_plan)
    hint = {"3-D": "Click a point to see its plan; drag to turn.", "Table": "Tick a row to see its plan."}
    st.caption(f"{hint.get(view, 'Click a point to see its plan.')} Lower is better in all three objectives.")


def _table(choices: Choices, result: Result, run_id: int, selected: int, height: int) -> None:
    rows = choices.within_limits
    labels = [objective_label(objective, result.study) for objective in OBJECTIVES]
    table = pd.DataFrame(choices.scores[rows], columns=labels)
    table.insert(0, "Plan", [row + 1 for row in rows])
    table.insert(1, "SAIL", [sail_numeral(choices.sails[row]) for row in rows])
    if any(marks := [choices.mark(row) for row in rows]):
        table.insert(2, "Note", marks)
    table["DCs"] = [len(result.plans[row].built_dcs) for row in rows]
    table["Aircraft"] = [len(result.plans[row].routes) for row in rows]
    key = f"explore.table.{run_id}"
    st.session_state[key] = {"selection": {"rows": [rows.index(selected)] if selected in rows else []}}

    def pick() -> None:
        for position in st.session_state[key]["selection"]["rows"]:
            state.select_plan(rows[position])

    st.dataframe(
        table.style.format(number_text, subset=labels),
        hide_index=True,
        height=height,
        key=key,
        on_select=pick,
        selection_mode="single-row",
    )
