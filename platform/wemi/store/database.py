"""One Oxigraph store, read and written as N-Triples text. Graph `None` is the default graph."""

import os
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyoxigraph as ox

from wemi import ntriples
from wemi.bundled_files import internal_query
from wemi.ntriples import Triple
from wemi.store import bulk

_TRIPLES_PER_TEXT = 10_000
_FEW_TRIPLES = 2
_NODES_A_QUERY = 250
_MARK = "<urn:wemi:built-in:mark>"
# With this niceness a thread gets a tenth of a busy core.
_YIELDING = 10
_POSITIONS = tuple(ox.Variable(name) for name in "spo")


class Counts(NamedTuple):
    properties: Counter[str]
    classes: Counter[str]


class Database:
    def __init__(self, path: Path, *, writable: bool = False) -> None:
        self.path = path
        self.engine = ox.Store(str(path)) if writable else ox.Store.read_only(str(path))
        if writable:
            _let_merging_yield()

    def close(self) -> None:
        """Release the files. The engine closes when its last reference goes."""
        self.__dict__.pop("engine", None)

    def flush(self) -> None:
        self.engine.flush()

    def checkpoint(self, path: Path) -> None:
        """A copy that shares the finished files through hard links, where the disk has those."""
        self.engine.backup(str(path))

    def graphs(self) -> list[str]:
        return [str(graph) for graph in self.engine.named_graphs()]

    def texts(self, graph: str | None) -> Iterator[str]:
        """A graph as pieces of N-Triples text."""
        found = self.engine.quads_for_pattern(None, None, None, _graph(graph))
        while data := ox.serialize(islice(found, _TRIPLES_PER_TEXT), format=ox.RdfFormat.N_QUADS):
            yield data.decode().replace(f" {graph} .\n", " .\n") if graph else data.decode()

    def match(
        self, s: str | None, p: str | None, o: str | None, graph: str | None = None
    ) -> Iterator[Triple]:
        pattern: list[Any] = [text and ntriples.term(text) for text in (s, p, o)]
        for quad in self.engine.quads_for_pattern(*pattern, _graph(graph)):  # type: ignore[call-arg]
            yield str(quad.subject), str(quad.predicate), ntriples.spell(quad.object)

    def values(self, s: str, p: str) -> set[str]:
        """The objects of `match`, in half the time."""
        found = self.engine.quads_for_pattern(
            ntriples.node(s), ox.NamedNode(p[1:-1]), None, _graph(None)
        )
        return {ntriples.spell(quad.object) for quad in found}

    def about(self, nodes: Iterable[str], graph: str | None = None) -> list[Triple]:
        """The triples that have these subjects."""
        named, blank = _named_and_blank(nodes)
        singly = [triple for node in blank for triple in self.match(node, None, None, graph)]
        return singly + self._for_each("about", named, graph)

    def mentioned(self, nodes: Iterable[str]) -> set[str]:
        """Those that the default graph has as a subject or as an object."""
        named, blank = _named_and_blank(nodes)
        found = {
            n for n in blank if any(self.match(n, None, None)) or any(self.match(None, None, n))
        }
        return found.union(node for node, _, _ in self._for_each("mentioned", named, None))

    def _for_each(self, query: str, iris: list[str], graph: str | None) -> list[Triple]:
        """The engine lets other threads run while it writes an answer, but not in a look-up."""

        def answer(start: int) -> bytes:
            nodes = " ".join(iris[start : start + _NODES_A_QUERY])
            text = internal_query(f"store/{query}").replace("$nodes", nodes)
            found: Any = self.engine.query(text, default_graph=_graph(graph))
            return bytes(found.serialize(format=ox.RdfFormat.N_TRIPLES))

        starts = range(0, len(iris), _NODES_A_QUERY)
        with ThreadPoolExecutor(2) as threads:
            answers = (threads.map if starts[1:] else map)(answer, starts)
            return [triple for data in answers for triple in ntriples.split(data.decode())]

    def has(self, s: str, p: str, value: ox.Literal) -> bool:
        return ox.Quad(ntriples.node(s), ox.NamedNode(p[1:-1]), value) in self.engine

    def asserted(self, s: str | None, p: str | None, o: str | None) -> Iterator[tuple[Triple, str]]:
        """Matches in the named graphs alone, each with its graph."""
        for row in self._asserted(s, p, o):
            yield (str(row[0]), str(row[1]), ntriples.spell(row[2])), str(row[3])

    def holders(self, pattern: tuple[str, str | None, str | None]) -> list[str]:
        """The named graph of each match. For a few matches, this is quicker than a query."""
        terms: list[Any] = [text and ntriples.term(text) for text in pattern]
        graphs = (quad.graph_name for quad in self.engine.quads_for_pattern(*terms))
        return [str(graph) for graph in graphs if not isinstance(graph, ox.DefaultGraph)]

    def all_asserted(self, p: str, o: str | None) -> list[tuple[Triple, str]]:
        """As `asserted`, and three times as quick where every match is wanted."""
        table = self._asserted(None, p, o).serialize(format=ox.QueryResultsFormat.TSV).decode()
        rows = [line.split("\t") for line in table.split("\n")[1:-1]]
        # TSV spells literals in a way of its own.
        if any(row[2][0] not in "<_" or row[2][1] == "<" for row in rows):
            return list(self.asserted(None, p, o))
        return [((row[0], row[1], row[2]), row[3]) for row in rows]

    def _asserted(self, s: str | None, p: str | None, o: str | None) -> Any:
        known = {v: ntriples.term(t) for v, t in zip(_POSITIONS, (s, p, o), strict=True) if t}
        return self.engine.query(internal_query("store/asserted"), substitutions=known)

    def tally(self, kind: Literal["class", "property"], graph: str | None = None) -> Counter[str]:
        query = internal_query(f"store/{kind}-sizes")
        rows: Any = self.engine.query(query, default_graph=_graph(graph))
        return Counter({ntriples.spell(row[0]): int(row[1].value) for row in rows})

    def counts(self, graphs: Collection[str | None]) -> dict[str | None, Counts]:
        """Only the engine knows which triples came twice."""

        def count(graph: str | None) -> Counts:
            return Counts(self.tally("property", graph), self.tally("class", graph))

        with ThreadPoolExecutor(2) as threads:
            return dict(zip(graphs, threads.map(count, graphs), strict=True))

    def insert(self, triples: Iterable[Triple], graph: str | None = None) -> list[Triple]:
        """Add the triples and return those that were new."""
        self.add({graph: (new := self.lacking(triples, graph))})
        return new

    def lacking(
        self, triples: Iterable[Triple], graph: str | None = None, unknown: Container[str] = ()
    ) -> list[Triple]:
        """Those that it does not have. It is known to have none about the `unknown` subjects."""
        new, doubtful = list[Triple](), list[Triple]()
        for triple in dict.fromkeys(triples):
            (new if triple[0] in unknown else doubtful).append(triple)
        # Each look-up may read the disk. Where a subject is new, one serves for all its triples.
        counts = Counter(subject for subject, _, _ in doubtful)
        many = (subject for subject, count in counts.items() if count > _FEW_TRIPLES)
        absent = {subject for subject in many if not any(self.match(subject, None, None, graph))}
        new += (triple for triple in doubtful if triple[0] in absent)
        paired = _paired((triple for triple in doubtful if triple[0] not in absent), graph)
        return new + [triple for triple, quad in paired if quad not in self.engine]

    def add(self, by_graph: Mapping[str | None, Sequence[Triple]]) -> None:
        pieces = [
            (bool(graph), ntriples.in_graph(ntriples.join(triples), graph).encode())
            for graph, triples in by_graph.items()
        ]
        if (total := sum(map(len, by_graph.values()))) >= bulk.FEWEST_IN_BULK:
            bulk.load(self.engine, pieces, total, 2)
        else:
            self.engine.extend(ntriples.quads(b"".join(text for _, text in pieces)))

    def delete(self, triples: Iterable[Triple], graph: str | None = None) -> list[Triple]:
        """Remove the triples and return those that were there."""
        old = [(t, quad) for t, quad in _paired(triples, graph) if quad in self.engine]
        for _, quad in old:
            self.engine.remove(quad)
        return [triple for triple, _ in old]

    def create_graph(self, graph: str) -> None:
        self.engine.add_graph(ntriples.node(graph))

    def drop_graph(self, graph: str) -> None:
        self.engine.remove_graph(ntriples.node(graph))

    def touch_every_index(self, has_graphs: bool) -> None:
        """The engine merges only files whose keys overlap, so give each write one key in common."""
        self.insert([(_MARK, _MARK, _MARK)])
        self.delete([(_MARK, _MARK, _MARK)])
        if has_graphs:
            self.insert([(_MARK, _MARK, _MARK)], _MARK)
            self.drop_graph(_MARK)

    def file_count(self) -> int:
        return sum(name.endswith(".sst") for name in os.listdir(self.path))


@cache
def _let_merging_yield() -> None:
    """The engine's first writable database starts the threads that merge the files of them all.

    A merge may rewrite a whole index, and no write needs to wait for that. Only Linux lists them.
    """
    for thread in Path("/proc/self/task").glob("*"):
        with suppress(OSError):
            if (thread / "comm").read_bytes().startswith(b"rocksdb:low"):
                os.setpriority(os.PRIO_PROCESS, int(thread.name), os.nice(0) + _YIELDING)


def _graph(graph: str | None) -> ox.NamedNode | ox.BlankNode | ox.DefaultGraph:
    return ntriples.node(graph) if graph else ox.DefaultGraph()


def _named_and_blank(nodes: Iterable[str]) -> tuple[list[str], list[str]]:
    """A query cannot name a blank node."""
    listed = list(nodes)
    return [node for node in listed if node[0] != "_"], [node for node in listed if node[0] == "_"]


def _paired(triples: Iterable[Triple], graph: str | None) -> Iterator[tuple[Triple, ox.Quad]]:
    distinct = list(dict.fromkeys(triples))
    text = ntriples.in_graph(ntriples.join(distinct), graph)
    return zip(distinct, ntriples.quads(text), strict=True)
