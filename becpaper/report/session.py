"""A notebook's settings, its expensive results, and the files that it writes."""

import functools
from collections.abc import Callable
from dataclasses import astuple, replace
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._util.atomic import write_text
from ..codes import Code
from ..codes.ensembles import Ensemble
from ..curves import Curve, write_csv
from ..decoders import Decoder
from ..distance import SmallSets, is_codeword, light_codeword, small_sets
from ..estimation import Estimate, Point, estimate_with
from ..estimation.beside_bp import failing_sets, floor_beside_bp
from ..estimation.search import REVISION, find_sets
from ..plotting import STYLE, Panel, curves_on, draw, explain_asterisks, save
from ..simulation import Counts, Result, Simulator
from ..simulation.batches import Series
from . import depths
from .cache import ResultCache
from .measured import Measured
from .shown import Shown, digest
from .tables import Table

PROFILES = ("quick", "standard", "deep")
_FRAMES_BEYOND = 16
Value = TypeVar("Value")


def _curves_by_axes(figure: Figure) -> list[list[Curve]]:
    if len(figure.axes) == 1:
        return [curves_on(figure.axes[0])]
    return [
        [replace(curve, label=f"{ax.get_title()}: {curve.label}") for curve in curves_on(ax)]
        for ax in figure.axes
    ]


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
        self.profile = profile
        self.output = Path(output)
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

    def _cached_curve(
        self,
        series: Series,
        inputs: dict[str, Any],
        compute: Callable[[], object],
        rate_of: Callable[[list[Any]], float],
    ) -> Any:
        """A dictionary whose "points" are rows that start with eps; `rate_of` gives a row's FER."""

        def probe(value: Any) -> object:
            """One batch, in the middle of the waterfall, where a changed decoder shows best."""
            eps, *_ = min(value["points"], key=lambda row: abs(rate_of(row) - 0.5), default=[0])
            return eps, *astuple(series.count(eps, start=0, stop=series.smallest_batch))

        plain = {name: np.asarray(value).tolist() for name, value in inputs.items()}
        title = f"{series.label}, n={series.source.n}"
        if "estimate" in inputs:
            title += ", BER estimate" if "ber" in inputs else ", estimate"
        return self.cached(title, [series.key, plain], compute, probe)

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

        series = Series(code, Decoder.of(decoder, code), options.get("seed", 0))
        inputs = options | {"eps": eps}
        value = self._cached_curve(series, inputs, compute, lambda row: Counts(*row[1:]).fer)
        return Result(series.label, code.n, {e: Counts(*counts) for e, *counts in value["points"]})

    def estimate(
        self, code: Code, decoder: Decoder | str, eps: ArrayLike | None = None, **options: Any
    ) -> Estimate:
        """`becpaper.estimate`, through the shipped results."""

        series = Series(code, Decoder.of(decoder, code), options.get("seed", 0))
        inputs = options | {"eps": eps, "estimate": REVISION, "symmetry": code.symmetry_key}

        @functools.cache
        def fresh() -> Estimate:
            return estimate_with(self._simulator, code, decoder, eps, **options)

        def frame_rates() -> object:
            rows = [(e, *map(_rounded, astuple(p)[:4]), p.doubt) for e, p in fresh().points.items()]
            return {"points": rows, "sets": list(fresh().sets.items())}

        def bit_rates() -> object:
            curve = fresh().ber()
            columns = [map(_rounded, values) for values in (curve.y, curve.low, curve.high)]  # type: ignore[arg-type]
            return {"points": list(zip(curve.x.tolist(), *columns, strict=True))}

        def cached_bit_rates() -> dict[float, list[float]]:
            value = self._cached_curve(series, inputs | {"ber": True}, bit_rates, itemgetter(1))
            return {e: band for e, *band in value["points"]}

        value = self._cached_curve(series, inputs, frame_rates, itemgetter(1))
        points = {e: Point(*fields) for e, *fields in value["points"]}
        return Estimate(series.label, points, dict(value["sets"]), cached_bit_rates)

    def measure(
        self, code: Code, decoder: Decoder | str, seed: int = 0, depth: float | None = None
    ) -> Measured:
        """Counts, which the standard profile continues by an estimate, by default down to 1e-12.

        A long code ends at 1e-4, or under BP, which is cheap, at half of that.
        """
        decoder = Decoder.of(decoder, code)
        if self.profile == "standard" and depths.is_long(code):
            return self._measure_long(code, decoder, seed, depth)
        estimated = None
        if self.profile == "standard":
            depth = depth or 1e-12
            spread = depths.spread(code, decoder, depth)
            estimated = self.estimate(code, decoder, depth=depth, spread=spread, seed=seed)
        options = depths.counting(self.profile, code, decoder)
        return Measured(decoder, self.simulate(code, decoder, seed=seed, **options), estimated)

    def _measure_long(
        self, code: Code, decoder: Decoder, seed: int, depth: float | None
    ) -> Measured:
        """Every failure is dear, so the estimate comes first, and says where to count."""
        estimated = self.estimate(code, "bp", depth=depth or 5e-5, seed=seed)
        if decoder.name != "bp":
            if depths.has_a_high_floor(estimated):
                floor = self._floor(code, decoder, peeling=estimated, seed=seed)
                if floor.points:
                    return self._measure_above(floor, code, decoder, seed)
            estimated = self.estimate(code, decoder, depth=depth or 1e-4, seed=seed)
        count = functools.partial(self.simulate, code, decoder, seed=seed)
        waterfall = depths.spread_out(estimated.fer())
        points = count(depths.beyond(waterfall[-1]), frames=_FRAMES_BEYOND).points
        counted = count(waterfall, failures=30)
        return Measured(decoder, replace(counted, points=points | counted.points), estimated)

    def _floor(self, code: Code, decoder: Decoder, peeling: Estimate, seed: int) -> Estimate:
        series = Series(code, decoder, seed)

        def compute() -> object:
            with self._simulator.progress_bar() as bar:
                return list(failing_sets(self._simulator, code, decoder, seed, bar).items())

        title = f"{series.label}, n={code.n}, failing sets"
        sets = self.cached(title, [series.key, code.symmetry_key, REVISION], compute)
        return floor_beside_bp(peeling, dict(sets), n=code.n, label=series.label)

    def _measure_above(self, floor: Estimate, code: Code, decoder: Decoder, seed: int) -> Measured:
        """Count from the top of a floor upwards."""
        count = functools.partial(self.simulate, code, decoder, seed=seed)
        series = Series(code, decoder, seed)
        grid = depths.steps_up(code, max(floor.points))

        def up_to_the_top() -> object:
            for index, eps in enumerate(grid):
                counts = self._simulator.run(code, decoder, eps, frames=8, seed=seed).points[eps]
                if counts.failures == counts.frames:
                    return grid[: index + 1]
            return grid

        title = f"{series.label}, n={code.n}, where to count"
        steps = self.cached(title, [series.key, grid], up_to_the_top)
        counted = count(steps, failures=20)
        knee = [eps for eps, counts in counted.points.items() if counts.fer < 0.035]
        # With the same frames at each point of the knee, the BER cannot jump up and down.
        points = counted.points | count(knee, frames=2048).points
        points |= count(depths.beyond(steps[-1]), frames=_FRAMES_BEYOND).points
        return Measured(decoder, replace(counted, points=points), floor)

    def small_sets(self, code: Code, max_size: int) -> SmallSets:
        """`becpaper.small_sets`, through the shipped results."""

        def compute() -> object:
            found = small_sets(code, max_size, checkpoints=self.checkpoints)
            return [[*found.stopping_sets.values()], [*found.codewords.values()], found.witnesses]

        title = f"{code.name}, n={code.n}, sets to size {max_size}"
        stopping, words, witnesses = self.cached(
            title, [code.fingerprint, code.symmetry_key], compute
        )
        return SmallSets(
            max_size=len(words),
            stopping_sets=dict(enumerate(stopping, 1)),
            codewords=dict(enumerate(words, 1)),
            witnesses=[tuple(bits) for bits in witnesses],
        )

    def lightest_codeword(self, code: Code) -> list[int]:
        """The lightest codeword that the estimator's search meets, or else `light_codeword`."""

        def compute() -> object:
            with self._simulator.progress_bar() as bar:
                met = sorted(find_sets(self._simulator, code, 0, bar), key=lambda s: (len(s), s))
            sets = (sorted(code.orbits.flat[list(places)].tolist()) for places in met)
            lightest = next((bits for bits in sets if is_codeword(code, bits)), None)
            return lightest or light_codeword(code)

        return self.cached(
            f"{code.name}, n={code.n}, a light word",
            [code.fingerprint, code.symmetry_key, REVISION],
            compute,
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
        groups = _curves_by_axes(figure)
        curves = [curve for group in groups for curve in group]
        explain_asterisks(figure, [curve.label for curve in curves])
        save(figure, self.output / f"{name}.png", Description=caption)
        save(figure, self.output / f"{name}.pdf")
        write_csv(self.output / f"{name}.csv", curves)
        pyplot.close(figure)
        repeatable = groups[:-1] if timings else groups
        lines = [digest(curve) for group in repeatable for curve in group if len(curve.x)]
        png = (self.output / f"{name}.png").read_bytes()
        return Shown(figure, png, caption, digest="\n".join(lines))

    def table(self, name: str, table: Table) -> Table:
        """Write name.md, .tex and .csv."""
        for suffix, text in ("md", table.markdown()), ("tex", table.latex()), ("csv", table.csv()):
            self.write(f"{name}.{suffix}", text)
        return table

    def write(self, name: str, text: str) -> None:
        """Write a text file into the output folder."""
        write_text(self.output / name, text)
