"""Servers that start quickly, as copies of a process that has already loaded the libraries.

None of the project is loaded there, so each server still imports it, and builds its state, from nothing.
"""

import multiprocessing
import os
import sys

PRELOADED = ["tests.browser.libraries"]


def _serve(arguments, folder, log, environment):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    with log.open("ab") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    sys.argv = ["rpas-planner", *arguments]
    from dashboard.launch import main

    main()


class ForkedPlanner:
    """As much of `subprocess.Popen` as a `Server` uses."""

    def __init__(self, arguments, folder, log):
        # Elsewhere, the system's own libraries do not survive a fork.
        context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
        context.set_forkserver_preload(PRELOADED)
        self._process = context.Process(target=_serve, args=(arguments, folder, log, dict(os.environ)))
        self._process.start()
        self.kill, self.wait = self._process.kill, self._process.join

    def poll(self):
        return self._process.exitcode
