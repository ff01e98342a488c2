"""Made-up data, at the addresses and in the layouts that the publishers document."""

import datetime as dt
import io
import json
import math
import zipfile

import numpy as np
import rasterio
from pyproj import Proj

GHS = "GHS_POP_E2025_GLOBE_R2023A_54009_100"
POWER = "https://power.larc.nasa.gov/api/temporal/hourly/point"
OPEN_METEO = "https://archive-api.open-meteo.com/v1/archive"


def tiff(values, transform, crs="EPSG:4326", nodata=None, **layout):
    rows, columns = values.shape
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", columns, rows, 1, crs, transform, "float32", nodata, **layout) as raster:
            raster.write(values.astype("float32"), 1)
        return file.read()


def dem_url(square, metres=30):
    """`square` is like 'S02_00_E030_00'."""
    name = f"Copernicus_DSM_COG_{10 if metres == 30 else 30}_{square}_DEM"
    return f"https://copernicus-dem-{metres}m.s3.amazonaws.com/{name}/{name}.tif"


def dem(west, south, height_m, rows=360, columns=360):
    """Pixel centres lie on the west and north edges. `height_m` is a function of longitude and latitude."""
    lon, lat = np.meshgrid(west + np.arange(columns) / columns, south + 1 - np.arange(rows) / rows)
    place = rasterio.Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / rows, south + 1 + 0.5 / rows)
    return tiff(np.broadcast_to(height_m(lon, lat), lon.shape), place, tiled=True)


def serve_tile_lists(mirror, *squares):
    for metres in (30, 90):
        names = [dem_url(square, metres).split("/")[3] for square in squares]
        mirror.serve(
            f"https://copernicus-dem-{metres}m.s3.amazonaws.com/tileList.txt", "\r\n".join(names).encode()
        )


def ghs_url(tile):
    folder = "https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A"
    return f"{folder}/{GHS}/V1-0/tiles/{GHS}_V1_0_{tile}.zip"


def ghs(tile, lon, lat, people, half_m=40_000):
    """The part of a tile around a place. `people` in a cell is a function of metres east and north of it."""
    row, column = (int(part[1:]) for part in tile.split("_"))
    west, north = -18_041_000 + (column - 1) * 10**6, 9_000_000 - (row - 1) * 10**6
    x0, y0 = (100 * math.floor(each / 100) for each in Proj("ESRI:54009")(lon, lat))
    left, right = max(west, x0 - half_m), min(west + 10**6, x0 + half_m)
    top, bottom = min(north, y0 + half_m), max(north - 10**6, y0 - half_m)
    x, y = np.meshgrid(np.arange(left, right, 100) + 50 - x0, np.arange(top, bottom, -100) - 50 - y0)
    values = np.broadcast_to(people(x, y), x.shape)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        place = rasterio.Affine(100, 0, left, 0, -100, top)
        archive.writestr(f"{GHS}_V1_0_{tile}.tif", tiff(values, place, "ESRI:54009", -200))
        archive.writestr("GHSL_Data_Package_2023_light.pdf", b"%PDF")
    return content.getvalue()


def worldpop_url(code):
    folder = "https://data.worldpop.org/GIS/Population/Global_2015_2030/R2025A/2025"
    return f"{folder}/{code}/v1/100m/constrained/{code.lower()}_pop_2025_CN_100m_R2025A_v1.tif"


def worldpop(west, north, villages):
    """Half a degree square, with no data but for (longitude, latitude, people)."""
    values = np.full((600, 600), -99999.0)
    for lon, lat, people in villages:
        values[int((north - lat) * 1200), int((lon - west) * 1200)] = people
    return tiff(
        values, rasterio.Affine(1 / 1200, 0, west, 0, -1 / 1200, north), nodata=-99999, compress="lzw"
    )


def _hours(year, count):
    return [dt.datetime(year, 1, 1) + dt.timedelta(hours=hour) for hour in range(count)]


def power(request, hours=8760):
    """6 m/s at 50 m, and 24 mm of rain a day."""
    asked = request.query
    known = {"WS10M": (4, "m/s"), "WS50M": (6, "m/s"), "T2M": (10, "C"), "PRECTOTCORR": (24, "mm/day")}
    columns = {name: known.get(name, (270, "Degrees")) for name in asked["parameters"].split(",")}
    values = ",".join(str(value) for value, _ in columns.values())
    lines = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Hourly Data",
        f"Dates (month/day/year): 01/01 through 12/31 in {asked.get('time-standard', 'lst').upper()}",
        f"Location: Latitude  {asked['latitude']}   Longitude {asked['longitude']}",
        *(f"{name}   MERRA-2 variable ({unit})" for name, (_, unit) in columns.items()),
        "-END HEADER-",
        f"YEAR,MO,DY,HR,{','.join(columns)}",
        *(
            f"{at.year},{at.month},{at.day},{at.hour},{values}"
            for at in _hours(int(asked["start"][:4]), hours)
        ),
    ]
    return "\n".join([*lines, ""]).encode()


def open_meteo(request, hours=48):
    """5 m/s, in km/h unless told otherwise."""
    asked = request.query
    speed = (5, "m/s") if asked.get("wind_speed_unit") == "ms" else (18, "km/h")
    known = {"wind_s": speed, "wind_d": (90, "°"), "precip": (0, "mm"), "temper": (12, "°C")}
    columns = {name: known[name[:6]] for name in asked["hourly"].split(",")}
    times = [f"{at:%Y-%m-%dT%H:%M}" for at in _hours(int(asked["start_date"][:4]), hours)]
    reply = {
        "latitude": float(asked["latitude"]),
        "longitude": float(asked["longitude"]),
        "utc_offset_seconds": 0,
        "hourly_units": {name: unit for name, (_, unit) in columns.items()},
        "hourly": {"time": times} | {name: [value] * hours for name, (value, _) in columns.items()},
    }
    return json.dumps(reply).encode()
