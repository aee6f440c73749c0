"""How each library's last sync went. A failure makes no snapshot, so this is kept beside them."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wemi.reports.library_report import LibraryReport
from wemi.store.files import replace_text
from wemi.store.folder import StoreFolder, now

_LONGEST_ERROR = 500


class Status(NamedTuple):
    name: str
    tried: str
    # When one last went well. Empty if none has.
    synced: str
    error: str
    # Of the last sync that read any.
    rejected: int


NONE = Status("", "", "", "", 0)


def path(folder: StoreFolder) -> Path:
    return folder.path / "sync.json"


def read(folder: StoreFolder) -> dict[str, Status]:
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {key: Status(**each) for key, each in json.loads(path(folder).read_bytes()).items()}
    return {}


def write(folder: StoreFolder, reports: Iterable[tuple[str, LibraryReport]], home: Path) -> None:
    """Each comes after its library's name. Visitors see errors, so `home` is left out of them."""
    before, found, time = read(folder), {}, now()
    for name, report in reports:
        last = before.get(report.library, NONE)
        error = report.error.partition("\n")[0].replace(f"{home}/", "")[:_LONGEST_ERROR]
        rejected = report.rejected if report.files else last.rejected
        status = Status(name, time, last.synced if error else time, error, rejected)
        found[report.library] = status._asdict()
    replace_text(path(folder), json.dumps(found, indent=1))
