"""Binary linear codes given by a parity-check matrix, and quasi-cyclic codes."""

import hashlib
import html
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import gf2, validate
from .kernels import elimination, frames
from .kernels.cycles import shortest_cycle
from .kernels.peeling import ERASED, Graph
from .kernels.window import Windows


def _binary_matrix(H: Any) -> sparse.csr_array:
    if not sparse.issparse(H):
        try:
            H = np.asarray(H)
        except ValueError:
            raise ValueError("H must have rows of equal length") from None
    if H.ndim != 2 or H.shape[1] == 0:
        raise ValueError(f"H must be a 2-D matrix with at least one column, got shape {H.shape}")
    if H.dtype.kind not in "biuf":
        raise TypeError(f"H must hold the numbers 0 and 1, got type {H.dtype}")
    validate.matrix_size(*H.shape)
    if hasattr(H, "check_format"):
        H.check_format(full_check=True)  # scipy trusts the indices it is given
    entries = sparse.coo_array(
        H if sparse.issparse(H) or H.dtype != np.float16 else H.astype(float)
    )
    matrix = sparse.csr_array((entries.data.astype(float), entries.coords), shape=H.shape)
    matrix.eliminate_zeros()
    validate.matrix_size(H.shape[0], H.shape[1], matrix.nnz)
    wrong = np.flatnonzero(matrix.data != 1)
    if len(wrong):
        row = np.searchsorted(matrix.indptr, wrong[0], side="right") - 1
        place = f"row {row}, column {matrix.indices[wrong[0]]} (counted from 0)"
        raise ValueError(f"H must be binary, got {matrix.data[wrong[0]]:g} at {place}")
    matrix = matrix.astype(np.uint8)
    matrix.sort_indices()
    for array in (matrix.data, matrix.indices, matrix.indptr):
        array.flags.writeable = False  # k, the graph and the stored counts all rest on H
    return matrix


class Code:
    """The null space of a parity-check matrix H (array-like or scipy sparse).

    Rows may be redundant: k comes from the true rank. `punctured` lists the bits that are never
    sent; a simulation always erases them.

    >>> code = Code([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> code.n, code.k
    (3, 1)
    >>> code.encode([1]).tolist()
    [1, 1, 1]
    """

    def __init__(self, H: Any, *, punctured: ArrayLike = (), name: str = "") -> None:
        self._H = _binary_matrix(H)
        self.name = name
        bits = {validate.integer("punctured", bit, 0, self.n - 1) for bit in np.ravel(punctured)}
        if len(bits) == self.n:
            raise ValueError("punctured must leave at least one bit to send")
        self._punctured = np.array(sorted(bits), np.int64)

    @property
    def H(self) -> sparse.csr_array:
        """The parity-check matrix, read-only."""
        return self._H

    @property
    def punctured(self) -> np.ndarray:
        """Indices of the bits that are never sent."""
        return self._punctured.copy()

    @property
    def n(self) -> int:
        """The length, punctured bits included."""
        return int(self.H.shape[1])

    @property
    def checks(self) -> int:
        """The number of rows of H, redundant ones included."""
        return int(self.H.shape[0])

    @property
    def k(self) -> int:
        """The dimension, n - rank(H)."""
        return len(self.information_set)

    @property
    def sent(self) -> int:
        """The number of bits that cross the channel."""
        return self.n - len(self._punctured)

    @property
    def rate(self) -> float:
        """Information bits per bit sent."""
        return self.k / self.sent

    @property
    def column_weights(self) -> np.ndarray:
        return np.bincount(self.H.indices, minlength=self.n)

    @property
    def row_weights(self) -> np.ndarray:
        return np.diff(self.H.indptr)

    @property
    def symmetry(self) -> int:
        """The length of the runs of bits whose joint rotation maps H to itself; 1 if unknown."""
        return 1

    @cached_property
    def information_set(self) -> np.ndarray:
        """The k positions in which `encode` places the message."""
        positions = np.setdiff1d(np.arange(self.n), gf2.column_basis(self.H))
        positions.flags.writeable = False
        return positions

    @cached_property
    def graph(self) -> Graph:
        """The Tanner graph in the form that the kernels take."""
        return gf2.tanner_graph(self.H)

    @cached_property
    def girth(self) -> int | None:
        """The length of the Tanner graph's shortest cycle, or None if it has no cycle."""
        return shortest_cycle(self.graph, self.symmetry) or None

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 hash of H and the punctured bits."""
        digest = hashlib.sha256()
        for part in (self.H.shape, self.H.indptr, self.H.indices, self._punctured):
            digest.update(np.asarray(part, "<i8").tobytes())
        return digest.hexdigest()

    def encode(self, message: ArrayLike) -> np.ndarray:
        """The codeword that carries k bits on `information_set`; also for a 2-D batch."""
        bits = np.asarray(message)
        if bits.ndim not in (1, 2) or bits.shape[-1] != self.k:
            raise ValueError(f"message must have length k={self.k}, got shape {bits.shape}")
        if not np.isin(bits, (0, 1)).all():
            raise ValueError("message must hold only 0 and 1")
        words = np.full((*bits.shape[:-1], self.n), ERASED, np.int8)
        words[..., self.information_set] = bits
        plan = frames.Plan(frames.ELIMINATE, elimination.UNLIMITED, gf2.NO_BITS, Windows(0, 0, 0))
        frames.decode_words(self.graph, plan, words.reshape(-1, self.n))
        return words

    def generator_matrix(self) -> np.ndarray:
        """A dense k by n generator matrix, the identity on `information_set`."""
        return self.encode(np.eye(self.k, dtype=np.int8))

    def summary(self) -> dict[str, Any]:
        """Size, rate and degrees; a degree profile maps each degree to its number of nodes."""

        def profile(weights: np.ndarray) -> dict[int, int]:
            return {int(d): int(count) for d, count in enumerate(np.bincount(weights)) if count}

        return {
            "n": self.n,
            "k": self.k,
            "checks": self.checks,
            "ones": int(self.H.nnz),
            "punctured": self.n - self.sent,
            "rate": self.rate,
            "bit_degrees": profile(self.column_weights),
            "check_degrees": profile(self.row_weights),
        }

    def __getstate__(self) -> dict[str, Any]:
        # The graph is quick to rebuild, and unpickled arrays may be read-only.
        return {key: value for key, value in vars(self).items() if key != "graph"}

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"<{type(self).__name__} {name}n={self.n}, k={self.k}, checks={self.checks}>"

    def _repr_html_(self) -> str:
        facts = self.summary() | {"rate": f"{self.rate:.4f}"}
        rows = "".join(
            f"<tr><th>{key.replace('_', ' ')}</th><td>{value}</td></tr>"
            for key, value in facts.items()
        )
        title = html.escape(self.name or type(self).__name__)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{title}</caption>{rows}</table>'
        )


class QCCode(Code):
    """A quasi-cyclic code: entry e of the degree matrix becomes a circulant of size `lift`.

    Row i*lift + t has a 1 in column j*lift + (t + e) % lift. A negative entry is an empty block,
    and entries of `lift` or more are reduced.

    >>> code = QCCode([[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]], 31)
    >>> code.n, code.k, code.girth
    (155, 64, 8)
    """

    def __init__(
        self, degrees: ArrayLike, lift: int, *, punctured: ArrayLike = (), name: str = ""
    ) -> None:
        self._lift = lift = validate.integer("lift", lift, 1)
        try:
            entries = np.asarray(degrees)
        except ValueError:
            raise ValueError("degrees must have rows of equal length") from None
        if entries.ndim != 2 or entries.size == 0:
            raise ValueError(f"degrees must be a non-empty 2-D matrix, got shape {entries.shape}")
        if (
            entries.dtype.kind not in "iuf"
            or not (np.isfinite(entries) & (entries == entries.round())).all()
        ):
            raise ValueError("degrees must hold whole numbers")
        rows, columns = np.nonzero(entries >= 0)
        shape = (entries.shape[0] * lift, entries.shape[1] * lift)
        validate.matrix_size(*shape, len(rows) * lift)
        self._unreduced = entries.copy()
        self._degrees = np.where(entries < 0, -1, entries.astype(np.int64) % lift)
        times = np.arange(lift)
        checks = rows[:, None] * lift + times
        bits = columns[:, None] * lift + (times + self._degrees[rows, columns, None]) % lift
        H = sparse.coo_array((np.ones(bits.size, np.uint8), (checks.ravel(), bits.ravel())), shape)
        super().__init__(H, punctured=punctured, name=name)

    @property
    def degrees(self) -> np.ndarray:
        """The degree matrix, with -1 for an empty block."""
        return self._degrees.copy()

    @property
    def lift(self) -> int:
        """The size of a circulant: the paper's tail-biting length M0."""
        return self._lift

    @property
    def symmetry(self) -> int:
        return self.lift

    @property
    def memory(self) -> int:
        """The syndrome memory mu: the largest degree."""
        return max(int(self._degrees.max()), 0)

    @cached_property
    def graph(self) -> Graph:
        """The Tanner graph with its checks ordered by time, so that a window is a range."""
        return gf2.tanner_graph(self.H[self._by_time(self.checks)])

    def _by_time(self, size: int) -> np.ndarray:
        return np.arange(size).reshape(-1, self.lift).T.ravel()

    def with_lift(self, lift: int) -> "QCCode":
        """The same degree matrix tail-bitten to another length, with no bit punctured."""
        return QCCode(self._unreduced, lift, name=self.name)

    def tail_biting_matrix(self) -> sparse.csr_array:
        """The paper's H_TB: H with rows and columns ordered by time, which makes it banded."""
        return self.H[self._by_time(self.checks)][:, self._by_time(self.n)]

    def check_window(self, window: int) -> int:
        """Return the window size, in blocks, if it lies between 2 mu + 1 and the lift."""
        window, least = validate.integer("window", window, 1), 2 * self.memory + 1
        if not least <= window <= self.lift:
            raise ValueError(
                f"window must be at least 2*mu+1 = {least} and at most the lift, {self.lift}; "
                f"got {window}"
            )
        return window

    def window_matrix(self, window: int) -> sparse.csr_array:
        """The paper's H_W: the checks that lie wholly within `window` consecutive blocks."""
        rows, columns = self._degrees.shape
        window = self.check_window(window)
        return self.tail_biting_matrix()[: (window - self.memory) * rows, : window * columns]

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"lift": self.lift, "memory": self.memory}


def require_code(code: object) -> None:
    """Refuse anything but a Code, with a hint for a bare matrix."""
    if not isinstance(code, Code):
        raise TypeError(f"code must be a Code, such as Code(H); got {type(code).__name__}")
