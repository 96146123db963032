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
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _first_column(lines: Lines) -> np.ndarray:
    return lines.stored[lines.starts[:-1]].astype(np.int64)


def _question_labels(lines: Lines, source: Source) -> None:
    """Shifts may count up as labels do: three by chance, and more in an array code."""
    for side, values in ("column", lines[0].values), ("row", _first_column(lines)):
        if not _counts_up(values):
            continue
        if len(values) > 3:
            cause = f"{side} labels or shifts? Remove labels; for shifts give --format degrees"
            raise LineError(lines[0].number, cause)
        source.notes.append(f"{values.tolist()} were read as shifts; remove them if {side} labels")
    last_column = lines.stored[lines.starts[1:] - 1].astype(np.int64)
    if _counts_up(last_column):
        source.notes.append("the last column counts up; remove it if it numbers the rows")


def _without_labels(lines: Lines, source: Source) -> Lines:
    """Bits cannot count up to 2, so a row or column that does so beside bits holds labels."""
    has_header = len(lines) > 1 and _counts_up(lines[0].values)
    body = lines[1:] if has_header else lines
    has_index = body.widths[0] > 2 and _counts_up(_first_column(body))
    if has_index:
        is_label = np.zeros(len(body.stored), bool)
        is_label[body.starts[:-1]] = True
        body = body.keeping(~is_label)
    if body.stored.min() < 0 or body.stored.max() > 1:
        return lines
    if has_header:
        source.notes.append("the first row numbers the columns, and was left out")
    if has_index:
        source.notes.append("the first column numbers the rows, and was left out")
    return body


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
    note_breaks(lines, source)
    if len(lines.distinct_widths) > 1 or source.format not in (None, "dense"):
        return lines
    if source.lift and source.format is None:
        _question_labels(lines, source)
        return lines
    return _without_labels(lines, source)
