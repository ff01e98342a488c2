"""Blocks, coarse cells and fewer digits lose no people and no peak."""

import numpy as np
import pytest

import engine
from engine.geo.density import averaged
from engine.geo.frame import Grid
from engine.geo.reading import population as reader
from engine.geo.reading.people import blocks
from engine.legs.notices import layer_notices
from engine.plans.concerns import sora_concerns
from engine.plans.safety import assess_plan
from engine.study.layers import DENSITY_STEPS
from tests.geo.places import Place, populated
from tests.geo.test_windows import PLACE, STUDY, hamlet

PLAN = engine.Plan(supply={"D": "F"}, routes=[{"rpa": "quad", "dc": "D", "trips": [["P0"]]}])
UNEVEN = PLACE.geotiff(lambda east, north: np.random.default_rng(3).lognormal(5, 1, east.shape), half_km=2)


def test_the_seams_of_blocks_do_not_show(monkeypatch):
    whole = populated(STUDY, UNEVEN).layers.population
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 61)
    monkeypatch.setattr(blocks, "MAX_EXACT_CELLS", 0)
    cut = populated(STUDY, UNEVEN).layers.population
    assert np.allclose(cut.people_per_cell(), whole.people_per_cell(), rtol=1e-3, atol=1e-5)
    for side_m in (200, 400, 1000):
        exact, stepped = whole.window_per_km2(side_m), cut.window_per_km2(side_m)
        assert ((stepped >= exact * 0.99999 - 1e-3) & (stepped <= exact * 1.06 + 0.5)).all()


def test_rounding_up_changes_no_class():
    limits = [5, 50, 500, 5000, 50_000]
    per_km2 = np.outer(limits, [0.95, 0.9999, 1, 1.01]).ravel()
    stepped = DENSITY_STEPS[np.searchsorted(DENSITY_STEPS, per_km2)]
    assert (np.digitize(stepped, limits) == np.digitize(per_km2, limits)).all()


@pytest.mark.parametrize(("per_km2", "grc"), [(510, 5), (490, 4)])
def test_coarse_stored_cells_keep_soras_peaks(monkeypatch, per_km2, grc):
    monkeypatch.setattr(reader, "MAX_GRID_CELLS", 2500)
    monkeypatch.setattr(blocks, "MAX_EXACT_CELLS", 0)
    study = populated(STUDY, hamlet("raster", 0.05, -0.07, per_km2=per_km2))
    assert study.layers.population.cell_m == 600
    assert assess_plan(study, PLAN).worst.assessment.igrc == grc
    assert not layer_notices(study)


def test_a_doubt_about_the_file_stands_beside_the_plan():
    study = populated(STUDY, PLACE.geotiff(lambda east, north: 0.2, cell_m=1000))
    assert any("more than 0.2 people/km²" in each.text for each in sora_concerns(assess_plan(study, PLAN)))


def test_a_study_300_km_across_has_soras_cells():
    assert reader.window_for(Place(25, 62).study([(150, 150)], (-150, -150)))[1].cell_m == 200


@pytest.mark.parametrize("cell_m", [300, 400, 700])
def test_a_coarse_risk_surface_keeps_the_peak_and_the_people(cell_m):
    density = averaged(populated(STUDY, hamlet("raster", 0.05, -0.07)).layers.population, 200, 0)
    grid = Grid.covering((-3000, -2000, 20_000, 2500), cell_m)
    mean, highest = density.on(grid)
    assert mean.sum() * grid.cell_km2 == pytest.approx(40, rel=1e-3)
    assert grid.sample(highest, np.array([150, 30]), 0) == pytest.approx(1000, rel=0.01)
