"""Bounds that more than one notebook draws, and `Panel`, a plot described before it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Self

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import bounds
from ..curves import Curve
from ..plotting import COLORS, MARKERS, RENDERING, STYLE, Plot, log2_counts, plot_curve, rate_axes

_CHOICES = {
    "color": COLORS,
    "linestyle": ("-", "--", ":", "-.", (0, (2.5, 1.2))),
    "marker": MARKERS,
}


@dataclass
class Panel:
    """One pair of axes and its curves. `scale` is "log", "linear" or "log2" (for spectra).

    A style is (color, dash, marker): each a small number, or anything that matplotlib takes.
    Further keywords go to matplotlib, except `legend`, which replaces the legend's text or with ""
    omits it, and `every`, which draws only every so-many-th point.
    """

    title: str = ""
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    xlabel: str = "Erasure probability ε"
    ylabel: str = "Frame error rate"
    scale: str = "log"
    entries: list[tuple[Curve, dict[str, Any]]] = field(default_factory=list)

    def add(
        self, curve: Curve, color: Any = None, dash: Any = None, marker: Any = None, **extra: Any
    ) -> Self:
        """Add a curve. By default a simulated one has markers, and a computed one dashes."""
        color = len(self.entries) if color is None else color
        index = color if isinstance(color, int) else 0
        dash = (0 if curve.simulated else index) if dash is None else dash
        marker = (index if curve.simulated else "") if marker is None else marker
        style = {
            key: choices[value % len(choices)] if isinstance(value, int) else value
            for (key, choices), value in zip(_CHOICES.items(), (color, dash, marker), strict=True)
        }
        self.entries.append((curve, style | extra))
        return self

    def line(self, label: str, x: ArrayLike, y: ArrayLike, *style: Any, **extra: Any) -> Self:
        """Add a computed curve."""
        return self.add(Curve(label, np.asarray(x), np.asarray(y, float)), *style, **extra)

    def threshold(self, label: str, eps: float, *style: Any) -> Self:
        """Add a vertical line over the whole of ylim."""
        return self.line(label, [eps, eps], self.ylim or (0, 1), *style, linewidth=1)

    def draw(self, axes: Axes, legend_columns: int = 2) -> None:
        """Draw the panel on matplotlib axes."""
        for curve, given in self.entries:
            style = dict(given)
            shown = curve.where(np.arange(0, len(curve.x), style.pop("every", 1)))
            line = plot_curve(shown, axes, label=style.pop("legend", curve.label) or "_", **style)
            line.curve = curve  # type: ignore[attr-defined]
            if self.scale != "log" and curve.low is None:
                line.set_data(shown.x, log2_counts(shown.y) if self.scale == "log2" else shown.y)
        log, labels = self.scale == "log", {"xlabel": self.xlabel, "ylabel": self.ylabel}
        ylim = self.ylim and (self.ylim[0], self.ylim[1] * (1.4 if log else 1))
        settings = {"yscale": "log" if log else "linear", "ylim": ylim, "title": self.title}
        rate_axes(axes, self.xlim, 0, legend_columns, **labels, **settings)


def draw(*panels: Panel, columns: int = 3) -> Plot:
    """Lay the panels out in rows, each with its legend below it."""
    columns = min(columns, len(panels))
    rows, width = -(-len(panels) // columns), {1: 6.2, 2: 8.4}.get(columns, 10.2)
    with RENDERING, matplotlib.rc_context(STYLE):
        figure = Plot(figsize=(width, 4.7 * rows))
        for number, panel in enumerate(panels, 1):
            panel.draw(figure.add_subplot(rows, columns, number), 2 if columns == 1 else 1)
    return figure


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
    k, panel = int(n * rate), Panel(f"Rate {rate}, n={n}", xlim, (bottom, 1))
    hollow = {"markevery": (0.06, 0.12), "markerfacecolor": "white"}
    for (J, K), color, marker in zip(degrees, COLORS, MARKERS, strict=False):
        spectral, rank = (
            bounds.s_bound_gallager(n, J, K, eps),
            bounds.r_bound_gallager(n, J, K, eps),
        )
        panel.line(f"S-bound ({J},{K})", eps, spectral, color, "-", marker, markevery=0.12)
        panel.line(f"R-bound ({J},{K})*", eps, rank, color, "--", marker, **hollow)
    panel.line("random coding", eps, bounds.random_coding(n, k, eps), "black", ":")
    lower = bounds.tightened_sphere_packing(n, k, d0, eps)
    panel.line(f"tightened, d₀={d0}", eps, lower, "0.5", "-")
    if ax is not None:
        panel.draw(ax)
    return panel
