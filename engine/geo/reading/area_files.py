"""The one layer of areas that a population file holds, as GeoJSON, Shapefile or GeoPackage."""

from engine.files.formats import GEOPACKAGE, SHAPEFILE, format_of
from engine.files.geojson import FeatureFile, is_json, read_features
from engine.files.gis import DegreeBox, read_layers
from engine.geo.reading.options import Unclear
from engine.text import some


def holds_areas(content: bytes, file_name: str) -> bool:
    return is_json(content) or format_of(content, file_name) in (SHAPEFILE, GEOPACKAGE)


def read_areas(content: bytes, file_name: str, layer: str | None, near: DegreeBox) -> FeatureFile:
    """Layers are never added up: districts and their provinces hold the same people."""
    if format_of(content, file_name) not in (SHAPEFILE, GEOPACKAGE):
        return read_features(content, file_name)
    layers = read_layers(content, file_name, near=near)
    layers = [each for each in layers if each.has_areas] or layers
    chosen = [each for each in layers if layer in (None, each.name)]
    if len(chosen) != 1:
        names = [each.name for each in layers]
        message = f"{file_name}: it is not clear which layer holds the population: {some(names, 20)}"
        raise Unclear(message, "layer", names)
    placed = [feature for feature in chosen[0].features if feature["geometry"]]
    lost = len(chosen[0].features) - len(placed)
    left_out = (f"{file_name}: features without a shape were left out ({lost:,})",) if lost else ()
    return FeatureFile(placed, None, chosen[0].warnings + left_out)
