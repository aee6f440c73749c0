"""SQLite for what a write cannot hold in memory. Such a file need not outlast a crash."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def connect(path: Path, tables: str) -> sqlite3.Connection:
    with as_disk_error():
        database = sqlite3.connect(path)
        database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -64000;"
            + tables
        )
    return database


@contextmanager
def as_disk_error() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        is_full = error.sqlite_errorcode == sqlite3.SQLITE_FULL
        raise OSError(os.strerror(errno.ENOSPC) if is_full else str(error)) from None
