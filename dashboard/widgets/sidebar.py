"""The menu, with the open study and the work that runs in the background."""

import streamlit as st

from dashboard import jobs, pages, state
from dashboard.resources import ASSETS
from dashboard.widgets.text import html_text

POLL_S = 2


def sidebar() -> None:
    st.logo(str(ASSETS / "logo.svg"), size="large", icon_image=str(ASSETS / "icon.svg"))
    with st.sidebar:
        with st.container(key="navigation", gap=None):
            name = html_text(state.study().name) if state.has_study() else "None yet"
            st.html(
                f'<div class="nav-study" title="{name}"><small>Open study</small><span>{name}</span></div>'
            )
            for title, section in pages.SECTIONS.items():
                st.html(f'<div class="nav-section">{title}</div>')
                for page in section:
                    usable = page is pages.HOME or state.has_study()
                    pages.menu_link(page.name, page.title, disabled=not usable)
        st.fragment(_activity, run_every=POLL_S if _running_jobs() or jobs.is_compiling() else None)()


def _running_jobs() -> list[jobs.Job]:
    """Those named after a page, which is where their progress is shown."""
    own = jobs.of_study(state.study_id()) if state.has_study() else []
    return [job for job in own if job.running and job.page in pages.PAGES]


def _activity() -> None:
    if jobs.is_compiling():
        st.caption(":material/hourglass_top: Preparing the optimizer…")
    for job in _running_jobs():
        st.progress(job.share, f"{pages.PAGES[job.page].title}: {job.share:.0%}")
