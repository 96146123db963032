"""Curves on matplotlib axes: colour-blind safe, readable in grey, with legends below the axes."""

import io
import threading
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from . import bounds
from .atomic import replacing
from .codes import Code
from .curves import Curve

# Okabe and Ito's palette. Colour never stands alone: dashes or markers differ too.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = COLORS
MARKERS = "os^DPX"
# For matplotlib.style.use or rc_context.
STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.titlesize": 9.5,
    "figure.constrained_layout.use": True,
    "figure.dpi": 120,
    "figure.figsize": (6.2, 3.6),
    "font.size": 9,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.6,
    "xtick.direction": "in",
    "xtick.labelsize": 8,
    "ytick.direction": "in",
    "ytick.labelsize": 8,
}
RENDERING = threading.RLock()  # matplotlib's settings and mathtext parser are global
_UPPER_LIMIT: dict[str, Any] = {"linestyle": "", "marker": "v", "markerfacecolor": "white"}


def image_format(path: str | Path) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("png", "pdf", "svg"):
        raise ValueError(f"a plot's file name must end in .png, .pdf or .svg, got {path}")
    return kind


def save(figure: Figure, path: str | Path, **text: str) -> None:
    """Write the format that the suffix names, the same bytes each time. A PNG keeps `text`."""
    kind, settings = image_format(path), {"pdf.fonttype": 42, "svg.hashsalt": "becpaper"}
    metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": text}[kind]
    with RENDERING, matplotlib.rc_context(settings), replacing(path) as temporary:  # type: ignore[arg-type]
        figure.savefig(temporary, format=kind, dpi=160, metadata=metadata)
        figure.set_layout_engine("none")  # each further layout would shift the axes a little


class Plot(Figure):
    """A matplotlib figure that shows itself in a notebook and saves without a time stamp."""

    save = save

    def png(self) -> bytes:
        """A screen-sized image."""
        with RENDERING, io.BytesIO() as image:
            self.savefig(image, format="png", dpi=100)
            return image.getvalue()

    _repr_png_ = png

    def show(self, warn: bool = True) -> None:
        """Open the figure through pyplot, as `pyplot.show` does."""
        from matplotlib import pyplot

        canvas = pyplot.figure(figsize=self.get_size_inches()).canvas
        canvas.figure = self
        self.set_canvas(canvas)
        pyplot.show()

    def __repr__(self) -> str:
        return "<Plot>"


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """The given axes, or else those of a new pyplot figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size)[1]


def plot_curve(curve: Curve, ax: Axes | None = None, **style: Any) -> Line2D:
    """Draw a curve on your axes, or on pyplot's current ones. Keywords go to `Axes.plot`.

    Counted points get markers and bars, or a triangle for an upper limit. An estimate gets a
    dotted line with crosses, in a band. The line keeps the curve as its attribute `curve`.
    """
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    seen = curve.y > 0 if curve.low is None else curve.low > 0
    if curve.estimated:
        style = {"linestyle": ":", "marker": "x", "markersize": 3, "markeredgewidth": 0.7} | style
    elif curve.simulated:
        style = {"marker": "o", "zorder": 3} | style
    style.setdefault("label", curve.label)
    (line,) = ax.plot(curve.x[seen], curve.y[seen], **style)
    line.curve, color = curve, line.get_color()  # type: ignore[attr-defined]
    if curve.low is not None and curve.high is not None:
        limits = curve.x[seen], curve.low[seen], curve.high[seen]
        if curve.estimated and seen.sum() > 1:
            ax.fill_between(*limits, color=color, alpha=0.2, linewidth=0)
        else:
            ax.vlines(*limits, color=color, linewidth=0.7)
        if not seen.all():
            ax.plot(curve.x[~seen], curve.y[~seen], color=color, **_UPPER_LIMIT)
    return line


def curves_on(ax: Axes) -> list[Curve]:
    """The data of every labelled line. A leading underscore, which hides a label, is dropped."""
    curves = []
    for line in ax.get_lines():
        if hasattr(line, "curve"):
            curves.append(line.curve)
        elif not (label := str(line.get_label())).startswith("_child"):
            curves.append(Curve(label.lstrip("_"), *np.asarray(line.get_xydata()).T))
    return curves


def legend_below(ax: Axes, columns: int = 2) -> None:
    """A legend under the axes, which also explains any upper limits and estimates."""
    entries: list[tuple[Any, str]] = list(zip(*ax.get_legend_handles_labels(), strict=True))
    # Labels may be file names, in which a leading underscore must hide nothing.
    entries = [(handle, getattr(handle, "shown_as", label)) for handle, label in entries]
    curves = curves_on(ax)
    if any(curve.low is not None and 0 in curve.low for curve in curves):
        entries.append(
            (Line2D([], [], color="black", **_UPPER_LIMIT), "no failure: 95% upper limit")
        )
    if any(curve.estimated for curve in curves):
        line = Line2D([], [], color="black", linestyle=":", marker="x", markersize=3)
        entries.append(((Patch(color="0.85"), line), "estimated, with 95% band"))
    below = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)
    box = ax.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        columnspacing=0.9,
        labelspacing=0.3,
    )
    for text, (_, label) in zip(box.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)


def rate_axes(
    ax: Axes, xlim: tuple[float, float] | None, bottom: float, columns: int = 2, **settings: Any
) -> None:
    """Finish a plot of error rates against eps, legend included. Keywords go to `Axes.set`."""
    labels = {"xlabel": "Erasure probability ε", "ylabel": "Frame error rate"}
    ax.set(**{"yscale": "log", "xlim": xlim, "ylim": (bottom, 1.4)} | labels | settings)
    ax.locator_params("x", nbins=6, steps=[1, 2, 5, 10])
    legend_below(ax, columns)


def log2_counts(counts: np.ndarray) -> np.ndarray:
    """The heights of a spectrum's plot, where a count of zero stands at -5."""
    return np.log2(np.where(counts > 0, counts, 2**-5))


def add_curves(ax: Axes, groups: list[list[Curve]]) -> None:
    """Draw each group in a colour and with a marker of its own."""
    for number, group in enumerate(groups):
        for part, curve in enumerate(group):
            marker = ("x", "$?$")[part] if curve.estimated else MARKERS[number % len(MARKERS)]
            style = {"marker": marker, "markevery": len(curve.x) // 60 + 1, "label": "curve"}
            line = plot_curve(curve, ax, color=COLORS[number % len(COLORS)], **style)
            line.set_label(curve.label.lstrip("_") or "curve")
            line.shown_as = curve.label  # type: ignore[attr-defined]


def on_axes(ax: Axes | None, draw: Any) -> Any:
    """Call draw on the user's axes, or on those of a new Plot in our style; return the figure."""
    with RENDERING, matplotlib.rc_context(STYLE if ax is None else {}):
        ax = Plot(figsize=(6.2, 4.5)).add_subplot() if ax is None else ax
        draw(ax)
    return ax.figure


def plot(*results: Any, code: Code | None = None, ax: Axes | None = None) -> Plot:
    """The FER of simulations and estimates; given the code, with two bounds for its n and k.

    The bounds take the true dimension and the number of bits sent. With `ax` the curves go on your
    own axes, and their figure is returned.
    """
    groups = [result.curves() for result in results if result.points]
    if not groups:
        raise ValueError("results must hold at least one simulated point")
    x, y = (np.concatenate([getattr(c, v) for group in groups for c in group]) for v in "xy")
    n, k = (code.sent, code.design_k if code.quick_k is None else code.quick_k) if code else (1, 1)
    # Leave out the flat stretch where every decoder fails, but show the way to capacity.
    right = max(x[y < 0.99].max(initial=x.min()), 1 - k / n)
    right = min(x[x > right].min(initial=1), x.max()) if x.max() > right else right
    margin = max(0.05 * (right - x.min()), 0.005)
    xlim = max(x.min() - margin, 0), min(right + margin, 1)

    def draw(ax: Axes) -> None:
        add_curves(ax, groups)
        if code is not None and k <= n:
            eps = np.linspace(*xlim, np.clip(3 * 10**7 // n, 20, 300))
            size = f"[{n},{k}]" + ", at the design rate" * (code.quick_k is None)
            ax.plot(eps, bounds.random_coding(n, k, eps), "k--", label=f"random coding, {size}")
            ax.plot(
                eps, bounds.sphere_packing(n, k, eps), color="0.5", label=f"sphere packing, {size}"
            )
        longest = max(len(str(line.get_label())) for line in ax.get_lines())
        rate_axes(ax, xlim, y[y > 0].min(initial=0.05) / 5, 2 if longest <= 40 else 1)

    return on_axes(ax, draw)
