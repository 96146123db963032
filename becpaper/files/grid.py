"""A bare table of numbers, perhaps under a line with its two sizes."""

import numpy as np

from .errors import LineError
from .headers import check_count, check_size
from .lines import Lines
from .source import Source


def has_size_line(lines: Lines) -> bool:
    sizes = lines[0].values.tolist()
    widths = lines[1:].distinct_widths
    if len(sizes) != 2 or len(widths) != 1:
        return False
    [width] = widths
    return width > 2 and width in sizes


def _counts_up(values: np.ndarray) -> bool:
    return len(values) > 3 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _refuse_labels(lines: Lines) -> None:
    edges = {"column": lines[0].values, "row": lines.stored[lines.starts[:-1]].astype(np.int64)}
    for side, values in edges.items():
        if _counts_up(values):
            cause = f"{side} labels or shifts? Remove labels; for shifts give --format degrees"
            raise LineError(lines[0].number, cause)


def note_breaks(lines: Lines, source: Source) -> None:
    """A break between rows may part two matrices, unless all rows are spaced out."""
    before_break = np.diff(lines.numbers) > 1
    if before_break.any() and not before_break.all():
        line = lines.numbers[before_break.argmax()] + 1
        source.notes.append(f"the rows before and after line {line} were read as one matrix")


def read_grid(source: Source) -> Lines:
    lines = source.lines
    if has_size_line(lines):
        header = lines[0]
        sizes = header.values.tolist()
        check_size(header, *sizes)
        rows = sum(sizes) - int(lines.widths[1])  # the sizes may come in either order
        check_count(lines[1:], "rows", expected=rows, after=header)
        return lines[1:]
    if source.gap:
        cause = "a cell is empty; write 0 in a dense matrix, -1 in a degree matrix"
        raise LineError(source.gap, cause)
    if source.format is None and source.lift:
        _refuse_labels(lines)
    note_breaks(lines, source)
    if lines[-1].values.max() > 1 and len(lines.distinct_widths) > 3:
        cause = "rows of many lengths: bare lists of indices cannot be read"
        raise LineError(lines[0].number, cause)
    return lines
