"""Shapefiles and GeoPackages, as GDAL writes them."""

import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely


def _write(path, shapes, columns, crs, **options):
    import pyogrio

    values = [np.array(each, dtype=object if isinstance(each[0], str) else None) for each in columns.values()]
    wkb, kind = shapely.to_wkb(np.array(shapes, dtype=object)), shapes[0].geom_type
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(path, wkb, values, list(columns), geometry_type=kind, crs=crs, **options)


def shapefile(shapes, columns, crs="EPSG:4326", name="layer", **options):
    """Its parts, by file name."""
    with TemporaryDirectory() as folder:
        _write(Path(folder, f"{name}.shp"), shapes, columns, crs, **options)
        return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def geopackage(crs="EPSG:4326", sql="", **layers):
    with TemporaryDirectory() as folder:
        path = Path(folder, "file.gpkg")
        for name, (shapes, columns) in layers.items():
            _write(path, shapes, columns, crs, layer=name)
        with closing(sqlite3.connect(path)) as database:
            database.executescript(sql)
        return path.read_bytes()
