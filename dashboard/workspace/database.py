"""Connections to the workspace file, and its schema version.

The schema is the numbered SQL files in `migrations`. A released file never changes: add the next number.
"""

import logging
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dashboard.workspace.backups import Backups, Damaged
from dashboard.workspace.integrity import WAIT_FOR_WRITERS_S, damage_in, is_damage
from engine.errors import InputError

FILE_NAME = "workspace.sqlite"
MIGRATIONS = Path(__file__).parent / "migrations"

_log = logging.getLogger(__name__)


class Database:
    """Each transaction has a connection of its own, so any thread or process may use the file."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.file = folder / FILE_NAME
        self.backups = Backups(self.file)
        # The sign of damage, once one has been seen.
        self.damage: str | None = None
        self._damage_accepted = False
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if self.has_content:
                self.damage = damage_in(self.file)
            elif self.backups.listed():
                self.damage = "it is missing or empty"
            if not self.damage:
                self._migrate()
        except Damaged as error:
            self.damage = str(error)
        except (OSError, sqlite3.Error) as error:
            cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else error
            raise InputError(
                f"The workspace {folder} cannot be used: {getattr(cause, 'strerror', cause)}. "
                "Choose another folder with --workspace."
            ) from None

    @property
    def has_content(self) -> bool:
        return self.file.exists() and self.file.stat().st_size > 0

    @property
    def needs_repair(self) -> bool:
        return bool(self.damage) and not self._damage_accepted

    def open_despite_damage(self) -> None:
        self._damage_accepted = True
        try:
            self._migrate()
            with self.reading() as db:
                db.execute("SELECT * FROM studies").fetchall()
        except (InputError, OSError, sqlite3.Error, ValueError):
            self._damage_accepted = False
            raise InputError("The file is too damaged to be opened.") from None

    def close_for_repair(self) -> None:
        self._damage_accepted = False

    def back_up_if_due(self) -> None:
        """A failure is logged: it must not keep anybody from their work."""
        try:
            if not self.damage and self.backups.is_due() and self._has_studies():
                self.backups.make()
        except Damaged as error:
            self.damage = str(error)
        except (InputError, OSError, sqlite3.Error) as error:
            _log.warning("The workspace could not be backed up: %s", error)

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Queries that all see the same moment."""
        with self._noticing_damage(), closing(self._connect()) as db:
            db.execute("BEGIN")
            yield db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction: on disk when the block ends, or undone if it raises."""
        if self.needs_repair:
            raise InputError("Nothing can be saved until the damaged workspace has been restored.")
        with self._noticing_damage(), closing(self._connect()) as db, db:
            db.execute("BEGIN IMMEDIATE")
            yield db

    @contextmanager
    def _noticing_damage(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, zlib.error) as error:
            if isinstance(error, sqlite3.DatabaseError) and not is_damage(error):
                raise
            self.damage = self.damage or str(error)
            raise InputError(f"This part of the workspace is damaged ({error}).") from None

    def _has_studies(self) -> bool:
        with self.reading() as db:
            return db.execute("SELECT 1 FROM studies").fetchone() is not None

    def _connect(self) -> sqlite3.Connection:
        db = sqlite3.connect(self.file, timeout=WAIT_FOR_WRITERS_S, isolation_level=None)
        db.row_factory = sqlite3.Row
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA synchronous = FULL")
        return db

    def _migrate(self) -> None:
        scripts = {int(path.name.partition("_")[0]): path for path in MIGRATIONS.glob("*.sql")}
        newest = max(scripts)
        with self.writing() as db:
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > newest:
                raise InputError(
                    f"The workspace {self.folder} has schema version {version}, from a newer RPAS Network "
                    f"Planner; this version reads up to {newest}. Update the program, or choose another "
                    "folder with --workspace."
                )
            if 0 < version < newest and self.damage:
                shutil.copyfile(self.file, self.folder / f"damaged-schema-{version}.sqlite")
            elif 0 < version < newest:
                self.backups.make(before_upgrade=True)
            for number in sorted(number for number in scripts if number > version):
                for statement in _statements(scripts[number].read_text(encoding="utf-8")):
                    db.execute(statement)
            # Written even when unchanged, which finds a read-only file now and not at the first save.
            db.execute(f"PRAGMA user_version = {newest}")
        with closing(self._connect()) as db:
            db.execute("PRAGMA journal_mode = WAL")


def _statements(script: str) -> Iterator[str]:
    """One by one, because `executescript` would commit the transaction half-way."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
    yield statement
