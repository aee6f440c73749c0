"""Keep a draft's index in step with its catalogue."""

import json
import shutil
from collections.abc import Iterable
from itertools import chain

import tantivy

from wemi.bundled_files import term
from wemi.ntriples import Triple, is_resource
from wemi.progress import Progress
from wemi.search import entries
from wemi.store.snapshot import SEARCH, Draft

FACETS = ("level", "language", "type", "source")

# A change to one of these can alter the entries of other resources than the two it joins.
_FAR_REACHING = {
    str(term(name))
    for name in "wemi:title wemi:name wemi:text wemi:standsFor wemi:creator wemi:language "
    "wemi:created wemi:carriedOutBy dct:hasPart edm:occurredAt w:manifests".split()
}
_COMMON_WORK = str(term("w:commonWork"))
_ALWAYS_IN_PLACE = 20_000


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for name in ("id", "first", "byline"):
        builder.add_text_field(name, stored=True, tokenizer_name="raw", index_option="basic")
    for name in ("kind", "member", "whole"):
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic")
    for name in ("title", "creator"):
        builder.add_text_field(name, tokenizer_name="whitespace", index_option="freq")
    for name in (*FACETS, "order"):
        builder.add_text_field(name, fast=True, tokenizer_name="raw", index_option="basic")
    for name in ("size", "year"):
        builder.add_unsigned_field(name, stored=True, indexed=True, fast=True)
    return builder.build()


def update(draft: Draft, touched: list[Triple] | None, progress: Progress) -> None:
    """`touched` are the triples that came or went; None rebuilds the index."""
    folder = draft.path / SEARCH
    stale = None if touched is None or not folder.exists() else _stale(draft, touched)
    if stale is None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    try:
        index = tantivy.Index(_schema(), str(folder))
        index.config_reader("manual")
        with index.writer(128_000_000 if stale is None else 20_000_000, 1) as writer:
            if stale is None:
                fresh = chain(entries.for_everything(draft), entries.clusters(draft, None))
            else:
                fresh = chain(*_replace(index, writer, draft, stale, touched or []))
            for count, entry in enumerate(fresh):
                writer.add_json(json.dumps(entry))
                if count % 5000 == 0:
                    progress(f"Indexing for search: {count:,} resources")
    except ValueError as error:
        # Tantivy reports a full disk so.
        raise OSError(str(error)) from None


def _stale(draft: Draft, touched: list[Triple]) -> set[str] | None:
    stale = {end for s, _, o in touched for end in (s, o) if is_resource(end)}
    for batch in entries.batches({s for s, p, _ in touched if p in _FAR_REACHING}):
        found = (dependent for (dependent,) in entries.rows(draft, "dependents", batch))
        stale.update(node for node in found if node[0] in "<_" and is_resource(node))
    return stale if len(stale) <= max(_ALWAYS_IN_PLACE, draft.manifest.asserted // 20) else None


def _replace(
    index: tantivy.Index,
    writer: tantivy.IndexWriter,
    draft: Draft,
    stale: set[str],
    touched: list[Triple],
) -> tuple[Iterable[entries.Entry], ...]:
    linked = {e for s, p, o in touched if p == _COMMON_WORK for e in (s, o) if is_resource(e)}
    for field, nodes in (("id", stale), ("member", linked)):
        if nodes:
            writer.delete_documents_by_query(
                tantivy.Query.term_set_query(index.schema, field, list(nodes))
            )
    return entries.for_resources(draft, stale), entries.clusters(draft, linked)
