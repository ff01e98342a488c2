"""One point to stand for a site that is mapped as a building, a line or several points."""

import math
import warnings
from typing import Any, NamedTuple

_KM_PER_DEGREE = 111.2


class Spot(NamedTuple):
    # On or inside the shape, which a centroid need not be. In the shape's own coordinates.
    east: float
    north: float
    across_km: float
    on_open_line: bool


def spot_in(geometry: dict[str, Any] | str) -> Spot | None:
    """Of a GeoJSON geometry or well-known text. None if it is empty or malformed."""
    # Most lists have no shapes, and start sooner without this.
    import shapely
    from shapely.geometry import shape

    try:
        with warnings.catch_warnings(action="ignore"):
            whole = shapely.from_wkt(geometry) if isinstance(geometry, str) else shape(geometry)
            west, south, east, north = whole.bounds
            if not math.isfinite(west + south + east + north):
                return None
            # A pin beside an outline is where somebody meant the site to be.
            pins = [part for part in shapely.get_parts(whole) if part.geom_type == "Point"]
            point = (shapely.multipoints(pins) if pins else shapely.make_valid(whole)).representative_point()
            in_metres = max(abs(west), abs(south)) > 360
            squeeze = 1 if in_metres else math.cos(math.radians(south))
            across = math.hypot((east - west) * squeeze, north - south)
            across_km = across * (1e-3 if in_metres else _KM_PER_DEGREE)
            is_open = "LineString" in whole.geom_type and not whole.is_closed
            return Spot(round(point.x, 10), round(point.y, 10), across_km, is_open)
    except Exception:  # shapely raises many kinds of error for malformed coordinates.
        return None
