"""The generations of NSGA-II, with the settings of the paper's Table 3."""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from engine.legs.build import build_legs
from engine.plans.plan import OBJECTIVES
from engine.search.control import Control, Found, Outcome, Task
from engine.search.nsga2.chromosomes import Chromosomes
from engine.search.nsga2.encoding import Genes, random_population
from engine.search.nsga2.variation import offspring
from engine.search.survival import best_first, binary_tournament, feasible_front
from engine.study.schema import Study

DEFAULT_SECONDS: float | None = None
DEFAULT_GENERATIONS: int | None = 400
POPULATION = 50
# The clock is looked at after scoring about so many genes.
GENES_AT_ONCE = 25_000


def search(task: Task, control: Control) -> Outcome:
    """It runs on one core: a generation is too short to share out."""
    study = task.study
    if not any(map(study.count_that_can_fly, study.fleet)) or all(
        dc.status == "closed" for dc in study.dc_candidates
    ):
        return Outcome(plans=())
    random = np.random.default_rng(task.seed)
    first = OBJECTIVES.index(task.objective) if task.objective else None
    chromosomes = Chromosomes(study, task.legs, task.problem)
    population = np.vstack(
        [
            *(chromosomes.genes_of(plan, random) for plan in task.start_from),
            random_population(chromosomes.encoding, POPULATION, random),
        ]
    )
    population, scores, violation = _scored(chromosomes, population, control)
    # Decoding writes to scratch arrays, so the thread that saves plans needs its own.
    onlooker = chromosomes.with_own_scratch()
    while True:
        survivors = best_first(scores, violation, first)[:POPULATION]
        population, scores, violation = population[survivors], scores[survivors], violation[survivors]
        front = feasible_front(scores, violation)
        control.found = partial(_found, onlooker, population[front], scores[front])
        control.report(scores[front])
        if control.finished():
            break
        parents = population[binary_tournament(POPULATION, POPULATION, random)]
        children = offspring(parents, chromosomes.encoding, random)
        children, child_scores, child_violation = _scored(chromosomes, children, control)
        # Children go first and so replace parents that score the same, which lets unused genes drift.
        population = np.vstack((children, population))
        scores, violation = np.vstack((child_scores, scores)), np.concatenate((child_violation, violation))
        control.generation += 1
    control.end()
    return Outcome(
        plans=[chromosomes.plan_of(population[row]) for row in front],
        nearest=None if len(front) else chromosomes.plan_of(population[0]),
    )


def _scored(
    chromosomes: Chromosomes, population: Genes, control: Control
) -> tuple[Genes, NDArray[np.float64], NDArray[np.float64]]:
    """Those that there was time for, with their scores and violations."""
    rows, parts = max(1, GENES_AT_ONCE // population.shape[1]), []
    for first in range(0, len(population), rows):
        parts.append(chromosomes.score(population[first : first + rows]))
        if first + rows < len(population) and control.finished():
            break
    scores, violation = map(np.concatenate, zip(*parts, strict=True))
    return population[: len(scores)], scores, violation


def _found(chromosomes: Chromosomes, front: Genes, scores: NDArray[np.float64]) -> Found:
    return Found(scores, lambda row: chromosomes.plan_of(front[row]))


@cache
def compile_kernels() -> None:
    """One generation on the smallest study there is."""
    origin = {"x_km": 0, "y_km": 0}
    study = Study.parse(
        {
            "coordinates": "planar",
            "facilities": [{"id": "F", **origin}],
            "dc_candidates": [{"id": "D", **origin}],
            "demand_points": [{"id": "P", **origin}],
            "fleet": [{"id": "A", "count": 1, "payload_kg": 1, "speed_mps": 1}],
        }
    )
    search(Task.of(study, build_legs(study)), Control(generations=1))
