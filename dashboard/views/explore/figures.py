"""The chosen plan's headline figures, with the paper's three objectives a click away."""

from typing import Any

import streamlit as st

from dashboard.charts.objectives import (
    exposure_text,
    number_text,
    objective_help,
    objective_label,
    other_risk,
)
from dashboard.panels.concerns import concerns_row
from dashboard.panels.headline import present_headline
from dashboard.views.explore.choosing import Choices
from dashboard.views.explore.shown import Shown
from dashboard.widgets.money import priced
from dashboard.widgets.text import counted, plain
from engine.decision.headline import RISK_INDEX_CAUTION, TIME_MEANS, minutes_text
from engine.plans.plan import OBJECTIVES
from engine.risk.sora.sail import sail_numeral
from engine.study.money import money_text
from engine.weather.notices import percent_text

_NOTE: dict[str, Any] = {"delta_color": "off", "delta_arrow": "off", "width": "content"}


def figures_row(shown: Shown, choices: Choices) -> None:
    study, plan = shown.study, shown.plan
    head = present_headline(study, shown.evaluation, shown.safety.sail)
    with st.container(horizontal=True, horizontal_alignment="distribute", key="headline"):
        yearly = money_text(round(head.cost_per_year))
        st.metric(priced("Cost a year", study), yearly, head.days_text, help=plain(head.cost_means), **_NOTE)
        each = head.cost_per_delivery
        st.metric(
            priced("Per delivery", study),
            "–" if each is None else money_text(each),
            f"{head.served:,} a day",
            help="A delivery is one day's visit to one demand point.",
            **_NOTE,
        )
        latest = f"Latest {minutes_text(head.latest_min)}"
        st.metric("Average delivery", minutes_text(head.mean_min), latest, help=TIME_MEANS, **_NOTE)
        st.metric("Points served", f"{head.served:,} of {head.points:,}", head.served_text, **_NOTE)
        _sail(shown, choices)
        if head.flyable_share is not None:
            st.metric("Flyable days", percent_text(head.flyable_share), "of the record", **_NOTE)
        built = f"{len(plan.built_dcs)} of {counted(len(study.dc_candidates), 'DC')}"
        st.metric(
            "Aircraft", f"{len(plan.routes)} of {sum(row.count for row in study.fleet)}", built, **_NOTE
        )
    scores = " · ".join(f"Z{number} {number_text(value)}" for number, value in enumerate(plan.objectives, 1))
    with concerns_row(shown.concerns, "explore"), st.popover(scores, key="explore-objectives"):
        _objectives(shown, choices)


def _sail(shown: Shown, choices: Choices) -> None:
    safety, note, cause = shown.safety, "Nothing is flown", ""
    if safety.routes:
        flying = [sail for sail in choices.sails if sail] or [safety.sail]
        lowest = min(flying)
        note = (
            "Same in every plan" + " that flies" * (not all(choices.sails))
            if lowest == max(flying)
            else "Lowest of this run"
            if safety.sail == lowest
            else f"Lowest of this run: {sail_numeral(lowest)}"
        )
        cause = f" Route {safety.worst.number} sets it: {plain(safety.worst.cause)}."
    st.metric(
        f"SAIL (SORA {shown.study.operation.rules})",
        sail_numeral(safety.sail),
        note,
        help=f"How much the authority asks the operator to prove, from I to VI.{cause}",
        **_NOTE,
    )


def _objectives(shown: Shown, choices: Choices) -> None:
    study, plan = shown.study, shown.plan
    with st.container(horizontal=True, gap="medium", width=660):
        for objective, values in zip(OBJECTIVES, choices.scores.T, strict=True):
            value = values[shown.index]
            best = values[shown.rechecked.flyable].min(initial=value)
            above = (
                f"{100 * (value / best - 1):,.{int(value <= 1.1 * best)}f}%" if best else number_text(value)
            )
            standing = "Best of this run" if value == best else f"{above} above the best"
            st.metric(
                objective_label(objective, study),
                number_text(getattr(plan, objective)),
                None if shown.evaluation.violations else standing,
                help=objective_help(objective, study),
                delta_color="green" if value == best else "off",
                delta_arrow="off",
                width="content",
            )
        label, other = other_risk(plan, study)
        st.metric(
            label,
            number_text(other),
            exposure_text(other) if study.settings.risk_measure == "ahp_index" else None,
            help="The risk measure that this run did not minimise. People exposed is the time that people "
            "spend in the patch of ground that a falling aircraft would hit, summed over everybody and "
            "reduced by the mitigations. It is not a number of casualties. The index adds weighted risk "
            "classes along paths.",
            **_NOTE,
        )
    st.caption(f"The paper's three objectives, which the front shows. {RISK_INDEX_CAUTION}")
