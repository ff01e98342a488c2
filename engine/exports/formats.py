"""The export formats by name: as files on disk, or as one download."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

from engine.errors import InputError
from engine.exports.dossier import Dossier
from engine.exports.geojson import geojson_bytes
from engine.exports.kml import kml_bytes
from engine.exports.missions import NAME_ENDING, mission_files, pilot_notes
from engine.exports.options import MISSION_FORMATS, Format, MissionOptions
from engine.exports.report.document import report_bytes
from engine.exports.tables import all_tables, timetable
from engine.files.disk import write_bytes
from engine.files.spreadsheet import csv_bytes, xlsx_bytes


def export(dossier: Dossier, kind: Format, options: MissionOptions) -> bytes | dict[str, bytes]:
    """One file's content, or for CSV and missions a folder's files by name."""
    match kind:
        case "geojson":
            return geojson_bytes(dossier)
        case "kml":
            return kml_bytes(dossier)
        case "html":
            return report_bytes(dossier)
        case "xlsx":
            return xlsx_bytes(all_tables(dossier))
        case "csv":
            return {f"{name.lower()}.csv": csv_bytes(rows) for name, rows in all_tables(dossier).items()}
        case "qgc" | "waypoints":
            return mission_files(dossier, kind, options)


def download(dossier: Dossier, kind: Format, options: MissionOptions) -> bytes:
    """As `export`, with a folder packed as a zip file."""
    content = export(dossier, kind, options)
    if isinstance(content, bytes):
        return content
    if kind in MISSION_FORMATS:
        content["READ-BEFORE-FLIGHT.txt"] = "\n\n".join(pilot_notes(dossier, options)).encode(
            errors="replace"
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    return packed.getvalue()


def write(dossier: Dossier, kind: Format, options: MissionOptions, out: Path) -> list[Path]:
    """Write to a file or into a folder. CSV to a name that ends in .csv is the timetable alone."""
    single_csv = kind == "csv" and out.suffix.lower() == ".csv"
    content = csv_bytes(timetable(dossier)) if single_csv else export(dossier, kind, options)
    if isinstance(content, bytes):
        files = {out: content}
    else:
        files = {out / name: data for name, data in content.items()}
        _require_usable_folder(out, files)
    for path, data in files.items():
        write_bytes(path, data)
    return list(files)


def _require_usable_folder(folder: Path, files: Mapping[Path, bytes]) -> None:
    if folder.is_file():
        raise InputError(f"{folder}: is a file, and this format needs a folder")
    # A trip left over from another plan could be flown by mistake.
    pattern = f"route-*{NAME_ENDING}{next(iter(files)).suffix}"
    if stale := sorted(set(folder.glob(pattern)) - set(files)):
        raise InputError(
            f"{folder}: holds other missions, such as {stale[0].name}. Remove them or choose another folder."
        )
