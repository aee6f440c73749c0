"""Decide what the files that were read mean for the graphs that are stored."""

from collections import defaultdict
from typing import Literal

from wemi import ntriples
from wemi.errors import InputError
from wemi.formats.reading.reader import Part, Reader
from wemi.store.change import Change
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import Ledger, Source


def plan_load(reader: Reader, ledger: Ledger) -> tuple[Change, dict[str, Source]]:
    """A file replaces what it gave before. It never replaces what another file gave."""
    by_graph: defaultdict[str, list[Part]] = defaultdict(list)
    for part in reader.parts:
        by_graph[part.graph].append(part)
    change, records = Change(), {}
    reloaded = reader.origins - reader.incomplete
    stale = {graph for origin in reloaded for graph in ledger.graphs_from(origin)}
    for graph in [*by_graph, *stale - by_graph.keys()]:
        parts, stored = by_graph.get(graph, []), ledger.source(graph)
        given = given_by("origin", parts)
        digests = {origin: statements.digest for origin, statements in given.items()}
        if stored and stored.origins == digests and not stored.edited:
            continue
        name = _name(graph, parts, reader)
        record = Source(graph, name, origins=digests)
        if stored and _belongs_to_others(stored, parts, reader):
            given = _additions(stored, given, reloaded)
            if not given:
                continue
            record = Source(graph, name, origins=stored.origins | digests, edited=stored.edited)
        elif stored:
            change.dropped.add(graph)
        if given:
            records[graph], change.added[graph] = record, Statements()
            for statements in given.values():
                change.added[graph].extend(statements)
    return change, records


def given_by(field: Literal["graph", "origin"], parts: list[Part]) -> dict[str, Statements]:
    given: defaultdict[str, Statements] = defaultdict(Statements)
    for part in parts:
        given[getattr(part, field)].extend(part.statements)
    return dict(given)


def _name(graph: str, parts: list[Part], reader: Reader) -> str:
    named = reader.options.graph or not parts or parts[0].shared
    return ntriples.plain(graph) if named else parts[0].name


def _belongs_to_others(stored: Source, parts: list[Part], reader: Reader) -> bool:
    if any(not part.shared for part in parts):
        return False
    return not stored.origins or bool(stored.origins.keys() - reader.origins)


def _additions(
    stored: Source, given: dict[str, Statements], reloaded: set[str]
) -> dict[str, Statements]:
    for origin in reloaded & stored.origins.keys():
        if origin not in given or given[origin].digest != stored.origins[origin]:
            raise InputError(
                f"The graph {stored.graph} holds statements from several files, and one of them "
                "has changed. Load them all in one command, or unload the graph first."
            )
    return {origin: found for origin, found in given.items() if origin not in stored.origins}
