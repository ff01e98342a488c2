"""Changes to a study's zones and airports."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import shapely

from engine.errors import InputError
from engine.geo.closures import ZONE_WINDOW_SPARE_KM
from engine.geo.frame import Frame
from engine.geo.reading.polygons import checked_rings
from engine.geo.shapes import in_degrees, in_frame
from engine.study.distances import positions
from engine.study.layers import Zone, ZoneKind, ZoneWindow
from engine.study.operation import LocalClass
from engine.study.schema import Study

# A file with more than this is cut down to the zones around the sites.
WHOLE_FILE_CORNERS = 50_000
WHOLE_FILE_ZONES = 2_000
ROOM_TO_GROW_KM = 25
DRAWN = "Drawn on the map"


def require_geographic(study: Study) -> None:
    if study.coordinates == "planar":
        raise InputError("layers: need a study with latitudes and longitudes; this one is planar")


def with_zone_file(study: Study, zones: Sequence[Zone]) -> Study:
    """Replaces the zones of an earlier file of that name; those that were closed or given a class stay so."""
    require_geographic(study)
    source, layers = zones[0].source, study.layers
    windows = [window for window in layers.zone_windows if window.source != source]
    large = len(zones) > WHOLE_FILE_ZONES or sum(zone.corner_count for zone in zones) > WHOLE_FILE_CORNERS
    if large and study.flown_sites:
        window, zones = _around_sites(study, zones)
        windows.append(window)
    closed = {zone.id for zone in layers.zones if zone.source == source and zone.closed}
    kept = [zone for zone in layers.zones if zone.source != source]
    classes = {zone.id: zone.airspace_class for zone in layers.zones if zone.source == source}
    added = [
        zone.model_copy(
            update={
                "closed": zone.closed or zone.id in closed,
                "airspace_class": zone.airspace_class or classes.get(zone.id),
            }
        )
        for zone in _with_free_ids(zones, kept)
    ]
    return study.replace(layers=layers.replace(zones=[*kept, *added], zone_windows=windows))


def with_drawn_zone(
    study: Study,
    corners: Sequence[tuple[float, float]],
    kind: ZoneKind,
    name: str = "",
    lower_m: float | None = None,
    upper_m: float | None = None,
) -> Study:
    """Heights are above ground."""
    require_geographic(study)
    if len(set(corners)) < 3:
        raise InputError("A zone needs at least three corners.")
    (ring,) = checked_rings([corners])
    if not shapely.Polygon(ring).is_valid:
        raise InputError("The zone's outline crosses itself. Click its corners in order around it.")
    if upper_m is not None and upper_m <= (lower_m or 0):
        raise InputError("The zone's ceiling must be above its floor.")
    name = name.strip()[:150]
    fields = {"id": name or "Drawn zone", "name": name, "source": DRAWN, "kind": kind}
    zone = Zone.parse(
        fields | {"lower_m": lower_m, "upper_m": upper_m, "polygons": [[ring.round(7).tolist()]]}
    )
    zones = study.layers.zones
    return study.replace(layers=study.layers.replace(zones=[*zones, *_with_free_ids([zone], zones)]))


def with_zones_closed(study: Study, closed_by_id: Mapping[str, bool]) -> Study:
    zones = []
    for zone in study.layers.zones:
        closed = closed_by_id.get(zone.id, zone.is_closed)
        if zone.kind == "prohibited" and not closed:
            raise InputError(f"{zone.label} is prohibited, so it cannot be opened.")
        zones.append(zone if closed == zone.is_closed else zone.model_copy(update={"closed": closed}))
    return study.replace(layers=study.layers.replace(zones=zones))


def with_zone_class(study: Study, ids: Collection[str], airspace_class: LocalClass | None) -> Study:
    zones = [
        zone.model_copy(update={"airspace_class": airspace_class}) if zone.id in ids else zone
        for zone in study.layers.zones
    ]
    return study.replace(layers=study.layers.replace(zones=zones))


def with_airport_class(study: Study, code: str, airspace_class: LocalClass | None) -> Study:
    classes = study.operation.airport_classes | {code: airspace_class}
    return study.replace(operation=study.operation.replace(airport_classes=classes))


def with_airport_core(study: Study, code: str, km: float | None) -> Study:
    """0 opens the core, and None gives it its default size."""
    cores_km = study.operation.airport_cores_km | {code: km}
    return study.replace(operation=study.operation.replace(airport_cores_km=cores_km))


def without_zones(study: Study, ids: Iterable[str]) -> Study:
    layers, removed = study.layers, set(ids)
    zones = [zone for zone in layers.zones if zone.id not in removed]
    sources = {zone.source for zone in zones}
    windows = [window for window in layers.zone_windows if window.source in sources]
    return study.replace(layers=layers.replace(zones=zones, zone_windows=windows))


def _with_free_ids(zones: Iterable[Zone], others: Iterable[Zone]) -> list[Zone]:
    taken, renamed = {zone.id for zone in others}, []
    copies: dict[str, int] = {}
    for zone in zones:
        zone_id = zone.id
        while zone_id in taken:
            copies[zone.id] = copies.get(zone.id, 1) + 1
            zone_id = f"{zone.id} #{copies[zone.id]}"
        taken.add(zone_id)
        renamed.append(zone.model_copy(update={"id": zone_id}))
    return renamed


def _around_sites(study: Study, zones: Sequence[Zone]) -> tuple[ZoneWindow, list[Zone]]:
    sites = positions(study.flown_sites)
    frame = Frame.around(sites)
    sites_km = float(np.hypot(*frame.to_metres(sites).T).max()) / 1000
    radius_km = round(3 * sites_km + ZONE_WINDOW_SPARE_KM + ROOM_TO_GROW_KM)
    reach_m = 1000.0 * radius_km
    degree_box = frame.degree_box((-reach_m, -reach_m, reach_m, reach_m))
    near = [zone for zone in zones if not in_frame(in_degrees(zone.polygons), frame, degree_box).is_empty]
    if not near:
        raise InputError(f"{zones[0].source}: has no zone within {radius_km:,} km of the sites")
    return ZoneWindow(source=zones[0].source, lon=frame.lon, lat=frame.lat, radius_km=radius_km), near
