"""What a file is, told by its content, and what to do with one that cannot be used."""

import re
from typing import NamedTuple

from engine.errors import InputError
from engine.files.archives import ZIP_MARK, file_names, open_archive


class Format(NamedTuple):
    # Reads on from "is ...".
    name: str
    # For a place that does not read it.
    advice: str


_CONVERT = "convert it to GeoPackage or GeoJSON, for example with QGIS"
_TO_GEOTIFF = "convert it to GeoTIFF, for example with QGIS"
_TO_TABLE = "save the table as .xlsx or CSV"
_AS_ZONES = "it can be added as zones"
_AS_MAP = "it can be added as sites, zones or population"
_TO_OPENAIR = "get the same airspace as OpenAir, AIXM 5.1 or GeoJSON"

SHAPEFILE = Format("a Shapefile", _AS_MAP)
GEOPACKAGE = Format("a GeoPackage", _AS_MAP)
JSON = Format("JSON", f"if it is GeoJSON, {_AS_MAP}")
KML = Format("KML", "it can be added as sites or zones; for population, convert it to GeoPackage")
OPENAIR = Format("OpenAir airspace", _AS_ZONES)
AIXM = Format("AIXM 5 airspace", _AS_ZONES)
EXCEL = Format("an Excel workbook", "zones need outlines: use GeoJSON, KML, Shapefile or GeoPackage")
TIFF = Format("a TIFF image", "a GeoTIFF can be added as population or terrain")
ZIP = Format("a zip archive", "unpack it and add the file that you need")
XML = Format("XML of an unknown kind", _CONVERT)

# The first that matches the file's first bytes.
_BINARY = (
    (rb"\0\0\x27[\x0a\x0d]", SHAPEFILE),
    (rb"SQLite format 3\0.{52}GP(KG|1\d)", GEOPACKAGE),
    (rb"SQLite format 3\0", Format("an SQLite database, but no GeoPackage", _CONVERT)),
    (rb"\xd0\xcf\x11\xe0", EXCEL),
    (rb"II[*+]\0|MM\0[*+]", TIFF),
    (rb"%PDF", Format("a PDF", "ask its publisher for the data as a table or a map file")),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", Format("a picture", "ask its publisher for the data behind it")),
    (rb"\x1f\x8b\x08", Format("a gzip archive", ZIP.advice)),
    (rb"7z\xbc\xaf", Format("a 7-Zip archive", ZIP.advice)),
    (rb"Rar!\x1a", Format("a RAR archive", ZIP.advice)),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar[\0 ][0 ]", Format("an archive", ZIP.advice)),
    (rb"PAR1\x15", Format("Parquet", f"{_CONVERT}, or to CSV")),
    (rb"fgb\x03", Format("FlatGeobuf", _CONVERT)),
    (rb"\0\0\0.\x0a\x09OSMHeader", Format("an OpenStreetMap extract (PBF)", _CONVERT)),
    (rb"CDF[\x01\x02\x05]|\x89HDF", Format("NetCDF or HDF", _TO_GEOTIFF)),
    (rb"EHFA_HEADER", Format("an ERDAS image", _TO_GEOTIFF)),
    (rb"AC10\d\d\0", Format("an AutoCAD drawing (DWG)", _CONVERT)),
    (rb"\0\0.{2}Standard (Jet|ACE) DB", Format("an Access database", _TO_TABLE)),
    (rb"\xc2\x43\x5a\x42|\x42\x5a\x43\xc2", Format("SeeYou airspace (CUB)", _TO_OPENAIR)),
    (
        rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0.{29}[CNFDL]",
        Format("a dBase table", "if it is part of a Shapefile, add the .shp, .shx and .prj with it"),
    ),
)
_TAG = r"\s*(?=<).*?<(?:[\w.-]+:)?"
# The first that matches the start of its text.
_TEXT = (
    (r"\s*(<\?xml[^>]*>\s*)?<(?i:!doctype html|html)\b", Format("a web page", "download the data itself")),
    (r"\s*(?=<).*?(AIXMBasicMessage|aixm\.aero/schema/5)", AIXM),
    (r".*?<(\w+:)?(kml|Placemark)\b", KML),
    (_TAG + r"(AIXM|OFMX)-(Snapshot|Update)", Format("AIXM 4.5 or OFMX", _TO_OPENAIR)),
    (_TAG + r"OPENAIP\b", Format("openAIP's old XML", "export it from openAIP as GeoJSON or OpenAir")),
    (_TAG + r"gpx\b", Format("GPX", _CONVERT)),
    (_TAG + r"osm\b", Format("OpenStreetMap XML", _CONVERT)),
    (_TAG + r"(OGRVRTDataSource|VRTDataset)\b", Format("a VRT", "add the files that it points at")),
    (_TAG + r"qgis\b", Format("a QGIS project or style", "export the layer itself as GeoPackage")),
    (_TAG + r"(Service)?ExceptionReport", Format("a map server's error message", "download the data again")),
    (_TAG + r"Workbook\b", Format("an Excel 2003 XML sheet", _TO_TABLE)),
    (r"\s*(?=<).*?opengis\.net/(gml|wfs)", Format("GML", _CONVERT)),
    (r"\s*<\?xml", XML),
    (r'\s*\{.*?"type"\s*:\s*"Topology"', Format("TopoJSON", _CONVERT)),
    (r'\s*(\{\s*["}]|\[\s*[{\[\]])|.*?"FeatureCollection"', JSON),
    (r"version https://git-lfs", Format("a Git LFS pointer", "download the file that it stands for")),
    (r"\s*(?i:ncols\s+\d+\s+nrows)", Format("an Esri ASCII grid", _TO_GEOTIFF)),
    (r"\s*(?i:!table\s|version\s+\d+\s+charset)", Format("a MapInfo file", _CONVERT)),
    (r"\s*(999\s[^\n]*\n[^\n]*\n\s*)?0\s+SECTION\s", Format("an AutoCAD drawing (DXF)", _CONVERT)),
    (r"\s*(GEOGCS|PROJCS)\[", Format("a Shapefile's .prj", "add the .shp, .shx and .dbf with it")),
    (r"(?=.*\nTITLE=).*\n(POINT|CIRCLE RADIUS)=", Format("Tim Newport-Peace airspace (SUA)", _TO_OPENAIR)),
)  # fmt: skip
# The first that matches the name of any member.
_ZIPPED = (
    (r"xl/workbook\.bin", Format("a binary Excel workbook", _TO_TABLE)),
    (r"(word|ppt)/.*\.xml", Format("a Word or PowerPoint file", _TO_TABLE)),
    (r"\[content_types\]\.xml", EXCEL),
    (r".*\.shp", SHAPEFILE),
    (r".*\.gpkg", GEOPACKAGE),
    (r".*\.kml", KML),
    (r".*\.tiff?", TIFF),
    (r".*\.gdbtable", Format("an Esri file geodatabase", _CONVERT)),
    (r".*\.(tab|mif)", Format("a zipped MapInfo file", _CONVERT)),
    (r"meta-inf/manifest\.xml|content\.xml", Format("an OpenDocument file", _TO_TABLE)),
    (r"index/.*\.iwa", Format("an Apple Numbers file", _TO_TABLE)),
    (r".*\.(shx|prj)", SHAPEFILE),
)
# Comments may fill pages before the first airspace.
_OPENAIR_BYTES = 200_000
_OPENAIR_LINES = (r"(?im)^[ \t]*A[CN][ \t]+\S", r"(?im)^[ \t]*(D[PY][ \t]*[NS]? ?\d|V[ \t]+X ?=)")


def format_of(content: bytes, file_name: str) -> Format | None:
    """None for what bears no mark, such as CSV."""
    if content.startswith(ZIP_MARK):
        names = [name.lower() for name in file_names(open_archive(content, file_name))]
        return next((kind for mark, kind in _ZIPPED if any(map(re.compile(mark).fullmatch, names))), ZIP)
    if found := next((kind for mark, kind in _BINARY if re.match(mark, content[:400], re.DOTALL)), None):
        # Some programs leave a GeoPackage's mark out.
        unmarked = content.startswith(b"SQLite") and b"gpkg_geometry_columns" in content[:200_000]
        return GEOPACKAGE if unmarked else found
    # This finds ASCII marks in UTF-8, UTF-16 and code pages alike.
    text = content[:_OPENAIR_BYTES].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    found = next((kind for mark, kind in _TEXT if re.match(mark, text[:4000], re.DOTALL)), None)
    return found or (OPENAIR if all(re.search(line, text) for line in _OPENAIR_LINES) else None)


def require_format(content: bytes, file_name: str, *readable: Format) -> Format | None:
    """The file's format. Any other than these is refused by name."""
    found = format_of(content, file_name)
    if found and found not in readable:
        raise InputError(f"{file_name}: is {found.name}, which is not read here; {found.advice}")
    return found
