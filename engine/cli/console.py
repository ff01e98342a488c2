"""Exit codes, messages on standard error, and Ctrl+C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console

from engine.errors import InputError
from engine.study.schema import Study

EXIT_BAD_INPUT = 2
EXIT_INFEASIBLE = 3

# Users' text stays text: no markup, emoji codes or highlighting.
messages = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def warn_about_layers(study: Study) -> None:
    if study.layers.present:
        # The libraries for maps are loaded only by studies that need them.
        from engine.geo.population_summary import summary
        from engine.legs.notices import layer_notices

        if population := study.layers.population:
            messages.print(f"Population from {population.source}: {summary(population)} {population.note}")
        # What is wrong outright is said when paths are needed, and does not stop an import.
        with suppress(InputError):
            for notice in layer_notices(study):
                messages.print(f"Warning: {notice}")


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Ctrl+C makes the yielded function return true."""
    interrupted = threading.Event()

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        # A second Ctrl+C ends the program.
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
