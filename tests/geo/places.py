"""Small geographic studies and files, laid out in km east and north of a centre."""

import json

import numpy as np
import rasterio
import shapely
from pyproj import Geod, Proj

import engine
from engine.study.terrain import Terrain

GEOD = Geod(ellps="WGS84")
# 10 m/s and 1 m: by Annex A it keeps 10 + 22.1 m from a zone, and its volume reaches 13.1 m above it.
QUAD = {"id": "quad", "count": 4, "payload_kg": 5, "speed_mps": 10, "mtow_kg": 8, "dimension_m": 1}
MARGIN_M = 32.1


class Place:
    """By default in the open sea, far from any airport."""

    def __init__(self, lon=-30.0, lat=50.0):
        # Not the engine's projection.
        self.proj = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")

    def degrees(self, km):
        return np.column_stack(self.proj(*(np.reshape(km, (-1, 2)) * 1000.0).T, inverse=True))

    def km(self, degrees):
        return np.column_stack(self.proj(*np.reshape(degrees, (-1, 2)).T)) / 1000

    def site(self, name, east, north):
        lon, lat = self.degrees([east, north])[0].tolist()
        return {"id": name, "lon": lon, "lat": lat}

    def study(self, points=((4, 0),), dc=(-4, 0), zones=(), **changes):
        data = {
            "facilities": [self.site("F", *dc)],
            "dc_candidates": [self.site("D", *dc)],
            "demand_points": [self.site(f"P{number}", *at) for number, at in enumerate(points)],
            "fleet": [QUAD],
            "layers": {"zones": list(zones)},
        }
        return engine.Study.parse(data | changes)

    def ring(self, west, south, east, north):
        return self.degrees(shapely.box(west, south, east, north).exterior.coords).tolist()

    def zone(self, box, **fields):
        return {"id": "Z", "polygons": [[self.ring(*box)]], **fields}

    def terrain(self, metres, half_km=8, cell_deg=1 / 3600):
        """From a function of km east and north, taken at the pixels' centres."""
        (west, _), (east, _), (_, south), (_, north) = self.degrees(
            half_km * np.array([(-1, 0), (1, 0), (0, -1), (0, 1)])
        )
        lon = np.arange(west, west + (east - west) % 360, cell_deg) + cell_deg / 2
        centres = np.stack(np.meshgrid(lon, np.arange(south, north, cell_deg) + cell_deg / 2), axis=-1)
        at_km = self.km(centres).T.reshape(2, *centres.shape[:2])
        heights = np.broadcast_to(metres(*at_km), centres.shape[:2])
        return Terrain.from_array(heights, west, south, cell_deg)

    def geotiff(self, per_km2, cell_m=100, half_km=10):
        """Counts, from a function of km east and north."""
        middles = np.arange(-half_km * 1000 + cell_m / 2, half_km * 1000, cell_m) / 1000
        east, north = np.meshgrid(middles, middles[::-1])
        counts = np.broadcast_to(per_km2(east, north), east.shape) * (cell_m / 1000) ** 2
        corner = rasterio.Affine(cell_m, 0, -half_km * 1000, 0, -cell_m, half_km * 1000)
        return geotiff(counts, corner, self.proj.crs.to_wkt())


def geotiff(values, transform, crs, nodata=None, units=None):
    rows, columns = values.shape
    with rasterio.MemoryFile() as file:
        size = {"width": columns, "height": rows, "count": 1, "dtype": "float32"}
        with file.open(driver="GTiff", transform=transform, crs=crs, nodata=nodata, **size) as raster:
            raster.write(values.astype("float32"), 1)
            raster.units = [units or ""]
        return file.read()


def collection(*features, **members):
    """Each feature is a geometry and its properties."""
    listed = [{"type": "Feature", "geometry": shape, "properties": fields} for shape, fields in features]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members}).encode()


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def populated(study, content, **options):
    from engine.geo.reading.options import PopulationOptions
    from engine.geo.reading.population import read_population

    population = read_population(
        content, "people", study, PopulationOptions(**({"units": "count"} | options))
    )
    return study.replace(layers=study.layers.replace(population=population))


def with_terrain(study, terrain):
    return study.replace(layers=study.layers.replace(terrain=terrain))


def town(east, north):
    """20,000 people/km² within 1.5 km of the centre, and 20 around it."""
    return np.where(np.hypot(east, north) < 1.5, 20_000, 20)


def length_km(path):
    return GEOD.line_length(*path.T) / 1000
