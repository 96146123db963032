"""Text formats that lay out a matrix: dense 0/1, a bare degree matrix, and AFF3CT's .qc."""

import numpy as np
from scipy import sparse

from ..codes import QCCode
from .headers import check_count, check_size
from .text import Line, LineError


def _check_width(lines: list[Line], width: int) -> None:
    for number, values in lines:
        if len(values) != width:
            raise LineError(number, f"the row has {len(values)} entries, expected {width}")


def parse_dense(lines: list[Line]) -> sparse.csr_array:
    _check_width(lines, len(lines[0].values))
    for number, values in lines:
        if len(wrong := values[(values != 0) & (values != 1)]):
            raise LineError(
                number,
                f"entry {wrong[0]} is not 0 or 1. A degree matrix needs its lift (lift=, --lift); "
                "non-binary codes and bare lists of indices cannot be read",
            )
    return sparse.csr_array(np.array([values.astype(np.int8) for _, values in lines]))


def parse_degrees(lines: list[Line]) -> np.ndarray:
    _check_width(lines, len(lines[0].values))
    return np.array([values for _, values in lines])


def parse_qc(lines: list[Line], lift: int | None) -> QCCode:
    """`columns rows Z`, the shifts, and optionally a flag for each block column: 0 if punctured."""
    header = lines[0]
    if len(header.values) != 3 or header.values.min() < 1:
        raise LineError(
            header.number, "a .qc file starts with three positive numbers: columns rows Z"
        )
    columns, rows, size = header.values.tolist()
    size = lift or size
    check_size(header, rows * size, columns * size)
    _check_width(lines[1:], columns)
    sent = np.ones(columns, int)
    if len(lines) == rows + 2:
        number, sent = lines[-1]
        if not np.isin(sent, (0, 1)).all():
            raise LineError(
                number, f"after {rows} rows only a puncturing line of 0 and 1 may follow"
            )
    else:
        check_count(lines, len(lines) - 1, rows, "rows")
    degrees = [values for _, values in lines[1 : rows + 1]]
    return QCCode(degrees, size, punctured=np.flatnonzero(np.repeat(sent == 0, size)))


def format_qc(code: QCCode) -> str:
    rows, columns = code.degrees.shape
    lines = [
        f"{columns} {rows} {code.lift}",
        "",
        *(" ".join(map(str, row)) for row in code.degrees),
    ]
    unsent = np.bincount(code.punctured // code.lift, minlength=columns)
    if not np.isin(unsent, (0, code.lift)).all():
        raise ValueError("a .qc file can puncture only whole block columns")
    if unsent.any():
        lines += ["", " ".join("0" if count else "1" for count in unsent)]
    return "\n".join(lines) + "\n"
