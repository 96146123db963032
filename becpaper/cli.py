"""The `becpaper` command."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import thresholds
from .catalog import PAPER_CODES, paper_code
from .codes import Code
from .curves import write_csv
from .decoders import Decoder
from .distance import small_sets
from .files import FORMATS, read_code
from .plotting import image_format, plot
from .report import runner
from .report.session import PROFILES
from .simulation import Simulator


def _load(args: argparse.Namespace) -> Code:
    if args.code in PAPER_CODES and not Path(args.code).is_file():
        return paper_code(args.code, args.lift)
    if not Path(args.code).exists():
        raise ValueError(f"{args.code}: no such file, and not one of {', '.join(PAPER_CODES)}")
    transposed = {"yes": True, "no": False}.get(args.transposed)
    return read_code(
        args.code, args.lift, format=args.format, transposed=transposed, variable=args.variable
    )


def _info(args: argparse.Namespace) -> None:
    code = _load(args)
    threshold = thresholds.code_threshold(code)
    facts: dict[str, Any] = code.summary() | {"girth": code.girth}
    facts["bp_threshold"] = None if threshold is None else round(threshold, 5)
    lines = (f"{key:<14} {'none' if value is None else value}" for key, value in facts.items())
    print(json.dumps(facts) if args.json else "\n".join(lines))


def _simulate(args: argparse.Namespace) -> None:
    code = _load(args)
    # Every mistake that can be found before the run is.
    decoders = [
        Decoder.for_code(name, code, args.window, args.passes or None)
        for name in dict.fromkeys(args.decoder)
    ]
    if args.plot:
        image_format(args.plot)
    files = [Path(name).resolve() for name in (args.code, args.store, args.out, args.plot) if name]
    if len(set(files)) < len(files):
        raise ValueError("CODE, --store, --out and --plot must be different files")
    for path in filter(None, (args.out, args.plot)):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            raise ValueError(f"{path} is a folder, not a file")
    options = {name: getattr(args, name) for name in ("frames", "failures", "depth", "seed")}
    results = []
    with Simulator(args.store, args.workers, args.scheduler) as simulator:
        for decoder in decoders:
            results.append(simulator.run(code, decoder, args.eps, **options))
            print(results[-1], flush=True)
    if args.out:
        write_csv(args.out, [result.fer() for result in results])
    if args.plot:
        plot(*results, code=code).save(args.plot)


def _distance(args: argparse.Namespace) -> None:
    found = small_sets(
        _load(args), args.max_size, workers=args.workers, checkpoints=args.checkpoints
    )
    if args.json:
        print(json.dumps({"stopping_sets": found.stopping_sets, "codewords": found.codewords}))
        return
    print(f"{'size':>4} {'stopping sets':>14} {'codewords':>10}")
    for size, count in found.stopping_sets.items():
        print(f"{size:>4} {count:>14} {found.codewords[size]:>10}")
    for name, value in ("stopping", found.stopping_distance), ("minimum", found.minimum_distance):
        print(f"{name} distance {f'= {value}' if value else f'> {found.max_size}'} (proved)")


def _figures(args: argparse.Namespace) -> None:
    for notebook in runner.notebooks(args.only):
        work = args.work or args.out / "build"
        print(
            *runner.run_notebook(notebook, args.out, args.profile, work, args.scheduler), sep="\n"
        )


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="becpaper", description="LDPC codes on the binary erasure channel.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any, summary: str, *, takes_code: bool = True) -> Any:
        sub = commands.add_parser(run.__name__.lstrip("_"), help=summary, description=summary)
        sub.set_defaults(run=run)
        if takes_code:
            add = sub.add_argument_group("the code").add_argument
            add("code", metavar="CODE", help=f"a matrix file, or one of {', '.join(PAPER_CODES)}")
            add("--lift", type=int, help="the circulant size of a degree matrix")
            add("--format", choices=FORMATS, help="for a file whose content is ambiguous")
            add("--transposed", choices=("yes", "no"), help="whether the file holds H transposed")
            add("--variable", help="the matrix to take from a .mat or .npz file")
        return sub.add_argument

    add = command(_info, "size, rate, degrees, girth and BP threshold of a code")
    add("--json", action="store_true", help="print one JSON object")

    add = command(_simulate, "frame error rates, with exact 95-percent intervals")
    names = ("bp", "ml", "swml", "guess")
    add("--decoder", nargs="+", choices=names, default=["bp", "ml"], help="default: bp ml")
    add("--eps", nargs="+", type=float, help="erasure probabilities; default: find the waterfall")
    add("--frames", type=int, help="run exactly this many frames at each point")
    add("--failures", type=int, default=100, help="otherwise end a point at this many (100)")
    add("--depth", type=float, default=1e-3, help="follow the waterfall down to this FER (1e-3)")
    add("--seed", type=int, default=0, help="default: 0")
    add("--window", type=int, help="SWML window in blocks; default: the paper's, or else 2*mu+1")
    add("--passes", type=int, default=15, help="most SWML passes, 0 for no cap (15)")
    add("--out", type=Path, help="write the curves to this CSV file")
    add("--plot", type=Path, help="draw them, with bounds, in this .png, .pdf or .svg file")
    add("--store", type=Path, help="keep counts in this file, so that a rerun resumes")
    add("--workers", type=int, help="default: all cores")
    add("--scheduler", help="run on the Dask scheduler at this address")

    add = command(_distance, "count all stopping sets and codewords up to a size")
    add("--max-size", type=int, required=True, help="the time grows exponentially with it")
    add("--json", action="store_true", help="print one JSON object")
    add("--checkpoints", type=Path, help="keep progress in this folder, so that a rerun resumes")
    add("--workers", type=int, help="default: all cores")

    add = command(_figures, "run the notebooks that reproduce the paper", takes_code=False)
    add("--out", type=Path, required=True, help="the folder for figures and tables")
    add("--profile", choices=PROFILES, default="standard", help="default: standard")
    add("--only", nargs="+", default=[], metavar="NOTEBOOK", help="names, without .ipynb")
    add("--work", type=Path, help="the folder for counts and executed notebooks (OUT/build)")
    add("--scheduler", default="", help="simulate on the Dask scheduler at this address")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        args.run(args)
    except KeyboardInterrupt:
        print("becpaper: interrupted", file=sys.stderr)
        return 130
    except (ValueError, TypeError, OSError, ImportError, RuntimeError, MemoryError) as error:
        print("becpaper: error:", *(str(error) or type(error).__name__).split(), file=sys.stderr)
        return 1
    return 0
