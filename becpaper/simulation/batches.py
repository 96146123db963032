"""The unit of work: a run of numbered frames of one code, decoder and seed."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from .._algebra.frames import FrameDecoder, Unsent
from .._util import validate
from .._util.streams import stream_key
from ..codes import Code
from ..codes.ensembles import Ensemble
from ..decoders import Decoder
from ..kernels import frames
from ..kernels.lanes import LANES
from ..kernels.peeling import Graph
from .counts import Counts

# Raise this whenever a change to the draws or to a decoder alters any count.
REVISION = 1


def _power_of_two(at_most: int) -> int:
    return 1 << (max(at_most, 1).bit_length() - 1)


def _room_for_a_sample(ensemble: Ensemble) -> Graph:
    edges = ensemble.n * ensemble.J
    return Graph(
        row_start=np.zeros(edges // ensemble.K + 1, np.uint32),
        row_bits=np.zeros(edges, np.uint32),
        column_start=np.zeros(ensemble.n + 1, np.uint32),
        column_checks=np.zeros(edges, np.uint32),
    )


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

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.source.name, self.decoder.label]))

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
        self,
        eps: float,
        start: int,
        stop: int,
        halt: np.ndarray | None = None,
        suspects: np.ndarray | None = None,
    ) -> np.ndarray:
        """The bits left in frames start .. stop - 1. Setting halt[0] abandons the work.

        `suspects` numbers the only frames that can fail, if the caller knows them.
        """
        if self.revision != REVISION:
            raise RuntimeError("client and worker run versions of becpaper whose counts differ")
        eps = validate.probability("eps", eps)
        start = validate.integer("start", start)
        count = validate.integer("stop", stop, start) - start
        wanted = np.full(count, suspects is None)
        if suspects is not None:
            wanted[suspects - start] = True
        key = stream_key(self.seed, "channel")
        source = self.source
        if isinstance(source, Code):
            decoder = FrameDecoder.of(source.graph, self.plan, halt)
            unsent = Unsent(source.punctured, source.shortened)
            return decoder.left_in_drawn(unsent, key=key, eps=eps, start=start, wanted=wanted)
        decoder = FrameDecoder.of(_room_for_a_sample(source), self.plan, halt)
        left = np.zeros(count, np.int32)
        frames.simulate_ensemble(
            graph=decoder.graph,
            frame=decoder.frame,
            work=decoder.work,
            plan=decoder.plan,
            strip=source.strip,
            code_key=source.code_key(self.seed),
            key=key,
            eps=eps,
            start=start,
            wanted=wanted,
            left=left,
        )
        return left

    def count(self, eps: float, start: int, stop: int, halt: np.ndarray | None = None) -> Counts:
        """The totals of `erasures_left`."""
        return Counts.of(self.erasures_left(eps, start, stop, halt))

    def examine(
        self,
        eps: float,
        start: int,
        stop: int,
        suspects: np.ndarray | None,
        halt: np.ndarray | None = None,
    ) -> tuple[Counts, np.ndarray]:
        """Those totals, and the numbers of the frames that fail."""
        left = self.erasures_left(eps, start, stop, halt, suspects)
        return Counts.of(left), start + np.flatnonzero(left)
