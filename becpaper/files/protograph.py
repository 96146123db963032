"""From a table that counts a protograph's edges to one random lift of it."""

import numpy as np

from .._util import validate
from .._util.streams import stream_key
from ..codes import QCCode
from .source import Source

DEFAULT_LIFT = 256
_MAX_PARALLEL_EDGES = 64


def from_protograph(base: np.ndarray, source: Source) -> QCCode:
    lift = source.lift or DEFAULT_LIFT
    most = min(lift, _MAX_PARALLEL_EDGES)
    if not np.isin(base, range(most + 1)).all():
        raise ValueError(f"a protograph's entries must be whole numbers from 0 to {most}")
    base = base.astype(np.int64)
    rows, columns = base.shape
    validate.matrix_size(lift * rows, lift * columns, ones=lift * int(base.sum()))
    random = np.random.PCG64(int(stream_key(0, "protograph")))
    shifts = np.full((rows, columns, base.max() + 1), -1)
    for row, column in np.argwhere(base):
        edges = base[row, column]
        shuffled = np.argsort(random.random_raw(lift))
        shifts[row, column, :edges] = shuffled[:edges]
    source.notes.append(
        f"the protograph was lifted by {lift} with random shifts: its threshold is the "
        "protograph's, but its distance, girth and floor are those of this one lift"
    )
    return QCCode(shifts, lift)
