"""What one browser tab is working on. Pages use it as `from dashboard import state`."""

from dashboard.state.choosing import Selection, plan_is_chosen, select_key, select_plan, select_run, selection
from dashboard.state.editing import edit, held_back_actions, resolve_conflict, save, undo, undoable_action
from dashboard.state.opening import begin_run, close_study, open_study, url_parameters
from dashboard.state.runs import open_run, run_is_current
from dashboard.state.session import (
    fingerprint,
    guarded,
    has_study,
    kept_plans,
    notify,
    refresh_widgets,
    remember,
    report,
    restart_session,
    stored_study,
    study,
    study_id,
    take_messages,
    widget_key,
    workspace,
)

__all__ = [
    "Selection",
    "begin_run",
    "close_study",
    "edit",
    "fingerprint",
    "guarded",
    "has_study",
    "held_back_actions",
    "kept_plans",
    "notify",
    "open_run",
    "open_study",
    "plan_is_chosen",
    "refresh_widgets",
    "remember",
    "report",
    "resolve_conflict",
    "restart_session",
    "run_is_current",
    "save",
    "select_key",
    "select_plan",
    "select_run",
    "selection",
    "stored_study",
    "study",
    "study_id",
    "take_messages",
    "undo",
    "undoable_action",
    "url_parameters",
    "widget_key",
    "workspace",
]
