"""Random LDPC codes: the Gallager, Richardson-Urbanke (RU) and irregular ensembles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._util import validate
from .._util.streams import stream_key
from ..kernels.draws import shuffle_strips
from .code import Code


def _join(sockets: np.ndarray, row_weights: np.ndarray, n: int, name: str) -> Code:
    """Deal the bits' sockets to the checks in order. A bit drawn twice gives a single 1."""
    rows = np.repeat(np.arange(len(row_weights)), row_weights)
    H = sparse.csr_array((np.ones(len(rows)), (rows, sockets)), shape=(len(row_weights), n))
    return Code(H.sign(), name=name)


@dataclass(frozen=True)
class Ensemble:
    """The (J, K)-regular ensemble of length n, of kind "gallager" or "ru" (Section II).

    A Gallager matrix stacks J column permutations of one strip. An RU matrix permutes all n J
    sockets at once. Simulating an Ensemble sends every frame with a fresh code.

    >>> Ensemble("gallager", 96, 4, 8).sample(seed=1).k >= 51
    True
    """

    kind: str
    n: int
    J: int
    K: int

    def __post_init__(self) -> None:
        if self.kind not in ("gallager", "ru"):
            raise ValueError(f"kind must be 'gallager' or 'ru', got {self.kind!r}")
        sizes = validate.regular(self.n, self.J, self.K, strips=self.kind == "gallager")
        for field, value in zip("nJK", sizes, strict=True):
            object.__setattr__(self, field, value)

    @property
    def name(self) -> str:
        return f"({self.J},{self.K}) {'Gallager' if self.kind == 'gallager' else 'RU'}"

    @property
    def strip(self) -> int:
        """The number of sockets that one permutation mixes."""
        return self.n if self.kind == "gallager" else self.n * self.J

    def code_key(self, seed: int) -> np.uint64:
        return stream_key(seed, self.kind)

    def sample(self, seed: int = 0, index: int = 0) -> Code:
        """The index-th code of the sequence that the seed fixes."""
        sockets = np.tile(np.arange(self.n, dtype=np.uint32), self.J)
        index = validate.integer("index", index, 0, 2**62)
        shuffle_strips(self.code_key(seed), sample=index, items=sockets, strip=self.strip)
        return _join(sockets, np.full(len(sockets) // self.K, self.K), self.n, self.name)


def gallager_code(n: int, J: int, K: int, seed: int = 0) -> Code:
    """A random code from the (J, K)-regular Gallager ensemble."""
    return Ensemble("gallager", n, J, K).sample(seed)


def ru_code(n: int, J: int, K: int, seed: int = 0) -> Code:
    """A random code from the (J, K) Richardson-Urbanke ensemble."""
    return Ensemble("ru", n, J, K).sample(seed)


def edge_distribution(name: str, fractions: Mapping[int, float]) -> tuple[np.ndarray, np.ndarray]:
    """Check a map from node degree to fraction of edges; return the two as arrays."""
    if not isinstance(fractions, Mapping):
        raise TypeError(f"{name} must map each node degree to its fraction of the edges")
    degrees = np.array([validate.integer(f"a degree in {name}", d, 1) for d in sorted(fractions)])
    shares = validate.probabilities(name, [fractions[d] for d in degrees])
    if abs(shares.sum() - 1) > 1e-3:
        raise ValueError(f"{name} must sum to 1, got {shares.sum():g}")
    return degrees, shares / shares.sum()


def _node_degrees(degrees: np.ndarray, shares: np.ndarray, nodes: int) -> np.ndarray:
    cumulative = np.cumsum(shares / degrees) / np.sum(shares / degrees)
    return np.repeat(degrees, np.diff(np.rint(nodes * cumulative).astype(int), prepend=0))


def irregular_code(
    n: int, lam: Mapping[int, float], rho: Mapping[int, float], seed: int = 0
) -> Code:
    """A random code whose edges meet bits and checks of degree d in fractions lam[d] and rho[d].

    So the term 0.5 x^2 of the polynomial lambda(x) is written {3: 0.5}. Rounding leaves a few
    sockets over, which the checks absorb evenly.

    >>> irregular_code(1000, {2: 0.4, 3: 0.6}, {5: 1.0}).checks
    500
    """
    n = validate.integer("n", n, 1, validate.MAX_SIDE)
    column_weights = _node_degrees(*edge_distribution("lam", lam), n)
    edges = int(column_weights.sum())
    degrees, shares = edge_distribution("rho", rho)
    checks = max(1, round(edges * np.sum(shares / degrees)))
    validate.matrix_size(checks, n, edges)
    row_weights = _node_degrees(degrees, shares, checks)
    each, extra = divmod(edges - row_weights.sum(), checks)
    row_weights += each + (np.arange(checks) < extra)
    sockets = np.repeat(np.arange(n, dtype=np.uint32), column_weights)
    shuffle_strips(stream_key(seed, "irregular"), sample=0, items=sockets, strip=edges)
    return _join(sockets, row_weights, n, "random irregular")


def staircase_code(k: int, checks: int, ones: int = 5, seed: int = 0) -> Code:
    """A random staircase code, the kind of RFC 5170, though not with that RFC's generator.

    The k data columns have `ones` ones each, spread evenly over the rows. Parity bit i lies in
    checks i and i + 1, so that encoding is a running sum.

    >>> staircase_code(100, 50).k
    100
    """
    k = validate.integer("k", k, 1)
    checks = validate.integer("checks", checks, 1)
    ones = validate.integer("ones", ones, 1, checks)
    validate.matrix_size(checks, k + checks, k * ones + 2 * checks)
    sockets = np.repeat(np.arange(k, dtype=np.uint32), ones)
    shuffle_strips(stream_key(seed, "staircase"), sample=0, items=sockets, strip=len(sockets))
    row_weights = np.diff(np.arange(checks + 1) * len(sockets) // checks)
    stairs = sparse.eye_array(checks) + sparse.eye_array(checks, k=-1)
    return Code(sparse.hstack([_join(sockets, row_weights, k, "").H, stairs]), name="staircase")
