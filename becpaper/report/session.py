"""A notebook's settings, its simulator, and the files that it writes."""

from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..atomic import write_text
from ..curves import Curve, write_csv
from ..plotting import Panel, Plot, draw, labelled_curves
from ..simulation import Simulator
from .tables import Table

PROFILES = ("quick", "standard", "deep")
Value = TypeVar("Value")


def _digest(curve: Curve) -> str:
    """Three points of a curve, rounded so that every machine prints the same."""
    picks = np.unique(np.linspace(0, len(curve.x) - 1, 5).astype(int)[[0, 1, 3]])
    cells = [f"{curve.x[i]:.4g}: {curve.y[i]:.3g}" for i in picks]
    if curve.failures is not None and curve.frames is not None:
        cells.append(f"in all {curve.failures.sum()} failures in {curve.frames.sum()} frames")
    return f"{curve.label:<44} " + "; ".join(cells)


class Report:
    """profile: one of PROFILES. output: the folder to write to.

    cache: a folder for simulation counts and search checkpoints; "" keeps nothing.
    scheduler: the address of a Dask scheduler; "" uses this machine's cores.
    """

    def __init__(self, profile: str, output: str, cache: str = "", scheduler: str = "") -> None:
        if profile not in PROFILES:
            raise ValueError(f"profile must be one of {', '.join(PROFILES)}, got {profile!r}")
        self.profile, self.output = profile, Path(output)
        self.checkpoints = Path(cache, "searches") if cache else None
        store = Path(cache, "counts.sqlite") if cache else None
        self.simulate = Simulator(store, scheduler=scheduler).run

    def choose(self, quick: Value, standard: Value, deep: Value | None = None) -> Value:
        """The value for this profile; deep defaults to standard."""
        deep = standard if deep is None else deep
        return (quick, standard, deep)[PROFILES.index(self.profile)]

    def figure(
        self, name: str, caption: str, *panels: Panel, timings: bool = False, **layout: Any
    ) -> Plot:
        """Write name.pdf, .png and .csv, and print some of the plotted numbers.

        With `timings`, the last panel holds measured times, which are not printed.
        """
        figure = draw(*panels, **layout)
        figure.save(self.output / f"{name}.pdf")
        figure.save(self.output / f"{name}.png", Description=caption)
        write_csv(self.output / f"{name}.csv", labelled_curves(*panels))
        for panel in panels[: len(panels) - timings]:
            lines = [_digest(curve) for curve, style in panel.entries if style.get("legend") != ""]
            print("\n  ".join([panel.title or name, *lines]))
        return figure

    def table(self, name: str, table: Table) -> Table:
        """Write name.md, .tex and .csv."""
        for suffix, text in ("md", table.markdown()), ("tex", table.latex()), ("csv", table.csv()):
            self.write(f"{name}.{suffix}", text)
        return table

    def write(self, name: str, text: str) -> None:
        write_text(self.output / name, text)
