"""Decoding thresholds: the largest eps at which very long codes still decode."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import validate
from .codes import Code, require_code
from .ensembles import edge_distribution
from .evolution import Evolution

_DIGITS = 40


def _mpmath() -> Any:
    return importlib.import_module("mpmath")  # slow to import, and `becpaper info` needs none


def _degrees(J: int, K: int) -> tuple[int, int]:
    J = validate.integer("J", J, 3)
    return J, validate.integer("K", K, J + 1)


def _largest_root(function: Callable[[Any], Any]) -> Any:
    """Of a function that is positive at 1, and has a trivial root at 0."""
    mpmath = _mpmath()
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
    mpmath = _mpmath()
    with mpmath.workdps(_DIGITS):
        return _largest_root(lambda eps: eps - J * (1 - mpmath.log(1 + (1 - eps) ** K, 2)) / K)


def exponent_terms(J: int, K: int, eps: float, alpha: ArrayLike) -> tuple[np.ndarray, ...]:
    """Section VII's F1, F2 and F3, in nats, where a fraction alpha of the bits is erased.

    exp(-n F1) is the chance of that fraction, exp(n F3) is Theorem 3's formula for failing on it,
    and F2 = F1 - F3.
    """
    from scipy.special import rel_entr

    (J, K), eps = _degrees(J, K), validate.probability("eps", eps)
    alpha = validate.probabilities("alpha", alpha)
    F1 = rel_entr(alpha, eps) + rel_entr(1 - alpha, 1 - eps)
    F3 = (alpha - J / K) * np.log(2) + J / K * np.log1p((1 - alpha) ** K)
    return F1, F1 - F3, F3


def error_exponent(J: int, K: int, eps: float) -> float:
    """Section VII's exponent: the least of max(F1, F2) over alpha, on a fine grid.

    It is the exponent of Theorem 3's formula. That of the ensemble's average FER is 0.

    >>> error_exponent(3, 6, 0.45) > 0 == error_exponent(3, 6, 0.49)
    True
    """
    F1, F2, _ = exponent_terms(J, K, eps, np.r_[np.linspace(0, 1, 20_001), eps])
    return max(0.0, float(np.maximum(F1, F2).min()))


def density_evolution(J: int, K: int, eps: float, iterations: int) -> np.ndarray:
    """Round by round, the chance that a message of BP is erased in an endless (J, K) code."""
    (J, K), x = _degrees(J, K), [validate.probability("eps", eps)]
    for _ in range(validate.integer("iterations", iterations)):
        x.append(x[0] * (1 - (1 - x[-1]) ** (K - 1)) ** (J - 1))
    return np.array(x)


def maxwell_threshold(J: int, K: int) -> Any:
    """The ML threshold of the (J, K)-regular ensemble by the area theorem, in mpmath.

    It is the eps whose density-evolution fixed point x makes the residual code's rate vanish.

    >>> truncate(maxwell_threshold(3, 6), 8)
    '0.48815088'
    """
    J, K = _degrees(J, K)
    with _mpmath().workdps(_DIGITS):
        x = _largest_root(lambda x: K * x - J + (1 - x) ** (K - 1) * (J + (J * K - J - K) * x))
        return x / (1 - (1 - x) ** (K - 1)) ** (J - 1)


def truncate(value: Any, decimals: int) -> str:
    """Cut a non-negative number after some decimals without rounding, as Table III does."""
    mpmath = _mpmath()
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

    x = np.geomspace(1e-12, 1 - 1e-12, 3000)
    for _ in range(3):  # each round looks closer at the least value
        to_bit = -np.expm1(np.outer(np.log1p(-x), check_degrees - 1)) @ check_shares
        eps = x / np.maximum(to_bit[:, None] ** (bit_degrees - 1) @ bit_shares, 1e-300)
        best = int(eps.argmin())
        x = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 200)
    return min(round(float(eps[best]), 7), 1.0)


def protograph_threshold(base: ArrayLike, punctured: ArrayLike = ()) -> float:
    """The BP threshold of a protograph, to about 1e-5.

    base[i, j] is the number of edges between check i and bit j; `punctured` lists unsent bits.

    >>> round(protograph_threshold([[3, 3]]), 4)
    0.4294
    """
    return Evolution.of_protograph(base, punctured).bp_threshold()[0]


def protograph_maxwell_threshold(base: ArrayLike, punctured: ArrayLike = ()) -> float:
    """The eps above which BP leaves more unknowns than equations, as precise as the above.

    This bounds the ML threshold from above, and is `maxwell_threshold` for a regular base.

    >>> round(protograph_maxwell_threshold([[3, 3]]), 3)
    0.488
    """
    return Evolution.of_protograph(base, punctured).maxwell_threshold()


def degree_distributions(code: Code) -> tuple[dict[int, float], dict[int, float]]:
    """A code's lam and rho, from the edge perspective."""
    require_code(code)
    lam, rho = (
        {d: float(d * nodes / code.H.nnz) for d, nodes in enumerate(np.bincount(w)) if d * nodes}
        for w in (code.column_weights, code.row_weights)
    )
    return lam, rho


class Threshold(NamedTuple):
    """A BP threshold, or None where none makes sense, and in words the ensemble that it is of."""

    value: float | None
    ensemble: str


def describe_threshold(code: Code) -> Threshold:
    """The BP threshold of long codes built like this one, with its punctured and shortened bits.

    "Like this one" means with the same protograph, if H has one. Otherwise it means with the same
    degrees, and with bits of the same degrees in each check wherever that makes a difference.

    >>> describe_threshold(Code([[1, 1, 1]])).value is None
    True
    """
    require_code(code)
    if code.H.nnz == 0 or not np.delete(code.column_weights, code.shortened).all():
        return Threshold(None, "none: some bit lies in no check")
    if code.row_weights.max() == 1:
        return Threshold(1.0, "every bit has a check to itself")
    evolution, ensemble = Evolution.of_code(code)
    if len(code.punctured) and not evolution.decodes(0):
        return Threshold(None, "none: BP cannot recover the punctured bits, even without erasures")
    if evolution.has_floor():
        return Threshold(None, "none: bits of degree 1 leave a floor at every eps and every length")
    value, margin = evolution.bp_threshold()
    lam, rho = degree_distributions(code)
    if ensemble.startswith("random") and code.sent == code.n:
        if 0 < np.mean(code.column_weights == 1) < 0.01:
            lam[2] = lam.get(2, 0) + lam.pop(1)
        if abs((by_degrees := bp_threshold(lam, rho)) - value) < 0.004:
            return Threshold(by_degrees, "random codes with the same degrees")
    return Threshold(value, ensemble + f", to within {margin:.0e}" * (margin > 5e-5))


def code_threshold(code: Code) -> float:
    """The value of `describe_threshold`, or NaN where it has none."""
    value = describe_threshold(code).value
    return np.nan if value is None else value
