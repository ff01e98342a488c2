"""What is wrong with the network as it stands."""

import time
from dataclasses import dataclass, field

import streamlit as st

from dashboard import jobs, state
from dashboard.widgets.text import plain
from engine.explain.checks import find_obstacles
from engine.study.schema import Matrix, Study

_JOB = "site check"
POLL_S = 1
# A larger study, or one with layers, is checked in the background once the clicking pauses.
MOST_SITES_CHECKED_AT_ONCE = 100
PAUSE_S = 1.5


@dataclass
class _Marks:
    revision: int = 0
    causes: dict[str, str] = field(default_factory=dict)


def problem_sites(study: Study) -> dict[str, str]:
    """Site id -> why it cannot be served, as of the last check."""
    marks, revision = state.remember(_Marks), state.stored_study().revision
    if study.missing_parts() or _unlisted_sites(study, [study.distance_km] if study.distance_km else []):
        return {}
    if (
        marks.revision != revision
        and len(study.sites) <= MOST_SITES_CHECKED_AT_ONCE
        and not study.layers.present
    ):
        marks.revision, marks.causes = revision, _causes(study)
    if marks.revision != revision:
        job = _background_check(study, revision)
        if job.result:
            marks.revision, marks.causes = revision, job.result.causes
        elif job.running:
            # In the sidebar, so that its coming and going does not move the map within the page.
            with st.sidebar:
                st.fragment(_rerun_on_news, run_every=POLL_S)(marks, job)
    present = {site.id for site in study.sites}
    return {site_id: cause for site_id, cause in marks.causes.items() if site_id in present}


def _causes(study: Study) -> dict[str, str]:
    causes: dict[str, str] = {}
    for found in find_obstacles(study):
        if found.site:
            causes[found.site] = f"{causes.get(found.site, '')} {found.cause} {found.remedy}".strip()
    for point in study.demand_points:
        if point.id in causes:
            causes[point.id] += " Or serve it by road, which the Optimize page offers."
    return causes


def _background_check(study: Study, revision: int) -> jobs.Job:
    def check(job: jobs.Job) -> _Marks | None:
        time.sleep(PAUSE_S)
        return None if job.should_stop() else _Marks(revision, _causes(study))

    label, earlier = f"Checking revision {revision}", jobs.find(_JOB, state.study_id())
    if earlier and earlier.label == label:
        return earlier
    if earlier:
        jobs.dismiss(earlier)
    return jobs.start(_JOB, state.study_id(), label, check)


def _rerun_on_news(marks: _Marks, job: jobs.Job) -> None:
    if job.result and job.result.causes != marks.causes:
        st.rerun()


def _unlisted_sites(study: Study, matrices: list[Matrix]) -> list[str]:
    listed = [set(matrix.ids) for matrix in matrices]
    return [site.id for site in study.flown_sites if not all(site.id in ids for ids in listed)]


def matrix_notices(study: Study) -> None:
    """A matrix that came with the study does not follow the map, which would otherwise go unnoticed."""
    distances = [study.distance_km] if study.distance_km else []
    for part, subject, matrices in (
        ("distance_km", "distances", distances),
        ("leg_risk", "leg risks", list(study.leg_risk.values())),
    ):
        if not matrices:
            continue
        missing = _unlisted_sites(study, matrices)
        with st.container(horizontal=True, vertical_alignment="center"):
            text = f"This study brings its own {subject}, so moving a site does not change them."
            if missing:
                names = plain(", ".join(missing[:10])) + (" and more" if len(missing) > 10 else "")
                st.warning(f"{text} It has none for {names}: import them before you optimize.")
            else:
                st.info(text)
            st.button(f"Compute {subject} from the map", on_click=_drop, args=(part, subject))


def _drop(part: str, subject: str) -> None:
    state.edit(f"remove the given {subject}", lambda study: study.replace(**{part: None}))
