"""A file being read: the user's options, the guesses made so far, and the text once decoded."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from .lines import Lines
from .text import CodeFileError, decode, numeric_lines

START_BYTES = 2**16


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

    gap: int | None = None  # the first of `lines` with an empty cell
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the options that have had an effect
    # Sums of circulants, each replaced in `lines` by SUM plus its index.
    sums: list[list[int]] = field(default_factory=list)

    @cached_property
    def start(self) -> bytes:
        """Enough bytes to tell the binary formats apart, and to hold a text's header."""
        with self.path.open("rb") as file:
            return file.read(START_BYTES)

    @cached_property
    def text(self) -> str:
        return decode(self.path.read_bytes())

    @cached_property
    def lines(self) -> Lines:
        """The lines of numbers."""
        lines, self.gap = numeric_lines(self.text, self.sums)
        return lines

    def note_gap(self) -> None:
        """For lists that give no count of their entries, which would show that one is lost."""
        if self.gap:
            self.notes.append(f"an empty cell in line {self.gap} was left out: a missing entry?")


def choose_variable(shapes: dict[str, tuple[int, ...]], source: Source) -> str:
    """The one that the user names, or else H, also as a struct's field, or else the only one."""
    wanted = source.variable or ("G" if source.generator else "H")
    longest = {name: max(shape, default=0) for name, shape in shapes.items()}
    arrays = [name for name, side in longest.items() if side > 1 or (side == 1 and name == wanted)]
    matrices = [name for name in arrays if len(shapes[name]) == 2]
    fits = [name for name in arrays if f".{name}".endswith(f".{wanted}")]
    if not fits and source.variable is None:
        no_vectors = [name for name in matrices if min(shapes[name]) > 1]
        fits = no_vectors or matrices or arrays
    if wanted in fits:
        name = wanted
    elif len(fits) == 1:
        name = fits[0]
    elif matrices:
        raise CodeFileError(f"variable (--variable) must name one of its matrices: {matrices}")
    else:
        raise CodeFileError("it holds no matrix of numbers")

    if len(shapes[name]) != 2:
        raise CodeFileError(f"{name} is a {len(shapes[name])}-D array; keep only one 2-D slice")
    if source.variable is None and len(matrices) > 1:
        source.notes.append(f"took the variable {name} of {', '.join(matrices)} (--variable)")
    if name.split(".")[-1] == "G" and not source.generator:
        source.notes.append("G is read as a parity-check matrix unless you give --generator")
    source.used.add("variable")
    return name
