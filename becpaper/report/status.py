"""How a running notebook tells the command that started it what it is computing."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

VARIABLE = (
    "BECPAPER_STATUS"  # names the file, which gets a line as each computation starts and ends
)
START = "computing "


def _tell(line: str) -> None:
    if path := os.environ.get(VARIABLE):
        with open(path, "a", encoding="utf-8") as file:
            print(line, file=file)


@contextmanager
def announced(title: str) -> Iterator[None]:
    _tell(START + title)
    start = time.process_time()
    yield
    _tell(f"{time.process_time() - start:.1f} s of CPU for {title}")
