"""Running many notebooks, two at a time, since each has stretches that use one core."""

import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import Future, ProcessPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from .._util import validate
from .._util.atomic import write_text
from . import status
from .contents import facts
from .gallery import write_gallery
from .progress import Progress
from .runner import run_notebook

_AT_ONCE = 2


@dataclass(frozen=True)
class Build:
    """With `stamps`, a notebook is skipped if that folder lists its files and they all exist.

    With `beside`, a file is dropped if that folder has the same one.
    """

    out: Path
    profile: str
    work: Path
    scheduler: str = ""
    stamps: Path | None = None
    beside: Path | None = None

    def _is_done(self, notebook: Path) -> bool:
        if self.stamps is None or not (self.stamps / notebook.stem).exists():
            return False
        names = (self.stamps / notebook.stem).read_text("utf-8").splitlines()
        return all(Path(name).exists() for name in names)

    def _status_file(self, notebook: Path) -> Path:
        return self.work.resolve() / "status" / self.profile / notebook.stem

    def _drop_copies(self, written: list[Path]) -> list[Path]:
        """A figure or table goes with all its files, or not at all."""

        def is_copy(path: Path) -> bool:
            assert self.beside is not None
            other = self.beside / path.name
            return other.exists() and other.read_bytes() == path.read_bytes()

        differing = {path.stem for path in written if not is_copy(path)}
        for path in written:
            if path.stem not in differing:
                path.unlink()
        return [path for path in written if path.stem in differing]

    def _run_one(self, notebook: Path) -> list[Path]:
        os.environ[status.VARIABLE] = str(self._status_file(notebook))
        written = run_notebook(notebook, self.out, self.profile, self.work, self.scheduler)
        if self.beside:
            written = self._drop_copies(written)
        if self.stamps:
            write_text(self.stamps / notebook.stem, "".join(f"{path}\n" for path in written))
        return written

    def run(self, notebooks: Sequence[Path]) -> list[Path]:
        """Return the files written. After a failure, the notebook that still runs may finish."""
        waiting = [notebook for notebook in notebooks if not self._is_done(notebook)]
        if not waiting:
            return []
        validate.optional_module("papermill", "notebooks")  # before anything is started
        running: dict[Future[list[Path]], Path] = {}
        written = []
        with (
            Progress(waiting, self.profile, log=self.work / "figures.log") as progress,
            ProcessPoolExecutor(_AT_ONCE, multiprocessing.get_context("spawn")) as pool,
        ):
            while waiting or running:
                if len(running) < _AT_ONCE and (notebook := _next(waiting, [*running.values()])):
                    waiting.remove(notebook)
                    write_text(self._status_file(notebook), "")
                    progress.start(notebook, self._status_file(notebook))
                    running[pool.submit(self._run_one, notebook)] = notebook
                    continue
                finished, _ = wait(running, timeout=0.5)
                progress.update()
                for future in finished:
                    written += future.result()
                    progress.finish(running.pop(future))
        write_gallery(self.out, self.profile)
        return list(dict.fromkeys(written))


def _next(waiting: list[Path], running: list[Path]) -> Path | None:
    """Those that share form the longest chain, so they go first, one at a time."""
    sharing = [notebook for notebook in waiting if facts(notebook).shares]
    if sharing and not any(facts(notebook).shares for notebook in running):
        return sharing[0]
    return next((notebook for notebook in waiting if notebook not in sharing), None)
