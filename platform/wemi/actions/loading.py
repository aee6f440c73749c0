"""A load from end to end: read the files, store them in one write, and report."""

import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wemi.actions.open_store import OpenStore
from wemi.errors import InputError
from wemi.formats.files.faults import Fault, printable
from wemi.formats.files.own_table import OwnTable
from wemi.formats.reading.reader import Reader, ReadOptions
from wemi.memory import without_collecting
from wemi.progress import Progress, counted
from wemi.reports.load_report import LoadReport, summarise
from wemi.settings import Settings
from wemi.views.view import View
from wemi.writing import stored_books
from wemi.writing.load_plan import given_by, plan_load
from wemi.writing.writer import refuse_built_in

if TYPE_CHECKING:
    from wemi.writing.match_stage import Matched


def options_for(
    contexts: Mapping[str, str | Path] | None = None,
    columns: str | Path | None = None,
    fields: str | Path | None = None,
    **others: Any,
) -> ReadOptions:
    """From the arguments of `Catalogue.load`."""
    return ReadOptions(
        contexts={url: Path(path) for url, path in (contexts or {}).items()},
        columns=OwnTable.read(columns) if columns else None,
        fields=OwnTable.read(fields) if fields else None,
        can_skip=True,
        **others,
    )


def load(
    store: OpenStore,
    paths: Iterable[str | Path],
    options: ReadOptions,
    rejects: str | Path | None = None,
    validate: bool = False,
    matches: bool = False,
) -> LoadReport:
    started = time.monotonic()
    with closing(Reader(options, store.folder.scratch(), store.progress)) as reader:
        with stored_books.shown_to(reader, store.folder), without_collecting():
            reader.read_paths(paths, store.workers())
        rejects_file = write_rejects(reader.rejects, rejects)
        what = reader.parts[0].name if reader.documents == 1 else counted(reader.documents, "file")
        with store.drafting(f"load {what}") as writer:
            draft, given = writer.draft, given_by("graph", reader.parts)
            change, records = plan_load(reader, draft.ledger)
            replaced = list(filter(None, map(draft.ledger.source, sorted(change.dropped))))
            matched = store.finish(
                writer, change, records, given=given, validate=validate, matches=matches
            )
            report = summarise(reader, draft, writer.schema, replaced, bool(change.graphs))
    report = report.with_matching(matching_outcome(matched) or report.matching)
    return report.finished(rejects_file, time.monotonic() - started)


def matching_outcome(matched: "Matched | None") -> str:
    if not matched:
        return ""
    from wemi.actions.suggesting import summary

    return summary(matched.results, True, matched.changed)


def write_rejects(rejects: list[Fault], path: str | Path | None) -> Path | None:
    """Write what was left out. Without a path, take a name that overwrites nothing."""
    if not rejects:
        return None
    entries = (
        f"# {printable(f'{fault.place}: {fault.cause}')}\n{fault.statement}\n\n"
        for fault in rejects
    )
    number = 0
    while True:
        number += 1
        target = Path(path or f"wemi-rejects{f'-{number}' if number > 1 else ''}.txt")
        try:
            with target.open("w" if path else "x", encoding="utf-8", errors="replace") as file:
                file.writelines(entries)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"{target} cannot be written: {error.strerror}") from None
        return target


@contextmanager
def loaded_aside(
    paths: Iterable[str | Path], options: ReadOptions, progress: Progress
) -> Iterator[View]:
    """The files by themselves, in a store that is thrown away, and so is not described."""
    with (
        tempfile.TemporaryDirectory(prefix="wemi-") as folder,
        closing(OpenStore(Settings(folder), progress)) as store,
    ):
        with closing(Reader(options, Path(folder), progress)) as reader:
            reader.read_paths(paths, store.workers())
            with store.drafting("load") as writer:
                change, records = plan_load(reader, writer.draft.ledger)
                refuse_built_in(change.graphs)
                writer.apply(change, records)
                writer.derive()
        yield store.view()
