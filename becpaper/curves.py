"""Labelled curves, and the CSV format that every figure shares."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._util.atomic import write_text

COLUMNS = ("curve", "x", "y", "low", "high", "frames", "failures")


@dataclass(frozen=True, eq=False)
class Curve:
    """Points (x, y). A simulated curve also has a 95% interval and counts at each point.

    Where a simulation saw no failure, y is the interval's upper limit, never zero. An estimated
    curve has intervals and no counts.
    """

    label: str
    x: np.ndarray
    y: np.ndarray
    low: np.ndarray | None = None
    high: np.ndarray | None = None
    frames: np.ndarray | None = None
    failures: np.ndarray | None = None

    def __post_init__(self) -> None:
        for column in COLUMNS[1:]:
            if (values := getattr(self, column)) is not None:
                values = np.asarray(values, int if column in ("frames", "failures") else float)
                if values.shape != (len(self.x),):
                    raise ValueError(f"{column} must have one value for each x")
                object.__setattr__(self, column, values)

    @property
    def simulated(self) -> bool:
        """Whether the points were counted."""
        return self.frames is not None

    @property
    def estimated(self) -> bool:
        """Whether the points come from `estimate`."""
        return self.frames is None and self.low is not None

    def where(self, keep: np.ndarray) -> "Curve":
        """The points that a mask or an index selects, as in curve.where(curve.y < 1e-3)."""
        columns = (getattr(self, column) for column in COLUMNS[1:])
        return Curve(self.label, *(None if c is None else c[keep] for c in columns))  # type: ignore[arg-type]

    def crossing(self, level: float) -> float:
        """The x at which the curve last rises through `level` (log-linear), or else NaN."""
        usable = self.y > 0 if self.failures is None else self.failures > 0
        x = self.x[usable]
        log_y = np.log(self.y[usable] / level)
        rises = np.flatnonzero((log_y[:-1] <= 0) & (log_y[1:] > 0))
        if len(rises) == 0:
            return float("nan")
        pair = slice(rises[-1], rises[-1] + 2)
        return float(np.interp(0, log_y[pair], x[pair]))


def _plain(label: str) -> str:
    # A spreadsheet runs a cell that starts with one of these as a formula.
    return "'" + label if label.startswith(("=", "+", "-", "@", "\t", "\r")) else label


def format_csv(curves: Iterable[Curve]) -> str:
    """The curves in the columns COLUMNS; the last four are empty for a computed curve."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for curve in curves:
        for point in range(len(curve.x)):
            cells = [_plain(curve.label)]
            for column in COLUMNS[1:]:
                values = getattr(curve, column)
                spec = {"x": ".15g", "frames": "d", "failures": "d"}.get(column, ".9g")
                cells.append("" if values is None else format(values[point], spec))
            writer.writerow(cells)
    return text.getvalue()


def write_csv(path: str | Path, curves: Iterable[Curve]) -> None:
    """Write the curves to a file, with the columns curve, x, y, low, high, frames and failures."""
    write_text(path, format_csv(curves))


def read_csv(path: str | Path) -> dict[str, Curve]:
    """The curves of a file written by `write_csv`, by label."""
    groups: dict[str, list[list[str]]] = {}
    with open(Path(path).expanduser(), newline="", encoding="utf-8-sig") as file:
        rows = csv.reader(file)
        if tuple(next(rows, ())) != COLUMNS:
            raise ValueError(f"{path}: the first line must be {','.join(COLUMNS)}")
        for label, *cells in filter(None, rows):
            groups.setdefault(label, []).append([cell for cell in cells if cell])
    return {label: Curve(label, *np.array(cells, float).T) for label, cells in groups.items()}
