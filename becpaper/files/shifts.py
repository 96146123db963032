"""From a table of shifts to a quasi-cyclic code of the wanted lift."""

import numpy as np

from ..codes import QCCode
from .cells import SUM
from .empty_blocks import with_empty_blocks
from .source import Source

_WIMAX_LIFT = 96


def _with_sums(table: np.ndarray, sums: list[list[int]]) -> np.ndarray:
    """Rows by columns by the shifts of a block, padded with -1."""
    shifts = np.atleast_3d(table)
    if not sums:
        return shifts
    most = max(len(parts) for parts in sums)
    shifts = np.pad(shifts, [(0, 0), (0, 0), (0, most)], constant_values=-1)
    for row, column in np.argwhere(table >= SUM):
        parts = sums[table[row, column] - SUM]
        shifts[row, column, : len(parts)] = parts
    return shifts


def from_shifts(
    table: np.ndarray, source: Source, *, lift: int, made_for: int | None = None
) -> QCCode:
    """`made_for` is the lift that the file states, if it does."""
    old_lift = made_for or _WIMAX_LIFT
    own_lift = old_lift if source.scale == "floor" else made_for or lift
    table = with_empty_blocks(table, source, lift=own_lift, is_qc_file=made_for is not None)
    shifts = _with_sums(table, source.sums)
    if source.empty == 0:
        shifts = np.where(shifts == own_lift, 0, shifts)
        source.notes.append(
            f"shifts were taken as written, {own_lift} being the identity; if they count from 1, "
            "the code is the same but for a rotation of each block of bits"
        )
    if source.scale == "floor":
        if shifts.max() >= old_lift:
            raise ValueError(f"scale 'floor' takes shifts below {old_lift}, got {shifts.max()}")
        source.used.add("scale")
        source.notes.append(
            f"each shift s became floor(s * {lift} / {old_lift}), as in 802.16e; "
            "its rate 2/3A is the exception, and takes --scale mod"
        )
        shifts = np.where(shifts > 0, shifts * lift // old_lift, shifts)
    elif source.scale is None and (shifts.max() >= lift or made_for not in (None, lift)):
        source.notes.append(
            f"shifts were taken mod {lift}; for 802.16e's rule, "
            f"floor(s * {lift} / {old_lift}), give --scale floor, except for its rate 2/3A"
        )
    return QCCode(shifts, lift)
