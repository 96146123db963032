"""What stands in a table of lists besides their indices: padding, and each list's length."""

import numpy as np

from .cells import UNSIGNED_MINUS_ONES
from .errors import LineError
from .lines import Lines
from .source import Source


def _places(lines: Lines) -> np.ndarray:
    """The place of each value in its line."""
    return np.arange(len(lines.stored)) - lines.starts[lines.owners]


def _at_the_end(lines: Lines, filler: int) -> np.ndarray:
    """Flags the run of fillers that ends each line. A line's first value is never among them."""
    places = _places(lines)
    last_other = np.maximum.reduceat(np.where(lines.values == filler, 0, places), lines.starts[:-1])
    return places > last_other[lines.owners]


def _without_lengths(lines: Lines, source: Source) -> Lines | None:
    """The lists, if each starts with its length and has only zeros after so many indices."""
    places = _places(lines)
    values = lines.values
    lengths = values[lines.starts[:-1]]
    beyond = places > lengths[lines.owners]
    if len(lines) < 3 or lengths.min() < 2 or (lengths >= lines.widths).any():
        return None
    if values[beyond].any() or (len(lines) < 4 and len(set(lengths.tolist())) == 1):
        return None
    source.notes.append("the first number of each line is its length, and was left out")
    return lines.keeping((places > 0) & ~beyond)


def _without_fillers(lines: Lines, source: Source) -> Lines:
    """For lines of one width, some of which may end in values that are no index."""
    values = lines.values
    largest = int(values.max())
    for filler in 0, largest:
        padding = _at_the_end(lines, filler)
        if not padding.any() or filler not in (0, *UNSIGNED_MINUS_ONES):
            continue
        rest = lines.keeping(~padding)
        repeats = (lines.widths - rest.widths).max() > 1
        if filler == 0:
            steps = np.diff(rest.values)[np.diff(rest.owners) == 0]
            is_padding = repeats or (len(steps) > 1 and (steps > 0).all())
            if not is_padding and np.array_equal(padding, values == 0) and (steps > 0).any():
                raise LineError(
                    lines.number_of(int(padding.argmax())),
                    "0 stands only at the ends of lines: give --empty 0 if it pads them, "
                    "or --empty -1 if it is an index",
                )
        else:
            is_padding = repeats or largest > 2 * values[values != largest].max(initial=0)
        if is_padding:
            source.notes.append(f"{filler} at the end of a line was read as padding (--empty)")
            return rest
    return lines


def _note_holes(lines: Lines, source: Source) -> None:
    """Padding ends a line, so a NaN or negative entry before an index may be a lost one."""
    is_index = lines.stored >= 0
    in_one_line = np.diff(lines.owners) == 0
    if (~is_index[:-1] & is_index[1:] & in_one_line).any():
        source.notes.append("a negative or missing entry amid a list's indices was left out")


def only_indices(lines: Lines, source: Source, *, may_start_with_0: bool = False) -> Lines:
    """With `may_start_with_0`, a 0 at the start of a line is an index in spite of empty=0."""
    _note_holes(lines, source)
    lines = lines.keeping(lines.stored >= 0).without_blanks()
    if not lines:
        raise ValueError("the file holds no indices")
    if without_lengths := _without_lengths(lines, source):
        return without_lengths
    if source.empty is not None:
        source.used.add("empty")
        is_index = lines.values != source.empty
        if may_start_with_0 and source.empty == 0:
            is_index[lines.starts[:-1]] = True
        return lines.keeping(is_index)
    return _without_fillers(lines, source) if len(lines.distinct_widths) == 1 else lines
