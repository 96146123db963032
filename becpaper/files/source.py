"""A file being read: the user's options, the guesses made so far, and the text once decoded."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from .lines import Lines
from .scanner import numeric_lines
from .text import decode


@dataclass(kw_only=True)
class Source:
    path: Path
    suffix: str
    # The options of `read_code`.
    lift: int | None
    format: str | None
    transposed: bool | None
    variable: str | None
    scale: str | None
    generator: bool
    empty: int | None
    length: int | None

    only_bytes: int | None = None  # reads just the start, to test a header against the limits
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the options that have had an effect
    # Sums of circulants, each replaced in `lines` by SUM plus its index.
    sums: list[list[int]] = field(default_factory=list)

    @cached_property
    def start(self) -> bytes:
        """Enough bytes to tell the binary formats apart."""
        with self.path.open("rb") as file:
            return file.read(128)

    @cached_property
    def text(self) -> str:
        with self.path.open("rb") as file:
            text = decode(file.read(self.only_bytes))
        if self.only_bytes is None:
            return text
        return text[: text.rfind("\n") + 1]

    @cached_property
    def _scanned(self) -> tuple[Lines, int | None]:
        return numeric_lines(self.text, self.sums)

    @property
    def lines(self) -> Lines:
        """The lines of numbers."""
        return self._scanned[0]

    @property
    def gap(self) -> int | None:
        """The first line with an empty cell."""
        return self._scanned[1]
