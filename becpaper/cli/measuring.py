"""What `simulate` and `estimate` share: one result for each decoder, saved and printed."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import becpaper as bp

from .._util.atomic import check_writable
from .loading import load_code


def _check_paths(args: Namespace) -> None:
    if args.plot:
        bp.plotting.image_format(args.plot)
    names = [name for name in (args.code, args.store, args.out, args.plot) if name]
    if len({Path(name).expanduser().resolve() for name in names}) < len(names):
        raise ValueError("CODE, --store, --out and --plot must be different files")
    for path in args.out, args.plot:
        if path:
            check_writable(path)


def _save(args: Namespace, results: list[Any], code: "bp.Code", *, last: bool) -> None:
    if args.out:
        is_stream = args.out.exists() and not args.out.is_file()  # which cannot be rewritten
        if last or not is_stream:
            bp.write_csv(args.out, [curve for result in results for curve in result.curves()])
    if args.plot and last:
        bp.plot(*results, code=code).save(args.plot)


def measure_curves(
    args: Namespace, measure: Callable[["bp.Simulator", "bp.Code", "bp.Decoder"], Any]
) -> None:
    """Look for mistakes before the work starts, and save each result before printing it."""
    code = load_code(args)
    decoders = [
        bp.Decoder.for_code(name, code, args.window, args.passes or None)
        for name in dict.fromkeys(args.decoder)
    ]
    _check_paths(args)
    results = []
    with bp.Simulator(args.store, args.workers, args.scheduler) as simulator:
        for decoder in decoders:
            results.append(measure(simulator, code, decoder))
            last = decoder is decoders[-1]
            _save(args, results, code, last=last)
            try:
                print(results[-1], flush=True)
            except BrokenPipeError:
                files_are_still_wanted = not last and (args.out or args.plot)
                if not files_are_still_wanted:
                    raise
