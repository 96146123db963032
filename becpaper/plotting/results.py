"""Finished figures of simulations and estimates."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import bounds
from ..codes import Code
from ..curves import Curve
from .figures import Plot, on_axes
from .lines import plot_curve, rate_axes
from .style import COLORS, DECODER_STYLES, MARKERS

_DECODER = re.compile(r"\b(?:BP|SWML|ML|Algorithm C)\b")


def _styles(labels: list[str]) -> list[dict[str, Any]]:
    """The decoders' own styles, if they tell the curves apart."""
    names = [name for label in labels for name in _DECODER.findall(label)[-1:]]
    decoders = [name.replace("Algorithm C", "guess").lower() for name in names]
    if len(set(decoders)) == len(labels):
        return [DECODER_STYLES[name] for name in decoders]
    return [
        {"color": COLORS[number % len(COLORS)], "marker": MARKERS[number % len(MARKERS)]}
        for number in range(len(labels))
    ]


def add_curves(ax: Axes, groups: list[list[Curve]]) -> None:
    """Draw each group in a colour and with a marker of its own."""
    styles = _styles([group[0].label if group else "" for group in groups])
    for group, own in zip(groups, styles, strict=True):
        for part, curve in enumerate(group):
            marker = ("x", "$?$")[part] if curve.estimated else own["marker"]
            style = {"marker": marker, "markevery": len(curve.x) // 60 + 1, "label": "curve"}
            line = plot_curve(curve, ax, color=own["color"], **style)
            line.set_label(curve.label.lstrip("_") or "curve")
            line.shown_as = curve.label  # type: ignore[attr-defined]


def _dimension(code: Code) -> int:
    return code.design_k if code.quick_k is None else code.quick_k


def _eps_range(x: np.ndarray, y: np.ndarray, capacity_limit: float) -> tuple[float, float]:
    """Leave out the flat stretch where every decoder fails, but show the way to capacity."""
    right = max(x[y < 0.99].max(initial=x.min()), capacity_limit)
    if x.max() > right:
        right = x[x > right].min()
    margin = max(0.05 * (right - x.min()), 0.005)
    return max(x.min() - margin, 0), min(right + margin, 1)


def _add_bounds(ax: Axes, code: Code, xlim: tuple[float, float]) -> None:
    n = code.sent
    k = _dimension(code)
    eps = np.linspace(*xlim, np.clip(3 * 10**7 // n, 20, 300))
    size = f"[{n},{k}], at the design rate" if code.quick_k is None else f"[{n},{k}]"
    ax.plot(eps, bounds.random_coding(n, k, eps), "k--", label=f"random coding, {size}")
    ax.plot(eps, bounds.sphere_packing(n, k, eps), color="0.5", label=f"sphere packing, {size}")


def plot(*results: Any, code: Code | None = None, ax: Axes | None = None) -> Plot:
    """The FER of simulations and estimates; given the code, with two bounds for its n and k.

    The bounds take the true dimension and the number of bits sent. With `ax` the curves go on your
    own axes, and their figure is returned.
    """
    groups = [result.curves() for result in results if result.points]
    if not groups:
        raise ValueError("results must hold at least one simulated point")
    x = np.concatenate([curve.x for group in groups for curve in group])
    y = np.concatenate([curve.y for group in groups for curve in group])
    xlim = _eps_range(x, y, capacity_limit=1 - _dimension(code) / code.sent if code else 0)

    def draw(ax: Axes) -> None:
        add_curves(ax, groups)
        if code is not None and _dimension(code) <= code.sent:
            _add_bounds(ax, code, xlim)
        longest = max(len(str(line.get_label())) for line in ax.get_lines())
        bottom = y[y > 0].min(initial=0.05) / 5
        rate_axes(ax, xlim, bottom, columns=2 if longest <= 40 else 1)

    return on_axes(ax, draw)
