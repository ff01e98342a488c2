"""The import being prepared. It survives page changes, and touches the study only when applied."""

from dataclasses import dataclass, field, replace
from typing import Any

from dashboard import state
from engine.files.shapefiles import bundled
from engine.importing.options import Options
from engine.importing.parts import Part, find_parts, open_file
from engine.importing.preview import Preview, preview_import
from engine.importing.problems import Findings
from engine.study.schema import Study


@dataclass
class Draft:
    # Name and content.
    files: list[tuple[str, bytes]] = field(default_factory=list)
    encoding: str | None = None
    separator: str | None = None
    parts: list[Part] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    shown_part: int = 0
    options: Options = field(default_factory=Options)
    # Rises with every change, which gives the widgets new keys and so their new values.
    revision: int = 0
    # What was applied last, and the study that it gave.
    applied: tuple[Preview, Study] | None = None
    _previewed: tuple[int, Study, Preview] | None = None

    def key(self, name: str) -> str:
        return f"import-{name}-{self.revision}"

    def start(self, files: list[tuple[str, bytes]]) -> None:
        self.files, self.options, self.applied = bundled(files), Options(), None
        self.separator = None
        self.read(None)

    def read(self, encoding: str | None) -> None:
        findings = Findings()
        self.encoding, self.parts, self.shown_part = encoding, [], 0
        for name, content in self.files:
            with findings.at():
                self.parts += find_parts(open_file(content, name, encoding, self.separator))
        self.shown_part = next((number for number, part in enumerate(self.parts) if part.table), 0)
        self.unreadable = findings.problems
        self.revision += 1

    def separate_by(self, separator: str) -> None:
        """A sign that cannot be used leaves the draft as it was."""
        for name, content in self.files if separator else ():
            open_file(content, name, self.encoding, separator)
        self.separator = separator or None
        self.read(self.encoding)

    def set_options(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)
        self.revision += 1

    def change_part(self, **changes: Any) -> None:
        self.parts[self.shown_part] = replace(self.parts[self.shown_part], **changes)
        self.revision += 1

    def preview(self, study: Study) -> Preview:
        if not (self._previewed and self._previewed[0] == self.revision and self._previewed[1] is study):
            preview = preview_import(study, self.parts, self.options)
            if self.unreadable:
                preview = replace(preview, study=None, problems=self.unreadable + preview.problems)
            self._previewed = self.revision, study, preview
        return self._previewed[2]


def current_draft() -> Draft:
    return state.remember(Draft)
