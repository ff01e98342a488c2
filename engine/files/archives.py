"""Zip containers (XLSX, KMZ), opened only if they unpack to a sane size."""

import io
import re
import zipfile

from engine.errors import InputError
from engine.limits import MAX_ARCHIVE_MEMBERS, MAX_UNPACKED_BYTES

ZIP_MARK = b"PK\x03\x04"


def open_archive(content: bytes, file_name: str) -> zipfile.ZipFile:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    # Counted by their marks in the directory, since listing millions takes zipfile long.
    if content.count(b"PK\x01\x02") > MAX_ARCHIVE_MEMBERS:
        raise InputError(f"{file_name}: holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} files")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except Exception:  # A damaged directory raises many kinds of error.
        raise damaged(file_name) from None
    members = archive.infolist()
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(f"{file_name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 1024**2} MB")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise damaged(file_name)
    return archive


def file_names(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, and the shadow files that macOS adds."""
    return [name for name in archive.namelist() if not re.search(r"(^|/)(__MACOSX/|\._|\.DS_Store)|/$", name)]


def unpack(archive: zipfile.ZipFile, member: str, file_name: str) -> bytes:
    try:
        with archive.open(member) as file:
            return file.read(archive.getinfo(member).file_size + 1)
    except Exception:  # So does a damaged or encrypted member.
        raise damaged(file_name) from None


def damaged(file_name: str) -> InputError:
    return InputError(f"{file_name}: is damaged or protected by a password; open it and save it again")
