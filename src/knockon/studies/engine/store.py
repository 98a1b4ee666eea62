"""Finished runs, kept in an SQLite file as they come. A run is found by the digest of all that it depends on."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from knockon.errors import InputError

STORE_VERSION = 1
APPLICATION_ID = int.from_bytes(b"KNOC")

Record = dict[str, Any]  # a run's measures, as numbers and lists of numbers, and its `notes`


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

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
        with self._connection:
            self._connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?)", (key, json.dumps(record)))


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
