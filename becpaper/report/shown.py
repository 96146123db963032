"""A saved figure as a notebook shows it."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..curves import Curve

DIGEST = "application/vnd.becpaper.digest"


def digest(curve: Curve) -> str:
    """Some points of a curve, rounded so that every machine gives the same."""
    picks = np.unique(np.linspace(0, len(curve.x) - 1, 5).astype(int))
    cells = [f"{curve.x[i]:.4g}: {curve.y[i]:.3g}" for i in picks]
    if curve.failures is not None and curve.frames is not None:
        cells.append(f"in all {curve.failures.sum()} failures in {curve.frames.sum()} frames")
    return f"{curve.label}; " + "; ".join(cells)


@dataclass
class Shown:
    """A saved figure in a notebook. nbval compares a digest of its curves that no page shows."""

    figure: Figure
    png: bytes
    caption: str
    digest: str

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        size = {"width": round(110 * self.figure.get_figwidth()), "alt": self.caption}
        data = {"image/png": base64.b64encode(self.png).decode(), DIGEST: self.digest}
        return data, {"image/png": size}

    def __repr__(self) -> str:
        return self.caption

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.figure, name)
