"""The sliding window, against windows tried one by one on the file's own cells."""

import numpy as np
import pytest
from scipy.signal import convolve2d

import engine
from engine.geo.density import averaged
from engine.geo.frame import Frame
from engine.geo.windows import window_density
from engine.plans.safety import assess_plan
from tests.geo.places import Place, collection, polygon, populated

PLACE = Place()
STUDY = PLACE.study(points=[(1, 0)], dc=(-1, 0), operation={"population_per_km2": 0})
SHIFTS_KM = [(0, 0), (0.1, 0.1), (0.05, -0.07), (0.13, 0.04)]


def hamlet(kind, east, north, side_km=0.2, per_km2=1000):
    """A square from that south-west corner, on otherwise empty ground."""
    if kind == "polygons":
        ring = PLACE.ring(east, north, east + side_km, north + side_km)
        return collection((polygon(ring), {"population": per_km2 * side_km**2}))
    if kind == "raster":
        return PLACE.geotiff(
            lambda x, y: per_km2 * ((x > east) & (x < east + side_km) & (y > north) & (y < north + side_km)),
            cell_m=10,
            half_km=1.5,
        )
    steps = np.arange(0.025, side_km, 0.05)
    centres = PLACE.degrees([(east + x, north + y) for x in steps for y in steps])
    rows = (f"{lon:.9f},{lat:.9f},{per_km2 * 0.05**2}" for lon, lat in centres)
    return "\n".join(["lon,lat,population", *rows]).encode()


def without_detail(study):
    population = study.layers.population.replace(densest=None, windows=None)
    return study.replace(layers=study.layers.replace(population=population))


def highest(study, window_m):
    return averaged(study.layers.population, window_m, 0).highest_per_km2.max()


@pytest.mark.parametrize("kind", ["raster", "points", "polygons"])
def test_a_hamlet_has_its_density_wherever_the_grid_falls(kind):
    for shift in SHIFTS_KM:
        study = populated(STUDY, hamlet(kind, *shift))
        for window_m in (200, 400, 1000, 2000):
            expected = 1000 * (200 / window_m) ** 2
            assert highest(study, window_m) == pytest.approx(expected, rel=0.01)
            assert highest(without_detail(study), window_m) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("per_km2", "grc"), [(1000, 5), (510, 5), (490, 4)])
def test_a_plans_class_does_not_depend_on_where_the_grid_falls(per_km2, grc):
    plan = engine.Plan(supply={"D": "F"}, routes=[{"rpa": "quad", "dc": "D", "trips": [["P0"]]}])
    # The footprint reaches 105.7 m to each side, so it only grazes the hamlet in the second place.
    for shift in [(0, -0.2), (0.1, 0.1), (0.05, -0.07)]:
        study = populated(STUDY, hamlet("raster", *shift, per_km2=per_km2))
        assert assess_plan(study, plan).worst.assessment.igrc == grc


@pytest.mark.parametrize("window_m", [200, 400, 1000])
def test_uneven_ground_is_never_understated_and_little_overstated(window_m):
    people = np.random.default_rng(3).lognormal(5, 1, (30, 30)).repeat(10, axis=0).repeat(10, axis=1)
    across = window_m // 10
    sums = np.pad(people, (1, 0)).cumsum(axis=0).cumsum(axis=1)
    means = (
        sums[across:, across:] - sums[:-across, across:] - sums[across:, :-across] + sums[:-across, :-across]
    )
    means /= across**2
    steps = (np.arange(len(means)) + across / 2) / 100 - 1.5
    centres = PLACE.degrees(np.stack(np.meshgrid(steps, -steps), axis=-1))
    content = PLACE.geotiff(lambda east, north: people[::10, ::10], cell_m=100, half_km=1.5)
    for east, north in SHIFTS_KM[1:]:
        # The grid is laid from the middle of the sites.
        moved = PLACE.study(points=[(1 + east, north)], dc=(east - 1, north))
        population = populated(moved, content).layers.population
        xy = Frame(population.lon, population.lat).to_metres(centres)
        found = averaged(population, window_m, 0).highest_at(xy)
        assert (found >= means.ravel() * 0.999).all()
        assert found.max() <= means.max() * 1.1


@pytest.mark.parametrize("across", [1, 2, 5])
def test_no_window_exceeds_what_its_cells_allow(across):
    fine = np.random.default_rng(across).lognormal(3, 2, (48, 48))
    blocks = fine.reshape(12, 4, 12, 4)
    found = window_density(blocks.mean(axis=(1, 3)), blocks.max(axis=(1, 3)), across)
    side = 4 * across
    windows = convolve2d(fine, np.full((side, side), 1 / side**2))
    for row, column in np.ndindex(fine.shape):
        containing = windows[row : row + side, column : column + side].max()
        own = min(fine[row, column], containing)
        centred = windows[row + side // 2, column + side // 2] if across > 1 else 0
        assert found[row // 4, column // 4] >= max(own, centred) - 1e-6


def test_even_ground_keeps_its_density():
    study = populated(STUDY, PLACE.geotiff(lambda east, north: 499, cell_m=30, half_km=3))
    for window_m in (200, 400, 1000, 2000):
        assert highest(study, window_m) == pytest.approx(499, rel=1e-4)
        assert highest(without_detail(study), window_m) == pytest.approx(499, rel=1e-4)
