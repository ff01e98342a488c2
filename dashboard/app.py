"""The script that Streamlit runs for every page view. Start it with `rpas-planner`."""

import streamlit as st

from dashboard import access, pages, state
from dashboard.boundary import error_boundary
from dashboard.panels.interruptions import interruptions
from dashboard.resources import ASSETS
from dashboard.widgets.header import page_header
from dashboard.widgets.sidebar import sidebar
from dashboard.widgets.theme import apply_style

PRODUCT = "RPAS Network Planner"


def planner() -> None:
    page = pages.current_page()
    st.set_page_config(page_title=f"{page.title} · {PRODUCT}")
    state.guarded(state.begin_run)()
    sidebar()
    page_header(page)
    # A block per page, so that the last page's widgets do not linger while this one is drawn.
    with st.container(key=f"page-{page.name}"):
        interruptions(page)
        if page is pages.HOME or state.has_study():
            page.render()
        else:
            st.info("Open a study first: a sample, one of your own, or a new one.")
            pages.link(pages.HOME.name, "Go to Studies")


st.set_page_config(PRODUCT, str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=250)
apply_style()
with error_boundary():
    if access.admit():
        planner()
