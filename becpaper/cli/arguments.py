"""The arguments of the `becpaper` command."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..files import FORMATS, SCALES

_CODE = "a matrix file, or irregular, dh or regular (the paper's Table I), with -long for Table II"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="becpaper", description="LDPC codes on the binary erasure channel.")
    parser.add_argument("--version", action="version", version=f"becpaper {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, *, takes_code: bool = True) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(command=name)
        if takes_code:
            add = sub.add_argument_group("the code").add_argument
            ranges = {"metavar": "BITS"}
            add("code", metavar="CODE", help=_CODE)
            add("--lift", type=int, help="the circulant size of a degree matrix")
            add(
                "--scale",
                choices=SCALES,
                help="fit shifts to the lift by mod (default) or 802.16e's rule",
            )
            for flag, effect in (
                ("--puncture", "not sent"),
                ("--shorten", "fixed at 0 and not sent"),
            ):
                hint = f"bits {effect}, as in 0:768,900: from 0, ends excluded"
                add(flag, action="append", default=[], help=hint, **ranges)  # type: ignore[arg-type]
            add("--generator", action="store_true", help="the matrix generates the code")
            add("--format", choices=FORMATS, help="for a file whose content is ambiguous")
            add("--transposed", choices=("yes", "no"), help="whether the file holds H transposed")
            add("--variable", help="the matrix to take from a file that has several")
        return sub.add_argument

    def curve_options(add: Any, decoders: tuple[str, ...], depth: float) -> None:
        add("--decoder", nargs="+", choices=decoders, default=["bp", "ml"], help="default: bp ml")
        add("--eps", nargs="+", type=float, help="erasure probabilities; default: the whole curve")
        add(
            "--depth",
            type=float,
            default=depth,
            help=f"follow the curve down to this FER ({depth:g})",
        )
        add("--seed", type=int, default=0, help="default: 0")
        add(
            "--window", type=int, help="SWML window in blocks; default: the paper's, or else 2*mu+1"
        )
        add("--passes", type=int, default=15, help="most SWML passes, 0 for no cap (15)")
        add("--out", type=Path, help="write the curves to this CSV file")
        add("--plot", type=Path, help="draw them, with bounds, in this .png, .pdf or .svg file")
        add("--store", type=Path, help="keep the work in this file, so that a rerun resumes")
        add("--workers", type=int, help="default: all cores")
        add("--scheduler", help="run on the Dask scheduler at this address")

    add = command("info", "size, rate, degrees, circulants, girth and BP threshold of a code")
    add("--json", action="store_true", help="print one JSON object")

    add = command("simulate", "count frame errors, with exact 95-percent intervals")
    curve_options(add, ("bp", "ml", "swml", "guess"), 1e-3)
    add("--frames", type=int, help="run exactly this many frames at each point")
    add("--failures", type=int, default=100, help="otherwise end a point at this many (100)")

    add = command("estimate", "estimate frame error rates too small to count, and explain floors")
    curve_options(add, ("bp", "ml", "swml"), 1e-12)
    add(
        "--spread", type=float, default=4, help="the most that an interval's ends may differ by (4)"
    )

    add = command("distance", "prove or bound the minimum and stopping distances")
    add(
        "--time-limit", type=float, metavar="SECONDS", help="then report the bounds, as Ctrl-C does"
    )
    add("--minimum-only", action="store_true", help="end once the minimum distance is proved")
    add("--max-size", type=int, help="instead count all sets up to this size, in exponential time")
    add("--checkpoints", type=Path, help="keep that count's progress in this folder, to resume")
    add("--json", action="store_true", help="print one JSON object")
    add("--workers", type=int, help="default: all cores")

    add = command("convert", "write a code in another format")
    add("out", metavar="OUT", type=Path, help="an .alist, .qc, .mtx, .npz or .mat file")

    add = command("figures", "run the notebooks that reproduce the paper", takes_code=False)
    add("--out", type=Path, required=True, help="the folder for figures and tables")
    add(
        "--profile",
        choices=("quick", "standard", "deep"),
        default="standard",
        help="default: standard",
    )
    add("--only", nargs="+", default=[], metavar="NOTEBOOK", help="names, without .ipynb")
    add("--work", type=Path, help="the folder for counts and executed notebooks (OUT/build)")
    add("--scheduler", default="", help="simulate on the Dask scheduler at this address")
    return parser
