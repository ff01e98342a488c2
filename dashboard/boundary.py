"""Errors as messages: a planner never sees a traceback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.widgets.text import show_problems
from engine.errors import InputError

_log = logging.getLogger(__name__)


def problems_of(error: Exception) -> tuple[str, ...]:
    if isinstance(error, InputError):
        return error.problems
    log_fault(error)
    return (
        "Something went wrong in the program. "
        "The details are in the terminal in which the planner was started.",
    )


def log_fault(error: Exception) -> None:
    _log.error("A page failed", exc_info=error)


@contextmanager
def error_boundary() -> Iterator[None]:
    """Streamlit's own stop and rerun are not `Exception`s, so they pass through."""
    try:
        yield
    except Exception as error:
        show_problems(problems_of(error))
