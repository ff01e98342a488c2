"""The quality of Pareto fronts: `python -m benchmarks.fronts`."""

import numpy as np

import engine
from benchmarks.exact import TOLERANCE
from benchmarks.synthetic import synthetic_study
from engine.plans.front import hypervolume_share, objective_matrix
from tests.studies import CASE_NAMES, case, case_front

SEED = 1
WORKERS = 2


def known_fronts() -> None:
    print(
        "\n| Case | Default search, 3 s: hypervolume (%) | Points found "
        "| `nsga2`, defaults: hypervolume (%) | Its time (s) |"
    )
    print("|---" * 5 + "|")
    for name in CASE_NAMES:
        study, known = case(name), case_front(name)
        ours = engine.solve(study, seconds=3, seed=SEED, workers=WORKERS).plans
        papers = engine.solve(study, algorithm="nsga2", seed=SEED)
        same = np.abs(objective_matrix(ours)[:, None] - objective_matrix(known)) < TOLERANCE
        print(
            f"| {name} | {100 * hypervolume_share(ours, known):.3f} "
            f"| {same.all(axis=2).any(axis=0).sum()} of {len(known)} "
            f"| {100 * hypervolume_share(papers.plans, known):.1f} | {papers.run.seconds:.2f} |",
            flush=True,
        )


def hundred_points() -> None:
    study = synthetic_study(100, 10, seed=SEED)
    reference = engine.solve(study, seconds=120, seed=0, workers=WORKERS).plans
    print("\n| 100 points, 10 s | Plans | Hypervolume of the 120 s run (%) |\n|---|---|---|")
    for algorithm, seed in (("memetic", 1), ("memetic", 2), ("memetic", 3), ("nsga2", 1)):
        plans = engine.solve(study, algorithm=algorithm, seconds=10, seed=seed, workers=WORKERS).plans
        print(
            f"| `{algorithm}`, seed {seed} | {len(plans)} "
            f"| {100 * hypervolume_share(plans, reference):.1f} |",
            flush=True,
        )


def main() -> None:
    known_fronts()
    hundred_points()


if __name__ == "__main__":
    main()
