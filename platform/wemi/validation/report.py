"""Findings, kept in SQLite: there may be millions, and pages look them up by resource."""

import json
import os
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

SH = "http://www.w3.org/ns/shacl#"
_ORDER = {f"{SH}Warning": 1, f"{SH}Info": 2}


@dataclass
class Finding:
    """Terms are in N-Triples form."""

    severity: str
    problem: str
    message: str
    focus: str
    path: str | None
    path_text: str
    value: str | None
    shape: str
    component: str
    constraint: str | None
    sources: list[str]
    path_triples: str
    label: str = ""
    value_label: str = ""
    source_names: list[str] = field(default_factory=list)

    @property
    def level(self) -> str:
        """A severity of the user's own counts as a violation, as it does in pySHACL."""
        return ("Violation", "Warning", "Info")[_ORDER.get(self.severity, 0)]

    @property
    def identity(self) -> tuple[str | None, ...]:
        return self.focus, self.shape, self.component, self.path, self.value


class Problem(NamedTuple):
    level: str
    title: str
    total: int


class Report:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self.about: dict[str, Any] = json.loads(self._one("SELECT facts FROM about"))
        self.problems = [Problem(*problem) for problem in self.about["problems"]]
        self.violations = sum(p.total for p in self.problems if p.level == "Violation")
        self.warnings = sum(p.total for p in self.problems) - self.violations
        self.conforms = not self.problems

    def _one(self, query: str) -> Any:
        return self._connection.execute(query).fetchone()[0]

    @classmethod
    def of(cls, findings: Iterable[Finding], **about: Any) -> Self:
        # An empty name gives a temporary database, which spills to disk as it grows.
        connection = sqlite3.connect("")
        connection.executescript(
            "CREATE TABLE about (facts);"
            "CREATE TABLE findings (rank, level, problem, focus, label, record);"
        )
        rows = (
            (_ORDER.get(f.severity, 0), f.level, f.problem, f.focus, f.label, json.dumps(vars(f)))
            for f in findings
        )
        try:
            connection.executemany("INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?)", rows)
        except BaseException:
            connection.close()
            raise
        connection.executescript(
            "CREATE INDEX by_problem ON findings (level, problem, label, focus);"
            "CREATE INDEX by_focus ON findings (focus);"
        )
        about["problems"] = connection.execute(
            "SELECT level, problem, COUNT(*) AS total FROM findings "
            "GROUP BY level, problem ORDER BY MIN(rank), total DESC, problem"
        ).fetchall()
        connection.execute("INSERT INTO about VALUES (?)", [json.dumps(about)])
        connection.commit()
        return cls(connection)

    @classmethod
    def open(cls, path: Path) -> Self | None:
        """None where there is no saved report that this version can read."""
        try:
            connection = sqlite3.connect(
                f"{path.absolute().as_uri()}?immutable=1&mode=ro", uri=True
            )
        except sqlite3.Error:
            return None
        try:
            return cls(connection)
        except (sqlite3.Error, KeyError, TypeError):
            connection.close()
            return None

    def save(self, path: Path) -> None:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix="report-") as folder:
            with closing(sqlite3.connect(Path(folder) / "new")) as copy:
                self._connection.backup(copy)
            os.replace(Path(folder) / "new", path)

    def close(self) -> None:
        self._connection.close()

    def __del__(self) -> None:
        self.close()

    def findings(self, problem: Problem, limit: int = -1, offset: int = 0) -> Iterator[Finding]:
        condition = "level = ? AND problem = ? ORDER BY label, focus LIMIT ? OFFSET ?"
        return self._where(condition, problem.level, problem.title, limit, offset)

    def about_resource(self, node: str, limit: int) -> list[Finding]:
        return list(self._where("focus = ? ORDER BY rank LIMIT ?", node, limit))

    def __iter__(self) -> Iterator[Finding]:
        return (finding for problem in self.problems for finding in self.findings(problem))

    def _where(self, condition: str, *values: Any) -> Iterator[Finding]:
        rows = self._connection.execute(f"SELECT record FROM findings WHERE {condition}", values)
        return (Finding(**json.loads(record)) for (record,) in rows)
