"""The `becpaper` command. It imports nothing heavy until there is work to do."""

import contextlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from .arguments import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    args = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a file's name may not fit the console
    try:
        from . import commands

        getattr(commands, args.command)(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("becpaper: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader has seen enough
        return 141
    except MemoryError as error:
        print(f"becpaper: error: out of memory. {error}", file=sys.stderr)
        return 1
    except (ValueError, TypeError, OSError, ImportError, RuntimeError) as error:
        cause = str(error) or type(error).__name__
        one_line = " ".join(cause.split())
        print(f"becpaper: error: {one_line}", file=sys.stderr)
        return 1
    return 0


def run() -> NoReturn:
    """The entry point. After a fault it does not wait for threads, which may be compiling."""
    status = main()
    if status == 0:
        sys.exit(0)
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(status)
