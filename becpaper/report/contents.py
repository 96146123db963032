"""The numbered notebooks: where they are, which of them the paper needs, and what they cost."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Facts(NamedTuple):
    seconds: int = 10  # in the standard profile on two cores; only the forecast rests on it
    in_paper: bool = False  # it writes one of Figs. 1-14 or Tables I-IV
    shares: bool = False  # it reuses the work of others that share, so these run one by one
    needs: str = ""  # a file, from the notebook's folder, without which it is left out


_FACTS = {
    "spectra": Facts(20, in_paper=True),
    "bounds": Facts(10, in_paper=True),
    "short_codes": Facts(25, in_paper=True),
    "moderate_length": Facts(50, in_paper=True),
    "qc_codes": Facts(50, in_paper=True),
    "sliding_window": Facts(140, in_paper=True, shares=True),
    "long_codes": Facts(150, in_paper=True, shares=True),
    "guessing": Facts(20, in_paper=True, shares=True),
    "thresholds": Facts(5, in_paper=True),
    "appendix": Facts(5, in_paper=True),
    "exact_ml": Facts(150, shares=True),
    "ensemble_bounds": Facts(25),
    "error_floors": Facts(25),
    "claims": Facts(65, shares=True),
    "rare_events": Facts(15, shares=True),
    "design": Facts(90, shares=True, needs="../figures/designed.qc"),
}


def _topic(name: str) -> str:
    return name.lstrip("0123456789").removeprefix("_")


def facts(notebook: Path) -> Facts:
    return _FACTS.get(_topic(notebook.stem), Facts())


def notebooks(only: Sequence[str] = ()) -> list[Path]:
    """The numbered notebooks, from the installed package or else from the checkout.

    A name's number is ignored, so the numbers of earlier releases still serve.
    """
    package = Path(__file__).resolve().parents[1]
    folder = package / "notebooks"
    if not folder.is_dir():
        folder = package.parent / "notebooks"
    found = {_topic(path.stem): path for path in sorted(folder.glob("[0-9]*.ipynb"))}
    for name in only:
        if _topic(name) not in found:
            names = ", ".join(path.stem for path in found.values())
            raise ValueError(f"no notebook is called {name!r}; there are {names}")
    return [found[topic] for topic in dict.fromkeys(map(_topic, only)) or found]
