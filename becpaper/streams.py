"""From a user's seed to the key of a random stream."""

import hashlib

import numpy as np

from . import validate


def stream_key(seed: int, purpose: str) -> np.uint64:
    """The first 8 bytes of SHA-256("purpose:seed"), so different purposes never share numbers."""
    digest = hashlib.sha256(f"{purpose}:{validate.integer('seed', seed)}".encode()).digest()
    return np.uint64(int.from_bytes(digest[:8], "little"))
