import gc

import pytest

from dashboard import boundary, jobs
from dashboard.startup import YOUNG_OBJECTS
from dashboard.workspace.location import FOLDER_VARIABLE, current_workspace
from tests.mirror import Mirror


def pytest_configure():
    gc.set_threshold(YOUNG_OBJECTS)


def pytest_collection_finish():
    """The modules and tests loaded so far live to the end, so no garbage collection need look at them."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def path_cache(tmp_path_factory):
    """No test reads or fills the user's own cache. Servers and workers inherit the variable."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RPAS_PLANNER_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def no_internet():
    """Whatever asks for open data gets a 404 from this computer."""
    empty = Mirror()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RPAS_PLANNER_MIRROR", empty.url)
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield
    empty.close()


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The open data hosts, with an empty cache and no waiting between tries."""
    server = Mirror()
    monkeypatch.setenv("RPAS_PLANNER_MIRROR", server.url)
    monkeypatch.setenv("RPAS_PLANNER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("engine.opendata.client.BACKOFF_S", (0, 0, 0))
    yield server
    server.close()


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "workspace"))
    opened = current_workspace()
    yield opened
    for entry in opened.studies():
        for job in jobs.of_study(entry.id):
            jobs.dismiss(job)


@pytest.fixture
def open_page(workspace, monkeypatch):
    """Runs the real app on a page. A fault fails the test, where a user would get an apology."""
    from tests.pages import run_page

    faults = []

    def record(error):
        faults.append(error)
        raise error

    monkeypatch.setattr(boundary, "log_fault", record)

    def opened(name, study=None, result=None):
        study = study or (result.study if result else None)
        study_id = workspace.create_study(study) if study else None
        if result:
            workspace.add_run(study_id, result)
        app = run_page(name, **({"study": study_id} if study_id else {}))
        if faults:
            raise faults.pop()
        return app

    yield opened
    if faults:
        raise faults[0]
