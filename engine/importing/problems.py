"""What an import has to say, gathered so that the user hears it all at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from engine.errors import InputError


@dataclass
class Findings:
    # Any of these stops the import.
    problems: list[str] = field(default_factory=list)
    # These deserve a look.
    warnings: list[str] = field(default_factory=list)
    # Defaults, conversions and what was passed over.
    notes: list[str] = field(default_factory=list)
    # The rows of sites that cannot be read, but that the import could go without.
    bad_rows: int = 0

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        """Record an InputError as problems at this place, and go on."""
        try:
            yield
        except InputError as error:
            self.problems += [f"{place}: {cause}" if place else cause for cause in error.problems]
