"""Tanner's bound on both distances, from the girth and the lightest column."""

import numpy as np

from .inquiry import Inquiry, Method


def tree_bound(girth: int, column_weight: int) -> int:
    """The least size of a stopping set.

    Each check of one of its bits holds another. So the set grows from any bit like a tree, whose
    branches cannot meet before they are half the girth long.

    >>> [tree_bound(girth, column_weight=3) for girth in (4, 6, 8, 10, 12)]
    [2, 4, 6, 10, 14]
    """
    if column_weight == 0:
        return 1
    depth = girth // 4
    onward = sum((column_weight - 1) ** level for level in range(depth))
    if girth % 4:
        return 1 + column_weight * onward  # a tree round a bit
    return 2 * onward  # a tree round a check, with two of its bits


def girth_bound(inquiry: Inquiry) -> Method:
    """It counts every bit of a set, so it holds only for a code without punctured ones."""
    code = inquiry.code
    yield 2e-10 * len(code.orbits) * code.H.nnz
    if code.girth is not None:
        lightest = int(np.delete(code.column_weights, code.shortened).min())
        inquiry.prove(inquiry.found.stopping, low=tree_bound(code.girth, lightest))
