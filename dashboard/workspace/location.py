"""Which workspace this process uses."""

import os
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

from dashboard.workspace.backups import Backup
from dashboard.workspace.store import Workspace

FOLDER_VARIABLE = "RPAS_PLANNER_WORKSPACE"


def current_workspace() -> Workspace:
    folder = os.environ.get(FOLDER_VARIABLE) or user_data_path("rpas-planner", appauthor=False)
    return _opened(Path(folder).expanduser().absolute())


def restore_workspace(backup: Backup | None) -> Path | None:
    """Returns where the damaged file is kept. What is cached goes with the old `Workspace` object."""
    aside = current_workspace().backups.restore(backup)
    _opened.cache_clear()
    return aside


@cache
def _opened(folder: Path) -> Workspace:
    return Workspace(folder)
