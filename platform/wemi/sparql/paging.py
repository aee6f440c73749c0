"""Take part of a result. The engine writes only its own results, so rows travel as TSV."""

from contextlib import suppress
from itertools import islice
from typing import Any

import pyoxigraph as ox

from wemi.errors import QueryError
from wemi.sparql.engine import Result

_TSV = ox.QueryResultsFormat.TSV
_LARGEST = 10**15


def check(limit: int | None, offset: int) -> None:
    for name, value in (("limit", limit or 0), ("offset", offset)):
        if not isinstance(value, int) or not 0 <= value <= _LARGEST:
            raise QueryError(f"The parameter {name!r} must be a whole number from 0 to 10^15.")


def page(result: Result, limit: int | None, offset: int) -> tuple[Result, bool]:
    """The rows or triples asked for, and whether more follow."""
    check(limit, offset)
    if isinstance(result, ox.QueryBoolean) or (limit is None and not offset):
        return result, False
    stop = None if limit is None else offset + limit + 1
    if not isinstance(result, ox.QuerySolutions):
        triples = list(islice(result, offset, stop))
        return triples[:limit], limit is not None and len(triples) > limit
    header, rows = as_lines(result, offset, stop)
    return from_lines(header, rows[:limit]), limit is not None and len(rows) > limit


class _EnoughError(Exception):
    pass


class _LineCollector:
    def __init__(self, skip: int, stop: int | None) -> None:
        self.header: bytes | None = None
        self.rows: list[bytes] = []
        self._skip, self._stop, self._seen, self._rest = skip, stop, 0, b""

    def write(self, data: bytes) -> int:
        *lines, self._rest = (self._rest + data).split(b"\n")
        if self.header is None and lines:
            self.header = lines.pop(0)
        end = None if self._stop is None else max(0, self._stop - self._seen)
        self.rows += lines[max(0, self._skip - self._seen) : end]
        self._seen += len(lines)
        if self._stop is not None and self._seen >= self._stop:
            raise _EnoughError
        return len(data)

    def flush(self) -> None:
        """Nothing is buffered."""


def as_lines(result: ox.QuerySolutions, skip: int, stop: int | None) -> tuple[bytes, list[bytes]]:
    collector: Any = _LineCollector(skip, stop)
    with suppress(_EnoughError):
        result.serialize(collector, _TSV)
    return collector.header or b"", collector.rows


def from_lines(header: bytes, rows: list[bytes]) -> Result:
    return ox.parse_query_results(b"\n".join([header, *rows, b""]), _TSV)
