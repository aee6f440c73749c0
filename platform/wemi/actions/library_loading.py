"""A load into a library: its full export, its changes, or a list of records to delete."""

import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from wemi import ntriples
from wemi.actions.loading import matching_outcome, write_rejects
from wemi.actions.open_store import OpenStore
from wemi.errors import InputError
from wemi.formats.entries.stack_writer import as_base
from wemi.formats.files.inputs import Found, find_inputs
from wemi.formats.reading.checking import check_tables
from wemi.formats.reading.reader import ReadOptions
from wemi.libraries.updating import LibraryUpdate, Wishes
from wemi.reports.load_report import STALE_MATCHES, LoadReport
from wemi.reports.source_report import Reporter
from wemi.store.ledger import MATCHES, check_key, library_graph


def load(
    store: OpenStore,
    key: str,
    paths: Sequence[str | Path],
    options: ReadOptions,
    *,
    changes: bool,
    deleted: Sequence[str | Path],
    force: bool,
    rejects: str | Path | None,
    validate: bool,
    matches: bool,
) -> LoadReport:
    started, graph = time.monotonic(), library_graph(check_key(key))
    if options.graph:
        raise InputError("A library has a graph of its own. Leave out --graph.")
    if changes and not paths:
        raise InputError("--changes needs the files that have them.")
    check_tables(options.fields, options.columns)
    if not paths:
        store.current_snapshot()

    def inputs(some: Iterable[str | Path]) -> Iterator[Found]:
        scratch = store.folder.scratch()
        return (found for p in some for found in find_inputs(p, options.max_expansion, scratch))

    with store.drafting(f"load {key}") as writer:
        draft, update = writer.draft, LibraryUpdate(writer, _wishes(key, options), options, force)
        if paths:
            update.read(inputs(paths), is_full=not changes)
        if deleted:
            update.delete(inputs(deleted))
        change, records, found, faults = update.finish()
        rejects_file = write_rejects(faults, rejects)
        matched = store.finish(
            writer, change, records, given=change.added, validate=validate, matches=matches
        )
        about = Reporter(draft, writer.schema).report("", [graph])
        is_stale = found.changed and draft.ledger.source(MATCHES)
        return LoadReport(
            files=found.files,
            triples=about.triples,
            graphs=(ntriples.plain(graph),),
            changed=found.changed,
            levels=about.levels,
            catalogue_levels=draft.manifest.levels(),
            passed_over=tuple(found.passed_over),
            rejected=found.rejected,
            about=about,
            notes=tuple(found.notes),
            matching=matching_outcome(matched) or STALE_MATCHES * bool(is_stale),
            rejects_file=rejects_file,
            seconds=time.monotonic() - started,
            opening=found.summary,
        )


def _wishes(key: str, options: ReadOptions) -> Wishes:
    """A library keeps its rules until a load gives others."""
    rules: dict[str, Any] = {
        "system": options.system,
        "base": options.base and as_base(options.base),
    }
    tables = {"fields": options.fields, "columns": options.columns}
    rules |= {name: table.entries for name, table in tables.items() if table}
    return Wishes(key, rules={name: rule for name, rule in rules.items() if rule is not None})
