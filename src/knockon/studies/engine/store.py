"""Finished runs, kept in an SQLite file as they come. A run is found by the digest of all that it depends on."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from knockon.results.variables import FORMAT_VERSION
from knockon.studies import study
from knockon.support.errors import InputError
from knockon.version import __version__

STORE_VERSION = 1
APPLICATION_ID = int.from_bytes(b"KNOC")
# It begins each key, as another release may give other figures for the same settings.
RELEASE = f"{__version__}/{FORMAT_VERSION}.{study.FORMAT_VERSION}/"
SAVE_SECONDS = 0.25  # runs quicker than this go to the disk together, as that can take longer than a run

Record = dict[str, Any]  # a run's measures, as numbers and lists of numbers, and its `notes`


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._opened = self._saved = time.monotonic()
        self._added = 0

    def __contains__(self, key: str) -> bool:
        return self._connection.execute("SELECT 1 FROM runs WHERE key = ?", (key,)).fetchone() is not None

    def __getitem__(self, key: str) -> Record:
        return json.loads(
            self._connection.execute("SELECT record FROM runs WHERE key = ?", (key,)).fetchone()[0]
        )

    def __len__(self) -> int:
        return self._connection.execute("SELECT count(*) FROM runs").fetchone()[0]

    def add(self, key: str, record: Record) -> None:
        """JSON gives back every number to the last bit."""
        self._connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?)", (key, json.dumps(record)))
        self._added, now = self._added + 1, time.monotonic()
        if max(now - self._saved, (now - self._opened) / self._added) > SAVE_SECONDS:
            self._connection.commit()
            self._saved = time.monotonic()

    def of_other_releases(self) -> int:
        """How many of the runs this release did not make."""
        return self._connection.execute(
            "SELECT count(*) FROM runs WHERE instr(key, ?) != 1", (RELEASE,)
        ).fetchone()[0]

    def drop_own_runs(self) -> None:
        """Those of other releases stay, as only they can make them again."""
        self._connection.execute("DELETE FROM runs WHERE instr(key, ?) = 1", (RELEASE,))


def store_beside(output: Path) -> Path:
    return output.with_name(f"{output.name}.runs")


@contextmanager
def open_store(path: Path | None) -> Iterator[Store]:
    """Open or make a store. With no path it is a temporary file that SQLite removes. An empty one is not kept."""
    try:
        with closing(sqlite3.connect(path.absolute() if path else "", timeout=60)) as connection:
            _set_up(connection, path)
            store = Store(connection)
            try:
                yield store
            finally:
                connection.commit()
                if path and not len(store):
                    connection.close()
                    path.unlink(missing_ok=True)
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(
            f"{path or 'The temporary folder'}: cannot keep finished runs here: {error}. If the file is "
            "damaged or is something else, move it away to start afresh."
        ) from None


def _set_up(connection: sqlite3.Connection, path: Path | None) -> None:
    if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        connection.executescript(
            f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {STORE_VERSION};"
            "CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, record TEXT NOT NULL); COMMIT;"
        )
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise sqlite3.DatabaseError("it is another program's database")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > STORE_VERSION:
        raise InputError(
            f"{path} has store format {version}; this Knockon reads up to {STORE_VERSION}. Upgrade Knockon, "
            "or move the file away to start afresh."
        )
