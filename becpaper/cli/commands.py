"""What each command of `cli` does."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import becpaper as bp

from .._util.atomic import check_writable
from .._util.ranges import parse_ranges
from .._util.threads import interruptible
from ..codes import Code


def _note(text: str) -> None:
    print(f"becpaper: note: {text}", file=sys.stderr)


def _load(args: Namespace) -> Code:
    unsent = {
        "punctured": parse_ranges("--puncture", ",".join(args.puncture)),
        "shortened": parse_ranges("--shorten", ",".join(args.shorten)),
    }
    if args.code in bp.PAPER_CODES and not Path(args.code).is_file():
        if args.format or args.transposed or args.variable or args.scale:
            _note("--format, --transposed, --variable and --scale apply only to files")
        code: Code = bp.paper_code(args.code, args.lift)
        code = Code.from_generator(code.H, name=code.name) if args.generator else code
        return code.sent_as(**unsent)
    if not Path(args.code).expanduser().exists():
        raise ValueError(f"{args.code}: no such file, and not one of {', '.join(bp.PAPER_CODES)}")
    options = {name: getattr(args, name) for name in ("format", "variable", "scale", "generator")}
    options["transposed"] = {"yes": True, "no": False}.get(args.transposed)
    code = interruptible(
        "reading", lambda _: bp.read_code(args.code, args.lift, **options, **unsent)
    )
    for note in code.notes:
        _note(note)
    return code


def info(args: Namespace) -> None:
    code = _load(args)
    value, ensemble = bp.thresholds.describe_threshold(code)
    facts: dict[str, Any] = code.summary() | {"girth": code.girth}
    facts |= {"bp_threshold": value and round(value, 5), "threshold_of": ensemble}
    if facts["k"] is None:
        _note("k is only bounded, since the exact rank would take long; code.k computes it")
    lines = (f"{key:<14} {'none' if value is None else value}" for key, value in facts.items())
    print(json.dumps(facts | {"notes": code.notes}) if args.json else "\n".join(lines))


def _curves(args: Namespace, run: Callable[[Any, Code, Any], Any]) -> None:
    """Look for mistakes before the work starts, and save each result before printing it."""
    code = _load(args)
    decoders = [
        bp.Decoder.for_code(name, code, args.window, args.passes or None)
        for name in dict.fromkeys(args.decoder)
    ]
    if args.plot:
        bp.plotting.image_format(args.plot)
    names = filter(None, (args.code, args.store, args.out, args.plot))
    files = [Path(name).expanduser().resolve() for name in names]
    if len(set(files)) < len(files):
        raise ValueError("CODE, --store, --out and --plot must be different files")
    for path in filter(None, (args.out, args.plot)):
        check_writable(path)
    results: list[Any] = []
    with bp.Simulator(args.store, args.workers, args.scheduler) as simulator:
        for decoder in decoders:
            results.append(run(simulator, code, decoder))
            last = decoder is decoders[-1]
            if args.out and (last or not args.out.exists() or args.out.is_file()):
                bp.write_csv(args.out, [curve for result in results for curve in result.curves()])
            if args.plot and last:
                bp.plot(*results, code=code).save(args.plot)
            try:
                print(results[-1], flush=True)
            except BrokenPipeError:
                if last or not (args.out or args.plot):  # otherwise the files are still wanted
                    raise


def simulate(args: Namespace) -> None:
    options = {name: getattr(args, name) for name in ("frames", "failures", "depth", "seed")}
    _curves(args, lambda simulator, *what: simulator.run(*what, args.eps, **options))


def estimate(args: Namespace) -> None:
    run = bp.estimation.estimate_with
    options = (args.eps, args.depth, args.seed)
    _curves(args, lambda on, code, decoder: run(on, code, decoder, *options, spread=args.spread))


def distance(args: Namespace) -> None:
    code = _load(args)
    facts = dict[str, Any]()
    if args.max_size is None:
        if args.checkpoints:
            raise ValueError("--checkpoints goes with --max-size")
        found = bp.distances(
            code, args.time_limit, stopping=not args.minimum_only, workers=args.workers
        )
        text = repr(found)
        if found.minimum.witness:
            text += f"\nlightest codeword found: {' '.join(map(str, found.minimum.witness))}"
    else:
        if args.time_limit:
            raise ValueError("--time-limit does not go with --max-size, which counts every set")
        sets = bp.small_sets(
            code, args.max_size, workers=args.workers, checkpoints=args.checkpoints
        )
        found = bp.Distances.of(code, sets)
        facts = {"stopping_sets": sets.stopping_sets, "codewords": sets.codewords}
        lines = [f"{'size':>4} {'stopping sets':>14} {'codewords':>10}"]
        lines += [f"{w:>4} {n:>14} {sets.codewords[w]:>10}" for w, n in sets.stopping_sets.items()]
        for name, value in ("stopping", sets.stopping_distance), ("minimum", sets.minimum_distance):
            lines.append(
                f"{name} distance {f'= {value}' if value else f'> {sets.max_size}'} (proved)"
            )
        text = "\n".join(lines)
    for name, bounds in ("minimum", found.minimum), ("stopping", found.stopping):
        facts[f"{name}_distance"] = bounds.value
        facts[f"{name}_distance_bounds"] = [bounds.low, bounds.high] if bounds.exists else None
    facts["lightest_codeword"] = found.minimum.witness
    print(json.dumps(facts) if args.json else text, flush=True)
    if found.interrupted:
        raise KeyboardInterrupt


def convert(args: Namespace) -> None:
    check_writable(args.out)
    if lost := bp.write_code(args.out, _load(args), lossy=True):
        _note(f"{args.out} cannot hold the bits that are not sent; read it with {' '.join(lost)}")


def figures(args: Namespace) -> None:
    from ..report import runner

    work = args.work or args.out / "build"
    for notebook in runner.notebooks(args.only):
        print(
            *runner.run_notebook(notebook, args.out, args.profile, work, args.scheduler), sep="\n"
        )
