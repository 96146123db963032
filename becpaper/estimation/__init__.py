"""Frame error rates too small to count. docs/estimation.md gives the method and its record."""

from .estimator import estimate, estimate_with
from .result import Estimate, Point

__all__ = ["Estimate", "Point", "estimate", "estimate_with"]
