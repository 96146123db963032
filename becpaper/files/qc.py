"""AFF3CT's .qc format: `columns rows Z`, the shifts, and perhaps a flag for each block column."""

from typing import IO

import numpy as np

from ..codes import QCCode
from .errors import LineError
from .headers import check_count, check_size
from .shifts import from_shifts
from .source import Source


def is_qc(source: Source) -> bool:
    lines = source.lines
    header = lines[0].values.tolist()
    if len(header) != 3 or min(header) < 1 or max(header) == 1:
        return False
    if source.suffix == ".qc" or len(lines.distinct_widths) > 1:
        return True
    # Every line has three numbers, so the first may be a row like the others.
    columns, rows, _ = header
    fits = columns == 3 and len(lines) - 1 in (rows, rows + 1)
    if fits and source.lift:
        raise LineError(lines[0].number, "a .qc header or a row of degrees? Give format (--format)")
    return fits


def read_qc(source: Source) -> QCCode:
    header = source.lines[0]
    body = source.lines[1:]
    if len(header.values) != 3 or header.values.min() < 1:
        cause = "a .qc file starts with three positive numbers: columns rows Z"
        raise LineError(header.number, cause)
    if source.transposed:
        raise ValueError("transposed does not apply to a .qc file")
    columns, rows, own_lift = header.values.tolist()
    if rows > columns == len(body) and body.distinct_widths == {rows}:
        columns, rows = rows, columns
        source.notes.append("the first line was read as rows, columns and lift")
    elif columns == 3 and source.suffix != ".qc" and source.format is None:
        source.notes.append("the first line was read as a .qc header, not as a row (--format)")
    lift = source.lift or own_lift
    check_size(header, rows * lift, columns * lift)
    table = body.table(width=columns)
    if len(table) == rows + 1:
        is_sent = table[-1]
        if not np.isin(is_sent, (0, 1)).all():
            cause = f"after {rows} rows only a puncturing line of 0 and 1 may follow"
            raise LineError(body[-1].number, cause)
    else:
        check_count(body, "rows", expected=rows, after=header)
        is_sent = np.ones(columns, int)
    code = from_shifts(table[:rows], source, lift=lift, made_for=own_lift)
    return code.sent_as(punctured=np.flatnonzero(np.repeat(is_sent == 0, lift)))


def write_qc(file: IO[bytes], code: QCCode) -> None:
    """Any punctured bits must fill whole block columns."""
    found = code.structure
    blocks: list[list[list[str]]] = [[[] for _ in found.bits] for _ in found.checks]
    for row, column, shift in found.terms.tolist():
        blocks[row][column].append(str(shift))
    lines = [f"{len(found.bits)} {len(found.checks)} {code.lift}", ""]
    lines += [" ".join("&".join(shifts) or "-1" for shifts in row) for row in blocks]
    if len(code.punctured):
        flags = code.is_sent[:: code.lift].astype(int)
        lines += ["", " ".join(map(str, flags))]
    file.write("\n".join([*lines, ""]).encode())
