"""The bounds that Figs. 6 and 8 share."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes

from .. import bounds
from ..plotting import COLORS, MARKERS, Panel, draw

__all__ = ["Panel", "draw", "gallager_bounds"]


def gallager_bounds(
    n: int,
    degrees: Sequence[tuple[int, int]],
    d0: int,
    eps: np.ndarray,
    xlim: tuple[float, float],
    bottom: float,
    ax: Axes | None = None,
) -> Panel:
    """S- and R-bounds for several (J, K) of one rate, beside the limits for all linear codes.

    With `ax` they are drawn there at once.
    """
    rates = {1 - Fraction(J, K) for J, K in degrees}
    if len(rates) != 1:
        raise ValueError("degrees must all give the same rate")
    rate = rates.pop()
    k = int(n * rate)
    panel = Panel(f"Rate {rate}, n={n}", xlim, (bottom, 1))
    hollow = {"markevery": (0.06, 0.12), "markerfacecolor": "white"}
    for (J, K), color, marker in zip(degrees, COLORS, MARKERS, strict=False):
        spectral = bounds.s_bound_gallager(n, J, K, eps)
        rank = bounds.r_bound_gallager(n, J, K, eps)
        panel.line(f"S-bound ({J},{K})", eps, spectral, color, "-", marker, markevery=0.12)
        panel.line(f"R-bound ({J},{K})*", eps, rank, color, "--", marker, **hollow)
    panel.line("random coding", eps, bounds.random_coding(n, k, eps), "black", ":")
    lower = bounds.tightened_sphere_packing(n, k, d0, eps)
    panel.line(f"tightened, d₀={d0}", eps, lower, "0.5", "-")
    if ax is not None:
        panel.draw(ax)
    return panel
