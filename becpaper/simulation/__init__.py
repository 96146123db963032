"""Seeded Monte Carlo simulation on the binary erasure channel."""

from .counts import Counts, Result, clopper_pearson
from .experiments import best_code, seconds_per_frame
from .simulator import Cancelled, Simulator, simulate
from .stopping import Until
from .store import Store

__all__ = [
    "Cancelled",
    "Counts",
    "Result",
    "Simulator",
    "Store",
    "Until",
    "best_code",
    "clopper_pearson",
    "seconds_per_frame",
    "simulate",
]
