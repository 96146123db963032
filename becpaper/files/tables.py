"""Tables of numbers: bare, under their sizes, or with labels as R and pandas write them."""

import itertools
import re

import numpy as np

from .lines import LineError, Lines, check_size, only_bits
from .source import Source
from .text import HEAD_ROWS, Row, filled_rows, integers, is_number, is_rule, line_at

_R_ROW = re.compile(r"^ *\[(\d+),\]", re.MULTILINE)  # R prints [1,] before a row
_R_COLUMN = re.compile(r"\[,(\d+)\]")  # and [,1] above a column
_CONTINUED = re.compile(r" +\\$", re.MULTILINE)  # pandas' mark of a table that goes on below
_QUOTED_LABEL = re.compile(r' *"[^"\n]+"[ \t,;]+[^"\n]+')
_SHAPE = re.compile(r"\[\d+ rows x \d+ columns\]")
_LEFT_OUT = re.compile(r"(?<!\S)\.\.\.(?!\S)|getOption|suppressing \d+ (columns|rows)")
_ABRIDGED = "the table was printed with entries left out; save it with to_csv or write.csv"
_LISTS = "checks", "dvb"  # whose lines may well count up, or differ in length by one


def has_size_line(lines: Lines) -> bool:
    sizes = lines[0].values.tolist()
    widths = lines[1:].distinct_widths
    if len(sizes) != 2 or len(widths) != 1:
        return False
    [width] = widths
    return width > 2 and width in sizes


def _counts_up(values: np.ndarray) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _question_labels(lines: Lines, source: Source) -> None:
    """Shifts may count up as labels do: three by chance, and more in an array code."""
    for side, values in ("column", lines[0].values), ("row", lines.firsts):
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
    has_index = body.widths[0] > 2 and _counts_up(body.firsts)
    if has_index:
        body = body.keeping(body.places > 0)
    if not only_bits(body.stored):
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
        lines[1:].check_count("rows", expected=rows, after=header)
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


def _are_numbered(names: list[str]) -> bool:
    """Whether they run as 0, 1, 2 or as V1, V2, V3."""
    names = [name.removesuffix(".0") for name in names]
    first = re.fullmatch(r"(\D*)([01])", names[0])
    if first is None:
        return False
    return all(name == f"{first[1]}{place}" for place, name in enumerate(names, int(first[2])))


def _are_words(names: list[str]) -> bool:
    return all(name and not is_number(name) for name in names) and len(set(names)) == len(names)


def _is_data(cells: list[str]) -> bool:
    """Whether all but the label are numbers. R prints a dot for a sparse matrix's 0."""
    return len(cells) > 1 and all(is_number(cell) or cell in ("", ".") for cell in cells[1:])


def _column_count(header: list[str], body: list[list[str]], *, line: str, lists: bool) -> int:
    """The columns that a header names, if the rows under it start with a label; else 0."""
    labels = [cells[0] for cells in body]
    if not all(labels) or len(set(labels)) < len(labels):
        return 0
    widths = {len(cells) for cells in body}
    corner, *names = header
    if not corner:  # a CSV file, whose empty cells at the end of a row are not counted
        named = len(names) > 1 and (_are_numbered(names) or _are_words(names))
        return len(names) if named and max(widths) <= len(header) else 0
    if widths == {len(header) + 1} and len(header) > 1:  # no name above the labels
        if is_number(corner):
            # From 1, these could be the sizes in the header of another format.
            from_0 = corner == "0" and not lists
            return len(header) if _are_numbered(header) and (from_0 or line[0] == " ") else 0
        is_no_title = line[0] in ' "' and _are_words(header) and _are_numbered(labels)
        return len(header) if _are_numbered(header) or is_no_title else 0
    if widths == {len(header)} and len(names) > 1 and _are_words([corner]):
        stands_apart = _are_numbered(names) and not _are_numbered(header)
        if _are_words(labels) or (stands_apart and _are_numbered(labels)):
            return len(names)
    return 0


def _find_header(head: list[Row], text: str, source: Source) -> tuple[int, int] | None:
    """The header's place among the first rows, and the number of columns that it names."""
    for place, (number, header) in enumerate(head):
        under = (cells for _, cells in head[place + 1 :])
        body = list(itertools.takewhile(_is_data, under))
        if body:
            first_panel = body[: _rows_of_first_panel(body)]
            line = text.split("\n", number)[number - 1]
            columns = _column_count(header, first_panel, line=line, lists=source.format in _LISTS)
            if columns:
                return place, columns
        if all(map(is_number, filter(None, header))):
            break  # the data has begun
    return None


def _rows_of_first_panel(body: list[list[str]]) -> int:
    """A further panel shows itself by the first label, just under its own header."""
    labels = [cells[0] for cells in body]
    if labels[0] in labels[2:]:
        again = labels.index(labels[0], 2)
        if len(body[again - 1]) == len(body[again]) - 1:
            return again - 1
    return len(body)


def _side_by_side(panels: list[list[Row]], source: Source) -> Lines:
    """A table that is too wide for the console is printed in panels, each with all the labels."""
    labels = [cells[0] for _, cells in panels[0]]
    for panel in panels[1:]:
        if [cells[0] for _, cells in panel] != labels:
            raise LineError(panel[-1][0], "this part of the table has other rows than the first")
    joined = []
    for parts in zip(*panels, strict=True):
        values = []
        for line, cells in parts:
            spelled = [{"": "NaN", ".": "0"}.get(cell, cell) for cell in cells[1:]]
            values += integers(spelled, line, source.sums)
        first_line, _ = parts[0]
        joined.append((first_line, values))
    return Lines.of(joined)


def _panels(rows: list[Row], *, first_header: list[str]) -> list[list[Row]]:
    """Split the rows at each header that names further columns."""
    _, (first_label, *_) = rows[0]
    panels: list[list[Row]] = [[]]
    header = first_header
    for (number, cells), (_, below) in itertools.pairwise([*rows, (0, [""])]):
        if below[0] != first_label or len(cells) != len(below) - 1:
            panels[-1].append((number, cells))
        elif set(cells) & set(header):
            raise LineError(number, "a second table starts here; keep only the one that you mean")
        else:
            header = cells
            panels.append([])
    return panels


def _rows(text: str, *, at_most: int | None = None) -> list[Row]:
    rows = itertools.islice(filled_rows(text), at_most)
    return [(number, cells) for number, cells in rows if not is_rule(cells)]


def _has_quoted_labels(head: list[Row], text: str) -> bool:
    """As from R's write.table without the names of the columns."""
    lines = text.split("\n", head[-1][0])
    quoted = all(_QUOTED_LABEL.fullmatch(lines[number - 1]) for number, _ in head)
    return quoted and all(_is_data(cells) for _, cells in head)


def _plain(text: str) -> str:
    """Without the marks that are neither a name nor a number."""
    text = _R_COLUMN.sub(r"V\1", _R_ROW.sub(r"\1", text))
    return _SHAPE.sub("", _CONTINUED.sub("", text))


def read_labelled(source: Source) -> Lines | None:
    """The table without its labels, if it shows that it has them."""
    if source.format in ("alist", "qc", "peg"):
        return None
    start = _plain("\n".join(source.text.split("\n", 10 * HEAD_ROWS)[: 10 * HEAD_ROWS]))
    head = _rows(start, at_most=HEAD_ROWS)
    if not head:
        return None
    for number, cells in head:
        if "..." in cells and _SHAPE.search(source.text[-200:]):
            raise LineError(number, _ABRIDGED)
    if found := _find_header(head, start, source):
        place, columns = found
        _, header = head[place]
        rows = _rows(_plain(source.text))[place + 1 :]
        if not header[0]:
            rows = [(number, cells + [""] * (columns + 1 - len(cells))) for number, cells in rows]
    elif _has_quoted_labels(head, start):
        header = []
        rows = _rows(source.text)
    else:
        return None
    if left_out := _LEFT_OUT.search(source.text):
        raise LineError(line_at(source.text, left_out.start()), _ABRIDGED)
    source.notes.append("the first column holds the names of the rows, and was left out")
    return _side_by_side(_panels(rows, first_header=header), source)
