"""The real `rpas-planner` in a process of its own, on a free loopback port."""

import socket
import subprocess
import sys
import time

from dashboard.workspace.store import Workspace
from tests.browser.driving import PATIENCE_MS, settle
from tests.browser.forking import ForkedPlanner

COMMAND = (sys.executable, "-c", "from dashboard.launch import main; main()")


def free_port(preferred=0):
    try:
        probe = socket.create_server(("127.0.0.1", preferred))
    except OSError:
        probe = socket.create_server(("127.0.0.1", 0))
    with probe:
        return probe.getsockname()[1]


class Server:
    def __init__(self, folder, flags=(), preferred_port=0):
        self.folder, self.flags = folder, flags
        self.workspace = Workspace(folder / "workspace")
        self.port = free_port(preferred_port)
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = None
        self._log = folder / "server.log"
        self._log.touch()

    def start(self):
        earlier = len(self.output())
        self.process = self._launch(
            ["--port", str(self.port), "--workspace", str(self.workspace.folder), *self.flags]
        )
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "is running" not in self.output()[earlier:]:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"The server did not start:\n{self.output()}")
            time.sleep(0.1)

    def _launch(self, arguments):
        with self._log.open("ab") as log:
            return subprocess.Popen([*COMMAND, *arguments], cwd=self.folder, stdout=log, stderr=log)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def open(self, page, name, study=None):
        """Visit a page, with `study` stored and opened. Returns its id."""
        study_id = self.workspace.create_study(study) if study else None
        page.goto(f"{self.url}/{name}" + (f"?study={study_id}" if study_id else ""))
        page.locator(".st-key-page-header").wait_for()
        settle(page)
        return study_id


class QuickServer(Server):
    def _launch(self, arguments):
        return ForkedPlanner(arguments, self.folder, self._log)
