"""Codes whose FER is known at any depth. Each function gives a code and its FER as a function."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb, prod

import numpy as np
from scipy import sparse
from scipy.optimize import brentq

import becpaper as bp
from becpaper.bounds import exact_fer
from becpaper.decoders import failing_patterns


def eps_for(fer, level):
    """A round eps at which the FER is about `level`."""
    root = brentq(lambda log: np.log(max(fer(np.exp(log)), 1e-300) / level), -40, -1e-9)
    return float(f"{np.exp(root):.3g}")


def shuffled(H, punctured=()):
    """Bits and checks in random order, so that no circulant shows."""
    rng, H = np.random.default_rng(0), sparse.csr_array(H)
    order = rng.permutation(H.shape[1])
    H = H[rng.permutation(H.shape[0])][:, order]
    return bp.Code(H, punctured=np.flatnonzero(np.isin(order, punctured)))


def either(*rates):
    """The FER of independent parts, each a pair of a FER and a number of copies."""
    return lambda eps: -np.expm1(sum(n * np.log1p(-min(f(eps), 1 - 1e-16)) for f, n in rates))


@cache
def enumerated(code, decoder):
    counts = failing_patterns(code, decoder)
    return lambda eps: float(exact_fer(counts, eps))


def direct_sum(part, copies, decoder):
    punctured = (part.punctured + part.n * np.arange(copies)[:, None]).ravel()
    H = sparse.block_diag([part.H] * copies)
    return shuffled(H, punctured), either((enumerated(part, decoder), copies))


@cache
def golay():
    squares = np.isin(np.arange(23), np.arange(1, 23) ** 2 % 23)
    return bp.Code([[*np.roll(squares, shift), 1] for shift in range(12)])


def hamming(m):
    """Under ML: the erased columns must be independent."""
    n = 2**m - 1
    good = [prod(2**m - 2**i for i in range(v)) // prod(range(1, v + 1)) for v in range(m + 1)]
    failing = [comb(n, v) - (good[v] if v <= m else 0) for v in range(n + 1)]
    H = np.arange(1, n + 1) >> np.arange(m)[:, None] & 1
    return bp.Code(H), lambda eps: float(exact_fer(failing, eps))


def cycle_code(vertices):
    """The edges of a complete graph. BP and ML succeed exactly if the erased ones form a forest."""

    @cache
    def forests(v, trees):
        if v == 0 or trees == 0:
            return int(v == trees)
        sizes = range(1, v + 1)  # of the tree that holds the first vertex
        return sum(
            comb(v - 1, s - 1) * s ** max(s - 2, 0) * forests(v - s, trees - 1) for s in sizes
        )

    edges = list(combinations(range(vertices), 2))
    good = [forests(vertices, vertices - e) if e < vertices else 0 for e in range(len(edges) + 1)]
    failing = [comb(len(edges), e) - count for e, count in enumerate(good)]
    H = [[vertex in edge for edge in edges] for vertex in range(vertices)]
    return bp.Code(H), lambda eps: float(exact_fer(failing, eps))


def cut_code(vertices):
    """The checks are the triangles. ML succeeds exactly if the received edges connect the graph."""
    edges = list(combinations(range(vertices), 2))
    H = [[set(e) < set(three) for e in edges] for three in combinations(range(vertices), 3)]

    def fer(eps):
        cut, apart = Fraction(eps).limit_denominator(10**9), [0, 0]
        for v in range(2, vertices + 1):
            parts = (
                (1 - apart[s]) * comb(v - 1, s - 1) * cut ** (s * (v - s)) for s in range(1, v)
            )
            apart.append(sum(parts))
        return float(apart[-1])

    return bp.Code(H), fer


def random_dense(n, checks):
    """Under ML a waterfall with no floor. The ensemble's exact average stands for the code, from
    which it differs negligibly while the failures come from many heavy words."""
    H = np.random.default_rng(0).integers(0, 2, (checks, n))
    return bp.Code(H), lambda eps: float(bp.bounds.random_coding(n, n - checks, eps))


def hidden(host, part, decoder):
    """A small code among the bits of a long one. Holds where the long one's FER is negligible."""
    return shuffled(sparse.block_diag([host.H, part.H])), lambda eps: enumerated(part, decoder)(eps)


def planted(host, weight):
    """One more column, the sum of a few others, makes one light word in a good code."""
    columns = np.random.default_rng(1).choice(host.n, weight - 1, replace=False)
    H = sparse.hstack([host.H, host.H[:, columns].sum(axis=1)[:, None] % 2])
    return shuffled(H), lambda eps: eps**weight


def cubic(vertices):
    """A code whose one word is the whole of it: the checks are a ring with random chords."""
    chords = np.random.default_rng(2).permutation(vertices).reshape(-1, 2)
    pairs = [*((v, (v + 1) % vertices) for v in range(vertices)), *map(tuple, chords)]
    return bp.Code([[v in pair for v in range(vertices)] for pair in pairs])


def interleaved(base, lift, window):
    """Degrees a[i] + b[j] give `lift` copies of the base, each spread over time, under SWML."""
    base = np.asarray(base)
    a, b = np.arange(len(base)) * 2 % 7, np.arange(base.shape[1]) % 3
    code = bp.QCCode(np.where(base, a[:, None] + b, -1), lift)
    decoder, patterns = bp.Decoder("swml", window), np.arange(2 ** base.shape[1])
    erased = patterns[:, None] >> np.arange(base.shape[1]) & 1
    words = np.zeros((len(erased), code.n), np.int8)
    words[:, np.arange(base.shape[1]) * lift + b] = -erased
    failed = decoder.decode(code, words).any(axis=1)
    counts = np.bincount(erased.sum(axis=1), failed).astype(int).tolist()
    return code, either((lambda eps: float(exact_fer(counts, eps)), lift))


def ber(part, decoder, eps):
    """Of a small code, and so of any direct sum of its copies."""
    erased = np.arange(2**part.n)[:, None] >> np.arange(part.n) & 1
    left = np.count_nonzero(bp.Decoder(decoder).decode(part, -erased), axis=1)
    nu = erased.sum(axis=1)
    return float(left @ (eps**nu * (1 - eps) ** (part.n - nu))) / part.n


_SEARCHED = {}


def searched_floor(code, decoder, max_size, eps):
    """Limits of the FER at a small eps, from an exhaustive search.

    A stopping set with a bit more is often one too, and adds nothing; hence the lower limit. The
    upper one allows for larger sets as much again as the two last sizes give.
    """
    key = code.fingerprint, max_size
    if key not in _SEARCHED:
        _SEARCHED[key] = bp.small_sets(code, max_size)
    counts = _SEARCHED[key].codewords if decoder == "ml" else _SEARCHED[key].stopping_sets
    terms = [count * eps**size for size, count in counts.items()]
    first = next(term for term in terms if term)
    return 0.999 * (sum(terms) if decoder == "ml" else first), sum(terms) + sum(terms[-2:])
