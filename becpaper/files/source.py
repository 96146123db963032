"""A file being read: the user's options, the guesses made so far, and the text once decoded."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from .text import Line, decode, numeric_lines


@dataclass
class Source:
    path: Path
    suffix: str
    lift: int | None
    format: str | None
    transposed: bool | None
    variable: str | None
    scale: str | None
    generator: bool = False
    only_bytes: int = -1  # reads just the start, to test a header against the limits
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the options that have had an effect
    # Sums of circulants, each replaced in `lines` by SUM plus its index.
    sums: list[list[int]] = field(default_factory=list)

    @cached_property
    def start(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(128)

    @cached_property
    def text(self) -> str:
        with self.path.open("rb") as file:
            text = decode(file.read(self.only_bytes))
        return text if self.only_bytes < 0 else text[: text.rfind("\n") + 1]

    @cached_property
    def _numbers(self) -> tuple[list[Line], int | None]:
        return numeric_lines(self.text, self.sums)

    @property
    def lines(self) -> list[Line]:
        return self._numbers[0]

    @property
    def gap(self) -> int | None:
        """The first line with an empty cell."""
        return self._numbers[1]

    def choose(self, shapes: dict[str, tuple[int, ...]]) -> str:
        """The name of the variable to read."""
        wanted = self.variable or ("G" if self.generator else "H")
        sized = {n: shape for n, shape in shapes.items() if max(shape, default=0) > (n != wanted)}
        matrices = [name for name, shape in sized.items() if len(shape) == 2]
        fits = [name for name in sized if wanted in (name, name.rpartition(".")[2])]
        if not fits and self.variable is None:
            fits = [name for name in matrices if min(shapes[name]) > 1] or matrices or list(sized)
        if wanted not in fits and len(fits) != 1:
            if not matrices:
                raise ValueError("it holds no matrix of numbers")
            raise ValueError(f"variable (--variable) must name one of its matrices: {matrices}")
        name = wanted if wanted in fits else fits[0]
        if len(shapes[name]) != 2:
            raise ValueError(
                f"{name} is a {len(shapes[name])}-D array of shape {shapes[name]}; "
                "save one 2-D slice"
            )
        if self.variable is None and len(matrices) > 1:
            self.notes.append(f"took the variable {name} of {', '.join(matrices)} (--variable)")
        if name.rpartition(".")[2] == "G" and not self.generator:
            self.notes.append("G is read as a parity-check matrix unless you give --generator")
        self.used.add("variable")
        return name
