"""A notebook's settings, its expensive results, and the files that it writes."""

import base64
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..atomic import write_text
from ..codes import Code
from ..curves import Curve, write_csv
from ..decoders import Decoder
from ..distance import SmallSets, is_codeword, light_codeword, small_sets
from ..ensembles import Ensemble
from ..estimation import Estimate, Point, estimate_with
from ..estimation.search import REVISION, find_sets
from ..plotting import STYLE, curves_on, save
from ..simulation import Counts, Result, Simulator
from ..simulation.batches import Series
from .cache import ResultCache
from .panels import Panel, draw
from .tables import Table

PROFILES = ("quick", "standard", "deep")
R_BOUND_NOTE = "* The paper's formula, which does not bound the ensemble average."
DIGEST = "application/vnd.becpaper.digest"
Value = TypeVar("Value")


def _digest(curve: Curve) -> str:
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


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")  # the last digits may differ between processors


class Report:
    """profile: one of PROFILES. output: the folder to write to.

    - cache: a folder for simulation counts and search checkpoints; "" keeps nothing.
    - scheduler: the address of a Dask scheduler; "" uses this machine's cores.
    - shipped: a folder of finished results to use where they fit; "" computes everything.
    - name: the results that were asked for go to cache/NAME.json in the output folder.
    """

    def __init__(
        self,
        profile: str,
        output: str,
        cache: str = "",
        scheduler: str = "",
        shipped: str = "",
        name: str = "",
    ) -> None:
        if profile not in PROFILES:
            raise ValueError(f"profile must be one of {', '.join(PROFILES)}, got {profile!r}")
        self.profile, self.output = profile, Path(output)
        self.checkpoints = Path(cache, "searches") if cache else None
        self._simulator = Simulator(
            Path(cache, "counts.sqlite") if cache else None, scheduler=scheduler
        )
        listing = self.output / f"cache/{name}.json" if name and profile == "standard" else None
        self.cached = ResultCache(shipped, listing).get
        matplotlib.rcParams.update(STYLE)

    def choose(self, quick: Value, standard: Value, deep: Value | None = None) -> Value:
        """The value for this profile; deep defaults to standard."""
        deep = standard if deep is None else deep
        return (quick, standard, deep)[PROFILES.index(self.profile)]

    def _points(
        self, code: Code | Ensemble, decoder: Decoder | str, inputs: dict[str, Any], compute: Any
    ) -> tuple[str, Any]:
        """The label, and the cached value of a curve whose points start with their eps."""
        series = Series(code, Decoder.of(decoder, code), inputs.get("seed", 0))
        label = ", ".join(filter(None, [code.name, series.decoder.label]))

        def probe(value: Any) -> object:
            rates = [row[2] / row[1] if "sets" not in value else row[1] for row in value["points"]]
            eps = (
                value["points"][int(np.argmin(np.abs(np.subtract(rates, 0.5))))][0] if rates else 0
            )
            return eps, *astuple(series.count(eps, 0, series.smallest_batch))

        plain = {key: np.asarray(value).tolist() for key, value in inputs.items()}
        return label, self.cached(f"{label}, n={code.n}", [series.key, plain], compute, probe)

    def simulate(
        self,
        code: Code | Ensemble,
        decoder: Decoder | str,
        eps: ArrayLike | None = None,
        **options: Any,
    ) -> Result:
        """`Simulator.run`, through the shipped results."""

        def compute() -> object:
            result = self._simulator.run(code, decoder, eps, **options)
            return {"points": [(e, *astuple(counts)) for e, counts in result.points.items()]}

        label, value = self._points(code, decoder, options | {"eps": eps}, compute)
        return Result(label, code.n, {e: Counts(*counts) for e, *counts in value["points"]})

    def estimate(
        self, code: Code, decoder: Decoder | str, eps: ArrayLike | None = None, **options: Any
    ) -> Estimate:
        """`becpaper.estimate`, through the shipped results."""

        def compute() -> object:
            found = estimate_with(self._simulator, code, decoder, eps, **options)
            rows = [(e, *map(_rounded, astuple(p)[:4]), p.doubt) for e, p in found.points.items()]
            return {"points": rows, "sets": list(found.sets.items())}

        label, value = self._points(
            code, decoder, options | {"eps": eps, "estimate": REVISION}, compute
        )
        return Estimate(
            label, {e: Point(*rest) for e, *rest in value["points"]}, dict(value["sets"])
        )

    def small_sets(self, code: Code, max_size: int) -> SmallSets:
        """`becpaper.small_sets`, through the shipped results."""

        def compute() -> object:
            found = small_sets(code, max_size, checkpoints=self.checkpoints)
            return [[*found.stopping_sets.values()], [*found.codewords.values()], found.witnesses]

        title = f"{code.name}, n={code.n}, sets to size {max_size}"
        stopping, words, witnesses = self.cached(title, code.fingerprint, compute)
        by_size = (dict(enumerate(counts, 1)) for counts in (stopping, words))
        return SmallSets(len(words), next(by_size), next(by_size), list(map(tuple, witnesses)))

    def lightest_codeword(self, code: Code) -> list[int]:
        """The lightest codeword that the estimator's search meets, or else `light_codeword`."""

        def compute() -> object:
            with self._simulator.progress_bar() as bar:
                met = sorted(find_sets(self._simulator, code, 0, bar), key=lambda s: (len(s), s))
            sets = (sorted(code.orbits.flat[list(places)].tolist()) for places in met)
            return next((bits for bits in sets if is_codeword(code, bits)), None) or light_codeword(
                code
            )

        return self.cached(
            f"{code.name}, n={code.n}, a light word", [code.fingerprint, REVISION], compute
        )

    def figure(
        self, name: str, caption: str, *drawn: Figure | Panel, timings: bool = False, **layout: Any
    ) -> Shown:
        """Write a matplotlib figure, or panels, to name.pdf, .png and .csv, and show that PNG.

        With several axes, a curve's label in the CSV starts with their title. With `timings`, the
        last axes hold measured times, which the digest leaves out.
        """
        first = drawn[0]
        figure = first if isinstance(first, Figure) else draw(*drawn, **layout)  # type: ignore[arg-type]
        prefixes = (f"{ax.get_title()}: " * (len(figure.axes) > 1) for ax in figure.axes)
        groups = [
            [replace(curve, label=prefix + curve.label) for curve in curves_on(ax)]
            for ax, prefix in zip(figure.axes, prefixes, strict=True)
        ]
        curves = [curve for group in groups for curve in group]
        if any(curve.label.endswith("*") for curve in curves):
            figure.supxlabel(R_BOUND_NOTE, fontsize=7.5, color="0.3")
        save(figure, self.output / f"{name}.png", Description=caption)
        save(figure, self.output / f"{name}.pdf")
        write_csv(self.output / f"{name}.csv", curves)
        pyplot.close(figure)
        checked = (curve for group in groups[: len(groups) - timings] for curve in group)
        digest = "\n".join(_digest(curve) for curve in checked if len(curve.x))
        return Shown(figure, (self.output / f"{name}.png").read_bytes(), caption, digest)

    def table(self, name: str, table: Table) -> Table:
        """Write name.md, .tex and .csv."""
        for suffix, text in ("md", table.markdown()), ("tex", table.latex()), ("csv", table.csv()):
            self.write(f"{name}.{suffix}", text)
        return table

    def write(self, name: str, text: str) -> None:
        """Write a text file into the output folder."""
        write_text(self.output / name, text)
