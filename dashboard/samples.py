"""The sample studies that ship with the planner."""

from functools import cache

from dashboard.resources import bundled
from engine.loading import load
from engine.study.schema import Study

SAMPLE_NAMES = ("paper", "ottawa", "hills")


@cache
def sample(name: str) -> Study:
    return load(bundled("sample_data") / f"{name}.study.json")
