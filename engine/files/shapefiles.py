"""A Shapefile is several files. They travel as one zip archive, whoever brought them."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from engine.errors import InputError
from engine.files.archives import ZIP_MARK, file_names, open_archive, unpack
from engine.files.disk import read_bytes

NEEDED_PARTS = ("shp", "shx", "dbf")
_READ_PARTS = (*NEEDED_PARTS, "prj", "cpg")
# With indexes and metadata, which people select along with the rest.
PART_ENDINGS = (*_READ_PARTS, "sbn", "sbx", "qix", "qpj", "qmd", "fix", "cst")
_PART = re.compile(rf"(.*?)\.({'|'.join(PART_ENDINGS)}|shp\.xml)", re.IGNORECASE)

NamedFile = tuple[str, bytes]


def bundled(files: Iterable[NamedFile]) -> list[NamedFile]:
    """The files, with the parts of each Shapefile made into one under the name of its .shp."""
    others: list[NamedFile] = []
    groups: dict[str, list[NamedFile]] = defaultdict(list)
    for name, content in files:
        part = _PART.fullmatch(name)
        (groups[part[1].casefold()] if part else others).append((name, content))
    for group in groups.values():
        main = next((name for name, _ in group if name.lower().endswith(".shp")), None)
        if main is None and len(group) == 1:
            others += group
            continue
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in dict(group).items():
                archive.writestr(zipfile.ZipInfo(name), content)
        others.append((main or group[0][0], packed.getvalue()))
    return others


def one_file(files: Iterable[NamedFile]) -> NamedFile:
    """Of an upload that takes one file, or the parts of one Shapefile."""
    first, *others = bundled(files)
    if others:
        raise InputError("Add one file at a time, or the parts of one Shapefile together.")
    return first


def read_with_parts(path: Path) -> bytes:
    """Any file's content; of a .shp, with the parts that lie beside it."""
    content = read_bytes(path)
    if path.suffix.lower() != ".shp" or content.startswith(ZIP_MARK):
        return content
    wanted = {f"{path.stem}.{ending}".casefold() for ending in _READ_PARTS if ending != "shp"}
    beside = []
    with suppress(OSError):
        beside = [each for each in path.parent.iterdir() if each.name.casefold() in wanted and each.is_file()]
    return bundled([(path.name, content), *((each.name, read_bytes(each)) for each in beside)])[0][1]


def shapefiles_in(content: bytes, file_name: str) -> list[tuple[str, dict[str, bytes]]]:
    """Each one's name, and its parts by their endings."""
    if not content.startswith(ZIP_MARK):
        raise _lacking(file_name, "", ["shp"] if file_name.lower().endswith(".shx") else ["shx", "dbf"])
    archive = open_archive(content, file_name)
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for member in file_names(archive):
        if (part := _PART.fullmatch(member)) and part[2].lower() in _READ_PARTS:
            groups[part[1].casefold()][part[2].lower()] = member
    # A .dbf on its own is a table that came along.
    wanted = [group for group in groups.values() if "shp" in group or "shx" in group] or [*groups.values()]
    found = []
    for group in wanted:
        name = PurePosixPath(next(iter(group.values())).replace("\\", "/")).stem
        if missing := [ending for ending in NEEDED_PARTS if ending not in group]:
            raise _lacking(file_name, name, missing)
        found.append((name, {ending: unpack(archive, member, file_name) for ending, member in group.items()}))
    return found


def _lacking(file_name: str, name: str, endings: list[str]) -> InputError:
    parts = " and ".join(f"{name}.{ending}" for ending in endings)
    return InputError(
        f"{file_name}: the Shapefile lacks {parts}; add its .shp, .shx, .dbf and .prj together, or zip them"
    )
