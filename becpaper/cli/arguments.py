"""The arguments of the `becpaper` command."""

import argparse
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..files import FORMATS, SCALES
from .values import DECODERS, decoder_name, probabilities, whole_number


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _add_code(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the code").add_argument
    add(
        "code",
        metavar="CODE",
        help="a matrix file, or irregular, dh or regular (the paper's Table I), "
        "with -long for Table II",
    )
    add("--lift", type=whole_number, help="the circulant size of a degree matrix")
    add(
        "--scale",
        choices=SCALES,
        help="fit shifts to the lift by mod (default), or by floor as 802.16e does "
        "for all but its rate 2/3A",
    )
    add(
        "--empty",
        type=whole_number,
        metavar="ENTRY",
        help="the entry that marks an empty block or pads a list, such as 0; "
        "-1 if only negative ones do",
    )
    for flag, effect in ("--puncture", "not sent"), ("--shorten", "fixed at 0 and not sent"):
        add(
            flag,
            action="append",
            default=[],
            metavar="BITS",
            help=f"bits {effect}, as in 0:768,900,1128: (from 0, ends excluded)",
        )
    add("--generator", action="store_true", help="the matrix generates the code")
    add("--format", choices=FORMATS, help="for a file whose content is ambiguous")
    add(
        "--length",
        type=whole_number,
        metavar="N",
        help="n, for --format dvb, checks or pairs, or for a flat array",
    )
    add("--transposed", choices=("yes", "no"), help="whether the file holds H transposed")
    add("--variable", help="the matrix to take from a file that has several")


def _add_curves(parser: argparse.ArgumentParser, *, depth: float) -> None:
    _add_code(parser)
    add = parser.add_argument
    add(
        "--decoder",
        nargs="+",
        type=decoder_name,
        default=["bp", "ml"],
        help=f"{', '.join(DECODERS)}, or your own function or object as module:name; "
        "default: bp ml",
    )
    add(
        "--eps",
        nargs="+",
        type=probabilities,
        help="erasure probabilities, or start:step:stop as in 0.3:0.01:0.5; "
        "default: the whole curve",
    )
    add("--depth", type=float, default=depth, help=f"follow the curve down to this FER ({depth:g})")
    add("--seed", type=whole_number, default=0, help="default: 0")
    add(
        "--window",
        type=whole_number,
        help="SWML window in blocks; default: the paper's, or else 2*mu+1",
    )
    add("--passes", type=whole_number, default=15, help="most SWML passes, 0 for no cap (15)")
    add("--out", type=Path, help="write the curves to this CSV file")
    add("--plot", type=Path, help="draw them, with bounds, in this .png, .pdf or .svg file")
    add("--store", type=Path, help="keep the work in this file, so that a rerun resumes")
    add("--workers", type=whole_number, help="default: all cores")
    add("--scheduler", help="run on the Dask scheduler at this address")


def _info(parser: argparse.ArgumentParser) -> None:
    _add_code(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _simulate(parser: argparse.ArgumentParser) -> None:
    _add_curves(parser, depth=1e-3)
    add = parser.add_argument
    add("--frames", type=whole_number, help="run exactly this many frames at each point")
    add(
        "--failures",
        type=whole_number,
        default=100,
        help="otherwise end a point at this many (100)",
    )


def _estimate(parser: argparse.ArgumentParser) -> None:
    _add_curves(parser, depth=1e-12)
    parser.add_argument(
        "--spread", type=float, default=4, help="the most that an interval's ends may differ by (4)"
    )


def _distance(parser: argparse.ArgumentParser) -> None:
    _add_code(parser)
    add = parser.add_argument
    add(
        "--time-limit", type=float, metavar="SECONDS", help="then report the bounds, as Ctrl-C does"
    )
    add("--minimum-only", action="store_true", help="end once the minimum distance is proved")
    add(
        "--max-size",
        type=whole_number,
        help="instead count all sets up to this size, in exponential time",
    )
    add("--checkpoints", type=Path, help="keep that count's progress in this folder, to resume")
    add("--json", action="store_true", help="print one JSON object")
    add("--workers", type=whole_number, help="default: all cores")


def _convert(parser: argparse.ArgumentParser) -> None:
    _add_code(parser)
    parser.add_argument(
        "out", metavar="OUT", type=Path, help="an .alist, .qc, .mtx, .npz or .mat file"
    )


def _figures(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    profiles = "quick", "standard", "deep"
    add("--out", type=Path, required=True, help="the folder for figures and tables")
    add("--profile", choices=profiles, default="standard", help="default: standard")
    add(
        "--only",
        nargs="+",
        default=[],
        metavar="NAME",
        help="figures and tables, as in fig10 table1, or whole notebooks, without .ipynb",
    )
    add("--seed", type=whole_number, help="draw other frames and codes than the notebooks do")
    add("--paper", action="store_true", help="only the notebooks of Figs. 1-14 and Tables I-IV")
    add("--stamps", type=Path, help="a folder that records finished notebooks, to skip them")
    add("--beside", type=Path, help="leave out the figures and tables that this folder has too")
    add("--work", type=Path, help="the folder for counts and executed notebooks (OUT/build)")
    add("--scheduler", default="", help="simulate on the Dask scheduler at this address")


# Each command is run by the function of its name in `commands`.
_COMMANDS = (
    ("info", _info, "size, rate, degrees, circulants, girth, BP threshold and waterfall of a code"),
    ("simulate", _simulate, "count frame errors, with exact 95-percent intervals"),
    ("estimate", _estimate, "estimate frame error rates too small to count, and explain floors"),
    ("distance", _distance, "prove or bound the minimum and stopping distances"),
    ("convert", _convert, "write a code in another format"),
    ("figures", _figures, "run the notebooks that reproduce the paper"),
)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="becpaper", description="LDPC codes on the binary erasure channel.")
    parser.add_argument("--version", action="version", version=f"becpaper {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, add_arguments, summary in _COMMANDS:
        add_arguments(commands.add_parser(name, help=summary, description=summary))
    return parser
