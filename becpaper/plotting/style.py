"""Colours and settings: safe for the colour-blind, and readable in grey."""

from typing import Any

from cycler import cycler

# Okabe and Ito's palette. Colour never stands alone: dashes or markers differ too.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = COLORS
MARKERS = "os^DPX"
# A decoder looks the same in every picture, and bounds keep clear of these colours.
DECODER_STYLES: dict[str, dict[str, Any]] = {
    "bp": {"color": RED, "marker": "s"},
    "guess": {"color": ORANGE, "marker": "D"},
    "swml": {"color": GREEN, "marker": "^"},
    "ml": {"color": BLUE, "marker": "o"},
}
DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 1.2)),
    (0, (7, 1.5, 1, 1.5, 1, 1.5)),
)
LOG2_OF_ZERO = -5  # where a spectrum's plot shows a count of zero
# Printed under any figure in which a label ends with an asterisk.
R_BOUND_NOTE = "* The paper's formula, which does not bound the ensemble average."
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
