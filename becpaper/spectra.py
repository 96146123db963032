"""Weight spectra, exact in integers and fractions. Entry w counts the codewords of weight w."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial

import numpy as np

from . import gf2, validate
from .codes import Code, require_code
from .kernels.codewords import count_weights

MAX_DIMENSION = 36
_ROWS_PER_CALL = 24


def power_coefficients(coefficients: Sequence[int], exponent: int) -> list[int]:
    """The coefficients of f(s)^exponent, by the recursion of Lemma 1.

    >>> power_coefficients([1, 0, 3], 2)
    [1, 0, 6, 0, 9]
    """
    factor = [validate.integer("coefficients", value) for value in coefficients]
    power = np.ones(1, object)
    for _ in range(validate.integer("exponent", exponent)):
        product = np.zeros(len(power) + len(factor) - 1, object)
        for degree, value in enumerate(factor):
            product[degree : degree + len(power)] += value * power
        power = product
    return power.tolist()


@lru_cache(maxsize=32)
def _gallager(n: int, J: int, K: int) -> tuple[Fraction, ...]:
    # Only even weights satisfy a check, so the recursion runs in the variable s^2.
    even = power_coefficients([comb(K, weight) for weight in range(0, K + 1, 2)], n // K)
    average = [Fraction(0)] * (n + 1)
    for half, words in enumerate(even):
        average[2 * half] = words * Fraction(words, comb(n, 2 * half)) ** (J - 1)
    return tuple(average)


def gallager_average(n: int, J: int, K: int) -> list[Fraction]:
    """The average spectrum of the (J, K) Gallager ensemble: C(n,w)^(1-J) N_w^J.

    N_w is the number of words of weight w that satisfy one strip.

    >>> [str(value) for value in gallager_average(6, 3, 3)]
    ['1', '0', '24/25', '0', '81/25', '0', '0']
    """
    return list(_gallager(*validate.regular(n, J, K)))


def linear_average(n: int, k: int) -> list[Fraction]:
    """The average spectrum under n - k random checks: C(n,w) 2^(k-n) for w > 0."""
    n, k = validate.dimensions(n, k)
    return [Fraction(1), *(Fraction(comb(n, w), 2 ** (n - k)) for w in range(1, n + 1))]


def even_weight_average(n: int, k: int) -> list[Fraction]:
    """As `linear_average`, when one of the checks is the overall parity."""
    average = linear_average(n, validate.integer("k", k, 0, validate.integer("n", n, 1) - 1))
    return [average[0], *(2 * average[w] * (1 - w % 2) for w in range(1, n + 1))]


def _enumerate(basis: np.ndarray) -> list[int]:
    counts, rows = np.zeros(basis.shape[1] + 1, np.int64), gf2.pack_rows(basis)
    if len(rows) == 0:
        return [1] + [0] * basis.shape[1]
    inner, outer = rows[:_ROWS_PER_CALL], rows[_ROWS_PER_CALL:]
    for picks in itertools.product((False, True), repeat=len(outer)):
        count_weights(inner, np.bitwise_xor.reduce(outer[np.array(picks, bool)]), counts)
    return counts.tolist()


def _macwilliams(dual: list[int]) -> list[int]:
    n = len(dual) - 1
    totals = [0] * (n + 1)
    for weight, count in enumerate(dual):
        previous, krawtchouk = 0, 1
        for w in range(n + 1 if count else 0):
            totals[w] += count * krawtchouk
            following = ((n - 2 * weight) * krawtchouk - (n - w + 1) * previous) // (w + 1)
            previous, krawtchouk = krawtchouk, following
    size = sum(dual)
    return [total // size for total in totals]


def weight_spectrum(code: Code) -> list[int]:
    """The exact spectrum, by enumerating the code or, if that is smaller, its dual.

    Only the bits that are sent count towards a weight.

    >>> weight_spectrum(Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]))
    [1, 0, 0, 7, 7, 0, 0, 1]
    """
    require_code(code)
    if min(code.k, code.n - code.k) > MAX_DIMENSION:
        raise ValueError(
            f"code is too large to enumerate: k={code.k} and n-k={code.n - code.k} both exceed "
            f"{MAX_DIMENSION}; small_sets counts its low weights"
        )
    if 2 * code.k <= code.sent:
        return _enumerate(code.generator_matrix()[:, code.is_sent])
    # The checks of the code as sent are those sums of rows that avoid the punctured bits.
    hidden = len(code.punctured)
    columns = np.r_[code.punctured, np.flatnonzero(code.is_sent)]
    rows, pivots = gf2.reduce_rows(code.H[:, columns].toarray())
    copies = 2 ** (hidden - int((pivots < hidden).sum()))
    return [copies * count for count in _macwilliams(_enumerate(rows[pivots >= hidden, hidden:]))]


def gallager_classes(n: int, J: int, K: int) -> Iterator[Code]:
    """The equally likely codes of a tiny Gallager ensemble, with its first strip held fixed."""
    n, J, K = validate.regular(n, J, K)
    if n > 9 or (factorial(n) // factorial(K) ** (n // K)) ** (J - 1) > 10**6:
        raise ValueError(f"n={n} with J={J} and K={K} gives too many codes to enumerate")
    first = tuple(bit // K for bit in range(n))
    rows = np.arange(n // K)[:, None]
    for others in itertools.product(sorted(set(itertools.permutations(first))), repeat=J - 1):
        yield Code(np.vstack([rows == strip for strip in (first, *others)]))


def spectra_by_dimension(n: int, J: int, K: int) -> dict[int, tuple[int, list[Fraction]]]:
    """Appendix A: for each dimension, the number of classes and their average spectrum."""
    groups = defaultdict(list)
    for code in gallager_classes(n, J, K):
        groups[code.k].append(weight_spectrum(code))
    return {
        k: (len(group), [Fraction(sum(column), len(group)) for column in zip(*group, strict=True)])
        for k, group in sorted(groups.items())
    }
