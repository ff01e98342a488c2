"""Whom a study's open data must be credited to."""

from engine.study.schema import Study

# The key of a credit for the sites' positions, which have no named source.
SITES = "sites"


def with_credit(study: Study, source: str, text: str) -> Study:
    """`source` is the name that a layer or the weather record carries, or SITES."""
    kept = {name: said for name, said in study.credits.items() if name in sources_in_use(study)}
    return study.replace(credits=kept | {source: text})


def credits_of(study: Study) -> list[str]:
    """A credit goes when its data is removed or replaced."""
    sources = sources_in_use(study)
    return [text for source, text in study.credits.items() if source in sources]


def how_to_renew(study: Study, source: str) -> str:
    """The start of a sentence. Only data that was fetched has a credit, and the planner has no file of it."""
    return f"Get the data from {source} again" if source in study.credits else "Add the file again"


def sources_in_use(study: Study) -> set[str]:
    layers = study.layers
    named = (
        layers.population,
        study.weather,
        *layers.zones,
        *(layers.terrain.tiles if layers.terrain else ()),
    )
    return {SITES, *(each.source for each in named if each)}
