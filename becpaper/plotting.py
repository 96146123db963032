"""One style for every figure: colour-blind safe, readable in grey, legends outside the axes."""

import io
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from . import bounds
from .atomic import replacing
from .codes import Code
from .curves import Curve
from .simulation import Result

# Okabe and Ito's palette. Colour never stands alone: dashes or markers differ too.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = "os^DPX"
DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 1.2)),
    (0, (7, 1.5, 1, 1.5, 1, 1.5)),
)
LOG2_OF_ZERO = -5
# Printed under any figure in which a label ends with an asterisk.
R_BOUND_NOTE = "* The paper's formula, which does not bound the ensemble average."
_RENDERING = threading.RLock()  # matplotlib's settings and mathtext parser are global


class Plot(Figure):
    """A matplotlib figure that shows itself in a notebook and saves without a time stamp."""

    def save(self, path: str | Path, **text: str) -> None:
        """Write the format that the suffix names. A PNG keeps `text` as metadata."""
        kind = image_format(path)
        metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": text}[kind]
        with _RENDERING, matplotlib.rc_context({"pdf.fonttype": 42}), replacing(path) as temporary:
            self.savefig(temporary, format=kind, dpi=160, metadata=metadata)

    def png(self) -> bytes:
        """A screen-sized image."""
        with _RENDERING, io.BytesIO() as image:
            self.savefig(image, format="png", dpi=100)
            return image.getvalue()

    _repr_png_ = png

    def __repr__(self) -> str:
        return "<Plot>"


def image_format(path: str | Path) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("png", "pdf", "svg"):
        raise ValueError(f"a plot's file name must end in .png, .pdf or .svg, got {path}")
    return kind


@dataclass
class Panel:
    """One pair of axes and its curves. `scale` is "log", "linear" or "log2" (for spectra).

    A style is (color, dash, marker): each an index into COLORS, DASHES or MARKERS, or anything
    that matplotlib takes. Further keywords go to matplotlib, except `legend`, which replaces the
    legend's text or with "" omits it, and `every`, which draws only every so-many-th point.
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
            for key, value, choices in (
                ("color", color, COLORS),
                ("linestyle", dash, DASHES),
                ("marker", marker, MARKERS),
            )
        }
        self.entries.append((curve, {"linewidth": 1.2, "markersize": 3.6} | style | extra))
        return self

    def line(self, label: str, x: ArrayLike, y: ArrayLike, *style: Any, **extra: Any) -> Self:
        """Add a computed curve."""
        return self.add(Curve(label, np.asarray(x), np.asarray(y, float)), *style, **extra)

    def threshold(self, label: str, eps: float, *style: Any) -> Self:
        """Add a vertical line over the whole of ylim."""
        return self.line(label, [eps, eps], self.ylim or (0, 1), *style, linewidth=1)

    def _draw_curve(self, axes: Axes, curve: Curve, style: dict[str, Any]) -> Any:
        every = style.pop("every", 1)
        x, y = curve.x[::every], curve.y[::every]
        if self.scale == "log2":
            y = np.log2(np.where(y > 0, y, 2.0**LOG2_OF_ZERO))
        elif self.scale == "log":
            y = np.where(y > 0, y, np.nan)
        if curve.failures is None or curve.low is None or curve.high is None:
            return axes.plot(x, y, **style)[0]
        seen = curve.failures > 0
        axes.vlines(x[seen], curve.low[seen], curve.high[seen], color=style["color"], linewidth=0.7)
        axes.plot(
            x[~seen], y[~seen], "v", color=style["color"], markerfacecolor="white", clip_on=True
        )
        return axes.plot(x[seen], y[seen], **style, zorder=3)[0]

    def draw(self, axes: Axes, legend_columns: int) -> None:
        legend = []
        for curve, given in self.entries:
            style = dict(given)
            label = style.pop("legend", curve.label)
            handle = self._draw_curve(axes, curve, style)
            legend += [(handle, label)] * bool(label)
        if any(curve.failures is not None and 0 in curve.failures for curve, _ in self.entries):
            (handle,) = axes.plot([], [], "v", color="black", markerfacecolor="white")
            legend.append((handle, "no failure: 95% upper limit"))
        axes.set_yscale("log" if self.scale == "log" else "linear")
        axes.set_xlim(self.xlim)
        if self.ylim:
            axes.set_ylim(self.ylim[0], self.ylim[1] * (1.4 if self.scale == "log" else 1))
        axes.set_xlabel(self.xlabel, fontsize=9)
        axes.set_ylabel(self.ylabel, fontsize=9)
        axes.set_title(self.title, fontsize=9.5, parse_math=False)
        axes.tick_params(which="both", labelsize=8, direction="in")
        axes.locator_params("x", nbins=6)
        axes.grid(color="0.9", linewidth=0.5)
        axes.set_axisbelow(True)
        if legend:
            below = axes.transAxes + ScaledTranslation(0, -0.42, axes.figure.dpi_scale_trans)
            box = axes.legend(
                [handle for handle, _ in legend],
                ["-"] * len(legend),
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                bbox_transform=below,
                ncols=legend_columns,
                fontsize=8,
                frameon=False,
                handlelength=2.8,
                columnspacing=0.9,
                labelspacing=0.3,
            )
            # Labels may be file names: no mathtext, and a leading underscore hides nothing.
            for text, (_, label) in zip(box.get_texts(), legend, strict=True):
                text.set(text=label, parse_math=False)


def draw(*panels: Panel, columns: int = 3) -> Plot:
    """Lay the panels out in rows, each with its legend below it."""
    columns = min(columns, len(panels))
    labels = [[style.get("legend", curve.label) for curve, style in p.entries] for p in panels]
    longest = max((len(label) for row in labels for label in row), default=0)
    rows = -(-len(panels) // columns)
    legend_columns = 2 if longest <= {1: 40, 2: 24}.get(columns, 18) else 1
    lines = max(sum(map(bool, row)) for row in labels) / legend_columns
    width, height = {1: (6.2, 4.1), 2: (8.4, 3.7)}.get(columns, (10.2, 3.5))
    with _RENDERING:
        figure = Plot(figsize=(width, rows * (height + 0.16 * lines)), layout="constrained")
        for number, panel in enumerate(panels, 1):
            panel.draw(figure.add_subplot(rows, columns, number), legend_columns)
        if any(label.endswith("*") for row in labels for label in row):
            figure.supxlabel(R_BOUND_NOTE, fontsize=7.5, color="0.3")
    return figure


def labelled_curves(*panels: Panel) -> list[Curve]:
    """The curves of a figure; with several panels, a label starts with its panel's title."""
    return [
        replace(curve, label=f"{panel.title}: {curve.label}") if len(panels) > 1 else curve
        for panel in panels
        for curve, _ in panel.entries
    ]


def plot(*results: Result, code: Code | None = None) -> Plot:
    """FER curves; given the code, with the sphere-packing and random-coding bounds.

    The bounds take the code's true dimension and the number of bits that it sends.
    """
    curves = [result.fer() for result in results if result.points]
    if not curves:
        raise ValueError("results must hold at least one simulated point")
    x, y = np.concatenate([c.x for c in curves]), np.concatenate([c.y for c in curves])
    # Leave out the flat stretch where every decoder fails, but show the way to capacity.
    right = x[y < 0.99].max(initial=x.min())
    right = max(right, 1 - min(code.rate, 1)) if code else right
    right = min(x[x > right].min(initial=1), x.max()) if x.max() > right else right
    margin = max(0.05 * (right - x.min()), 0.005)
    xlim = max(x.min() - margin, 0), min(right + margin, 1)
    panel = Panel(xlim=xlim, ylim=(min(y.min() / 5, 0.01), 1))
    for curve in curves:
        panel.add(curve)
    if code is not None and code.k <= code.sent:
        eps, n, k = np.linspace(*xlim, 300), code.sent, code.k
        panel.line(f"random coding, [{n},{k}]", eps, bounds.random_coding(n, k, eps), "black", 1)
        panel.line(f"sphere packing, [{n},{k}]", eps, bounds.sphere_packing(n, k, eps), "0.5", 0)
    return draw(panel)
