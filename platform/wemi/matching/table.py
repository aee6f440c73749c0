"""The entries that one run works on, in a file, so that it need not hold them."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import orjson

from wemi.disjoint_sets import DisjointSets
from wemi.matching.entries import PERSON
from wemi.matching.memo import Entry, Stored, unpacked
from wemi.working_database import as_disk_error, connect

_AT_ONCE = 2000

# An entry as it is stored, whether it is plain, and its joins and tallies as JSON.
Row = tuple[str, str, bytes, bool, str, str | None]


def row_of(entry: Entry) -> Row:
    """Any process can make it, which spares the one that leads."""
    tallies = None if entry.tallies is None else orjson.dumps(entry.tallies).decode()
    return *entry.stored(), entry.is_plain, orjson.dumps(entry.joins).decode(), tallies


class Neighbourhood(NamedTuple):
    # The least of its entries' ids, and where they are in their pile.
    first: str
    places: list[int]


class Pile:
    """Entries in the order of their coming. A later one with the same id replaces the earlier."""

    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self._database, self._name = database, name
        self._neighbourhoods: list[Neighbourhood] | None = None
        columns = "id TEXT UNIQUE, is_plain, joins, tallies, keys, entry"
        database.execute(f"CREATE TABLE {name} ({columns})")

    def _rows(self, query: str, *given: str) -> sqlite3.Cursor:
        return self._database.execute(query.format(self._name), given)

    def put(self, entries: Iterable[Entry]) -> None:
        self.put_rows(map(row_of, entries))

    def put_rows(self, rows: Iterable[Row]) -> None:
        statement = f"REPLACE INTO {self._name} VALUES (?1, ?4, ?5, ?6, ?2, ?3)"
        if self._database.executemany(statement, rows).rowcount > 0:
            self._neighbourhoods = None

    def stored(self) -> Iterator[Stored]:
        return self._rows("SELECT id, keys, entry FROM {}")

    def __contains__(self, id: str) -> bool:
        return bool(self._rows("SELECT 1 FROM {} WHERE id = ?", id).fetchone())

    def __iter__(self) -> Iterator[Entry]:
        return self._entries("SELECT entry FROM {}")

    def by_id(self) -> Iterator[Entry]:
        return self._entries("SELECT entry FROM {} ORDER BY id")

    def at(self, places: list[int]) -> Iterator[Entry]:
        query = "SELECT entry FROM json_each(?) CROSS JOIN {0} ON {0}.rowid = value"
        return self._entries(query, str(places))

    def _entries(self, query: str, *given: str) -> Iterator[Entry]:
        return (Entry(*unpacked(entry)) for (entry,) in self._rows(query, *given))

    def ids(self) -> Iterator[str]:
        return (id for (id,) in self._rows("SELECT id FROM {}"))

    def profiles(self) -> int:
        return int(self._rows("SELECT count(tallies) FROM {}").fetchone()[0])

    def tallies(self) -> Iterator[tuple[str, list[str]]]:
        """Each once, however many entries have it."""
        query = "SELECT key, value FROM {}, json_each(tallies) GROUP BY key"
        return ((mark, orjson.loads(counts)) for mark, counts in self._rows(query))

    def neighbourhoods(self) -> list[Neighbourhood]:
        """What the entries' keys chain together, but for a plain one that is alone."""
        if self._neighbourhoods is None:
            joined, found = DisjointSets[int](), dict[int, Neighbourhood]()
            sharing = "FROM {0}, json_each(joins) GROUP BY value HAVING count(*) > 1"
            for (places,) in self._rows(f"SELECT DISTINCT group_concat({{0}}.rowid) {sharing}"):
                one, *others = map(int, places.split(","))
                for other in others:
                    joined.join(other, one)
            for place, id, is_plain in self._rows("SELECT rowid, id, is_plain FROM {}"):
                if len(joined.members(place)) > 1 or not is_plain:
                    first, places = found.get(key := joined.first(place)) or (id, [])
                    places.append(place)
                    found[key] = Neighbourhood(min(first, id), places)
            self._neighbourhoods = sorted(found.values())
        return self._neighbourhoods


class Table(NamedTuple):
    works: Pile
    # With the outcomes that name them.
    people: Pile
    findings: Pile


@contextmanager
def laid_out(given: Iterable[Row], path: Path) -> Iterator[Table]:
    with closing(connect(path, "")) as database, as_disk_error():
        table, remaining = Table(*(Pile(database, name) for name in Table._fields)), iter(given)
        while some := list(islice(remaining, _AT_ONCE)):
            table.works.put_rows(row for row in some if not row[0].startswith(PERSON))
            table.people.put_rows(row for row in some if row[0].startswith(PERSON))
        yield table
    path.unlink()
