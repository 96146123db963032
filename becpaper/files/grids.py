"""Tables of numbers: H itself, shifts of circulants, a protograph, and AFF3CT's .qc."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .._util import validate
from .._util.streams import stream_key
from ..codes import Code, QCCode
from ..codes.circulants import find_circulants
from .headers import check_count, check_size
from .source import Source
from .text import SUM, Line, LineError

PROTOGRAPH_LIFT = 256
_WIMAX_LIFT = 96
_MAX_BLOCKS = 10**7


def as_table(lines: list[Line], width: int) -> np.ndarray:
    for number, values in lines:
        if len(values) != width:
            raise LineError(number, f"the row has {len(values)} entries, expected {width}")
    return np.array([values for _, values in lines])


def _from_shifts(table: np.ndarray, source: Source, made_for: int | None) -> QCCode:
    """`made_for` is the lift that the file states, if it does."""
    lift = source.lift or made_for or 1
    shifts = np.atleast_3d(table)
    if source.sums:
        shifts = np.pad(
            shifts, [(0, 0), (0, 0), (0, max(map(len, source.sums)))], constant_values=-1
        )
        for row, column in np.argwhere(table >= SUM):
            parts = source.sums[table[row, column] - SUM]
            shifts[row, column, : len(parts)] = parts
    if source.scale == "floor":
        old = made_for or _WIMAX_LIFT
        if shifts.max() >= old:
            raise ValueError(f"scale 'floor' takes shifts below {old}, got {shifts.max()}")
        source.used.add("scale")
        source.notes.append(f"each shift s became floor(s * {lift} / {old}), as in 802.16e")
        shifts = np.where(shifts > 0, shifts * lift // old, shifts)
    elif source.scale is None and (shifts.max() >= lift or made_for not in (None, lift)):
        source.notes.append(
            f"shifts were taken mod {lift}; for 802.16e's rule, "
            f"floor(s * {lift} / {made_for or _WIMAX_LIFT}), give --scale floor"
        )
    return QCCode(shifts, lift)


def is_qc(source: Source) -> bool:
    lines = source.lines
    header = source.lines[0].values.tolist()
    if len(header) != 3 or min(header) < 1 or max(header) == 1:
        return False
    if source.suffix == ".qc" or len({len(line.values) for line in lines}) > 1:
        return True
    fits = header[0] == 3 and len(lines) - header[1] in (1, 2)
    if fits and source.lift:
        raise LineError(lines[0].number, "a .qc header or a row of degrees? Give format (--format)")
    return fits


def read_qc(source: Source) -> QCCode:
    """`columns rows Z`, the shifts, and optionally a flag for each block column: 0 if punctured."""
    header = source.lines[0]
    lines = source.lines
    if len(header.values) != 3 or header.values.min() < 1:
        cause = "a .qc file starts with three positive numbers: columns rows Z"
        raise LineError(header.number, cause)
    if source.transposed:
        raise ValueError("transposed does not apply to a .qc file")
    columns, rows, size = header.values.tolist()
    if rows > columns == len(lines) - 1 and {len(line.values) for line in lines[1:]} == {rows}:
        columns, rows = rows, columns
        source.notes.append("the first line was read as rows, columns and lift")
    elif columns == 3 and source.suffix != ".qc" and source.format is None:
        source.notes.append("the first line was read as a .qc header, not as a row (--format)")
    lift = source.lift or size
    check_size(header, rows * lift, columns * lift)
    table = as_table(lines[1:], columns)
    flags = np.ones(1)
    if len(table) == rows + 1:
        flags = table[-1]
        if not np.isin(flags, (0, 1)).all():
            cause = f"after {rows} rows only a puncturing line of 0 and 1 may follow"
            raise LineError(lines[-1].number, cause)
    else:
        check_count(lines, len(table), rows, "rows")
    code = _from_shifts(table[:rows], source, size)
    return code.sent_as(np.flatnonzero(np.repeat(flags == 0, lift)))


def has_size_line(source: Source) -> bool:
    header = source.lines[0].values.tolist()
    rows = source.lines[1:]
    widths = {len(row.values) for row in rows}
    return len(header) == 2 and len(widths) == 1 and min(widths) > 2 and min(widths) in header


def read_grid(source: Source) -> list[Line]:
    """Rows of numbers, after a line with the two sizes if there is one."""
    lines = source.lines
    if has_size_line(source):
        sizes = lines[0].values.tolist()
        width = len(lines[1].values)
        check_size(lines[0], *sizes)
        check_count(lines, len(lines) - 1, sum(sizes) - width, "rows")
        return lines[1:]
    if source.gap:
        raise LineError(
            source.gap, "a cell is empty; write 0 in a dense matrix, -1 in a degree matrix"
        )
    if source.format is None and source.lift:
        firsts = [int(values[0]) for _, values in lines]
        for side, labels in ("column", lines[0].values.tolist()), ("row", firsts):
            if len(labels) > 3 and labels[0] in (0, 1) and (np.diff(labels) == 1).all():
                cause = f"{side} labels or shifts? Remove labels; for shifts give --format degrees"
                raise LineError(lines[0].number, cause)
    breaks = [a.number for a, b in pairwise(lines) if b.number > a.number + 1]
    if breaks and len(breaks) < len(lines) - 1:  # rows that are all spaced out are no surprise
        source.notes.append(
            f"the rows before and after line {breaks[0] + 1} were read as one matrix"
        )
    if lines[-1].values.max() > 1 and len({len(line.values) for line in lines}) > 3:
        raise LineError(
            lines[0].number, "rows of many lengths: bare lists of indices cannot be read"
        )
    return lines


def _why_not_binary(table: np.ndarray) -> str:
    """Advise a lift only where the entries can be nothing but shifts."""
    if table.min() < 0 or table.max() >= SUM:
        return "these look like shifts, and a degree matrix needs its lift (lift=, --lift)"
    if len(table) > table.shape[1] and table.max() > table.shape[1]:
        return "these look like bare lists of indices, which cannot be read; use an alist"
    return (
        "a non-binary code cannot be read. If the entries count a protograph's edges, give "
        "--format protograph; if they are shifts of circulants, give --format degrees"
    )


def in_blocks(code: Code, lift: int) -> QCCode | None:
    """The same H as a QCCode, if it consists of circulants of that size as it stands."""
    shape = code.checks // lift, code.n // lift
    if code.n % lift or code.checks % lift or not 0 < shape[0] * shape[1] <= _MAX_BLOCKS:
        return None
    tops = code.H[::lift].tocoo()
    blocks = tops.row.astype(np.int64) * shape[1] + tops.col // lift
    layers = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
    if (
        tops.nnz * lift != code.H.nnz
        or (layers.max(initial=0) + 1) * np.prod(shape) > 10 * _MAX_BLOCKS
    ):
        return None
    shifts = np.full((*shape, layers.max(initial=0) + 1), -1, np.int32)
    shifts[tops.row, tops.col // lift, layers] = tops.col % lift
    candidate = QCCode(shifts, lift)
    return None if (candidate.H != code.H).nnz else candidate


def _with_lift(code: Code, lift: int) -> Code | None:
    if quasi_cyclic := in_blocks(code, lift):
        return quasi_cyclic
    code.structure = find_circulants(code.H, lift)
    return code if code.structure else None


def _lifted(base: np.ndarray, source: Source) -> QCCode:
    lift = source.lift or PROTOGRAPH_LIFT
    if base.min() < 0 or base.max() > min(lift, 64) or (base % 1).any():
        raise ValueError(f"a protograph's entries must be whole numbers from 0 to {min(lift, 64)}")
    validate.matrix_size(lift * len(base), lift * base.shape[1], lift * int(base.sum()))
    raw = np.random.PCG64(int(stream_key(0, "protograph")))
    shifts = np.full((*base.shape, int(base.max()) + 1), -1)
    for row, column in np.argwhere(base):
        edges = int(base[row, column])
        shifts[row, column, :edges] = np.argsort(raw.random_raw(lift))[:edges]
    source.notes.append(
        f"the protograph was lifted by {lift} with random shifts: its threshold is the "
        "protograph's, but its distance, girth and floor are those of this one lift"
    )
    return QCCode(shifts, lift)


def from_matrix(matrix: Any, source: Source) -> Code:
    """The code that a sparse matrix, an array or rows of numbers stand for."""
    line = None
    lift = source.lift
    format = source.format
    if isinstance(matrix, list):
        line = next((n for n, values in matrix if values.min() < 0 or values.max() > 1), None)
        matrix = as_table(matrix, len(matrix[0].values))
    if matrix.ndim != 2:
        raise ValueError(
            f"it holds a {matrix.ndim}-D array of shape {matrix.shape}; save one 2-D slice"
        )
    if matrix.dtype.kind not in "biuf" or 0 in matrix.shape[1:]:
        raise ValueError(f"it holds an array of type {matrix.dtype} and shape {matrix.shape}")
    matrix, dense = matrix.T if source.transposed else matrix, not sparse.issparse(matrix)
    if format == "protograph":
        return _lifted(np.array(matrix) if dense else matrix.toarray(), source)
    binary = not dense or matrix.size == 0 or (matrix.min() >= 0 and matrix.max() <= 1)
    if dense and (format == "degrees" or (lift and format != "dense")):
        if lift is None:
            raise LineError(line, "a degree matrix needs its lift (lift=, --lift)")
        may_be_h = format is None and binary and lift > 1 and matrix.any()
        if may_be_h and (code := _with_lift(Code(matrix), lift)):
            if code.H.nnz < 12:  # so few ones may fit by chance
                raise ValueError(
                    "H itself or a degree matrix? Give format (--format): dense or degrees"
                )
            source.notes.append(f"read as H itself, which is made of circulants of size {lift}")
            return code
        if format is None and len(matrix) > matrix.shape[1]:
            cause = "more rows than columns, unlike a degree matrix"
            if len(np.unique(matrix[:, :2], axis=0)) == len(matrix) > 2 * matrix.shape[1]:
                raise LineError(line, f"{cause}; a list of rows, columns and shifts cannot be read")
            raise LineError(line, f"{cause}; if it is one, give --format degrees")
        if format is None and matrix.min() >= 0 and matrix.max() <= 3:
            source.notes.append(
                "the entries were read as shifts, 0 being the identity; if they count edges, "
                "give --format protograph"
            )
        return _from_shifts(matrix, source, None)
    if not binary:
        entry = matrix.min() if matrix.min() < 0 else matrix.max()
        found = "a sum of circulants" if entry >= SUM else f"entry {entry:g}"
        raise LineError(line, f"H must be binary, got {found}: {_why_not_binary(matrix)}")
    code = Code(matrix)
    if code.checks > code.n and source.transposed is None:
        # Read this way, a transposed matrix leaves next to no information bits.
        if dense and format is None and (code.quick_k or 0) <= code.n // 10:
            code = Code(matrix.T)
            source.notes.append("more rows than columns, so read as H transposed (--transposed no)")
        else:
            source.notes.append(
                "H has more checks than bits; if it is transposed, say --transposed yes"
            )
    if lift is None:
        return code
    if quasi_cyclic := _with_lift(code, lift):
        return quasi_cyclic
    raise ValueError(f"lift={lift} does not fit: H is not made of circulants of that size")


def format_qc(code: QCCode) -> str:
    found = code.structure
    blocks: list[list[list[str]]] = [[[] for _ in found.bits] for _ in found.checks]
    for row, column, shift in found.terms.tolist():
        blocks[row][column].append(str(shift))
    rows = (" ".join("&".join(shifts) or "-1" for shifts in row) for row in blocks)
    lines = [f"{len(found.bits)} {len(found.checks)} {code.lift}", "", *rows]
    if len(code.punctured):
        lines += ["", " ".join(map(str, code.is_sent[:: code.lift].astype(int)))]
    return "\n".join(lines) + "\n"
