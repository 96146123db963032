"""Seeing a plain H as circulants of a given size."""

import numpy as np

from ..codes import Code, QCCode
from ..codes.circulants import find_circulants

_MAX_BLOCKS = 10**7


def in_blocks(code: Code, lift: int) -> QCCode | None:
    """The same H as a QCCode, if it consists of circulants of that size as it stands."""
    rows = code.checks // lift
    columns = code.n // lift
    if code.n % lift or code.checks % lift or not 0 < rows * columns <= _MAX_BLOCKS:
        return None
    tops = code.H[::lift].tocoo()  # a circulant's first row gives its shifts
    if tops.nnz * lift != code.H.nnz:
        return None
    blocks = tops.row.astype(np.int64) * columns + tops.col // lift
    place_in_block = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
    most_in_block = place_in_block.max(initial=0) + 1
    if rows * columns * most_in_block > 10 * _MAX_BLOCKS:
        return None
    shifts = np.full((rows, columns, most_in_block), -1, np.int32)
    shifts[tops.row, tops.col // lift, place_in_block] = tops.col % lift
    candidate = QCCode(shifts, lift)
    return None if (candidate.H != code.H).nnz else candidate


def with_circulants(code: Code, lift: int) -> Code | None:
    """The code with circulants of that size, which may be interleaved, if it has them."""
    if quasi_cyclic := in_blocks(code, lift):
        return quasi_cyclic
    code.structure = find_circulants(code.H, lift)
    return code if code.structure else None
