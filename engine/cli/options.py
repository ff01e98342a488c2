"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from engine.plans.plan import Objective
from engine.plans.result import Algorithm

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file (JSON).")]
AlgorithmOption = Annotated[Algorithm, typer.Option(help="The search to run.")]
ObjectiveOption = Annotated[Objective | None, typer.Option(help="Spend all effort on one objective.")]
SecondsOption = Annotated[float | None, typer.Option(help="Time limit; compilation does not count.")]
GenerationsOption = Annotated[
    int | None, typer.Option(help="Generation limit; alone, it makes a run repeatable. Not for exact.")
]
SeedOption = Annotated[int, typer.Option(help="Seed of the random numbers.")]
WorkersOption = Annotated[int | None, typer.Option(help="Cores to use; all by default.")]
