"""List, name and remove the sources."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wemi import ntriples
from wemi.actions.open_store import OpenStore
from wemi.errors import InputError, NotFoundError
from wemi.formats.files.inputs import walk
from wemi.formats.reading.reader import origin_of
from wemi.progress import counted
from wemi.reports.source_report import SourceReport
from wemi.store.change import Change
from wemi.store.ledger import Ledger, Source, is_built_in, library_graph, library_key
from wemi.views.view import View


@dataclass(frozen=True)
class Graph:
    iri: str
    name: str
    triples: int
    modified: str
    built_in: bool

    @classmethod
    def of(cls, source: Source) -> "Graph":
        iri, is_ours = ntriples.plain(source.graph), is_built_in(source.graph)
        return cls(iri, source.name, source.triples, source.modified, is_ours)


def graphs(view: View) -> list[Graph]:
    return sorted(map(Graph.of, view.sources()), key=lambda graph: graph.built_in)


def reports(view: View, names: Sequence[str | Path]) -> list[SourceReport]:
    if not names:
        return [view.report(s) for s in view.sources() if not is_built_in(s.graph)]
    named = {graph for name in names for graph in graphs_named(name, view.snapshot.ledger)}
    return [view.report(source) for source in view.sources() if source.graph in named]


def unload(store: OpenStore, names: Sequence[str | Path]) -> list[str]:
    store.current_snapshot()
    what = Path(names[0]).name if len(names) == 1 else counted(len(names), "source")
    with store.drafting(f"unload {what}") as writer:
        named = {graph for name in names for graph in graphs_named(name, writer.draft.ledger)}
        store.finish(writer, Change(named))
    return sorted(map(ntriples.plain, named))


def graphs_named(name: str | Path, ledger: Ledger) -> set[str]:
    """The graphs that a user means by a graph's IRI, a loaded path, a library's key or a name."""
    if library_key(graph := library_graph(str(name))) and ledger.source(graph):
        return {graph}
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
