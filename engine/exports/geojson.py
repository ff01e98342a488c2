"""A plan as GeoJSON: a Point per site, a LineString per flown leg, and polygons for the footprints."""

import json

from shapely.geometry import mapping

from engine.exports.dossier import Dossier
from engine.exports.features import features


def geojson_bytes(dossier: Dossier) -> bytes:
    collection = {
        "type": "FeatureCollection",
        "name": dossier.study.name,
        "plan": dossier.title,
        "concerns": [concern.text for concern in dossier.concerns],
        "features": [
            {
                "type": "Feature",
                "geometry": mapping(feature.shape),
                "properties": {"name": feature.name, **feature.properties},
            }
            for feature in features(dossier)
        ],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode(errors="replace")
