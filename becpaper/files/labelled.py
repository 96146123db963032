"""Tables with a name for each row, as R and pandas write and print them."""

import itertools
import re

from .cells import integers, is_number, is_rule
from .errors import LineError
from .lines import Lines
from .scanner import HEAD_ROWS, Row, filled_rows
from .source import Source

_R_ROW = re.compile(r"^ *\[(\d+),\]", re.MULTILINE)  # R prints [1,] before a row
_R_COLUMN = re.compile(r"\[,(\d+)\]")  # and [,1] above a column
_CONTINUED = re.compile(r" +\\$", re.MULTILINE)  # pandas' mark of a table that goes on below
_QUOTED_LABEL = re.compile(r' *"[^"\n]+"[ \t,;]+[^"\n]+')
_SHAPE = re.compile(r"\[\d+ rows x \d+ columns\]")
_LEFT_OUT = re.compile(r"(?<!\S)\.\.\.(?!\S)|getOption|suppressing \d+ (columns|rows)")
_LISTS = "checks", "dvb"  # whose lines may well count up, or differ in length by one


def _are_numbered(names: list[str]) -> bool:
    """Whether they run as 0, 1, 2 or as V1, V2, V3."""
    names = [name.removesuffix(".0") for name in names]
    first = re.fullmatch(r"(\D*)([01])", names[0]) if names else None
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


def _values(cells: list[str], number: int, source: Source) -> list[int]:
    spelled = [{"": "NaN", ".": "0"}.get(cell, cell) for cell in cells]
    return integers(spelled, number, source.sums)


def _side_by_side(panels: list[list[Row]], source: Source) -> Lines:
    """A table that is too wide for the console is printed in panels, each with all the labels."""
    labels = [cells[0] for _, cells in panels[0]]
    for panel in panels[1:]:
        if [cells[0] for _, cells in panel] != labels:
            raise LineError(panel[-1][0], "this part of the table has other rows than the first")
    joined = []
    for parts in zip(*panels, strict=True):
        values = [value for line, cells in parts for value in _values(cells[1:], line, source)]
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


def _filled_to(width: int, cells: list[str]) -> list[str]:
    return cells + [""] * (width - len(cells))


def _abridged(line: int) -> LineError:
    cause = "the table was printed with entries left out; save it with to_csv or write.csv"
    return LineError(line, cause)


def _refuse_abridged(head: list[Row], source: Source) -> None:
    if _SHAPE.search(source.text[-200:]):
        for number, cells in head:
            if "..." in cells:
                raise _abridged(number)


def read_labelled(source: Source) -> Lines | None:
    """The table without its labels, if it shows that it has them."""
    if source.format in ("alist", "qc", "peg"):
        return None
    start = _plain("\n".join(source.text.split("\n", 10 * HEAD_ROWS)[: 10 * HEAD_ROWS]))
    head = _rows(start, at_most=HEAD_ROWS)
    if not head:
        return None
    _refuse_abridged(head, source)
    if found := _find_header(head, start, source):
        place, columns = found
        _, header = head[place]
        rows = _rows(_plain(source.text))[place + 1 :]
        if not header[0]:
            rows = [(number, _filled_to(columns + 1, cells)) for number, cells in rows]
    elif _has_quoted_labels(head, start):
        header = []
        rows = _rows(source.text)
    else:
        return None
    if left_out := _LEFT_OUT.search(source.text):
        raise _abridged(source.text.count("\n", 0, left_out.start()) + 1)
    source.notes.append("the first column holds the names of the rows, and was left out")
    return _side_by_side(_panels(rows, first_header=header), source)
