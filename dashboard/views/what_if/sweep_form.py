"""Choosing what to vary, and over which values."""

import math
from dataclasses import dataclass, field

import streamlit as st

from dashboard import state
from dashboard.charts.objectives import number_text
from dashboard.views.what_if.running import Settings, continue_sweep, saved_sweeps, study_to_vary
from dashboard.widgets.bound import bound
from dashboard.widgets.text import plain
from engine.study.schema import Study
from engine.whatif.parameters import KINDS, Name, Parameter
from engine.whatif.sweep import new_sweep
from engine.whatif.values import MAX_VALUES, even_steps, parse_values

FORMS = {"values": "Values", "range": "Range", "percent": "Percentages"}
EVERYTHING = {
    "fleet": "All aircraft types",
    "dc_candidates": "All DCs",
    "demand_points": "All demand points",
    "scenarios": "All scenarios",
}
PAPER_FIXED_COSTS = "496, 478, 356, 280, 130"
MAX_LISTED = 6


@dataclass
class Entries:
    """What was typed for one parameter."""

    values: str
    low: float
    high: float
    steps: int = 5
    percent: str = "50, 75, 100, 125, 150"
    form: str = "values"
    target: str = ""


@dataclass
class Form:
    name: Name = "fixed_cost"
    entries: dict[Name, Entries] = field(default_factory=dict)


def render(study: Study, busy: bool) -> None:
    form = state.remember(Form)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Vary", list(KINDS), format_func=lambda name: KINDS[name].label, width=210, **bound(form, "name")
        )
        entries = form.entries.setdefault(form.name, _first_entries(form.name, study))
        _target_input(form.name, entries, study)
        parameter = Parameter(
            name=form.name, target=entries.target or None, percent=entries.form == "percent"
        )
        _value_inputs(parameter, entries)
        st.button(
            "Run sweep",
            type="primary",
            icon=":material/play_arrow:",
            disabled=busy,
            on_click=_start,
            args=(form,),
        )
    st.caption(plain(_present_text(parameter, study)))


def _first_entries(name: Name, study: Study) -> Entries:
    present = [value for value in Parameter(name=name).present_values(study).values() if value < math.inf]
    unpriced = 50 if name == "cost_per_flight_hour" else 1
    typical = float(f"{max(present, default=1000) or unpriced:.3g}")
    low, high = (0.1, 0.9) if KINDS[name].is_share else (typical / 2, typical * 1.5)
    spread = ", ".join(f"{value:g}" for value in even_steps(low, high, 5))
    if name == "wind_mps" and not any(present):
        return Entries("0, 2.5, 5, 7.5, 10", 0.0, 10.0)
    # One speed for all scenarios would make a calm one as windy as the rest.
    form = "percent" if name == "wind_mps" and len(set(present)) > 1 else "values"
    return Entries(PAPER_FIXED_COSTS if name == "fixed_cost" else spread, low, high, form=form)


def _target_input(name: Name, entries: Entries, study: Study) -> None:
    kind = KINDS[name]
    if kind.table == "settings":
        return
    names = {} if kind.is_share else {"": EVERYTHING[kind.table]}
    if kind.table == "factors":
        names |= {factor.id: factor.name for factor in study.risk_model.factors}
    else:
        names |= {row.id: row.id for row in getattr(study, kind.table)}
    if entries.target not in names:
        entries.target = next(iter(names))
    st.selectbox("Of", list(names), format_func=names.__getitem__, width=170, **bound(entries, "target"))


def _value_inputs(parameter: Parameter, entries: Entries) -> None:
    forms = [form for form in FORMS if form != "percent" or parameter.name != "demand"]
    st.selectbox("Given as", forms, format_func=FORMS.__getitem__, width=140, **bound(entries, "form"))
    unit = "% of now" if parameter.in_percent else parameter.kind.unit
    if entries.form == "range":
        st.number_input(f"From ({unit})", 0.0, format="%g", **bound(entries, "low"))
        st.number_input("To", 0.0, format="%g", **bound(entries, "high"))
        st.number_input("Steps", 2, MAX_VALUES, width=70, **bound(entries, "steps"))
    else:
        hint = "Put commas between the numbers, and write decimals with a point."
        if parameter.name == "fixed_cost" and not parameter.in_percent:
            hint += f" The paper's Table 11 uses {PAPER_FIXED_COSTS}."
        st.text_input(f"Values ({unit})", help=hint, **bound(entries, entries.form))


def _present_text(parameter: Parameter, study: Study) -> str:
    if parameter.name == "demand":
        return "100 % is the present demand. Deliveries and pickups change together."
    present = parameter.present_values(study)
    listed = [
        f"{key}{': ' if key else ''}{number_text(value) if value < math.inf else 'no limit'}"
        for key, value in list(present.items())[:MAX_LISTED]
    ]
    text = f"In the study now: {' · '.join(listed)}{' …' if len(present) > MAX_LISTED else ''}"
    if parameter.name == "wind_mps":
        text += ". Each scenario keeps its direction, which is from the north unless it gives one."
    if parameter.name == "risk_weight" and (study.leg_risk or study.settings.risk_measure != "ahp_index"):
        text += ". Weights do not change risk that is given as a matrix or measured as people exposed."
    return text


@state.guarded
def _start(form: Form) -> None:
    entries, settings = form.entries[form.name], state.remember(Settings)
    parameter = Parameter(name=form.name, target=entries.target or None, percent=entries.form == "percent")
    if entries.form == "range":
        values = even_steps(entries.low, entries.high, entries.steps)
    else:
        values = parse_values(getattr(entries, entries.form))
    repeats = 1 if settings.algorithm == "exact" else settings.repeats
    sweep = new_sweep(study_to_vary(), parameter, values, settings.options, repeats)
    continue_sweep(saved_sweeps().add(sweep, parameter.label_with_unit), sweep)
