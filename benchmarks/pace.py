"""How long a fixed amount of searching takes in still air over flat ground: `python -m benchmarks.pace`.

It uses only the public API, so it can time an earlier release too.
"""

import time

import engine
from benchmarks.synthetic import synthetic_study
from tests.studies import case

SEEDS = range(5)


def main() -> None:
    hundred = synthetic_study(100, 10, seed=1)
    runs = {
        "`memetic`, 100 points, the front": (hundred, {"generations": 12}),
        "`memetic`, 100 points, the cheapest": (hundred, {"generations": 12, "objective": "cost"}),
        "`nsga2`, 100 points": (hundred, {"algorithm": "nsga2", "generations": 100}),
        "`exact`, n10": (case("n10"), {"algorithm": "exact"}),
    }
    print("| Search | CPU seconds, mean of 5 seeds |\n|---|---|")
    for name, (study, options) in runs.items():
        engine.solve(study, workers=1, **options)  # compiles
        started = time.process_time()
        for seed in SEEDS:
            engine.solve(study, seed=seed, workers=1, **options)
        print(f"| {name} | {(time.process_time() - started) / len(SEEDS):.3f} |", flush=True)


if __name__ == "__main__":
    main()
