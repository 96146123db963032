"""The unit of work: a run of numbered frames of one code, decoder and seed."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from .. import validate
from ..codes import Code
from ..decoders import Decoder
from ..ensembles import Ensemble
from ..kernels import frames
from ..kernels.elimination import new_work
from ..kernels.lanes import LANES, WORDS
from ..kernels.peeling import Graph, new_frame
from ..streams import stream_key
from .counts import Counts

# Raise this whenever a change to the draws or to a decoder alters any count.
REVISION = 1


def _power_of_two(at_most: int) -> int:
    return 1 << max(at_most, 1).bit_length() - 1


@dataclass(frozen=True)
class Series:
    """Everything but eps that decides the fate of each frame."""

    source: Code | Ensemble
    decoder: Decoder
    seed: int
    revision: int = REVISION

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", validate.integer("seed", self.seed))
        if isinstance(self.source, Ensemble) and self.decoder.name not in ("bp", "ml"):
            raise ValueError("decoder must be 'bp' or 'ml' for an ensemble")
        _ = self.plan  # refuses a decoder that does not fit the code

    @cached_property
    def plan(self) -> frames.Plan:
        source = self.source
        return self.decoder.plan(source.sample() if isinstance(source, Ensemble) else source)

    @property
    def code(self) -> Code:
        if isinstance(self.source, Ensemble):
            raise TypeError("an Ensemble has no single code")
        return self.source

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Series, (self.source, self.decoder, self.seed, self.revision)

    @cached_property
    def description(self) -> str:
        """Canonical JSON."""
        source = self.source
        if isinstance(source, Ensemble):
            code = asdict(source)
        else:
            code = {"n": source.n, "sha256": source.fingerprint}
            if self.decoder.name == "swml" and source.structure:
                code["lift"] = source.structure.lift
        facts = {"code": code, "decoder": self.decoder.describe(), "seed": self.seed}
        return json.dumps(facts | {"revision": self.revision}, sort_keys=True)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.description.encode()).hexdigest()[:32]

    @property
    def smallest_batch(self) -> int:
        return min(max(_power_of_two(2**18 // self.source.n), 4), 2048)

    def batches(self, total: int) -> Iterator[tuple[int, int]]:
        """Ranges that cover `total` frames. They grow, and depend on the code length alone."""
        largest = max(_power_of_two(2**25 // self.source.n), LANES)
        start = 0
        while start < total:
            size = min(max(_power_of_two(start // 4), self.smallest_batch), largest)
            yield start, min(start + size, total)
            start += size

    def erasures_left(
        self, eps: float, start: int, stop: int, halt: np.ndarray | None = None
    ) -> np.ndarray:
        """The bits left in frames start .. stop - 1. Setting halt[0] abandons the work."""
        if self.revision != REVISION:
            raise RuntimeError("client and worker run versions of becpaper whose counts differ")
        eps, start = validate.probability("eps", eps), validate.integer("start", start)
        if halt is not None and (halt.shape != (2,) or halt.dtype != np.uint8):
            raise ValueError("halt must be an array of two bytes")
        left = np.zeros(validate.integer("stop", stop, start) - start, np.int32)
        source, run = self.source, (stream_key(self.seed, "channel"), eps, start, left)
        if isinstance(source, Ensemble):
            edges = source.n * source.J
            sizes = edges // source.K + 1, edges, source.n + 1, edges
            graph = Graph(*(np.zeros(size, np.uint32) for size in sizes))
            frame, work = new_frame(graph), new_work(graph, self.plan.guess_order, halt)
            key = source.code_key(self.seed)
            frames.simulate_ensemble(graph, frame, work, self.plan, source.strip, key, *run)
        else:
            patterns = source.punctured, source.shortened, np.empty((source.n, WORDS), np.uint64)
            frames.simulate_code(*self.decoder.kernel_arguments(source, halt) + patterns + run)
        return left

    def count(self, eps: float, start: int, stop: int, halt: np.ndarray | None = None) -> Counts:
        """The totals of `erasures_left`."""
        return Counts.of(self.erasures_left(eps, start, stop, halt))
