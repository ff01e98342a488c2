"""How much more memory this process can take."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from engine.errors import InputError

MEMORY_VARIABLE = "RPAS_PLANNER_MEMORY_GB"
GB = 1000**3
# For each version of Linux's control groups: the folder, the limit, the use, and the cache within that.
_GROUP_FILES = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def available_bytes() -> float:
    """The least that the machine, a container and a limit on the process leave, unless the user names it."""
    if text := os.environ.get(MEMORY_VARIABLE):
        with suppress(ValueError):
            if 0 < float(text) < math.inf:
                return float(text) * GB
        raise InputError(f"{MEMORY_VARIABLE}: must be a number above 0 (got {text[:40]!r})")
    return max(0, min(psutil.virtual_memory().available, *left_in_containers(), _address_space_left()))


def left_in_containers(root: Path = Path("/")) -> Iterator[int]:
    """Under each limit of the process's control groups and of those that hold them."""
    try:
        memberships = [line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()]
    except OSError:
        return
    for _, controllers, group in memberships:
        for mount, limit, usage, cache in filter(None, map(_GROUP_FILES.get, controllers.split(","))):
            own = Path(group.lstrip("/"))
            # Inside a container its own group is the top one, whatever its name.
            for folder in (root / "sys/fs/cgroup" / mount / each for each in (own, *own.parents)):
                # The limit may be missing, or be "max".
                with suppress(OSError, ValueError):
                    left = int((folder / limit).read_text()) - int((folder / usage).read_text())
                    yield left + _statistic(folder, cache)


def _statistic(folder: Path, name: str) -> int:
    with suppress(OSError, ValueError):
        return int(dict(map(str.split, (folder / "memory.stat").read_text().splitlines())).get(name, 0))
    return 0


def _address_space_left() -> float:
    """Under `ulimit -v`, which batch systems set."""
    if not hasattr(psutil, "RLIMIT_AS"):
        return math.inf
    process = psutil.Process()
    limit, _ = process.rlimit(psutil.RLIMIT_AS)
    return math.inf if limit == psutil.RLIM_INFINITY else limit - process.memory_info().vms
