import pytest

from engine.explain.checks import find_obstacles
from engine.legs.build import build_legs
from tests.legs.test_terrain import HERE, WING, over, ridge


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"operation": {"max_sail": 3}}, "beyond your limit of SAIL III"),
        ({"zones": [HERE.zone((-3, -40, -2, 40), lower_m=200)]}, "rise into a closed zone overhead (Z"),
    ],
)
def test_a_point_that_heights_shut_off_is_told_why(changes, cause):
    study = over(ridge, WING, **changes)
    (obstacle,) = find_obstacles(study, build_legs(study))
    assert obstacle.rule == "no_path" and cause in obstacle.cause and "multirotor" in obstacle.remedy
