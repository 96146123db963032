"""While one of our kernels compiles: explain the wait, and pause garbage collection.

numba tells every listener of every compilation, a user's own included. Those are left alone.
"""

import gc
import sys
from typing import Any


def _ours(compiling: Any) -> bool:
    try:
        module = compiling.data["dispatcher"].py_func.__module__
    except (AttributeError, KeyError, TypeError):
        return False
    # A jitclass's methods, and functions made by exec, have no module.
    return isinstance(module, str) and module.startswith(f"{__package__}.")


class _WhileCompiling:
    said = False
    collecting = False
    depth = 0  # numba's lock lets one thread compile at a time

    def on_start(self, compiling: Any) -> None:
        if not _ours(compiling):
            return
        if self.depth == 0:
            self.collecting = gc.isenabled()
            gc.disable()  # it would be a tenth of the wait
        self.depth += 1
        if not self.said and sys.stderr and sys.stderr.isatty():
            self.said = True
            print("\rbecpaper: compiling kernels; later runs reuse them", file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        if _ours(compiling):
            self.depth -= 1
            if self.depth == 0 and self.collecting:
                gc.enable()


def listen() -> None:
    """A numba without these events compiles the same kernels, in silence."""
    try:
        from numba.core import event

        class Listener(_WhileCompiling, event.Listener):
            pass

        event.register("numba:compile", Listener())
    except (ImportError, AttributeError, TypeError, ValueError):
        return
