"""Opening a study, and keeping the address and other tabs' changes in step with it."""

import streamlit as st

from dashboard.state.session import (
    Opened,
    kept_plans,
    notify,
    refresh_widgets,
    report,
    this_session,
    workspace,
)

URL_PARAMETERS = ("study", "run", "plan")


def begin_run() -> None:
    """Follow the URL, and pick up what other tabs have saved."""
    session, wanted = this_session(), st.query_params.get("study")
    first_run, session.started = not session.started, True
    if wanted and wanted != session.study_in_url:
        run_id, plan_key = _number_in_url("run"), _number_in_url("plan")
        open_study(wanted)
        if session.opened and run_id is not None:
            recall_choice(session.opened, run_id)
        if session.opened and plan_key is not None:
            session.opened.plan_key = plan_key
    elif first_run and (entries := workspace().studies()):
        open_study(entries[0].id)
    elif opened := session.opened:
        opened.unseen_change = workspace().revision(opened.stored.id) != opened.stored.revision
        if opened.unseen_change:
            _reload(opened)
    write_url()


def _reload(opened: Opened) -> None:
    if stored := workspace().load_study(opened.stored.id):
        opened.stored, opened.fingerprint = stored, None
        refresh_widgets()
        if not opened.held_back:
            notify("This study was changed in another tab. You now see the latest version.")
    else:
        close_study()
        report("The study that was open here has been deleted.")


def _number_in_url(name: str) -> int | None:
    text = st.query_params.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 16 else None


def url_parameters() -> dict[str, str]:
    opened = this_session().opened
    values = (opened.stored.id, opened.run_id, opened.plan_key) if opened else (None, None, None)
    return {name: str(value) for name, value in zip(URL_PARAMETERS, values, strict=True) if value is not None}


def write_url() -> None:
    ours, current = url_parameters(), st.query_params.to_dict()
    this_session().study_in_url = ours.get("study")
    wanted = {name: value for name, value in current.items() if name not in URL_PARAMETERS} | ours
    if wanted != current:
        st.query_params.from_dict(wanted)


def open_study(wanted_id: str) -> None:
    stored = workspace().load_study(wanted_id)
    if stored is None:
        report("That study is not in this workspace. It may have been deleted.")
    opened = this_session().opened = Opened(stored) if stored else None
    if opened:
        recall_choice(opened)
    refresh_widgets()


def recall_choice(opened: Opened, run_id: int | None = None) -> None:
    """Go to the plan last chosen in this run, or else in any."""
    opened.run_id, opened.plan_key = kept_plans().choice(run_id) or (run_id, None)


def close_study() -> None:
    this_session().opened = None
