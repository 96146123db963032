"""Binary linear codes given by a parity-check matrix, and quasi-cyclic codes."""

import copy
import hashlib
import html
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import gf2, validate
from .kernels.cycles import shortest_cycle
from .kernels.peeling import ERASED, Graph
from .progress import watched
from .structure import Circulants, find_circulants

_DEPEND_ON_UNSENT = (
    "information_set",
    "_k_within_seconds",
    "constraints",
    "orbits",
    "graph",
    "girth",
    "fingerprint",
)
_SHORT = 2 * 10**7  # entries
_QUICK_RANK = 2e13  # bit operations: a second or two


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
    ones = H.nnz if sparse.issparse(H) else int(np.count_nonzero(H))
    validate.matrix_size(H.shape[0], H.shape[1], ones)
    if hasattr(H, "check_format"):
        H.check_format(full_check=True)  # scipy trusts the indices it is given
    if sparse.issparse(H):
        entries = sparse.coo_array(H)
        values, places = entries.data, entries.coords
    else:
        places = np.nonzero(H)  # scipy would refuse half precision and big-endian numbers
        values = H[places]
    matrix = sparse.csr_array((values.astype(float), places), shape=H.shape)
    matrix.eliminate_zeros()
    wrong = np.flatnonzero(matrix.data != 1)
    if len(wrong):
        row = np.searchsorted(matrix.indptr, wrong[0], side="right") - 1
        place = f"row {row}, column {matrix.indices[wrong[0]]} (counted from 0)"
        cause = "a non-binary code, or an entry given twice"
        raise ValueError(f"H must be binary, got {matrix.data[wrong[0]]:g} at {place}: {cause}")
    matrix = matrix.astype(np.uint8)
    matrix.sort_indices()
    for array in (matrix.data, matrix.indices, matrix.indptr):
        array.flags.writeable = False  # k, the graph and the stored counts all rest on H
    return matrix


class Code:
    """The null space of a parity-check matrix H (array-like or scipy sparse).

    Rows may be redundant: k comes from the true rank. `punctured` lists the bits that are never
    sent, so that a simulation always erases them. `shortened` lists those that are fixed at 0 and
    not sent either. Both keep their places in every word. `notes` says what was guessed about the
    file that the code came from, and `window` is the SWML window that comes with it, if any.

    >>> code = Code([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> code.n, code.k
    (3, 1)
    >>> code.encode([1]).tolist()
    [1, 1, 1]
    """

    notes: tuple[str, ...] = ()
    window: int | None = None

    def __init__(
        self, H: Any, *, punctured: ArrayLike = (), shortened: ArrayLike = (), name: str = ""
    ) -> None:
        self._H = _binary_matrix(H)
        self.name = name
        self._punctured = self._shortened = np.zeros(0, np.int64)
        self._leave_out(punctured, shortened)

    def _leave_out(self, punctured: ArrayLike, shortened: ArrayLike) -> None:
        self._punctured = np.union1d(self._punctured, validate.bits("punctured", punctured, self.n))
        self._shortened = np.union1d(self._shortened, validate.bits("shortened", shortened, self.n))
        if len(both := np.intersect1d(self._punctured, self._shortened)):
            raise ValueError(f"bit {both[0]} cannot be both punctured and shortened")
        if self.sent == 0:
            raise ValueError("punctured and shortened must leave at least one bit to send")

    def sent_as(self, punctured: ArrayLike = (), shortened: ArrayLike = ()) -> Self:
        """A copy in which these bits, too, are punctured or shortened.

        >>> code = Code([[1, 1, 1, 1]]).sent_as(shortened=[0])
        >>> code.n, code.sent, code.k
        (4, 3, 2)
        """
        other = copy.copy(self)
        other._leave_out(punctured, shortened)
        for stale in _DEPEND_ON_UNSENT:
            vars(other).pop(stale, None)
        return other

    @staticmethod
    def from_generator(G: Any, *, name: str = "") -> "Code":
        """The code that the rows of G span. Its H is systematic, and only ML ignores that choice.

        >>> Code.from_generator([[1, 1, 1]]).H.toarray().tolist()
        [[1, 1, 0], [1, 0, 1]]
        """
        dual = Code(G)
        if dual.k * dual.n > validate.MAX_DENSE_ENTRIES:
            raise ValueError(
                f"the checks of this generator exceed the limit of {validate.MAX_DENSE_ENTRIES:,} "
                "dense entries"
            )
        return Code(dual.generator_matrix(), name=name)

    @property
    def H(self) -> sparse.csr_array:
        """The parity-check matrix, read-only."""
        return self._H

    @property
    def punctured(self) -> np.ndarray:
        """Indices of the bits that are never sent."""
        return self._punctured.copy()

    @property
    def shortened(self) -> np.ndarray:
        """Indices of the bits that are always 0, and not sent."""
        return self._shortened.copy()

    @property
    def is_sent(self) -> np.ndarray:
        """For each bit, whether it crosses the channel."""
        sent = np.ones(self.n, bool)
        sent[self._punctured] = sent[self._shortened] = False
        return sent

    @property
    def n(self) -> int:
        """The length, punctured and shortened bits included."""
        return int(self.H.shape[1])

    @property
    def checks(self) -> int:
        """The number of rows of H, redundant ones included."""
        return int(self.H.shape[0])

    @property
    def k(self) -> int:
        """The dimension: n - rank(H), if no bit is shortened."""
        return len(self.information_set)

    @property
    def quick_k(self) -> int | None:
        """k, or None where the rank is not yet known and would take more than a few seconds."""
        return self.k if "information_set" in vars(self) else self._k_within_seconds

    @cached_property
    def _k_within_seconds(self) -> int | None:
        if self.n * self.checks <= _SHORT and self.H.nnz <= 10 * self.n:
            return self.n - gf2.small_rank(self.constraints)
        try:
            self.information_set = self._free_bits(_QUICK_RANK)
        except TimeoutError:
            return None
        return self.k

    @property
    def design_k(self) -> int:
        """A lower bound on k that needs no rank: the bits not shortened, less the checks."""
        return max(self.n - len(self._shortened) - self.checks, 0)

    @property
    def sent(self) -> int:
        """The number of bits that cross the channel."""
        return self.n - len(self._punctured) - len(self._shortened)

    @property
    def rate(self) -> float:
        """Information bits per bit sent."""
        return self.k / self.sent

    @property
    def column_weights(self) -> np.ndarray:
        """The number of checks that hold each bit."""
        return np.bincount(self.H.indices, minlength=self.n)

    @property
    def row_weights(self) -> np.ndarray:
        """The number of bits in each check."""
        return np.diff(self.H.indptr)

    @cached_property
    def structure(self) -> Circulants | None:
        """The circulants that H is made of, found and verified; None if there are none."""
        return find_circulants(self.H)

    @cached_property
    def orbits(self) -> np.ndarray:
        """Rows of bits whose joint rotation maps the code as sent to itself; else one bit a row."""
        found, role = self.structure, self.is_sent.astype(int)
        role[self._shortened] = -1
        if found and not found.missing and not np.diff(role[found.bits]).any():
            return found.bits
        return np.arange(self.n)[:, None]

    @property
    def symmetry(self) -> int:
        """The length of the rows of `orbits`."""
        return int(self.orbits.shape[1])

    @cached_property
    def constraints(self) -> sparse.csr_array:
        """H, with one more check for each shortened bit that holds it alone."""
        if len(self._shortened) == 0:
            return self.H
        pins = sparse.eye_array(self.n, dtype=np.uint8, format="csr")[self._shortened]
        return sparse.vstack([self.H, pins], format="csr")

    def _free_bits(self, max_effort: float) -> np.ndarray:
        free = np.ones(self.n, bool)
        free[gf2.column_basis(self.constraints, max_effort)] = False
        positions = np.flatnonzero(free)
        positions.flags.writeable = False
        return positions

    @cached_property
    def information_set(self) -> np.ndarray:
        """The k positions in which `encode` places the message."""
        return self._free_bits(np.inf)

    def _without_shortened(self, H: Any) -> sparse.csr_array:
        H = sparse.csr_array(H, copy=True)
        H.data[np.isin(H.indices, self._shortened)] = 0
        H.eliminate_zeros()
        return H

    @cached_property
    def graph(self) -> Graph:
        """The Tanner graph as the kernels take it. A shortened bit has no edges.

        Where there are circulants the checks are ordered by time, so that a window is a range.
        """
        H = self.H[self.structure.checks.T.ravel()] if self.structure else self.H
        return gf2.tanner_graph(self._without_shortened(H))

    @cached_property
    def girth(self) -> int | None:
        """The length of the Tanner graph's shortest cycle, or None if it has no cycle."""

        def shortest(graph: Graph, roots: np.ndarray) -> int:
            roots, scratch = roots.copy(), np.zeros((4, self.n + self.checks), np.int64)
            long = len(roots) > 2000
            return watched("girth", lambda w: shortest_cycle(graph, roots, scratch, w), long)

        found = self.structure
        if found and found.missing and len(self._shortened) == 0:
            # Some rotation of a short cycle avoids the missing edge.
            length = shortest(gf2.tanner_graph(found.matrix().tocsr()), found.bits[:, 0])
            if length < found.lift:
                return length or None
        return shortest(self.graph, self.orbits[:, 0]) or None

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 hash of H and of the punctured and shortened bits."""
        digest, marked = hashlib.sha256(), -1 - self._shortened
        for part in (self.H.shape, self.H.indptr, self.H.indices, self._punctured, marked):
            digest.update(np.asarray(part, "<i8").tobytes())
        return digest.hexdigest()

    def check_window(self, window: int) -> int:
        """Return the window size, in blocks, if it lies between 2 mu + 1 and the lift."""
        if self.structure is None:
            raise TypeError("code must be quasi-cyclic for SWML, and H shows no circulants")
        lift, least = self.structure.lift, 2 * self.structure.memory + 1
        window = validate.integer("window", window, 1)
        if least > lift:
            raise ValueError(
                f"no window fits; the least lift is {least}. A window must span at least 2*mu+1 "
                f"blocks, where mu={least // 2} is the largest shift, and the lift is {lift}"
            )
        if not least <= window <= lift:
            raise ValueError(
                f"window must be at least 2*mu+1 = {least} and at most the lift, {lift}; "
                f"got {window}"
            )
        return window

    def encode(self, message: ArrayLike) -> np.ndarray:
        """The codeword that carries k bits on `information_set`; also for a 2-D batch."""
        bits = np.asarray(message)
        if bits.ndim not in (1, 2) or bits.shape[-1] != self.k:
            raise ValueError(f"message must have length k={self.k}, got shape {bits.shape}")
        if not np.isin(bits, (0, 1)).all():
            raise ValueError("message must hold only 0 and 1")
        from .decoders import decode_ml  # which rests on this module

        words = np.full((*bits.shape[:-1], self.n), ERASED, np.int8)
        words[..., self.information_set] = bits
        return decode_ml(self, words)

    def encode_packets(self, data: np.ndarray) -> np.ndarray:
        """From k packets of bytes to n, with the data in the rows `information_set`.

        >>> Code([[1, 1, 1]]).encode_packets(np.array([[1, 2], [4, 4]], np.uint8)).tolist()
        [[5, 6], [1, 2], [4, 4]]
        """
        from .packets import encode_packets  # which rests on this module

        return encode_packets(self, data)

    def data_packets(self, packets: np.ndarray) -> np.ndarray:
        """The k packets of data among n encoded or decoded ones, or their part of `still_lost`."""
        if np.shape(packets)[:1] != (self.n,):
            raise ValueError(f"packets must have n={self.n} rows, got shape {np.shape(packets)}")
        return np.asarray(packets)[self.information_set]

    def generator_matrix(self) -> np.ndarray:
        """A dense k by n generator matrix, the identity on `information_set`."""
        return self.encode(np.eye(self.k, dtype=np.int8))

    def summary(self) -> dict[str, Any]:
        """Size, rate, degrees and circulants; a profile maps each degree to its number of nodes.

        Where the rank would take long, k and rate are None and k_at_least bounds k.
        """

        def profile(weights: np.ndarray) -> dict[int, int]:
            return {int(d): int(count) for d, count in enumerate(np.bincount(weights)) if count}

        k, found = self.quick_k, self.structure
        facts = {
            "n": self.n,
            "k": k,
            "checks": self.checks,
            "ones": int(self.H.nnz),
            "punctured": len(self._punctured),
            "shortened": len(self._shortened),
            "sent": self.sent,
            "rate": None if k is None else k / self.sent,
            "bit_degrees": profile(self.column_weights),
            "check_degrees": profile(self.row_weights),
            "circulants": found and str(found),
        }
        facts |= {"lift": found.lift, "memory": found.memory} if found else {}
        return facts | ({"k_at_least": self.design_k} if k is None else {})

    def __getstate__(self) -> dict[str, Any]:
        # The graph is quick to rebuild, and unpickled arrays may be read-only.
        return {key: value for key, value in vars(self).items() if key not in ("graph", "orbits")}

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        k = f"k>={self.design_k}" if self.quick_k is None else f"k={self.quick_k}"
        sent = f", sent={self.sent}" * (self.sent < self.n)
        return f"<{type(self).__name__} {name}n={self.n}, {k}, checks={self.checks}{sent}>"

    def _repr_html_(self) -> str:
        facts = self.summary()
        facts |= {"rate": facts["rate"] and f"{facts['rate']:.4f}", "notes": "; ".join(self.notes)}
        rows = "".join(
            f"<tr><th>{key.replace('_', ' ')}</th><td>{html.escape(str(value))}</td></tr>"
            for key, value in facts.items()
            if value or (key, value) == ("k", 0)
        )
        title = html.escape(self.name or type(self).__name__)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{title}</caption>{rows}</table>'
        )


class QCCode(Code):
    """A quasi-cyclic code: entry e of the degree matrix becomes a circulant of size `lift`.

    Row i*lift + t has a 1 in column j*lift + (t + e) % lift. A negative entry is an empty block,
    and entries of `lift` or more are reduced. A tuple of shifts is the sum of their circulants.

    >>> code = QCCode([[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]], 31)
    >>> code.n, code.k, code.girth
    (155, 64, 8)
    """

    def __init__(
        self,
        degrees: Any,
        lift: int,
        *,
        punctured: ArrayLike = (),
        shortened: ArrayLike = (),
        name: str = "",
    ) -> None:
        lift, self._unreduced = validate.integer("lift", lift, 1), _shift_table(degrees)
        rows, columns, _ = self._unreduced.shape
        present = self._unreduced >= 0
        validate.matrix_size(rows * lift, columns * lift, int(present.sum()) * lift)
        terms = np.column_stack([*np.nonzero(present)[:2], self._unreduced[present] % lift])
        terms, copies = np.unique(terms, axis=0, return_counts=True)
        # Equal circulants cancel in pairs.
        self._circulants = Circulants.in_order((rows, columns), lift, terms[copies % 2 == 1])
        H = self._circulants.matrix()
        super().__init__(H, punctured=punctured, shortened=shortened, name=name)

    @cached_property
    def structure(self) -> Circulants:
        """The circulants as they were given."""
        return self._circulants

    @property
    def degrees(self) -> np.ndarray:
        """The degree matrix, with -1 for an empty block."""
        if self.structure.protograph.data.max(initial=0) > 1:
            raise ValueError("sums of circulants have no degree matrix; see structure.terms")
        rows, columns, shifts = self.structure.terms.T
        degrees = np.full(self._unreduced.shape[:2], -1)
        degrees[rows, columns] = shifts
        return degrees

    @property
    def lift(self) -> int:
        """The size of a circulant: the paper's tail-biting length M0."""
        return self.structure.lift

    @property
    def memory(self) -> int:
        """The syndrome memory mu: the largest degree."""
        return self.structure.memory

    def with_lift(self, lift: int) -> "QCCode":
        """The same degree matrix tail-bitten to another length, with every bit sent."""
        other = QCCode(self._unreduced, lift, name=self.name)
        other.window = self.window
        return other

    def tail_biting_matrix(self) -> sparse.csr_array:
        """The paper's H_TB: H with rows and columns ordered by time, which makes it banded."""
        return self.H[self.structure.checks.T.ravel()][:, self.structure.bits.T.ravel()]

    def zero_tail_matrix(self, blocks: int) -> sparse.csr_array:
        """The checks on so many blocks, when all bits before and after them are zero."""
        (rows, columns, _), mu = self._unreduced.shape, self.memory
        end = validate.integer("blocks", blocks, 1) + mu
        reduced = np.where(self._unreduced < 0, -1, self._unreduced % self.lift)
        band = QCCode(reduced, end + mu).tail_biting_matrix()
        return band[: end * rows, mu * columns : end * columns]

    def window_matrix(self, window: int) -> sparse.csr_array:
        """The paper's H_W: the checks that lie wholly within `window` consecutive blocks."""
        (rows, columns, _), window = self._unreduced.shape, self.check_window(window)
        return self.tail_biting_matrix()[: (window - self.memory) * rows, : window * columns]


def _shift_table(degrees: Any) -> np.ndarray:
    """Rows by columns by the shifts of a block, padded with -1."""
    try:
        entries = np.asarray(degrees)
    except ValueError:
        blocks = [[np.ravel(entry).tolist() for entry in row] for row in degrees]
        if len(set(map(len, blocks))) > 1:
            raise ValueError("degrees must have rows of equal length") from None
        most = max(len(block) for row in blocks for block in row)
        entries = np.array([[b + [-1] * (most - len(b)) for b in row] for row in blocks])
    if entries.ndim not in (2, 3) or entries.size == 0:
        raise ValueError(f"degrees must be a non-empty 2-D matrix, got shape {entries.shape}")
    if (
        entries.dtype.kind not in "iuf"
        or not (np.isfinite(entries) & (entries == entries.round())).all()
    ):
        raise ValueError("degrees must hold whole numbers")
    if np.abs(entries.astype(float)).max() >= 2.0**63:
        raise ValueError("degrees must be below 2^63")
    return np.atleast_3d(entries.astype(np.int64))


def require_code(code: object) -> None:
    """Refuse anything but a Code, with a hint for a bare matrix."""
    if not isinstance(code, Code):
        raise TypeError(f"code must be a Code, such as Code(H); got {type(code).__name__}")
