"""Run SPARQL on a snapshot. This is all that the read side of the catalogue needs."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol

import pyoxigraph as ox

from wemi.bundled_files import internal_query, prefixes
from wemi.errors import QueryError
from wemi.ntriples import Term
from wemi.sparql.text.lexer import known_prefixes
from wemi.store.ledger import DESCRIPTIONS_GRAPH
from wemi.store.snapshot import State

# The resources that have a title with these words.
Titled = Callable[[str], Collection[ox.NamedNode | ox.BlankNode]]
Result = ox.QuerySolutions | ox.QueryBoolean | Iterable[ox.Triple]

# SPARQL has no way to write a stored blank node, so this function makes one from its label.
NODE_FUNCTION = "urn:wemi:function:node"
# wemi:titleMatches(?resource, "words") asks the search index.
TITLE_FUNCTION = "urn:wemi:term:titleMatches"
# rdflib names the default graph so in every request.
RDFLIB_DEFAULT = "urn:x-rdflib:default"
# Past this, looking for the prefixes takes longer than the engine's check of them all.
_LONG_QUERY = 5000


class Dataset(NamedTuple):
    """Graph IRIs. None leaves the choice to the query, and by default to the store."""

    default: tuple[str, ...] | None = None
    named: tuple[str, ...] | None = None

    @classmethod
    def of(cls, default: Iterable[str], named: Iterable[str]) -> "Dataset":
        """As the protocol has it: once either part is given, the other is empty."""
        default, named = tuple(dict.fromkeys(default)), tuple(dict.fromkeys(named))
        for iri in default + named:
            try:
                ox.NamedNode(iri)
            except ValueError as error:
                raise QueryError(f"The graph name {iri!r} is not an IRI: {error}") from None
        if not named and set(default) <= {RDFLIB_DEFAULT}:
            return cls()
        return cls(default, named)


WHOLE_STORE = Dataset()
DESCRIPTIONS = Dataset((DESCRIPTIONS_GRAPH,), ())
DESCRIPTIONS_APART = (
    f"The descriptions are kept apart. Query them alone, with FROM <{DESCRIPTIONS_GRAPH}>."
)


class Engine(Protocol):
    @property
    def has_descriptions(self) -> bool: ...

    def spelled(self, term: Term) -> Term:
        """The term by which a query to this engine names a stored one."""

    def execute(
        self, text: str, dataset: Dataset = WHOLE_STORE, base: str | None = None
    ) -> Result: ...


class EmbeddedEngine:
    def __init__(self, state: State, titled: Titled | None = None) -> None:
        self._state, self._titled = state, titled

    @property
    def has_descriptions(self) -> bool:
        return self._state.descriptions is not None

    def spelled(self, term: Term) -> Term:
        return term

    def execute(self, text: str, dataset: Dataset = WHOLE_STORE, base: str | None = None) -> Result:
        functions = FUNCTIONS if NODE_FUNCTION in text else None
        if self._titled and "titleMatches" in text:
            functions = {**FUNCTIONS, ox.NamedNode(TITLE_FUNCTION): partial(_matches, self._titled)}
        if dataset == DESCRIPTIONS:
            if self._state.descriptions is None:
                raise QueryError("This store has no descriptions until a write upgrades it.")
            return on_default_graph(self._state.descriptions.engine, text, base, functions)
        store = self._state.data.engine
        default, named = _graphs(dataset.default), _graphs(dataset.named)
        if default and len(default) > 1 and self._overlap(default):
            store, default = _merged(store, default, named or []), [ox.DefaultGraph()]
        return _query(store, text, base, default, named, functions)

    def _overlap(self, graphs: list[Any]) -> bool:
        """The engine would count a triple once for each of these graphs that holds it."""

        def size(graph: Any) -> float:
            if isinstance(graph, ox.DefaultGraph):
                return float("inf")
            source = self._state.ledger.source(str(graph))
            return source.triples if source else 0

        ordered = sorted(graphs, key=size)
        return any(
            self._state.data.engine.query(
                internal_query("sparql/overlap"), default_graph=graph, named_graphs=ordered[n + 1 :]
            )
            for n, graph in enumerate(ordered[:-1])
        )


def on_default_graph(store: ox.Store, text: str, base: str | None, functions: Any) -> Result:
    """Whatever FROM says."""
    return _query(store, text, base, [ox.DefaultGraph()], [], functions)


def _query(
    store: ox.Store, text: str, base: str | None, default: Any, named: Any, functions: Any
) -> Result:
    run = partial(
        store.query,
        text,
        base_iri=base,
        default_graph=default,
        named_graphs=named,
        custom_functions=functions,
    )
    if "PREFIX" in text:
        # It probably declares all that it uses, and finding more is a tenth of a small query.
        with suppress(SyntaxError):
            return run()
    return run(prefixes=prefixes() if len(text) > _LONG_QUERY else known_prefixes(text))


def _graphs(iris: tuple[str, ...] | None) -> list[Any] | None:
    if iris is None:
        return None
    if DESCRIPTIONS_GRAPH in iris:
        raise QueryError(DESCRIPTIONS_APART)
    return [ox.DefaultGraph() if iri == RDFLIB_DEFAULT else ox.NamedNode(iri) for iri in iris]


def _merged(store: ox.Store, default: list[Any], named: list[Any]) -> ox.Store:
    merged = ox.Store()
    for graph in default:
        found = store.quads_for_pattern(None, None, None, graph)
        merged.bulk_extend(ox.Quad(*quad.triple) for quad in found)
    for graph in named:
        merged.bulk_extend(store.quads_for_pattern(None, None, None, graph))
    return merged


def _node(value: Any) -> Any:
    return ox.BlankNode(value.value) if isinstance(value, ox.Literal) else value


def _matches(titled: Titled, *arguments: Any) -> ox.Literal | None:
    if len(arguments) != 2 or not isinstance(arguments[1], ox.Literal):
        return None
    return ox.Literal(arguments[0] in titled(arguments[1].value))


FUNCTIONS: Any = {ox.NamedNode(NODE_FUNCTION): _node}
