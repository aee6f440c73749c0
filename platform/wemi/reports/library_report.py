"""What a load or a sync did to libraries."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from wemi.formats.files.faults import printable
from wemi.formats.files.inputs import PassedOver
from wemi.progress import counted
from wemi.reports.load_report import left_out


@dataclass
class LibraryReport:
    library: str
    files: int = 0
    # These count holdings records too. RDF has no records.
    records: int = 0
    added: int = 0
    replaced: int = 0
    removed: int = 0
    rejected: int = 0
    changed: bool = False
    # Why it was left as it was. Empty if all went well.
    error: str = ""
    notes: list[str] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)
    rejects_file: Path | None = None

    @property
    def has_changes(self) -> bool:
        return bool(self.added or self.replaced or self.removed)

    @property
    def summary(self) -> str:
        if self.error:
            return f"{self.library}: failed, and stays as it was."
        if not self.has_changes:
            return f"{self.library}: {'no record changed' if self.changed else 'nothing new'}."
        return (
            f"{self.library}: {self.added:,} added, {self.replaced:,} replaced and "
            f"{self.removed:,} removed. It has {counted(self.records, 'record')}."
        )

    def lines(self) -> Iterator[str]:
        yield self.summary
        skipped = left_out(self.passed_over, self.rejected, self.rejects_file)
        yield from (f"  {line}" for line in (*self.error.splitlines(), *self.notes, *skipped))


class SyncReport(list[LibraryReport]):
    notes: tuple[str, ...] = ()

    @property
    def failed(self) -> list[str]:
        return [each.library for each in self if each.error]

    def __str__(self) -> str:
        lines = [*(line for each in self for line in each.lines()), *self.notes]
        return "\n".join(map(printable, lines))
