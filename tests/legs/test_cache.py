import numpy as np
import pytest

from engine.legs import cache
from engine.legs.build import LEGS, build_legs, legs_are_ready
from engine.legs.paths import store
from tests.geo.places import QUAD, Place, populated, town, with_terrain

PLACE = Place()
ZONE = PLACE.zone((-1, -3, 1, 1))


@pytest.fixture(scope="module")
def study():
    return populated(PLACE.study(zones=[ZONE]), PLACE.geotiff(town))


def restart():
    LEGS.clear()
    store.NETWORKS.clear()


def figures(study):
    return np.array([(table.km, table.risk) for table in build_legs(study).tables.values()]).round(9).tolist()


def test_paths_over_terrain_are_found_again_after_a_restart():
    place = Place()
    hilly = with_terrain(place.study(), place.terrain(lambda east, north: 200 + 20 * east))
    build_legs(hilly)
    restart()
    # As read back from a file, where a default of 3 has become 3.0.
    assert legs_are_ready(hilly.replace(fleet=[hilly.fleet[0].replace(climb_mps=3.0, fixed_cost=7)]))


def test_cost_count_battery_and_demand_recompute_nothing_even_after_a_restart(study, monkeypatch):
    assert not legs_are_ready(study)
    legs, expected = build_legs(study), figures(study)
    monkeypatch.delattr(store, "direct_network")
    monkeypatch.delattr(store, "low_risk_network")
    changed = study.replace(
        fleet=[QUAD | {"count": 9, "fixed_cost": 77, "battery_wh": 500}],
        demand_points=[study.demand_points[0].replace(delivery_kg=2)],
        settings={"energy_price_per_wh": 1},
    )
    assert build_legs(changed) is legs
    restart()
    assert legs_are_ready(changed)
    assert figures(changed) == expected
    assert (
        build_legs(changed).path("quad", "low_risk", "D", "P0") == legs.path("quad", "low_risk", "D", "P0")
    ).all()


@pytest.mark.parametrize(
    "change",
    [
        lambda study: study.replace(demand_points=[PLACE.site("P0", 4, 9)]),
        lambda study: study.replace(fleet=[QUAD | {"speed_mps": 20}]),
        lambda study: study.replace(fleet=[QUAD | {"dimension_m": 2}]),
        lambda study: study.replace(scenarios=[{"id": "tailwind", "probability": 1, "speed_factor": 2}]),
        lambda study: study.replace(operation={"mitigations": {"m2": "high"}}),
        lambda study: study.replace(settings={"risk_measure": "people_exposed"}),
        lambda study: study.replace(layers=study.layers.replace(zones=[ZONE | {"lower_m": 200}])),
        lambda study: populated(study, PLACE.geotiff(lambda east, north: town(east, north - 1))),
    ],
)
def test_a_change_that_matters_is_never_served_from_the_cache(study, change):
    before = figures(study)
    assert not legs_are_ready(change(study))
    assert figures(change(study)) != before


def test_a_damaged_file_is_computed_again(study, cache_folder):
    expected = figures(study)
    for file in cache_folder.iterdir():
        file.write_bytes(file.read_bytes()[:500])
    restart()
    assert figures(study) == expected


def test_a_cache_that_cannot_be_written_is_no_error(study, cache_folder):
    cache_folder.write_text("a file where the folder should be")
    assert build_legs(study).table("quad").km[0, 1] > 8


def test_progress_rises_to_one_and_an_error_in_it_cancels(study):
    def cancel(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        build_legs(study, cancel)
    assert not legs_are_ready(study)
    shares = []
    build_legs(study, shares.append)
    assert len(shares) > 4 and shares[-1] == 1
    assert (np.diff(shares) > -1e-9).all()


def test_both_caches_are_bounded(cache_folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_DISK_BYTES", 45_000)
    memory = cache.MemoryCache(25, len)
    for key in "abcdefgh":
        cache.write_arrays(key, {"values": np.zeros(1000)})
        memory.get(key, lambda: "ten bytes.")
    assert len(list(cache_folder.iterdir())) == 5
    assert [key for key in "abcdefgh" if key in memory] == ["g", "h"]
