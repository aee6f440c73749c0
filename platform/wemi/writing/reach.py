"""How far a small write reaches: the resources to match and describe again, and their facts."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator
from functools import partial
from itertools import chain, islice

from wemi import ntriples
from wemi.bundled_files import term
from wemi.description import as_triples, facts, text
from wemi.description.describing import Batch, Clustering
from wemi.description.facts import Facts, TooManyJoinedError
from wemi.description.stored_facts import StoredFacts
from wemi.inference.arrivals import Arrivals
from wemi.inference.schema import Schema
from wemi.ntriples import TYPE, Triple
from wemi.sparql.engine import EmbeddedEngine
from wemi.store.draft import Draft
from wemi.store.snapshot import SEARCH
from wemi.works import as_triples as work_triples
from wemi.works import assembling

_KNOWING = {str(term(f"wemi:{name}")) for name in ("readAs", "words")}
# These can change how anything else reads.
_OF_ALL = {*_KNOWING, str(term("wemi:keyword"))}
_ALWAYS_IN_PLACE = 2000


class Reach:
    """A look-up costs many times a streamed fact, so past `most` nodes a write starts afresh."""

    def __init__(self, draft: Draft, arrivals: Arrivals) -> None:
        self._draft, self._arrivals, self._facts = draft, arrivals, dict[str, Facts]()
        self.most = max(_ALWAYS_IN_PLACE, draft.manifest.asserted // 50)
        self._stale, self._relinked = set[str](), set[str]()
        # What was touched of nodes that were there before, and all the facts of the others.
        self._touched: list[Triple] = []
        self._arrived: defaultdict[str, Facts] = defaultdict(dict)
        self._triples_seen = self._pieces_seen = 0

    def takes_in(self, touched: list[Triple] | None, schema: Schema) -> bool:
        """The list may have grown since the last call. False where it reaches too far."""
        draft, born = self._draft, self._arrivals.nodes
        if touched is None or not (draft.has_descriptions and (draft.path / SEARCH).exists()):
            return False
        draft.start_flushing(draft.data)
        self._stored = StoredFacts(
            EmbeddedEngine(draft),
            draft.manifest.properties,
            lambda p: facts.ENDEAVOR in schema.rule(p).object_classes,
        )
        for piece in self._arrivals.pieces[self._pieces_seen :]:
            facts.of_a_source(*piece, self._arrived)
        new = [
            (s, p, o)
            for s, p, o in touched[self._triples_seen :]
            if s not in born or not (o[0] == '"' or o in born or p == TYPE) or p in _OF_ALL
        ]
        self._triples_seen, self._pieces_seen = len(touched), len(self._arrivals.pieces)
        self._touched += new
        for node in {end for s, _, o in new for end in (s, o)} if self._facts else ():
            self._facts.pop(node, None)
        relinked, others = facts.relinked_and_others(new)
        if (stale := self._stored.affected_by(others, self.most, born)) is None:
            self.most = -1
        self._stale.update(stale or (), born)
        self._relinked |= relinked
        return len(self._relinked) <= self.most

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        """Matching and describing ask for the same."""
        born, known = self._arrivals.nodes, self._facts
        if lacking := [node for node in nodes if node not in known and node not in born]:
            found = self._stored.facts_of(lacking)
            known.update((node, found.get(node, {})) for node in lacking)
        return {node: (self._arrived if node in born else known)[node].copy() for node in nodes}

    def triples_about(self, nodes: Collection[str], properties: Container[str]) -> Iterator[Triple]:
        """Those in the catalogue, with at least these properties."""
        born = self._arrivals.nodes.intersection(nodes)
        for _, _, following in self._arrivals.pieces if born else ():
            for p in filter(properties.__contains__, following):
                yield from ((s, p, o) for s, o in following[p] if s in born)
        yield from self._draft.data.about(node for node in nodes if node not in born)

    def to_match(self) -> set[str] | None:
        """The nodes whose profiles may differ. None if that is too many, or any."""
        if any(p in _KNOWING for _, p, _ in self._touched):
            return None
        decided = {end for s, p, o in self._touched if p in facts.ASIDES for end in (s, o)}
        # Matching also reads what no description does, such as an opus number on a node of its own.
        silent = {s for s, _, _ in self._touched} - self._relinked - self._arrivals.nodes
        silent.difference_update(facts.grouped(ntriples.by_property(self._touched)))
        pointing = (s for node in silent for s, _, _ in self._draft.data.match(None, None, node))
        if (more := self._stored.depending_on(set(islice(pointing, self.most)), self.most)) is None:
            return None
        return set(filter(text.is_node, chain(self._stale, self._relinked, decided, more)))

    def batch(self) -> Batch | None:
        database, relinked = self._draft.descriptions, set(self._relinked)
        assert database
        cluster_of = partial(as_triples.stored_cluster, database)
        records_of = partial(work_triples.stored_records, database)
        try:
            while True:
                batch = Batch(self, self._stale, self.most, Clustering(relinked, cluster_of))
                if not (cut_off := assembling.cut_off(batch, records_of)):
                    return batch
                relinked |= cut_off
                batch.release()
        except TooManyJoinedError:
            return None
