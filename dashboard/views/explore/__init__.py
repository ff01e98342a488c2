"""Explore: choose a plan from the front, and see its routes and figures."""

import streamlit as st

from dashboard import jobs, pages, state
from dashboard.charts.objectives import (
    exposure_text,
    number_text,
    objective_help,
    objective_label,
    other_risk,
)
from dashboard.maps.overlays import build_overlays, overlay_picker
from dashboard.maps.routes import plan_map
from dashboard.panels.concerns import concerns_row
from dashboard.panels.explain import no_plan
from dashboard.panels.road import verdict_line, with_present_road
from dashboard.panels.runs import run_list, run_notices
from dashboard.views.explore.choosing import (
    Choices,
    choices_for,
    front_view,
    limits_menu,
    plan_list,
    shortlist_row,
)
from dashboard.views.explore.details import details, route_list
from dashboard.views.explore.editor import edit_button, editor
from dashboard.views.explore.pins import pins_menu
from dashboard.views.explore.scenario import map_scenario
from dashboard.views.explore.shown import Shown, shown_plan
from dashboard.views.optimize.running import JOB_KIND
from dashboard.widgets.progress import job_progress
from dashboard.widgets.text import plain
from engine.plans.plan import OBJECTIVES
from engine.risk.sora.sail import sail_numeral

# On a tall window the style sheet makes the front and the map taller.
STAGE_HEIGHT = 400


def render() -> None:
    selection, job = state.selection(), jobs.find(JOB_KIND, state.study_id())
    if selection is None:
        st.info("There are no plans yet. When an optimization ends, its trade-offs appear here.")
        if job and job.running:
            job_progress(job)
        else:
            pages.link("optimize")
        return
    result, run_id, index = selection.result, selection.run_id, selection.plan_index
    if draft := state.kept_plans().draft(run_id):
        with st.container(key="explore-editor"):
            editor(selection, draft, choices_for(selection))
        return
    toolbar = st.container(horizontal=True, vertical_alignment="center")
    # The notices keep one place in the page, so that the front and the map are never rebuilt beneath them.
    notices = st.container()
    with toolbar:
        run_list(run_id, "explore.run")
    if job and job.result == run_id:
        jobs.dismiss(job)
    newer = (job and job.result) or state.kept_plans().unseen_run()
    if newer not in (None, run_id):
        with notices.container(horizontal=True, vertical_alignment="center"):
            st.info("A newer run has ended.")
            st.button("Open the new run", on_click=state.select_run, args=(newer,))
    elif reasons := run_notices(selection):
        with notices.container(horizontal=True, vertical_alignment="center"):
            st.warning(" ".join(reasons))
            pages.link("optimize", "Optimize again")
    if not result.plans:
        no_plan(result)
        return
    choices = choices_for(selection)
    with toolbar:
        plan_list(choices, run_id, index)
        limits_menu(choices, result, run_id, index)
        pins_menu(selection)
        edit_button(selection)
    shortlist_row(choices, index)
    if not choices.within_limits:
        notices.warning("No plan of this run is within your limits. Loosen one of them.")
    shown = shown_plan(selection)
    figures = st.container(gap="xsmall")
    front, routes = st.container(key="explore-stage").columns([9, 11], gap="medium")
    # The map goes first, so that the browser draws a large one while the plan is evaluated.
    with routes:
        _map(shown)
    with figures:
        _figures(shown, choices)
        concerns_row(shown.concerns, "explore")
    with front:
        front_view(choices, result, run_id, index, STAGE_HEIGHT)
    with figures:
        verdict_line(with_present_road(shown.study), shown.evaluation)
    details(shown)


def _figures(shown: Shown, choices: Choices) -> None:
    study, plan = shown.study, shown.plan
    columns = st.columns([1, 1, 1, 1.15, 1.3, 0.6, 0.6])
    for column, objective, values in zip(columns, OBJECTIVES, choices.scores.T, strict=False):
        value, best = values[shown.index], values[shown.rechecked.flyable].min(initial=values[shown.index])
        above = (
            f"{100 * (value / best - 1):,.{0 if value > 1.1 * best else 1}f}%" if best else number_text(value)
        )
        column.metric(
            objective_label(objective, study),
            number_text(getattr(plan, objective)),
            None
            if shown.evaluation.violations
            else "Best of this run"
            if value == best
            else f"{above} above the best",
            delta_color="green" if value == best else "off",
            delta_arrow="off",
            help=objective_help(objective, study),
        )
    sail, lowest = shown.safety.sail, min(filter(None, choices.sails), default=0)
    columns[3].metric(
        f"SAIL (SORA {study.operation.rules})",
        sail_numeral(sail),
        "Nothing is flown"
        if not plan.routes
        else "Same in every plan that flies"
        if lowest == max(choices.sails) and not all(choices.sails)
        else "Same in every plan"
        if lowest == max(choices.sails)
        else "Lowest of this run"
        if sail == lowest
        else f"Lowest of this run: {sail_numeral(lowest)}",
        delta_color="off",
        delta_arrow="off",
        help="How much the authority asks the operator to prove, from I to VI. "
        + (
            f"Route {shown.safety.worst.number} sets it: {plain(shown.safety.worst.cause)}."
            if plan.routes
            else ""
        ),
    )
    label, other = other_risk(plan, study)
    columns[4].metric(
        label,
        number_text(other),
        exposure_text(other) if study.settings.risk_measure == "ahp_index" else None,
        delta_color="off",
        delta_arrow="off",
        help="The risk measure that this run did not minimise. People exposed is the time that people spend "
        "in the patch of ground that a falling aircraft would hit, summed over everybody and reduced by the "
        "mitigations. It is not a number of casualties. The index adds weighted risk classes along paths.",
    )
    columns[5].metric("DCs built", f"{len(plan.built_dcs)} of {len(study.dc_candidates)}")
    columns[6].metric("Aircraft", f"{len(plan.routes)} of {sum(aircraft.count for aircraft in study.fleet)}")


def _map(shown: Shown) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        focus = route_list(shown, "explore.map", offer_all=True, labelled=False)
        scenario = map_scenario(shown)
        chosen = overlay_picker(shown.study, "explore.overlays")
    routes = shown.stored_plan.routes
    overlays = build_overlays(shown.study, chosen, routes[focus or 0].rpa if routes else None)
    plan_map(
        shown.study,
        shown.legs,
        shown.stored_plan,
        f"explore-map-{shown.run_id}",
        height=STAGE_HEIGHT,
        beneath=[overlays.layer],
        beneath_legend=overlays.legend,
        focus=focus,
        scenario=scenario,
    )
