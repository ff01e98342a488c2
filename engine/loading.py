"""Opening a study from disk, with the layer files that it names."""

import os
from collections.abc import Callable
from pathlib import Path

from engine.errors import naming_file
from engine.files.disk import read_bytes
from engine.study.files import parse_study_file, study_data
from engine.study.schema import Study

AddLayers = Callable[[Study], Study]
_POPULATION_OPTIONS = ("units", "field", "epsg", "gaps", "layer", "east", "north", "position")


def load(path: str | os.PathLike[str]) -> Study:
    """Read a study file, or raise InputError."""
    study, add_layers = load_before_layers(Path(path))
    return add_layers(study)


def load_before_layers(file: Path) -> tuple[Study, AddLayers]:
    """The study without the layer files that it names, and a function that reads them into a study.

    They are read only around the sites, so whoever changes the sites must do that first.
    """
    data = study_data(read_bytes(file), file.name)
    layers = data["layers"] if isinstance(data, dict) and isinstance(data.get("layers"), dict) else {}
    options = {name: layers.pop(f"population_{name}", None) for name in _POPULATION_OPTIONS}
    population_file = layers.pop("population") if isinstance(layers.get("population"), str) else None
    zones = [layers["zones"]] if isinstance(layers.get("zones"), str) else layers.get("zones")
    zone_files, broken_zones = [], layers.pop("zones_broken", None)
    if isinstance(zones, list):
        zone_files = [entry for entry in zones if isinstance(entry, str)]
        layers["zones"] = [entry for entry in zones if not isinstance(entry, str)]
    terrain = [layers["terrain"]] if isinstance(layers.get("terrain"), str) else layers.get("terrain")
    terrain_options = {name: layers.pop(f"terrain_{name}", None) for name in ("units", "gaps")}
    terrain_files = []
    if isinstance(terrain, list) and all(isinstance(entry, str) for entry in terrain):
        terrain_files, layers["terrain"] = terrain, None

    def add_layers(study: Study) -> Study:
        if population_file is None and not zone_files and not terrain_files:
            return study
        # The libraries for maps are loaded only by studies that need them.
        from engine.geo.reading.linked import with_linked_population, with_linked_terrain, with_linked_zones

        with naming_file(file.name):
            if population_file is not None:
                study = with_linked_population(study, file.parent, population_file, options)
            for name in zone_files:
                study = with_linked_zones(study, file.parent, name, broken_zones)
            if terrain_files:
                study = with_linked_terrain(study, file.parent, terrain_files, terrain_options)
        return study

    with naming_file(file.name):
        return parse_study_file(data), add_layers
