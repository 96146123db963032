"""An estimated curve, with the reasons to trust or doubt each point."""

import html
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._util.html import html_table
from ..curves import Curve


@dataclass(frozen=True)
class Point:
    """An estimate of the FER with its 95% interval.

    `floor` is the part that the known small sets cause, and so a lower bound. `doubt` is empty if
    the estimator vouches for the point, and otherwise says why not.
    """

    fer: float
    low: float
    high: float
    floor: float = 0
    doubt: str = ""


@dataclass(frozen=True)
class Estimate:
    """The estimates for one code and decoder. `sets` counts minimal failing sets by size."""

    label: str
    points: dict[float, Point]
    sets: dict[int, int]
    # Gives, by eps, the BER with its two limits. It is called only if `ber` is.
    bit_rates: Callable[[], Mapping[float, Sequence[float]]] | None = field(
        default=None, compare=False
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", dict(sorted(self.points.items())))

    def _curve(self, label: str, points: dict[float, Point]) -> Curve:
        columns = ([getattr(p, name) for p in points.values()] for name in ("fer", "low", "high"))
        return Curve(label, np.array(list(points)), *map(np.array, columns))

    def fer(self, label: str | None = None) -> Curve:
        """All points, with their intervals and no counts."""
        return self._curve(label or f"{self.label}, estimated", self.points)

    @cached_property
    def _bit_rows(self) -> np.ndarray:
        if self.bit_rates is None:
            raise ValueError("this Estimate was made without its bit erasure rates")
        return np.array([(eps, *band) for eps, band in sorted(self.bit_rates().items())])

    def ber(self, label: str | None = None) -> Curve:
        """The bit erasure rate after decoding, with a 95% band, over the range of eps of `fer`.

        If the curve has a floor, the first call takes about as long again as the estimate did.
        """
        return Curve(label or f"{self.label}, BER, estimated", *self._bit_rows.T)

    def curves(self, label: str | None = None) -> list[Curve]:
        """As `fer`, but any doubtful points form a second curve, whose label says so."""
        label = label or f"{self.label}, estimated"
        groups = {
            name: {eps: p for eps, p in self.points.items() if bool(p.doubt) == doubtful}
            for name, doubtful in ((label, False), (f"{label}, NOT VOUCHED FOR", True))
        }
        return [self._curve(name, points) for name, points in groups.items() if points]

    @property
    def doubts(self) -> dict[float, str]:
        """Why the estimator does not vouch for some points."""
        return {eps: point.doubt for eps, point in self.points.items() if point.doubt}

    def shares(self, eps: float) -> dict[int, float]:
        """For each size of set, its share of the FER at one of the points."""
        terms = {size: count * eps**size for size, count in self.sets.items()}
        point = self.points[eps]
        total = sum(terms.values())
        scale = point.floor / point.fer / total if total and point.fer else 0
        return {size: term * scale for size, term in terms.items()}

    def cause(self) -> str:
        """What makes the decoder fail at the lowest point."""
        eps = next((eps for eps, point in self.points.items() if point.fer), None)
        if eps is None:
            return ""
        leading = [
            f"{self.sets[size]} of size {size} ({share:.0%})"
            for size, share in self.shares(eps).items()
            if share >= 0.005
        ]
        if leading:
            return f"At eps={eps:g} the failures come from minimal sets: {', '.join(leading)}."
        if not self.sets and self.points[eps].fer > 0.05:
            return f"Even at eps={eps:g} failures are common enough to count."
        found = f"the smallest found has size {min(self.sets)}" if self.sets else "none was found"
        return f"At eps={eps:g} no small set is known to matter; {found}."

    def _rows(self) -> list[tuple[str, ...]]:
        rows: list[tuple[str, ...]] = [("eps", "FER", "95% interval", "from sets", "")]
        for eps, p in self.points.items():
            share = f"{p.floor / p.fer:.0%}" if p.floor else ""
            interval = f"{p.low:.2e} to {p.high:.2e}"
            value = f"< {p.high:.2e}" if p.low == 0 < p.high else f"{p.fer:.2e}"
            rows.append((f"{eps:g}", value, interval, share, p.doubt and f"WARNING: {p.doubt}"))
        return rows

    def _remarks(self) -> list[str]:
        caveat = (
            "The search for sets is random: a lone set of size w that it missed would add eps^w."
        )
        return [self.cause(), caveat]

    def __repr__(self) -> str:
        lines = ("{:>9} {:>10}  {:<21}{:>10}  {}".format(*row).rstrip() for row in self._rows())
        return "\n".join([f"{self.label}, estimated", *lines, *self._remarks()])

    def _repr_html_(self) -> str:
        table = html_table(f"{self.label}, estimated", self._rows())
        return f"{table}<p>{html.escape(' '.join(self._remarks()))}</p>"
