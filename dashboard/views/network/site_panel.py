"""The selected site, beside the map."""

from dataclasses import replace

import streamlit as st

from dashboard import state
from dashboard.maps.sites import KINDS
from dashboard.views.network.editor import Editor
from dashboard.widgets.fields import RecordForm, following_renames
from dashboard.widgets.money import ask_about_outsized, outsized_in
from dashboard.widgets.site_columns import site_columns
from dashboard.widgets.text import plain
from engine.study.editing import row_data
from engine.study.schema import Study
from engine.study.tables import DcCandidate, Site


def site_panel(study: Study, table: str, site: Site, editor: Editor, problem: str | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{KINDS[table].label} {plain(site.id)}**", width="stretch")
        st.button("Close", icon=":material/close:", type="tertiary", on_click=editor.select, args=(None,))
    columns = site_columns(study, table)
    if isinstance(site, DcCandidate) and site.priced_by_purchase:
        columns = [replace(column, derived=column.field == "build_cost") for column in columns]
    form = RecordForm(
        "site", site.id, row_data(site), columns, following_renames(site.id, editor.change_site)
    )
    with st.container(gap="xsmall"):
        form.show_problems()
        if problem:
            st.warning(plain(problem))
        ask_about_outsized(study, outsized_in(study, table, site.id), "site")
    fields = [column.field for column in columns]
    for first in range(0, len(fields) - 2, 2):
        form.row(*fields[first : min(first + 2, len(fields) - 2)])
    form.row(*fields[-2:])
    with st.container(horizontal=True):
        label = "Cancel move" if editor.moving else "Move"
        st.button(label, icon=":material/open_with:", on_click=editor.toggle_moving)
        delete = state.guarded(editor.delete_site)
        st.button("Delete", icon=":material/delete:", on_click=delete, args=(site.id,))
    st.caption("Now click its new place on the map." if editor.moving else "You can also drag it on the map.")
