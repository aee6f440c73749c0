"""A snapshot as an rdflib graph, read in place, with literals as they were loaded.

pySHACL can read the engine directly, but then sees respelled literals and reports false violations.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import chain, islice
from typing import Any

import pyoxigraph as ox
import rdflib
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.algebra import traverse
from rdflib.store import Store

from wemi import ntriples
from wemi.bundled_files import DATA
from wemi.inference.schema import SUBCLASS
from wemi.ntriples import TYPE, Triple
from wemi.store.ledger import is_built_in
from wemi.store.respelling import TYPED, stored_triple
from wemi.store.snapshot import State
from wemi.validation import patterns
from wemi.validation.literals import from_rdflib, to_rdflib

_FEW = 200
_SUBCLASS = rdflib.RDFS.subClassOf
_PATTERN_FUNCTIONS = ("Builtin_REGEX", "Builtin_REPLACE")


class Statements:
    """What validation sees of a store."""

    def __init__(self, state: State, inference: bool) -> None:
        self.state, self.inference = state, inference
        # Each shape that targets a common property would pass over the same built-in terms.
        self._few: dict[tuple[str, str | None], list[Triple]] = {}

    def match(self, s: str | None, p: str | None, o: str | None) -> Iterator[Triple]:
        """Inferred triples show only where a predicate is asked for, so sh:closed ignores them."""
        if s and not ntriples.is_resource(s):
            return
        yield from self._as_seen(self.state.data.match(s, p, o), self.inference and bool(p))

    def leading_to(self, p: str | None, o: str) -> Iterator[Triple]:
        """The store finds a literal by its value, and only that spelling is meant."""
        return (triple for triple in self.match(None, p, o) if triple[2] == o)

    def classes_of(self, node: str) -> set[str]:
        if self.inference and ntriples.is_resource(node):
            return self.state.data.values(node, TYPE)
        return {name for _, _, name in self.match(node, TYPE, None)}

    def classes_below(self, top: str) -> set[str]:
        """With the class itself."""
        found = {top}
        for name in (frontier := [top]):
            below = {s for s, _, _ in self.match(None, SUBCLASS, name)} - found
            found |= below
            frontier += below
        return found

    def of_users(self, p: str, o: str | None) -> Iterator[Triple]:
        """As `match`, less the built-in vocabulary, which is not the user's to mend."""
        if (p, o) in self._few:
            return iter(self._few[p, o])
        found = self.state.data.match(None, p, o)
        own = (triple for triple in found if not self._is_only_vocabulary(triple[0]))
        seen = self._as_seen(own, self.inference)
        if len(first := list(islice(seen, _FEW))) < _FEW:
            self._few[p, o] = first
        return chain(first, seen)

    def _as_seen(self, triples: Iterable[Triple], with_inferred: bool) -> Iterator[Triple]:
        for triple in triples:
            if with_inferred:
                yield from self._spellings(triple)
            else:
                held = (g for g in self.state.data.holders(triple) if not is_built_in(g))
                yield from {t for g in held for t in self.state.ledger.as_loaded(triple, g)}

    def _spellings(self, triple: Triple) -> set[Triple]:
        s, p, o = triple
        if TYPED not in o:
            return {triple}
        # An inferred triple takes its spelling from the triples that have the same two ends.
        stated = list(self.state.data.asserted(s, None, o))
        own = [(t, graph) for t, graph in stated if t == triple] or stated
        return {(s, p, v) for t, g in own for _, _, v in self.state.ledger.as_loaded(t, g)} or {
            triple
        }

    def sources(self, s: str | None, p: str | None, o: str | None) -> Iterator[str]:
        value = o and stored_triple(("", "", o))[2]
        data = self.state.data
        graphs = (
            data.holders((s, p, value)) if s and o else (g for _, g in data.asserted(s, p, value))
        )
        return (graph for graph in graphs if not is_built_in(graph))

    def _is_only_vocabulary(self, node: str) -> bool:
        graphs = self.state.data.holders((node, None, None)) if node in _built_in_terms() else []
        return bool(graphs) and all(map(is_built_in, graphs))


@cache
def _built_in_terms() -> frozenset[str]:
    paths = [*DATA.glob("vocabulary/*.ttl"), *DATA.glob("alignments/*.ttl")]
    return frozenset(str(quad.subject) for path in paths for quad in ox.parse(path=path))


class _Adapter(Store):
    def __init__(self, statements: Statements) -> None:
        super().__init__()
        self._statements = statements
        self._superclasses: dict[Any, list[Any]] = {}
        self._prefixes = rdflib.Graph(bind_namespaces="core").store
        self.bind, self.namespace = self._prefixes.bind, self._prefixes.namespace  # type: ignore[method-assign]
        self.prefix, self.namespaces = self._prefixes.prefix, self._prefixes.namespaces  # type: ignore[method-assign]

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        s, p, o = triple_pattern
        if p != _SUBCLASS or s is None or o is not None:
            return self._triples(s, p, o)
        # sh:class climbs the hierarchy again for every value.
        if s not in self._superclasses:
            self._superclasses[s] = list(self._triples(s, p, o))
        return iter(self._superclasses[s])

    def _triples(self, s: Any, p: Any, o: Any) -> Iterator[Any]:
        if p is not None and not isinstance(p, rdflib.URIRef):
            return
        try:
            pattern = [None if term is None else from_rdflib(term) for term in (s, p, o)]
            for triple in self._statements.match(*pattern):
                found = tuple(map(to_rdflib, triple))
                if o is None or found[2] == o:
                    yield found, iter(())
        except ValueError:
            # A shape may name something that is no valid IRI, and so is not in the store.
            return


class DataGraph(rdflib.Graph):
    def __init__(self, statements: Statements) -> None:
        super().__init__(_Adapter(statements), rdflib.URIRef("urn:wemi:data"))
        # Answers that the engine has worked out already, by focus node.
        self.answers: dict[Any, rdflib.query.Result] | None = None

    def __bool__(self) -> bool:
        return True

    def query(self, text: str, initBindings: Any = None) -> Any:  # type: ignore[override]
        if self.answers is not None:
            return self.answers[initBindings["this"]]
        return super().query(prepared(text), initBindings=initBindings, use_store_provided=False)


@lru_cache(maxsize=256)
def prepared(text: str) -> Any:
    """pySHACL would have rdflib parse a constraint's query again for every focus node."""
    # rdflib ends a comment only at a line feed.
    text = re.sub(r"\r(?!\n)", "\n", text)
    respells, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False
    try:
        query = prepareQuery(text, initNs=dict(rdflib.Graph().namespaces()))
    finally:
        rdflib.NORMALIZE_LITERALS = respells
    traverse(query.algebra, _translate_pattern)
    if "ServiceGraphPattern" in repr(query.algebra):
        raise ValueError("a shape's query may not use SERVICE")
    return query


def _translate_pattern(part: Any) -> None:
    if getattr(part, "name", None) in _PATTERN_FUNCTIONS:
        pattern, flags = part.pattern, rdflib.Literal("") if part.flags is None else part.flags
        if isinstance(pattern, rdflib.Literal) and isinstance(flags, rdflib.Literal):
            found = patterns.compiled(str(pattern), str(flags))
            letters = "".join(f for f in "ims" if found.flags & re.RegexFlag[f.upper()])
            part["pattern"] = rdflib.Literal(f"(?{letters})" * bool(letters) + found.pattern)
            part.pop("flags", None)
