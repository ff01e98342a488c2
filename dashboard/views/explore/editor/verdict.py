"""What the edited plan comes to: its figures, the rules that it breaks, and its place against the front."""

import streamlit as st

from dashboard.charts.objectives import number_text, objective_help, objective_label, plan_name
from dashboard.panels.concerns import concerns_row
from dashboard.views.explore.choosing import Choices
from dashboard.views.explore.editor.work import Work
from dashboard.widgets.text import counted, plain, show_problems
from engine.plans.concerns import sail_bar
from engine.plans.differences import share_change
from engine.plans.plan import OBJECTIVES, Plan
from engine.plans.standing import standing
from engine.risk.sora.sail import sail_numeral, sail_text
from engine.text import listed

LISTED_RULES = 6


def figures(work: Work) -> None:
    study, start, now = work.study, work.start, work.now
    rows = [
        (objective_label(name, study), getattr(start.evaluation, name), getattr(now.evaluation, name))
        for name in OBJECTIVES
    ]
    rows += [
        ("DCs built", len(start.plan.built_dcs), len(now.plan.built_dcs)),
        ("Aircraft", len(start.plan.routes), len(now.plan.routes)),
    ]
    *columns, last = st.columns(len(rows) + 1)
    hints = [*(objective_help(name, study) for name in OBJECTIVES), None, None]
    for column, (label, old, new), hint in zip(columns, rows, hints, strict=True):
        changed = abs(new - old) > 1e-9 * abs(old)
        change = f"{'+' * (new > old)}{number_text(new - old)}" if changed else None
        column.metric(label, number_text(new), change, delta_color="inverse", help=hint)
    was = f"Was {sail_numeral(start.safety.sail)}" if start.safety.sail != now.safety.sail else None
    last.metric("SAIL", sail_numeral(now.safety.sail), was, delta_color="off", delta_arrow="off")


def verdict(work: Work, choices: Choices) -> None:
    found, sail = work.now.evaluation, work.now.safety.sail
    if found.violations:
        broken = [
            each.message[0].upper() + each.message[1:]
            if each.message.startswith(("route ", "the "))
            else each.message
            for each in found.violations
        ]
        pathless = any(each.rule == "no_path" for each in found.violations)
        title = f"This plan cannot be flown: it breaks {counted(len(broken), 'rule')}."
        show_problems(
            listed(broken, LISTED_RULES), title + " Its figures leave out the legs with no path." * pathless
        )
    elif bar := sail_bar(work.study, sail):
        st.error(f"**This plan is barred:** {bar}.", icon=":material/block:")
    else:
        st.info(f"**It keeps every rule.** {_against_the_front(found.plan, sail, choices)}")
    burdens = [concern for concern in work.now.concerns if concern.weight == "burden"]
    concerns_row(burdens, "editor", correctable=False)


def _against_the_front(plan: Plan, sail: int, choices: Choices) -> str:
    plans = choices.result.plans
    found = standing(plan, plans, [at for at in choices.rechecked.flyable if not plans[at].edited_from])
    if found.beaten_by:
        best = next((at for at in found.beaten_by if choices.sails[at] <= sail), found.beaten_by[0])
        lead = ", ".join(map(share_change, OBJECTIVES, plan.objectives, plans[best].objectives))
        higher = f", but at {sail_text(choices.sails[best])}" * (choices.sails[best] > sail)
        more = f" In all, {len(found.beaten_by):,} plans of the front beat it." * (len(found.beaten_by) > 1)
        return f"{plain(plan_name(best, plans[best]))} beats it: {lead}{higher}.{more}"
    if found.equals:
        twin = found.equals[0]
        return f"It is on the front, with the figures of {plain(plan_name(twin, plans[twin]))}."
    beats = f", and it beats {len(found.beats):,} of them" * bool(found.beats)
    return f"No plan of the front beats it{beats}."
