"""Studies as files."""

import os
from pathlib import Path
from typing import Any

from engine.errors import naming_file
from engine.files.disk import write_bytes
from engine.study.documents import decode_document, encode_document
from engine.study.schema import Study


def save(study: Study, path: str | os.PathLike[str]) -> None:
    write_bytes(Path(path), encode_study(study))


def decode_study(content: bytes, file_name: str) -> Study:
    """For uploads: a layer that names a file is refused, never followed."""
    data = study_data(content, file_name)
    with naming_file(file_name):
        return Study.parse(data)


def encode_study(study: Study) -> bytes:
    return encode_document(study.to_data())


def study_data(content: bytes, file_name: str) -> Any:
    data = decode_document(content, file_name)
    return data["study"] if "plans" in data and "study" in data else data
