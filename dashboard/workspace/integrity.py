"""Whether a workspace file is whole."""

import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

WAIT_FOR_WRITERS_S = 60
# SQLite checks its own structure only. What these columns hold has a checksum or a syntax of its own.
_PACKED = {"runs": "result", "analyses": "document", "undo_steps": "parts", "unfinished_work": "result"}
_JSON = {
    "study_parts": "json",
    "settings": "json",
    "workshop_answers": "value_json",
    "pinned_plans": "plan_json",
    "plan_drafts": "json",
}


def damage_in(file: Path) -> str | None:
    """The first sign of damage. It reads the whole file. One that is merely locked or forbidden raises."""
    try:
        with closing(sqlite3.connect(file, timeout=WAIT_FOR_WRITERS_S)) as db:
            if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                return "some of its pages do not fit together"
            return _damaged_content(db)
    except UnicodeDecodeError:
        return "its list of tables cannot be read"
    except sqlite3.DatabaseError as error:
        if is_damage(error):
            return str(error)
        raise


def is_damage(error: sqlite3.DatabaseError) -> bool:
    # The low byte is the kind of error, and the rest its detail.
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _damaged_content(db: sqlite3.Connection) -> str | None:
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    for table in sorted(tables & _JSON.keys()):
        if db.execute(f"SELECT 1 FROM {table} WHERE NOT json_valid({_JSON[table]})").fetchone():
            return "a saved study, setting or answer cannot be read"
    for table in sorted(tables & _PACKED.keys()):
        for (packed,) in db.execute(f"SELECT {_PACKED[table]} FROM {table} WHERE {_PACKED[table]} NOT NULL"):
            try:
                zlib.decompress(packed)
            except (zlib.error, TypeError):
                return "a saved result or undo step cannot be read"
    return None
