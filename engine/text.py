"""Wording that many messages share."""

from collections.abc import Sequence

from engine.limits import MAX_LISTED_PROBLEMS


def listed(messages: Sequence[str], most: int = MAX_LISTED_PROBLEMS) -> list[str]:
    """As many messages as anybody reads, and the number of the rest."""
    hidden = len(messages) - most
    return [*messages[:most], *([f"… and {hidden:,} more"] if hidden > 0 else [])]


def some(names: Sequence[object], most: int = 8) -> str:
    """'A, B, C and 4 more'."""
    hidden = len(names) - most
    return ", ".join(str(name)[:60] for name in names[:most]) + (
        f" and {hidden:,} more" if hidden > 0 else ""
    )
