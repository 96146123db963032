"""Lists with no header: each check's bits, pairs of row and column, or DVB's addresses."""

import re

import numpy as np
from scipy import sparse

from .._util import validate
from .lines import UNSIGNED_MINUS_ONES, LineError, Lines, first_true, from_lists
from .source import Source

CHECKS_ADVICE = (
    "if each line lists the bits of one check, give --format checks "
    "(--format dvb for a DVB table of addresses)"
)
PAIRS_ADVICE = "if these are the row and column of each one, give --format pairs"
_COLUMN_FIRST = re.compile(r"\W*col(umn)?s?\W+rows?\W*\n", re.IGNORECASE)
_SAMPLE = 1000  # rows that are enough for a piece of advice
_GROUP = 360  # the bits that one line of a DVB table serves


def _at_the_end(lines: Lines, filler: int) -> np.ndarray:
    """Flags the run of fillers that ends each line. A line's first value is never among them."""
    places = lines.places
    last_other = np.maximum.reduceat(np.where(lines.values == filler, 0, places), lines.starts[:-1])
    return places > last_other[lines.owners]


def _without_lengths(lines: Lines, source: Source) -> Lines | None:
    """The lists, if each starts with its length and has only zeros after so many indices."""
    lengths = lines.firsts
    beyond = lines.places > lengths[lines.owners]
    if len(lines) < 3 or lengths.min() < 2 or (lengths >= lines.widths).any():
        return None
    if lines.stored[beyond].any() or (len(lines) < 4 and len(set(lengths.tolist())) == 1):
        return None
    source.notes.append("the first number of each line is its length, and was left out")
    return lines.keeping((lines.places > 0) & ~beyond)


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


def _only_indices(lines: Lines, source: Source, *, may_start_with_0: bool = False) -> Lines:
    """Without padding and lengths. With `may_start_with_0`, a leading 0 stays even if empty=0."""
    source.note_gap()
    is_index = lines.stored >= 0
    if (~is_index[:-1] & is_index[1:] & (np.diff(lines.owners) == 0)).any():  # padding ends a line
        source.notes.append("a negative or missing entry amid a list's indices was left out")
    lines = lines.keeping(is_index).without_blanks()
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


def look_like_checks(lists: Lines | np.ndarray) -> bool:
    """Whether no list names an index twice."""
    sample = lists[:_SAMPLE]
    rows = [line.values for line in sample] if isinstance(sample, Lines) else list(sample)
    indices = [row[row > 0] for row in rows]
    beyond_bits = any((row > 2).any() for row in indices)
    return beyond_bits and all(len(np.unique(row)) == len(row) for row in indices)


def _as_pairs(table: np.ndarray) -> np.ndarray | None:
    """Rows of two, or of three with a bit for the value. The table may hold them as columns."""
    for pairs in table, table.T:
        width = pairs.shape[1]
        if width == 2 or (width == 3 and np.isin(pairs[:, 2], (0, 1)).all()):
            return pairs
    return None


def look_like_pairs(table: np.ndarray, *, only_sorted: bool = False) -> bool:
    """Whether no place comes twice, though rows and columns do."""
    pairs = _as_pairs(table)
    if pairs is None or not pairs.min() >= 0:
        return False
    places = pairs[:_SAMPLE, :2].astype(float)
    if len(np.unique(places, axis=0)) < len(places):
        return False
    if only_sorted:
        return any(set(np.diff(side).tolist()) == {0, 1} for side in places.T)
    return any(len(np.unique(side)) <= len(places) / 2 for side in places.T)


def _origin(indices: np.ndarray, source: Source) -> int:
    if indices.min() == 0:
        source.notes.append("an index is 0, so all were counted from 0")
        return 0
    source.notes.append("no index is 0, so all were counted from 1")
    return 1


def _shape(rows: int, columns: int, source: Source, *, ones: int) -> tuple[int, int]:
    """The shape in the file, given the least that holds its indices."""
    if source.length is not None:
        if source.transposed:
            rows = max(rows, source.length)
        else:
            columns = source.length
    validate.matrix_size(rows, columns, ones)
    return rows, columns


def _may_number_the_columns(lines: Lines, source: Source) -> bool:
    """Whether the first line is the 0,1,2 that pandas' to_csv(index=False) writes."""
    number, values = lines[0]
    if number != 1 or len(lines) < 2 or len(values) < 2:
        return False
    header = ",".join(str(column) for column in range(len(values)))
    return source.text.startswith(f"{header}\n")


def _without_header_of_pairs(lines: Lines, source: Source) -> Lines:
    if not _may_number_the_columns(lines, source):
        return lines
    rest = lines[1:].table(width=int(lines.widths[0]))
    is_repeated = (rest[:, :2] == (0, 1)).all(axis=1).any()
    if rest.shape[1] == 2 and rest.min() == 0 and not is_repeated:
        source.notes.append("the first line, 0,1, was read as a pair; remove it if it is a header")
        return lines
    source.notes.append("the first line numbers the columns, and was left out")
    return lines[1:]


def _checks_size_line(lines: Lines) -> int | None:
    """n, if the first line gives it and the number of checks, and is unlike the lines under it."""
    sizes = lines[0].values.tolist()
    rest = lines[1:]
    if len(sizes) != 2 or len(rest) < 2 or len(rest) not in sizes or np.median(rest.widths) <= 2:
        return None
    n = sum(sizes) - len(rest)
    return n if n >= rest.stored.max() else None


def from_checks(lines: Lines, source: Source) -> sparse.csr_array:
    """Each line lists the bits of one check."""
    if _may_number_the_columns(lines, source):
        source.notes.append("the first line was read as a check; remove it if it is a header")
    n = _checks_size_line(lines)
    if n is not None:
        source.notes.append("the first line was read as the two sizes, not as a check")
        lines = lines[1:]
    lists = _only_indices(lines, source)
    if len(lists.stored) == 0:
        raise ValueError("the file holds no indices")
    origin = _origin(lists.stored, source)
    n = n or int(lists.stored.max()) + 1 - origin
    shape = _shape(len(lists), n, source, ones=len(lists.stored))
    return from_lists(lists, shape, origin=origin)


def _pairs_size_line(lines: Lines) -> list[int] | None:
    """The rows and columns, if the first line cannot be a pair like the others."""
    sizes = lines[0].values.tolist()
    rest = lines[1:]
    if len(rest) < 3 or len(sizes) not in (2, 3) or rest.distinct_widths not in ({2}, {3}):
        return None
    places = rest.table()[:, :2].astype(np.int64)
    extent = places.max(axis=0) + (places.min() == 0)
    if sizes[2:] not in ([], [len(rest)]):
        return None
    in_order = (np.diff(places, axis=0) >= 0).all(axis=0).any()
    stands_out = in_order or places.min() == 0 or len(sizes) != rest.widths[0] or len(sizes) == 3
    for shape in sizes[:2], sizes[1::-1]:
        if stands_out and (extent <= shape).all():
            return shape
    return None


def from_pairs(lines: Lines, source: Source) -> sparse.csr_array:
    """Each line gives the row and column of a one; or there is a line for each of the two."""
    lines.refuse_missing()
    if source.gap and len(lines.distinct_widths) > 1:
        raise LineError(source.gap, "a cell is empty")
    is_under_a_header = lines[0].number > 1
    if is_under_a_header and source.transposed is None and _COLUMN_FIRST.match(source.text):
        raise LineError(1, "the header names the column before the row: give --transposed yes")
    lines = _without_header_of_pairs(lines, source)
    sizes = _pairs_size_line(lines)
    if sizes is not None:
        source.notes.append("the first line was read as the sizes, not as a pair")
        lines = lines[1:]
    table = lines.table()
    pairs = _as_pairs(table)
    if pairs is None:
        cause = "expected a row and a column on each line, and perhaps the value 1"
        raise LineError(lines[0].number, cause)
    numbers = lines.numbers if pairs is table else np.zeros(len(pairs), np.int64)

    def refuse(flags: np.ndarray | np.bool, cause: str) -> None:
        wrong = first_true(flags)
        if wrong is not None:
            raise LineError(int(numbers[wrong]), f"the pair {pairs[wrong, :2].tolist()} {cause}")

    refuse((pairs < 0).any(axis=1), "has a negative index")
    places = pairs[:, :2].astype(np.int64)
    places -= _origin(places, source)
    rows, columns = sizes or (places.max(axis=0) + 1).tolist()
    shape = _shape(rows, columns, source, ones=len(places))
    refuse((places >= shape).any(axis=1), f"lies beyond the length {source.length}")
    values = pairs[:, 2] if pairs.shape[1] == 3 else np.ones(len(places), np.int8)
    ones = np.flatnonzero(values)  # a 0 in the corner is how MATLAB's spconvert gives the sizes
    _, firsts = np.unique(np.ravel_multi_index(tuple(places[ones].T), shape), return_index=True)
    is_repeat = values != 0
    is_repeat[ones[firsts]] = False
    refuse(is_repeat, "appears twice")
    return sparse.csr_array((values, tuple(places.T)), shape)


def _check_dvb_length(addresses: Lines, n: int, source: Source) -> None:
    """A wrong length, or a line too few or too many, shows in the range of the addresses."""
    m = n - _GROUP * len(addresses)
    if n % _GROUP:
        raise ValueError(f"the length of a DVB code is a multiple of {_GROUP}, got {n} (--length)")
    if m <= 0:
        raise ValueError(f"{len(addresses)} lines of {_GROUP} bits leave no checks at length {n}")
    values = addresses.values
    beyond = first_true(values >= m)
    if beyond is not None:
        cause = (
            f"address {values[beyond]} is out of range: {len(addresses)} lines at length {n} "
            f"leave {m} checks; is --length right?"
        )
        raise LineError(addresses.number_of(beyond), cause)
    largest = int(values.max(initial=0))
    chance_of_so_low = ((largest + 1) / m) ** len(values)
    if largest < m - _GROUP and chance_of_so_low < 0.05:
        source.notes.append(
            f"the addresses end at {largest}, but there are {m} checks; "
            "is --length too large, or the table cut short?"
        )


def from_addresses(lines: Lines, source: Source) -> sparse.csr_array:
    """Bit 360i + j lies in check (x + jq) mod m for each address x of line i, with q = m/360."""
    n = source.length
    if n is None:
        raise ValueError("a DVB table needs the code's length (length=, --length): 16200 or 64800")
    if source.transposed:
        raise ValueError("transposed does not apply to a DVB table")
    addresses = _only_indices(lines, source, may_start_with_0=True)
    _check_dvb_length(addresses, n, source)
    k = _GROUP * len(addresses)
    m = n - k
    validate.matrix_size(m, n, ones=_GROUP * len(addresses.stored) + 2 * m)
    groups, starts = from_lists(addresses, (len(addresses), m), origin=0).nonzero()
    j = np.arange(_GROUP)
    checks = (starts[:, None] + j * (m // _GROUP)) % m
    bits = groups[:, None] * _GROUP + j
    ones = np.ones(bits.size, np.int8)
    data = sparse.csr_array((ones, (checks.ravel(), bits.ravel())), (m, k))
    staircase = sparse.eye_array(m, dtype=np.int8) + sparse.eye_array(m, k=-1, dtype=np.int8)
    return sparse.hstack([data, staircase], format="csr")


LIST_READERS = {"checks": from_checks, "pairs": from_pairs, "dvb": from_addresses}
