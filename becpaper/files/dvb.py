"""The tables of parity addresses in which DVB-S2, T2 and C2 print their codes."""

import numpy as np
from scipy import sparse

from .._util import validate
from .errors import LineError
from .index_lists import from_lists
from .lines import Lines, first_true
from .padding import only_indices
from .source import Source

_GROUP = 360  # the bits that one line serves


def _check_fit(addresses: Lines, n: int, source: Source) -> None:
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
    addresses = only_indices(lines, source, may_start_with_0=True)
    _check_fit(addresses, n, source)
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
