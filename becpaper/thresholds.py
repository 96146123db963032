"""Decoding thresholds: the largest eps at which very long codes still decode."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from . import validate
from .codes import Code, QCCode, require_code
from .ensembles import edge_distribution

_DIGITS = 40


def _degrees(J: int, K: int) -> tuple[int, int]:
    J = validate.integer("J", J, 3)
    return J, validate.integer("K", K, J + 1)


def _largest_root(function: Callable[[Any], Any]) -> Any:
    """Of a function that is positive at 1, and has a trivial root at 0."""
    high = mpmath.mpf(1)
    while function(high * 0.95) > 0:
        high *= 0.95
    return mpmath.findroot(function, (high * 0.95, high), solver="anderson")


def ml_threshold_lower_bound(J: int, K: int) -> Any:
    """Section VII's bound, in mpmath: the root of eps = (J/K) (1 - log2(1 + (1 - eps)^K)).

    >>> truncate(ml_threshold_lower_bound(3, 6), 8)
    '0.48696550'
    """
    J, K = _degrees(J, K)
    with mpmath.workdps(_DIGITS):
        return _largest_root(lambda eps: eps - J * (1 - mpmath.log(1 + (1 - eps) ** K, 2)) / K)


def maxwell_threshold(J: int, K: int) -> Any:
    """The ML threshold of the (J, K)-regular ensemble by the area theorem, in mpmath.

    It is the eps whose density-evolution fixed point x makes the residual code's rate vanish.

    >>> truncate(maxwell_threshold(3, 6), 8)
    '0.48815088'
    """
    J, K = _degrees(J, K)
    with mpmath.workdps(_DIGITS):
        x = _largest_root(lambda x: K * x - J + (1 - x) ** (K - 1) * (J + (J * K - J - K) * x))
        return x / (1 - (1 - x) ** (K - 1)) ** (J - 1)


def truncate(value: Any, decimals: int) -> str:
    """Cut a non-negative number after some decimals without rounding, as Table III does."""
    with mpmath.workdps(_DIGITS):
        whole, fraction = divmod(int(mpmath.floor(mpmath.mpf(value) * 10**decimals)), 10**decimals)
    return f"{whole}.{fraction:0{decimals}d}"


def bp_threshold(lam: Mapping[int, float], rho: Mapping[int, float]) -> float:
    """The BP threshold of a degree distribution: the least of x / lambda(1 - rho(1 - x)).

    lam[d] and rho[d] are the fractions of edges at bits and at checks of degree d.

    >>> round(bp_threshold({3: 1}, {6: 1}), 5)
    0.42944
    """
    bit_degrees, bit_shares = edge_distribution("lam", lam)
    check_degrees, check_shares = edge_distribution("rho", rho)

    def fixed_point_eps(x: float) -> float:
        to_bit = -np.expm1((check_degrees - 1) * np.log1p(-x)) @ check_shares
        return x / max(to_bit ** (bit_degrees - 1) @ bit_shares, 1e-300)

    grid = np.geomspace(1e-12, 1 - 1e-12, 3000)
    best = int(np.argmin([fixed_point_eps(x) for x in grid]))
    bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    least = minimize_scalar(fixed_point_eps, bounds=bracket, options={"xatol": 1e-12}).fun
    return min(round(float(least), 7), 1.0)


class _Protograph:
    """Density evolution with one erasure probability for each edge."""

    def __init__(self, base: ArrayLike, punctured: ArrayLike) -> None:
        edges = np.asarray(base)
        if edges.ndim != 2 or edges.size == 0 or edges.dtype.kind not in "biu" or edges.min() < 0:
            raise ValueError("base must be a 2-D matrix of non-negative integers")
        self.rows, self.columns = edges.shape
        last = self.columns - 1
        self.unsent = [validate.integer("punctured", bit, 0, last) for bit in np.ravel(punctured)]
        self.check, self.bit = np.repeat(np.nonzero(edges), edges[edges > 0], axis=1)

    def residual(self, eps: float) -> tuple[float, float]:
        """The bits that BP leaves erased, and the checks that hold them, per copy of the base."""
        check, bit = self.check, self.bit
        log_channel = np.full(self.columns, np.log(eps))
        log_channel[self.unsent] = 0
        to_check, previous = np.exp(log_channel[bit]), np.inf
        for _ in range(20_000):
            log_known = np.log1p(-np.minimum(to_check, 1 - 1e-16))
            log_all_known = np.bincount(check, log_known, self.rows)
            log_others = log_all_known[check] - log_known
            log_to_bit = np.log(np.maximum(-np.expm1(log_others), 1e-100))
            log_erased = log_channel + np.bincount(bit, log_to_bit, self.columns)
            to_check = np.exp(log_erased[bit] - log_to_bit)
            erased = np.exp(log_erased).sum()
            if erased < 1e-14 * eps or erased > previous * (1 - 1e-9):
                break
            previous = erased
        if erased < 1e-8 * eps:
            return 0, 0
        return erased, -np.expm1(log_all_known).sum() - to_check @ np.exp(log_others)


def _last_true(holds: Callable[[float], bool]) -> float:
    low, high = 0.0, 1.0
    while high - low > 5e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def protograph_threshold(base: ArrayLike, punctured: ArrayLike = ()) -> float:
    """The BP threshold of a protograph, to 1e-5; to 2e-4 where bits of degree 2 limit it.

    base[i, j] is the number of edges between check i and bit j; `punctured` lists unsent bits.

    >>> round(protograph_threshold([[3, 3]]), 4)
    0.4294
    """
    protograph = _Protograph(base, punctured)
    return _last_true(lambda eps: protograph.residual(eps)[0] == 0)


def protograph_maxwell_threshold(base: ArrayLike, punctured: ArrayLike = ()) -> float:
    """The eps above which BP leaves more unknowns than equations, as precise as the above.

    This bounds the ML threshold from above, and is `maxwell_threshold` for a regular base.

    >>> round(protograph_maxwell_threshold([[3, 3]]), 3)
    0.488
    """
    protograph = _Protograph(base, punctured)
    return _last_true(lambda eps: operator.le(*protograph.residual(eps)))


def degree_distributions(code: Code) -> tuple[dict[int, float], dict[int, float]]:
    """A code's lam and rho, from the edge perspective."""
    require_code(code)
    lam, rho = (
        {d: float(d * nodes / code.H.nnz) for d, nodes in enumerate(np.bincount(w)) if d * nodes}
        for w in (code.column_weights, code.row_weights)
    )
    return lam, rho


def code_threshold(code: Code) -> float | None:
    """The BP threshold of long codes built like this one.

    A QC code is judged by its protograph, any other by its degree distribution. There, bits of
    degree 1 would give 0; if they are under 1% of all, as at the end of an accumulator, they count
    as degree 2. None if bits are punctured in a way that neither model describes.
    """
    require_code(code)
    if not code.column_weights.all():
        return 0.0
    if code.row_weights.max() == 1:
        return 1.0  # every bit has a check to itself
    if isinstance(code, QCCode):
        blocks = np.unique(code.punctured // code.lift)
        if len(blocks) * code.lift == len(code.punctured):
            return protograph_threshold(code.degrees >= 0, blocks)
    lam, rho = degree_distributions(code)
    if 0 < np.mean(code.column_weights == 1) < 0.01:
        lam[2] = lam.get(2, 0) + lam.pop(1)
    return None if len(code.punctured) else bp_threshold(lam, rho)
