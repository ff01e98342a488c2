import pytest

from engine.legs.build import LEGS
from engine.legs.paths.store import NETWORKS
from engine.legs.terrain.tracks import MEASURED


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RPAS_PLANNER_CACHE", str(tmp_path))
    LEGS.clear()
    NETWORKS.clear()
    MEASURED.clear()
    return tmp_path / "paths"
