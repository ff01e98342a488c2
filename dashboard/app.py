"""The script that Streamlit runs for every page view. Start it with `rpas-planner`."""

import streamlit as st

from dashboard import access, fetching, pages, state
from dashboard.boundary import error_boundary
from dashboard.panels.interruptions import interruptions
from dashboard.panels.recovery import damage_notice, recovery_page
from dashboard.resources import ASSETS, PACKAGE
from dashboard.widgets.header import page_header
from dashboard.widgets.sidebar import sidebar
from dashboard.widgets.text import show_problems
from dashboard.widgets.theme import apply_style, run_script

PRODUCT = "RPAS Network Planner"


def planner() -> None:
    page = pages.current_page()
    st.set_page_config(page_title=f"{page.title} · {PRODUCT}")
    state.guarded(state.begin_run)()
    state.guarded(fetching.collect)()
    sidebar()
    page_header(page)
    # A block per page, so that the last page's widgets do not linger while this one is drawn.
    with st.container(key=f"page-{page.name}"):
        with error_boundary():
            interruptions(page)
        if page is pages.HOME or state.has_study():
            page.render()
        else:
            st.info("Open a study first: a sample, one of your own, or a new one.")
            pages.link(pages.HOME.name, "Go to Studies")


def planner_or_recovery() -> None:
    workspace = state.workspace()
    if workspace.needs_repair:
        # Streamlit would otherwise call the address in the browser an unknown page.
        pages.current_page()
        recovery_page(workspace)
        show_problems(state.take_messages().problems)
        return
    if workspace.damage:
        damage_notice(workspace)
    with error_boundary():
        planner()
    if workspace.needs_repair:
        st.rerun()


st.set_page_config(PRODUCT, str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=250)
apply_style()
if access.current().secret:
    run_script((PACKAGE / "workshop" / "reconnect.js").read_text(encoding="utf-8"))
with error_boundary():
    if access.admit():
        planner_or_recovery()
