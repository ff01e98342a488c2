"""Compiling an algorithm in a process of its own, for this one to load from the cache.

numba compiles under one lock per process, so compiling here would hold up every other kernel meanwhile.
"""

import importlib
import os
import subprocess
import sys
import threading
from pathlib import Path

from engine.compiled import cache_root, source_hash

_CHILD = "import sys; from engine.search.aside import compile_for_parent; compile_for_parent(sys.argv[1])"


def compile_aside(module: str) -> None:
    """Does nothing once it has succeeded. If it fails, the caller's own compilation will say why."""
    root = Path(__file__).parents[2]
    done = cache_root() / f"{source_hash(root / (module.replace('.', '/') + '.py'), module)}.done"
    if done.exists():
        return
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache_root().parent)}
    command = [sys.executable, "-c", _CHILD, module]
    with subprocess.Popen(
        command, cwd=root, env=environment, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        if child.wait() == 0:
            done.touch()


def compile_for_parent(module: str) -> None:
    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    importlib.import_module(module).compile_kernels()
