"""The features of an ArcGIS service's own JSON, as GeoJSON."""

from typing import Any

import numpy as np
import shapely


def from_esri(feature: Any) -> Any:
    """Any other feature is left as it is."""
    if not isinstance(feature, dict) or "attributes" not in feature or "type" in feature:
        return feature
    return {
        "type": "Feature",
        "properties": feature["attributes"],
        "geometry": _geometry(feature.get("geometry")),
    }


def _geometry(shape: Any) -> dict[str, Any] | None:
    if not isinstance(shape, dict):
        return None
    if "rings" in shape:
        return {"type": "MultiPolygon", "coordinates": _polygons(shape["rings"])}
    if "paths" in shape:
        return {"type": "MultiLineString", "coordinates": shape["paths"]}
    if "points" in shape:
        return {"type": "MultiPoint", "coordinates": shape["points"]}
    return {"type": "Point", "coordinates": [shape.get("x"), shape.get("y")]} if "x" in shape else None


@np.errstate(all="ignore")
def _polygons(rings: Any) -> list[Any]:
    """A hole runs anticlockwise within an outline."""
    try:
        shapes = [shapely.Polygon([corner[:2] for corner in ring]) for ring in rings]
        holes = shapely.is_ccw(shapely.get_exterior_ring(shapes))
        inner, outer = shapely.STRtree(shapes).query(shapes, "covered_by").tolist()
    except (TypeError, ValueError, KeyError, OverflowError, shapely.errors.ShapelyError):
        return [[ring] for ring in rings] if isinstance(rings, list) else []
    pairs = sorted(zip(inner, outer, strict=True), key=lambda pair: -shapes[pair[1]].area)
    owners = {hole: outline for hole, outline in pairs if holes[hole] and not holes[outline]}
    polygons = {number: [ring] for number, ring in enumerate(rings) if number not in owners}
    for hole, outline in owners.items():
        polygons[outline].append(rings[hole])
    return list(polygons.values())
