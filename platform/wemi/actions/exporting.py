"""Give back what was loaded."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from wemi import ntriples
from wemi.actions.sources import graphs_named
from wemi.bundled_files import internal_query
from wemi.errors import InputError, NotFoundError
from wemi.formats.names import QUAD_FORMATS, canonical, rdf_format
from wemi.formats.output import Sink, write_graph, write_texts
from wemi.inference.schema import Schema
from wemi.inference.stored_schema import stored_schema
from wemi.store.ledger import DERIVED, check_key, is_built_in, library_graph
from wemi.store.snapshot import State
from wemi.views import edm
from wemi.views.view import View
from wemi.writing import built_in


def export_as_asked(
    view: View,
    sink: Sink,
    source: str | Path | None,
    format: str | None,
    inferred: bool,
    profile: str | None,
    library: str | None = None,
) -> None:
    """Takes a source and a format by any name that a user has for them."""
    is_marc = canonical(format or "") == "marcxml"
    if (library is not None and source) or (is_marc and (library is None or inferred or profile)):
        raise InputError("Give one library or one graph. Only a library's records are in marcxml.")
    if library is not None:
        if not view.snapshot.ledger.source(source := library_graph(check_key(library))):
            raise NotFoundError(f"There is no library {library}. `wemi graphs` lists them.")
        if is_marc:
            from wemi.actions import giving_back

            giving_back.export(view, library, sink)
            return
    if profile is not None:
        if profile != "edm" or source or inferred:
            raise InputError("The one profile is edm, and it takes the whole catalogue.")
        write_graph(edm.triples(view), rdf_format(format or "turtle"), sink)
        return
    chosen = graphs_named(source, view.snapshot.ledger) if source else set()
    if len(chosen) > 1:
        raise InputError(f"{source} has several graphs. Choose one: {' '.join(sorted(chosen))}")
    format = rdf_format(format or ("turtle" if source else "trig"))
    export(view.snapshot, min(chosen, default=None), format, inferred, sink)


def export(state: State, graph: str | None, format: str, inferred: bool, sink: Sink) -> None:
    """One graph is written as triples. A whole store keeps its graphs where the format has them."""
    if graph and not state.has_graph(graph):
        raise NotFoundError(f"The graph {graph} does not exist.")
    sources = [graph] if graph else sorted(g for g in state.data.graphs() if not is_built_in(g))
    keeps_graphs = not graph and format in QUAD_FORMATS
    texts: Iterator[str] = (
        ntriples.in_graph(text, source if keeps_graphs else None)
        for source in sources
        for text in state.texts_as_loaded(source)
    )
    if inferred:
        texts = chain(texts, _inferred_from(state, graph) if graph else _inferred(state))
    write_texts(texts, format, sink)


def _inferred(state: State) -> Iterator[str]:
    """What follows from the sources, less what follows from the built-in graphs alone."""
    given = list(chain.from_iterable(built_in.graphs().values()))
    schema = Schema.read(lambda predicates, classes: given)
    known = {ntriples.join([t]) for t in chain(schema.hierarchy, *map(schema.consequences, given))}
    found: Any = state.data.engine.query(internal_query("catalogue/inferred"))
    return (line for triple in found if (line := f"{triple} .\n") not in known)


def _inferred_from(state: State, graph: str) -> Iterator[str]:
    data, schema, seen = state.data, stored_schema(state), set()
    derived = (
        triple
        for triple in data.match(None, None, None, DERIVED)
        if any(data.match(triple[0], None, None, graph))
        or any(data.match(None, None, triple[0], graph))
    )
    asserted = chain.from_iterable(map(ntriples.split, data.texts(graph)))
    for given in chain(asserted, derived):
        for triple in schema.consequences(given):
            if triple not in seen and not any(data.match(*triple, graph)):
                seen.add(triple)
                yield ntriples.join([triple])
