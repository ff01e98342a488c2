"""Every figure of the optimizers, in about an hour and a half: `python -m benchmarks.search FOLDER`."""

import argparse
from pathlib import Path

from benchmarks import exact, fronts, routing, size_and_start
from tests.studies import CASE_NAMES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the public instances; see docs/benchmarks.md")
    folder = parser.parse_args().folder
    fronts.main()
    exact.report(CASE_NAMES)
    size_and_start.report(size_and_start.PARTS)
    for group in routing.BUDGETS:
        routing.run_set(folder, group, fronts.SEED)


if __name__ == "__main__":
    main()
