"""What matching found, as the triples of its source, and read back from those."""

from collections.abc import Iterable, Iterator
from itertools import islice

from wemi import ntriples
from wemi.bundled_files import term
from wemi.description import text
from wemi.formats.entries.entry import key_of
from wemi.formats.entries.stack_writer import literal
from wemi.matching.evidence import Link
from wemi.matching.results import Results
from wemi.ntriples import TYPE, XSD, Triple
from wemi.store.database import Database
from wemi.store.ledger import MATCHES

_TRIPLES_A_PIECE = 10_000
COMMON_WORK, COMMON_EDITION = (str(term(f"w:common{name}")) for name in ("Work", "Manifestation"))
_MATCH, _DOUBTFUL, _OF, _WITH, _SCORE, _EVIDENCE, _RECORDS, _SAME_PERSON = (
    str(term(f"wemi:{name}"))
    for name in "Match DoubtfulMatch matchOf matchWith score evidence records samePerson".split()
)


def texts_of(results: Results) -> Iterator[str]:
    triples = all_of(results)
    return iter(lambda: ntriples.join(islice(triples, _TRIPLES_A_PIECE)), "")


def all_of(results: Results) -> Iterator[Triple]:
    for links, predicate in (
        (results.works, COMMON_WORK),
        (results.editions, COMMON_EDITION),
        (results.people, _SAME_PERSON),
        (results.doubtful, None),
    ):
        for link in links:
            yield from of_link(link, predicate)


def node_of(one: str, other: str, predicate: str | None) -> str:
    return f"<urn:wemi:match:{key_of(predicate or '', *sorted((one, other)))}>"


def of_link(link: Link, predicate: str | None) -> Iterator[Triple]:
    """Without a predicate, the link is in doubt, and is only described."""
    node = node_of(link.one, link.other, predicate)
    if predicate:
        yield link.one, predicate, link.other
    yield node, TYPE, _MATCH if predicate else _DOUBTFUL
    yield node, _OF, link.one
    yield node, _WITH, link.other
    yield node, _SCORE, f'"{link.score:g}"^^<{XSD}decimal>'
    yield node, _EVIDENCE, literal(link.evidence)
    if link.records:
        yield node, _RECORDS, f'"{link.records}"^^<{XSD}integer>'


class StoredLinks:
    def __init__(self, data: Database) -> None:
        self._data = data

    def starting_at(self, nodes: Iterable[str], predicate: str) -> list[Link]:
        pairs = (t for node in nodes for t in self._data.match(node, predicate, None, MATCHES))
        return list(filter(None, (self._link(node_of(s, o, p)) for s, p, o in pairs)))

    def triples_from(self, nodes: Iterable[str]) -> list[Triple]:
        """Those of the links that start at the nodes, and of all the doubts."""
        links = self._data.about(nodes, MATCHES)
        described = [node_of(s, o, p) for s, p, o in links]
        described += (node for node, _, _ in self._data.match(None, TYPE, _DOUBTFUL, MATCHES))
        return links + self._data.about(described, MATCHES)

    def doubts_on(self, nodes: Iterable[str]) -> list[Link]:
        match = self._data.match
        found = {
            s for n in nodes for end in (_OF, _WITH) for s, _, _ in match(None, end, n, MATCHES)
        }
        doubtful = (node for node in sorted(found) if any(match(node, TYPE, _DOUBTFUL, MATCHES)))
        return list(filter(None, map(self._link, doubtful)))

    def _link(self, node: str) -> Link | None:
        said = {p: o for _, p, o in self._data.match(node, None, None, MATCHES)}
        if not said.keys() >= {_OF, _WITH, _SCORE, _EVIDENCE}:
            return None
        score, words = (text.literal(said[name])[0] for name in (_SCORE, _EVIDENCE))
        records = int(text.literal(said[_RECORDS])[0]) if _RECORDS in said else 0
        return Link.scored(float(score), said[_OF], said[_WITH], words, records)
