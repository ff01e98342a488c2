"""Adding, describing and removing the population layer."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard import pages, state
from dashboard.views.airspace import settings
from dashboard.widgets.text import plain, show_problems
from engine.errors import InputError
from engine.files.shapefiles import one_file
from engine.geo.reading.options import PopulationOptions, Unclear
from engine.geo.reading.population import read_population
from engine.study.layers import PopulationGrid
from engine.study.schema import Study

UNITS = {"count": "People per cell or polygon (counts)", "density": "People per km² (density)"}
SOURCES = """\
- **Anywhere:** [WorldPop](https://www.worldpop.org) population counts at 100 m, a GeoTIFF per country; or \
[GHS-POP](https://human-settlement.emergency.copernicus.eu) at 100 m, a GeoTIFF per tile. Both hold counts.
- **Your country or city:** the statistics office often has a finer census grid, as GeoJSON or CSV.

Only the part around your sites is read, and it is kept with the study. These files count residents: draw \
daytime crowds as gatherings."""


@dataclass
class _Upload:
    # Raised to empty the file field.
    serial: int = 0
    file_id: str = ""
    answers: dict[str, Any] = field(default_factory=dict)
    # Kept, so that a large file is not read again on every run.
    outcome: InputError | None = None


def show(study: Study) -> None:
    if not study.sites:
        st.info("Add your sites first: the population is read for the area around them.")
        pages.link("network", "Place sites")
        return
    if population := study.layers.population:
        _describe(population)
    upload = state.remember(_Upload)
    files = st.file_uploader(
        "Replace the population file" if population else "Population file",
        key=f"airspace.population.{upload.serial}",
        accept_multiple_files=True,
        help="GeoTIFF in any projection; polygons as GeoJSON, GeoPackage or Shapefile (zipped, or all its "
        "parts); or a CSV grid with lat, lon and population.",
    )
    if files:
        if (file_id := "".join(file.file_id for file in files)) != upload.file_id:
            upload.file_id, upload.answers, upload.outcome = file_id, {}, None
        if upload.outcome is None:
            try:
                name, content = one_file((file.name, file.getvalue()) for file in files)
                _add(study, content, name, upload)
            except InputError as error:
                upload.outcome = error.with_traceback(None)
        if isinstance(upload.outcome, Unclear):
            _ask(upload.outcome, upload)
        elif upload.outcome:
            show_problems(upload.outcome.problems, "The file was not added")
    settings.assumed_population(study)
    with st.expander("Where do I get a population file?"):
        st.markdown(SOURCES)


def _describe(population: PopulationGrid) -> None:
    def remove() -> None:
        state.edit("remove the population", lambda s: s.replace(layers=s.layers.replace(population=None)))

    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.markdown(f"**{plain(population.source)}**")
            st.button("Remove", icon=":material/delete:", type="tertiary", on_click=remove)
        width_km, height_km = (
            cells * population.cell_m / 1000 for cells in (population.columns, population.rows)
        )
        st.caption(
            f"{population.people_per_cell().sum():,.0f} people in {width_km:,.0f} × {height_km:,.0f} km, as "
            f"cells of {population.cell_m:,} m; {population.share_with_data().mean():.0%} of that ground has "
            f"data. {plain(population.note)}"
        )


def _add(study: Study, content: bytes, file_name: str, upload: _Upload) -> None:
    with st.spinner("Reading the population…"):
        population = read_population(content, file_name, study, PopulationOptions.parse(upload.answers))
    state.edit("add the population", lambda s: s.replace(layers=s.layers.replace(population=population)))
    upload.serial += 1
    st.rerun()


def _ask(question: Unclear, upload: _Upload) -> None:
    with st.container(border=True):
        st.markdown(f"{plain(question)}.")
        answer: str | int | None
        if question.option == "units":
            answer = st.radio(
                "What do its numbers mean?",
                UNITS,
                index=None,
                format_func=UNITS.__getitem__,
                help="GHS-POP and most WorldPop files hold counts; WorldPop's “pd” files hold density.",
            )
        elif question.option in ("field", "layer"):
            answer = st.selectbox("Which holds the population?", question.choices, index=None)
        else:
            answer = st.number_input("EPSG code", 1024, 999_999, None, placeholder="such as 3035")
        if st.button("Read the file", type="primary", disabled=answer is None):
            upload.answers[question.option], upload.outcome = answer, None
            st.rerun()
