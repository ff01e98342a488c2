"""The import's messages as the page shows them."""

import re
from collections.abc import Sequence

from dashboard.widgets.text import plain


def for_screen(messages: Sequence[str]) -> list[str]:
    """Without the names of command-line options; the page has a control for each."""
    return [re.sub(r" \(--[a-z-]+(?: [^\s()]+)?\)", "", message) for message in messages]


def bullets(messages: Sequence[str]) -> str:
    return "\n".join(f"- {plain(message)}" for message in for_screen(messages))
