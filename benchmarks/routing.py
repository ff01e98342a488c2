"""Gaps to the best known values of public instances: `python -m benchmarks.routing FOLDER [SET ...]`."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

import engine
from benchmarks.instances import best_known, cheng_cost, mixed_fleet, read_instance
from benchmarks.rival import pyvrp_plan


class Budget(NamedTuple):
    seconds: float
    workers: int
    # PyVRP has one core.
    with_pyvrp: bool = False


BUDGETS = {
    "uchoa": Budget(30, 1, with_pyvrp=True),
    "homberger": Budget(30, 1, with_pyvrp=True),
    "schneider": Budget(30, 2),
    "prize": Budget(30, 2, with_pyvrp=True),
    "latency": Budget(10, 2),
    "cheng": Budget(10, 1),
    "mixed": Budget(10, 2, with_pyvrp=True),
    "prodhon": Budget(30, 2),
    "solomon": Budget(10, 1, with_pyvrp=True),
    "dethloff": Budget(5, 2),
}
SOLOMON_SAMPLE = "C104 C204 R101 R104 R108 R112 R203 R208 R211 RC101 RC104 RC108 RC202 RC208"
# By the seed of `mixed_fleet`: the least that any run of either solver has found. None is proved.
MIXED_BEST = {"3": 2021.305, "4": 3597.018, "5": 4241.470, "6": 2421.280, "7": 2604.152, "8": 2897.191}


def our_value(study: engine.Study, group: str, seed: int) -> float:
    seconds, workers, _ = BUDGETS[group]
    objective = "time" if group == "latency" else "cost"
    plans = engine.solve(study, objective=objective, seconds=seconds, workers=workers, seed=seed).plans
    if not plans:
        return np.inf
    return cheng_cost(study, plans[0]) if group == "cheng" else getattr(plans[0], objective)


def pyvrp_value(study: engine.Study, group: str, seed: int) -> float:
    found = engine.evaluate(study, pyvrp_plan(study, BUDGETS[group].seconds, seed))
    return found.cost if found.feasible else np.inf


def value(folder: Path, group: str, name: str, seed: int, solver: str) -> float:
    study = mixed_fleet(int(name)) if group == "mixed" else read_instance(folder, group, name)
    return (our_value if solver == "ours" else pyvrp_value)(study, group, seed)


def run_set(folder: Path, group: str, seed: int, only: list[str] | None = None) -> None:
    """Runs of one core go two at a time."""
    budget, known = BUDGETS[group], MIXED_BEST if group == "mixed" else best_known(folder)[group]
    names = only or (SOLOMON_SAMPLE.split() if group == "solomon" else list(known))
    solvers = ["ours", "PyVRP"] if budget.with_pyvrp else ["ours"]
    print(f"\n{group}: {budget.seconds} s, {budget.workers} core(s), seed {seed}\n", flush=True)
    runs, values = [(name, solver) for name in names for solver in solvers], {}
    for cores in (2, 1):
        with ProcessPoolExecutor(2 // cores) as executor:
            own = [run for run in runs if cores == (budget.workers if run[1] == "ours" else 1)]
            futures = [executor.submit(value, folder, group, name, seed, solver) for name, solver in own]
            values |= {run: future.result() for run, future in zip(own, futures, strict=True)}
    gaps = {name: [100 * (values[name, solver] / known[name] - 1) for solver in solvers] for name in names}
    print("| Instance | Best known | " + " | ".join(f"Gap, {solver} (%)" for solver in solvers) + " |")
    print("|---" * (2 + len(solvers)) + "|")
    for name in names:
        print(f"| {name} | {known[name]:g} | " + " | ".join(f"{gap:.3f}" for gap in gaps[name]) + " |")
    means = (f"{mean(column):.3f}" for column in zip(*gaps.values(), strict=True))
    print(f"| Mean of {len(names)} | | " + " | ".join(means) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds best_known.csv and a folder per set")
    parser.add_argument("sets", nargs="*", default=list(BUDGETS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="INSTANCE", help="these, instead of the whole set")
    parser.add_argument("--every-solomon", action="store_true", help="all 56 instead of the sample of 14")
    options = parser.parse_args()
    for group in options.sets:
        every = (
            list(best_known(options.folder)[group]) if options.every_solomon and group == "solomon" else None
        )
        run_set(options.folder, group, options.seed, options.only or every)


if __name__ == "__main__":
    main()
