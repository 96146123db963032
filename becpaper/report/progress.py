"""What a run of notebooks shows: a live line on a terminal, and plain lines everywhere else."""

import math
import shutil
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from . import status
from .contents import facts

_PACE = {"quick": 0.15, "standard": 1, "deep": 8}  # of a profile's time, against the standard one's
_TRUST = 120  # in seconds: the forecast follows this machine once it has seen about so many


@dataclass
class _Running:
    number: int
    status_file: Path
    started: float
    lines_read: int = 0
    computing: str = ""


class Progress:
    def __init__(self, notebooks: Sequence[Path], profile: str, log: Path) -> None:
        self._usual = {each: facts(each).seconds * _PACE[profile] for each in notebooks}
        self._running: dict[Path, _Running] = {}
        self._took: dict[Path, float] = {}
        self._live = sys.stderr.isatty()
        log.parent.mkdir(parents=True, exist_ok=True)
        self._log = log.open("a", encoding="utf-8", buffering=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._log.close()
        self._show_live("")

    def _time_left(self) -> str:
        usual_so_far = sum(self._usual[each] for each in self._took)
        pace = (sum(self._took.values()) + _TRUST) / (usual_so_far + _TRUST)
        left = {each: pace * usual for each, usual in self._usual.items() if each not in self._took}
        for each, running in self._running.items():
            left[each] = max(left[each] - (time.monotonic() - running.started), 0.1 * left[each])
        in_a_chain = sum(seconds for each, seconds in left.items() if facts(each).shares)
        return f"about {math.ceil(max(in_a_chain, sum(left.values()) / 2) / 60)} min left"

    def _name(self, notebook: Path) -> str:
        return f"[{self._running[notebook].number}/{len(self._usual)}] {notebook.stem}"

    def _show_live(self, line: str) -> None:
        if self._live:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r\x1b[K{line[:width]}", end="", file=sys.stderr, flush=True)

    def _say(self, line: str, shown: bool = True) -> None:
        print(time.strftime("%H:%M:%S"), line, file=self._log)
        if shown:
            self._show_live("")
            print(line, file=sys.stderr, flush=True)

    def start(self, notebook: Path, status_file: Path) -> None:
        number = len(self._took) + len(self._running) + 1
        self._running[notebook] = _Running(number, status_file, started=time.monotonic())
        self._say(f"{self._name(notebook)}: started, {self._time_left()}", shown=not self._live)

    def finish(self, notebook: Path) -> None:
        self._took[notebook] = time.monotonic() - self._running[notebook].started
        self._say(f"{self._name(notebook)}: done in {self._took[notebook]:.0f} s")
        del self._running[notebook]

    def update(self) -> None:
        """Pass on what the notebooks have announced since the last call."""
        for notebook, running in self._running.items():
            *lines, _unfinished = running.status_file.read_text("utf-8", "ignore").split("\n")
            for line in lines[running.lines_read :]:
                starts = line.startswith(status.START)
                is_news = starts and line != running.computing
                if starts:
                    running.computing = line
                    line += f"; {self._time_left()}"
                self._say(f"{self._name(notebook)}: {line}", shown=is_news and not self._live)
            running.lines_read = len(lines)
        parts = [
            f"{self._name(notebook)} {running.computing.removeprefix(status.START)}".rstrip()
            for notebook, running in self._running.items()
        ]
        self._show_live(" | ".join([self._time_left(), *parts]))
