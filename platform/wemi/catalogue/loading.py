"""Decide what the files that were read mean for the graphs that are stored."""

from collections import defaultdict
from pathlib import Path

from wemi import ntriples
from wemi.errors import InputError, NotFoundError
from wemi.formats.faults import Fault, printable
from wemi.formats.inputs import walk
from wemi.formats.reader import Part, Reader, origin_of
from wemi.store.change import Change
from wemi.store.ledger import Ledger, Source, is_built_in
from wemi.store.statements import Statements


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
        given = _by_origin(parts)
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


def given_by(reader: Reader) -> dict[str, Statements]:
    given: defaultdict[str, Statements] = defaultdict(Statements)
    for part in reader.parts:
        given[part.graph].extend(part.statements)
    return dict(given)


def _by_origin(parts: list[Part]) -> dict[str, Statements]:
    given: defaultdict[str, Statements] = defaultdict(Statements)
    for part in parts:
        given[part.origin].extend(part.statements)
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


def graphs_named(name: str | Path, ledger: Ledger) -> set[str]:
    """The graphs that a user means by a graph's IRI, a loaded path, or a source's name."""
    try:
        if ledger.source(graph := ntriples.resource(str(name).strip("<>"))):
            return {graph}
    except InputError:
        pass
    paths = [p for p in walk(Path(name)) if isinstance(p, Path)] if Path(name).is_dir() else []
    origins = {origin_of(path) for path in paths or [Path(name)]}
    graphs = {graph for origin in origins for graph in ledger.graphs_from(origin)}
    for source in filter(None, map(ledger.source, graphs)):
        if source.origins.keys() - origins:
            raise InputError(
                f"The graph {source.graph} also holds statements from other files. "
                "Unload it by its IRI if they are all to go."
            )
    if graphs:
        return graphs
    named = [s.graph for s in ledger.sources() if s.name == name and not is_built_in(s.graph)]
    if len(named) > 1:
        raise InputError(f"Several sources are named {name}. Choose one: {' '.join(named)}")
    if not named:
        raise NotFoundError(f"No source is named {name}. `wemi graphs` lists them.")
    return set(named)


def write_rejects(rejects: list[Fault], path: Path | None) -> Path:
    """Write what was left out. Without a path, take a name that overwrites nothing."""
    entries = (
        f"# {printable(f'{fault.place}: {fault.cause}')}\n{fault.statement}\n\n"
        for fault in rejects
    )
    number = 0
    while True:
        number += 1
        target = path or Path(f"wemi-rejects{f'-{number}' if number > 1 else ''}.txt")
        try:
            with target.open("w" if path else "x", encoding="utf-8", errors="replace") as file:
                file.writelines(entries)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"{target} cannot be written: {error.strerror}") from None
        return target
