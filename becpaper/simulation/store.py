"""Counts on disk, in an SQLite file. docs/simulation.md describes the format."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path

from .batches import Series
from .counts import Counts

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"BECP", "big")

_PATIENCE = 60  # seconds to wait for another run's lock
_SCHEMA = (
    "CREATE TABLE series (key TEXT PRIMARY KEY, description TEXT NOT NULL)",
    """CREATE TABLE batches (
        series TEXT NOT NULL REFERENCES series, start INTEGER NOT NULL, eps REAL NOT NULL,
        frames INTEGER NOT NULL, failures INTEGER NOT NULL,
        erasures INTEGER NOT NULL, squares INTEGER NOT NULL,
        PRIMARY KEY (series, start, eps, frames)
    ) WITHOUT ROWID""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_RESULTS = "CREATE TABLE IF NOT EXISTS results (key TEXT PRIMARY KEY, value TEXT NOT NULL)"


def _locked(error: sqlite3.OperationalError) -> bool:
    primary_code = error.sqlite_errorcode & 0xFF
    return primary_code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


class Store:
    """One row per finished batch, each written in its own transaction.

    Several processes may share a file. Without a path the counts live in memory.
    """

    def __init__(self, path: str | Path | None = None) -> None:
        self.path = path = None if path is None else Path(path).expanduser()
        if path is not None:
            path.parent.mkdir(parents=True, exist_ok=True)
        with self._explained():
            self._db = sqlite3.connect(
                path or ":memory:", timeout=_PATIENCE, check_same_thread=False
            )
        try:
            self._create_or_check()
            self._use_write_ahead_log()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            hint = (
                "Another program holds it." if _locked(error) else "Is the disk full or read-only?"
            )
            raise OSError(
                f"{self.path}: cannot use the store ({error}). {hint} "
                "The counts stored so far are kept, and a rerun resumes from them."
            ) from error
        except sqlite3.DatabaseError as error:
            raise ValueError(f"{self.path}: not a readable store of counts ({error})") from error

    def _create_or_check(self) -> None:
        def is_empty() -> bool:
            return self._db.execute("SELECT 1 FROM sqlite_master").fetchone() is None

        with self._explained(), self._db:
            if is_empty():
                self._db.execute("BEGIN IMMEDIATE")
                if is_empty():  # another run may have won
                    for statement in _SCHEMA:
                        self._db.execute(statement)
            (application,) = self._db.execute("PRAGMA application_id").fetchone()
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if application != APPLICATION_ID:
            raise ValueError(f"{self.path}: this database is not a store of counts")
        if version != FORMAT_VERSION:
            raise ValueError(
                f"{self.path}: the store has format {version}, but this becpaper reads "
                f"format {FORMAT_VERSION}; upgrade becpaper"
            )

    def _use_write_ahead_log(self) -> None:
        """A commit then need not wait for the disk, and a crash still cannot corrupt the file."""
        deadline = time.monotonic() + _PATIENCE
        with self._explained():
            while True:
                try:
                    self._db.execute("PRAGMA journal_mode = WAL")
                    break
                except sqlite3.OperationalError as error:  # this pragma ignores the timeout
                    if not _locked(error) or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)
            self._db.execute("PRAGMA synchronous = NORMAL")

    def find(self, series: Series, eps: float, start: int, stop: int) -> Counts:
        """The counts of the longest known run of frames from `start` that ends by `stop`.

        Frames that all succeed at a larger eps succeed here too, if the decoder is monotone.
        """
        with self._explained():
            rows = self._db.execute(
                """SELECT frames, failures, erasures, squares FROM batches
                WHERE series = :key AND start = :start AND frames <= :size
                    AND (eps = :eps OR (:monotone AND eps > :eps AND failures = 0))
                ORDER BY frames DESC LIMIT 1""",
                {
                    "key": series.key,
                    "start": start,
                    "size": stop - start,
                    "eps": eps,
                    "monotone": series.decoder.monotone,
                },
            ).fetchall()
        return Counts(*rows[0]) if rows else Counts()

    def add(self, series: Series, eps: float, start: int, counts: Counts) -> None:
        """Record a batch. A second copy of it, from another run, is ignored."""
        with self._explained(), self._db:
            self._db.execute(
                "INSERT OR IGNORE INTO series VALUES (?, ?)", (series.key, series.description)
            )
            self._db.execute(
                "INSERT OR IGNORE INTO batches VALUES (?, ?, ?, ?, ?, ?, ?)",
                (series.key, start, eps, *astuple(counts)),
            )

    def recall(self, key: str) -> str | None:
        """The text that `remember` was given, or None."""
        with self._explained():
            if not self._db.execute(
                "SELECT 1 FROM sqlite_master WHERE name = 'results'"
            ).fetchall():
                return None
            rows = self._db.execute("SELECT value FROM results WHERE key = ?", (key,)).fetchall()
        return rows[0][0] if rows else None

    def remember(self, key: str, value: str) -> None:
        """Keep a piece of an estimate. The table is optional, so the format stays the same."""
        with self._explained(), self._db:
            self._db.execute(_RESULTS)
            self._db.execute("INSERT OR IGNORE INTO results VALUES (?, ?)", (key, value))

    def close(self) -> None:
        self._db.close()
