"""Trying every erasure pattern of a short code."""

import numpy as np

from .._algebra import gf2
from .._util import validate
from .._util.threads import new_halt
from ..codes import Code, require_code
from ..kernels.lanes import LANES
from .built_in import adapt
from .protocol import AnyDecoder


def failing_patterns(code: Code, decoder: AnyDecoder) -> list[int]:
    """For each number of erasures, how many patterns fail. At most 24 bits may be sent.

    >>> failing_patterns(Code([[1, 1, 0], [0, 1, 1]]), "bp")
    [0, 0, 0, 1]
    """
    require_code(code)
    sent = validate.integer("the number of bits sent", code.sent, 1, 24)
    adapter = adapt(decoder, code)
    judge = adapter.judge(code, sent=adapter.one_codeword(code, seed=0), halt=new_halt())
    counts = np.zeros(sent + 1, int)
    for numbers in np.arange(2**sent).reshape(-1, min(2**sent, LANES)):
        patterns = np.zeros((code.n, len(numbers)), bool)
        patterns[code.is_sent] = (numbers >> np.arange(sent)[:, None]) & 1
        failed = judge(gf2.pack_rows(patterns, LANES), len(numbers)) > 0
        counts += np.bincount(np.bitwise_count(numbers[failed]), minlength=sent + 1)
    return counts.tolist()
