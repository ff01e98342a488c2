"""The command line, assembled from `engine.cli.commands`."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from typing import Any

import typer

from engine.cli import commands
from engine.cli.console import EXIT_BAD_INPUT, messages
from engine.errors import InputError


def build_app(wanted: str = "") -> typer.Typer:
    """With only the `wanted` command if that is one, so that it need not wait for the others to load."""
    app = typer.Typer(
        name="rpas-planner",
        help="Design a drone delivery network. With no command, open the dashboard.",
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    modules = {found.name.rstrip("_"): found.name for found in pkgutil.iter_modules(commands.__path__)}
    for name in [wanted] if wanted in modules else modules:
        module = importlib.import_module(f"{commands.__name__}.{modules[name]}")
        app.command(name)(reporting_bad_input(module.command))
    return app


def reporting_bad_input(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except InputError as error:
            for problem in error.problems:
                messages.print(problem)
            raise typer.Exit(EXIT_BAD_INPUT) from None

    return guarded
