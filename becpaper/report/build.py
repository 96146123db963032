"""Running many notebooks, two at a time, since each has stretches that use one core."""

import hashlib
import json
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from .._util import validate
from .._util.atomic import locked, replacing, write_text
from . import runner
from .cache import add_to_log
from .contents import Job
from .gallery import check_replaceable, write_gallery

_AT_ONCE = 2


@dataclass(frozen=True)
class _Run:
    job: Job
    title: str
    inputs: str
    staging: Path
    future: Future[None]
    cleanup: ExitStack
    started: float


@dataclass(frozen=True)
class Build:
    """A notebook's files reach `out` only if it succeeds. It uses no shipped counts.

    - stamps: a folder that records each finished notebook, which is skipped until it changes.
    - beside: a figure or table is dropped if that folder has the same one.
    - seed: replaces the notebooks' own.
    """

    out: Path
    profile: str
    work: Path
    scheduler: str = ""
    stamps: Path | None = None
    beside: Path | None = None
    seed: int | None = None

    @property
    def log(self) -> Path:
        return self.work / "figures.log"

    def _say(self, line: str) -> None:
        add_to_log(self.log, line)
        print(line, file=sys.stderr, flush=True)

    def _executed(self, job: Job) -> Path:
        return self.work / "executed" / self.profile / job.path.name

    def _inputs(self, job: Job) -> str:
        """A hash of all that decides what a job writes, and where."""
        cells = [cell["source"] for cell in job.content()["cells"] if cell["cell_type"] == "code"]
        settings = [str(self.out.resolve()), str(self.beside), self.profile, self.seed, job.only]
        digest = hashlib.sha256(json.dumps([cells, settings]).encode())
        package = Path(__file__).parents[1]
        sources = set(package.rglob("*.py")) - set(package.glob("explorer/*.py"))
        for path in *sorted(sources), *job.reads():
            digest.update(path.read_bytes())
        return digest.hexdigest()

    def _is_done(self, job: Job) -> bool:
        """A stamp holds the hash of the inputs, and then the files written."""
        if self.stamps is None or not (stamp := self.stamps / job.path.stem).exists():
            return False
        inputs, *names = stamp.read_text("utf-8").split("\n")
        return inputs == self._inputs(job) and all((self.out / name).exists() for name in names)

    def _start(self, job: Job, title: str, cleanup: ExitStack) -> _Run:
        self._say(f"{title}: started")
        inputs = self._inputs(job)  # before the run, so that an edit during it is not stamped
        scratch = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="becpaper-")))
        staging = scratch / "output"
        staging.mkdir()
        parameters: dict[str, object] = {
            "profile": self.profile,
            "output": str(staging),
            "cache": str(self.work.resolve()),
            "scheduler": self.scheduler,
            "shipped": "",
        }
        if self.seed is not None:
            parameters["seed"] = self.seed
        running = runner.running(
            job, parameters, scratch=scratch, executed=self._executed(job), log=self.log.resolve()
        )
        future = cleanup.enter_context(running)
        return _Run(job, title, inputs, staging, future, cleanup, started=time.monotonic())

    def _copies(self, run: _Run, names: list[Path]) -> list[Path]:
        """The files that `beside` has too. A figure or table goes with all its files, or stays."""
        if self.beside is None:
            return []
        staying = {path.stem for path in run.job.reads()}
        for name in names:
            other = self.beside / name
            if not other.exists() or other.read_bytes() != (run.staging / name).read_bytes():
                staying.add(name.stem)
        return [name for name in names if name.stem not in staying]

    def _publish(self, run: _Run) -> list[Path]:
        files = sorted(filter(Path.is_file, run.staging.rglob("*")))
        names = [path.relative_to(run.staging) for path in files]
        if run.job.only:
            names = [name for name in names if name.stem in run.job.only]
        for name in self._copies(run, names):
            (self.out / name).unlink(missing_ok=True)
            names.remove(name)
        for name in names:
            with replacing(self.out / name) as temporary:
                shutil.copyfile(run.staging / name, temporary)
        write_gallery(self.out, self.profile)
        names.append(Path("README.md"))
        if self.stamps:
            write_text(self.stamps / run.job.path.stem, "\n".join([run.inputs, *map(str, names)]))
        return [self.out / name for name in names]

    def _run_all(self, waiting: list[Job], stack: ExitStack) -> list[Path]:
        total = len(waiting)
        runs: list[_Run] = []
        written = []
        failures = []
        while waiting or runs:
            if len(runs) < _AT_ONCE and (job := _next(waiting, runs)):
                waiting.remove(job)
                title = f"[{total - len(waiting)}/{total}] {job.path.stem}"
                runs.append(self._start(job, title, cleanup=stack.enter_context(ExitStack())))
                continue
            wait([run.future for run in runs], timeout=0.2)
            for run in [run for run in runs if run.future.done()]:
                runs.remove(run)
                if error := run.future.exception():
                    failure = f"failed with {error} (see {self._executed(run.job)})"
                    self._say(f"{run.title}: {failure}")
                    failures.append(f"{run.job.path.name} {failure}")
                    waiting.clear()
                else:
                    written += self._publish(run)
                    self._say(f"{run.title}: done in {time.monotonic() - run.started:.0f} s")
                run.cleanup.close()
        if failures:
            raise RuntimeError("; ".join(failures))
        return list(dict.fromkeys(written))

    def run(self, jobs: Sequence[Job]) -> list[Path]:
        """Return the files written. After a failure, the notebook that still runs may finish."""
        for module in "papermill", "ipykernel":
            validate.optional_module(module, "notebooks")
        if re.search("[\udc80-\udcff]", str(self.work.resolve())):
            raise ValueError(f"Jupyter takes only UTF-8 paths, not {self.work}; give --work")
        check_replaceable(self.out)
        with locked(self.out), ExitStack() as stack:
            return self._run_all([job for job in jobs if not self._is_done(job)], stack)


def _next(waiting: list[Job], runs: list[_Run]) -> Job | None:
    """Those that share form the longest chain, so they go first, one at a time."""
    sharing = [job for job in waiting if job.shares]
    if sharing and not any(run.job.shares for run in runs):
        return sharing[0]
    return next((job for job in waiting if not job.shares), None)
