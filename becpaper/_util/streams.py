"""From a user's seed to random streams."""

import hashlib

import numpy as np

from . import validate


def stream_key(seed: int, purpose: str) -> np.uint64:
    """The first 8 bytes of SHA-256("purpose:seed"), so different purposes never share numbers."""
    digest = hashlib.sha256(f"{purpose}:{validate.integer('seed', seed)}".encode()).digest()
    return np.uint64(int.from_bytes(digest[:8], "little"))


def random_erasures(shape: int | tuple[int, ...], eps: float, seed: int = 0) -> np.ndarray:
    """All-zero words as the channel delivers them: each bit is -1, erased, with probability eps.

    >>> random_erasures(8, 0.5).tolist()
    [0, -1, -1, -1, 0, 0, 0, 0]
    """
    # NumPy keeps a raw stream fixed across versions, unlike Generator's methods.
    raw = np.random.PCG64(validate.integer("seed", seed)).random_raw(shape)
    return -(raw < validate.probability("eps", eps) * 2**64).astype(np.int8)
