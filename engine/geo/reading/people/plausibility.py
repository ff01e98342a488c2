"""Signs in what was read that the file means something else."""

import numpy as np

from engine.geo.frame import Frame
from engine.geo.gazetteer import town_facts
from engine.geo.population_summary import figure_text
from engine.geo.reading.people.blocks import Totals
from engine.geo.reading.people.fields import DENSEST_PER_KM2

# Where the densest place has fewer people/km², the numbers are likely to be something else.
SPARSEST_PEAK_PER_KM2 = 1
# A city of this size has a square kilometre with far more than this many people.
CITY_PEOPLE, CITY_PER_KM2 = 100_000, 200


def implausible(totals: Totals) -> str:
    if (highest := float(totals.windows[1000].max())) > DENSEST_PER_KM2:
        return f"gives {highest:,.0f} people in one square kilometre, which is hardly found on Earth"
    if 0 < (highest := float(totals.densest.max())) < SPARSEST_PEAK_PER_KM2:
        return f"gives no place near the sites more than {figure_text(highest)} people/km²"
    return ""


def missed_city(totals: Totals, frame: Frame) -> str:
    if (highest := float(totals.windows[1000].max())) >= CITY_PER_KM2:
        return ""
    cities = (towns := town_facts())[towns["people"] >= CITY_PEOPLE]
    xy = frame.to_metres(np.column_stack([cities["lon"], cities["lat"]]))
    if not len(covered := cities[totals.grid.sample(totals.share, xy, 0) > 0]):
        return ""
    return (
        f"gives no square kilometre more than {figure_text(highest)} people, though it covers a city of "
        f"{covered['people'].max():,} (GeoNames)"
    )
