"""Facts about nodes in a file, which one process writes and then any may read."""

import marshal
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from wemi.description import facts
from wemi.description.facts import Facts
from wemi.working_database import as_disk_error, connect

# A node, the number of its group if it is in one, and some of its facts.
Row = tuple[str, int | None, bytes]
_TABLES = """
CREATE TABLE IF NOT EXISTS facts (node TEXT, grp INTEGER, facts BLOB);
CREATE TABLE IF NOT EXISTS groups (number INTEGER PRIMARY KEY, seed TEXT, size INTEGER, blank INT);
"""


class Group(NamedTuple):
    """Resources that are joined."""

    number: int
    # Any of its members, from which links lead to the rest.
    seed: str
    size: int
    has_blank_endeavor: bool


def rows_of(found: Mapping[str, Facts], group_of: Mapping[str, int]) -> list[Row]:
    return [(node, group_of.get(node), marshal.dumps(known)) for node, known in found.items()]


class FactFile:
    def __init__(self, path: Path) -> None:
        self._database = connect(path, _TABLES)

    def close(self) -> None:
        self._database.close()

    def add(self, rows: Iterable[Row]) -> None:
        with as_disk_error(), self._database:
            self._database.executemany("INSERT INTO facts VALUES (?, ?, ?)", rows)
            self._database.execute("CREATE INDEX IF NOT EXISTS by_node ON facts (node, grp)")

    def add_groups(self, groups: Iterable[Group]) -> None:
        """They are kept with the rows that are being added."""
        self._database.executemany("INSERT INTO groups VALUES (?, ?, ?, ?)", groups)

    def groups(self) -> Iterator[Group]:
        return map(Group._make, self._database.execute("SELECT * FROM groups ORDER BY number"))

    def seeds_of(self, groups: list[int]) -> list[str]:
        query = "SELECT seed FROM json_each(?) CROSS JOIN groups ON number = value"
        return [seed for (seed,) in self._database.execute(query, [str(groups)])]

    def _rows(self, column: str, nodes: Iterable[str]) -> Iterator[tuple[str, Any]]:
        query = f"SELECT key, {column} FROM json_each(?) CROSS JOIN facts ON node = value"
        wanted = list(nodes)
        rows = self._database.execute(query, [orjson.dumps(wanted).decode()]).fetchall()
        return ((wanted[place], value) for place, value in rows)

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        found: dict[str, Facts] = {}
        for node, packed in self._rows("facts", nodes):
            if node in found:
                facts.merge(found[node], marshal.loads(packed))
            else:
                found[node] = marshal.loads(packed)
        return found

    def values(self, node: str, aspect: str) -> list[str]:
        return self.facts_of([node]).get(node, {}).get(aspect, [])

    def groups_of(self, nodes: Iterable[str]) -> dict[str, int]:
        """One for each node that is in any."""
        return {node: group for node, group in self._rows("grp", nodes) if group is not None}

    def overlapping_groups(self) -> Iterator[list[int]]:
        """For each node that is in several."""
        query = "SELECT group_concat(grp) FROM facts GROUP BY node HAVING count(grp) > 1"
        return (list(map(int, found.split(","))) for (found,) in self._database.execute(query))
