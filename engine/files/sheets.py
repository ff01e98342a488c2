"""The one way in for tables: any file or pasted text becomes sheets of cells."""

import re

from engine.errors import InputError
from engine.files.archives import ZIP_MARK
from engine.files.cells import Sheet
from engine.files.delimited import read_delimited, unfolded
from engine.files.encodings import decode_text
from engine.files.formats import EXCEL, JSON, require_format
from engine.limits import MAX_FILE_BYTES

_XLS_MARK = b"\xd0\xcf\x11\xe0"


def read_sheets(
    content: bytes, file_name: str, encoding: str | None = None, separator: str | None = None
) -> list[Sheet]:
    """Every sheet that holds something, at least one. The content decides the format, not the name."""
    require_file_size(content, file_name)
    require_format(content, file_name, EXCEL, JSON)
    if content.startswith((ZIP_MARK, _XLS_MARK)):
        # The Excel libraries are slow to import.
        from engine.files.workbooks import read_xls, read_xlsx

        sheets = (read_xlsx if content.startswith(ZIP_MARK) else read_xls)(content, file_name)
    else:
        text, warnings = decode_text(content, file_name, encoding)
        if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 8:
            raise InputError(f"{file_name}: is not a table; use CSV, TSV or Excel")
        sheets = [read_delimited(text.lstrip("\ufeff"), file_name, warnings, separator)]
    if filled := [sheet for sheet in map(unfolded, sheets) if sheet.filled_rows()]:
        return filled
    raise InputError(f"{file_name}: is empty")


def require_file_size(content: bytes, file_name: str) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{file_name}: is larger than the limit of {MAX_FILE_BYTES // 1024**2} MB")
