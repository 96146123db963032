"""What `simulate` and `estimate` share: one result for each decoder, saved and printed."""

import importlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import becpaper as bp

from .._util.atomic import check_writable, naming_failures
from ..decoders.built_in import adapt
from .loading import load_code, note_what_swml_slides_along


def _load_decoder(name: str, code: "bp.Code", args: Namespace) -> Any:
    """A built-in decoder, or what module:name stands for. A class is called with no arguments."""
    module, is_own, attribute = name.partition(":")
    if name == "swml":
        note_what_swml_slides_along(code)
    if not is_own:
        return bp.Decoder.for_code(name, code, args.window, args.passes or None)
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    try:
        found = getattr(importlib.import_module(module), attribute)
        found = found() if isinstance(found, type) else found
        return adapt(found, code)
    except Exception as error:
        raise ValueError(f"--decoder {name}: {type(error).__name__}: {error}") from error


def _check_paths(args: Namespace) -> None:
    if args.plot:
        bp.plotting.image_format(args.plot)
    names = [name for name in (args.code, args.store, args.out, args.plot) if name]
    if len({Path(name).expanduser().resolve() for name in names}) < len(names):
        raise ValueError("CODE, --store, --out and --plot must be different files")
    for path in args.out, args.plot:
        if path:
            check_writable(path)


def _save(args: Namespace, results: list[Any], code: "bp.Code", *, last: bool) -> list[str]:
    """Write the files that are due, and return why any could not be written."""
    due: list[tuple[Path, Callable[[Path], None]]] = []
    if args.out:
        is_stream = args.out.exists() and not args.out.is_file()  # which cannot be rewritten
        if last or not is_stream:
            due.append((args.out, lambda path: bp.write_csv(path, results)))
    if args.plot and last:
        due.append((args.plot, lambda path: bp.plot(*results, code=code).save(path)))
    failures = []
    for path, write in due:
        try:
            with naming_failures(path):
                write(path)
        except BrokenPipeError:
            raise
        except OSError as error:
            failures.append(str(error))
    return failures


def _print(result: Any, *, must_go_on: bool) -> None:
    try:
        print(result, flush=True)
    except BrokenPipeError:
        if not must_go_on:
            raise


def measure_curves(args: Namespace, measure: Callable[..., Any], **options: Any) -> None:
    """Look for mistakes before the work, and print each result even if it cannot be saved."""
    code = load_code(args)
    decoders = [_load_decoder(name, code, args) for name in dict.fromkeys(args.decoder)]
    _check_paths(args)
    eps = args.eps and [value for word in args.eps for value in word]
    options.update(eps=eps, depth=args.depth, seed=args.seed)
    results = []
    failures: list[str] = []
    with bp.Simulator(args.store, args.workers, args.scheduler) as simulator:
        for decoder in decoders:
            try:
                results.append(measure(simulator, code, decoder, **options))
            except bp.DecoderError as error:
                if error.result and error.result.points:
                    _save(args, [*results, error.result], code, last=True)
                    _print(error.result, must_go_on=True)
                raise
            last = decoder is decoders[-1]
            try:
                failures = _save(args, results, code, last=last)  # each replaces the one before
            finally:
                files_are_still_wanted = not last and bool(args.out or args.plot)
                _print(results[-1], must_go_on=files_are_still_wanted or bool(failures))
    if failures:
        raise OSError("; ".join(failures))
