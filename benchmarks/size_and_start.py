"""A large study, and how soon a solve starts: `python -m benchmarks.size_and_start`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import engine
from benchmarks.synthetic import synthetic_study, with_wind
from tests.studies import CASES_FOLDER


def solve(study: Path, folder: Path, *options: str) -> tuple[float, float, engine.Result]:
    """Wall seconds, peak memory in MB, and the result. Kernels are cached in `folder`."""
    out = folder / "result.json"
    command = [
        Path(sys.executable).with_name("rpas-planner"),
        "solve",
        study,
        "--out",
        out,
        "--workers",
        "2",
        *options,
    ]
    started = time.monotonic()
    process = subprocess.Popen(
        command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.monotonic() - started
    if status:
        raise SystemExit(f"The solve of {study.name} failed.")
    return seconds, usage.ru_maxrss / 1024, engine.load_result(out)


def largest(folder: Path) -> None:
    """As many sites as a study may have, with computed risk and straight legs."""
    still, path = synthetic_study(4896, 100, seed=1, given_risk=False), folder / "largest.json"
    for air, study in (("still air", still), ("wind", with_wind(still))):
        engine.save(study, path)
        seconds, peak_mb, result = solve(path, folder, "--seconds", "60")
        print(
            f"| {len(study.sites):,} sites in {air}: the whole command with `--seconds 60` "
            f"| {seconds:.1f} s, {len(result.plans)} plans, {peak_mb:.0f} MB |",
            flush=True,
        )


def main() -> None:
    print("\n| Measure | Result |\n|---|---|")
    small = CASES_FOLDER / "n10.study.json"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for algorithm in ("memetic", "nsga2"):
            first_s, later_s = (
                solve(small, folder, "--algorithm", algorithm, "--seconds", "0.01")[0] for _ in range(2)
            )
            print(
                f"| `{algorithm}`: a whole 0.01 s solve, first with compilation, then without "
                f"| {first_s:.1f} s, {later_s:.1f} s |"
            )
        large = folder / "large.json"
        engine.save(synthetic_study(1000, 30, seed=1), large)
        seconds, peak_mb, result = solve(large, folder, "--seconds", "45")
        first_s = result.run.history[0].seconds
        print(f"| 1,000 points: first feasible plan, into the search | {first_s:.1f} s |")
        print(
            f"| 1,000 points: reading, checking and writing, outside the search "
            f"| {seconds - result.run.seconds:.1f} s |"
        )
        print(
            f"| 1,000 points: the whole command with `--seconds 45` "
            f"| {seconds:.1f} s, {len(result.plans)} plans, {peak_mb:.0f} MB |"
        )
        largest(folder)


if __name__ == "__main__":
    main()
