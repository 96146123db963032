"""Trying every erasure pattern of a short code."""

import numpy as np

from .._util import validate
from ..codes import Code, require_code
from ..kernels.peeling import ERASED
from .decoder import Decoder


def failing_patterns(code: Code, decoder: Decoder | str) -> list[int]:
    """For each number of erasures, how many patterns fail. At most 24 bits may be sent.

    >>> failing_patterns(Code([[1, 1, 0], [0, 1, 1]]), "bp")
    [0, 0, 0, 1]
    """
    require_code(code)
    sent = validate.integer("the number of bits sent", code.sent, 1, 24)
    decoder = Decoder.of(decoder, code)
    counts = np.zeros(sent + 1, int)
    for numbers in np.arange(2**sent).reshape(-1, min(2**sent, 2**15)):
        words = np.full((len(numbers), code.n), ERASED, np.int8)
        digits = (numbers[:, None] >> np.arange(sent)) & 1
        words[:, code.is_sent] = np.where(digits, ERASED, 0)
        failed = decoder.decode(code, words).any(axis=1)
        counts += np.bincount(np.bitwise_count(numbers[failed]), minlength=sent + 1)
    return counts.tolist()
