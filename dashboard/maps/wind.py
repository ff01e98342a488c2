"""A scenario's wind, as an arrow in a corner of a map."""

from pathlib import Path

import folium

from dashboard.maps.script import ScriptCall
from engine.study.tables import Scenario
from engine.text import wind_text

_DRAW = Path(__file__).with_suffix(".js").read_text(encoding="utf-8").strip()


def add_wind(layer: folium.FeatureGroup, scenario: Scenario, label: str = "Wind") -> None:
    if scenario.wind_mps:
        text = f"{label} {wind_text(scenario.wind_mps, scenario.wind_from_deg)}"
        ScriptCall(_DRAW, {"text": text, "towards": scenario.wind_from_deg + 180}).add_to(layer)
