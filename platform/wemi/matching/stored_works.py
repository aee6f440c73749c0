"""Profiles of a few stored works: those that have changed, or that a decision is about."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain

from wemi.bundled_files import term
from wemi.description import text
from wemi.description.facts import Facts
from wemi.description.record import Description
from wemi.matching import gathering, keys
from wemi.matching.evidence import Link
from wemi.matching.finding import Findings, Wide, find
from wemi.matching.gathering import Gathered, Knowledge, Pair
from wemi.matching.profiling import Profiled, profiled
from wemi.ntriples import TYPE, Triple
from wemi.search.searching import IndexFinder
from wemi.store.database import Database
from wemi.store.ledger import MATCHES
from wemi.store.snapshot import SEARCH, State

_UPWARD = ("w:expresses", "w:manifests")
_COMMON_WORK, _HAS_PART = (str(term(name)) for name in ("w:commonWork", "dct:hasPart"))


def find_among(
    state: State, works: Collection[str], stored: Iterable[Link]
) -> tuple[Findings, set[str]]:
    """By their own counts alone. With the editions that were compared."""
    known = _profiles_of(state, works)
    tallies = {mark: some for work in known.works for mark, some in keys.tallies(work).items()}
    editions = {edition.node for work in known.works for edition in work.editions}
    return find(known, Wide(Counter(chain(*tallies.values())), {}), stored), editions


def _profiles_of(state: State, works: Collection[str]) -> Profiled:
    records = IndexFinder(state.path / SEARCH).records(_stacks_of(state.data, works))
    descriptions = {node: Description.from_json(node, found[0]) for node, found in records.items()}
    return profiled_from(state, descriptions, lambda nodes, _: state.data.about(nodes), works)


def profiled_from(
    state: State,
    descriptions: Mapping[str, Description],
    triples_about: Callable[[Collection[str], set[str]], Iterable[Triple]],
    works: Collection[str] | None = None,
) -> Profiled:
    data = state.data
    knowing = [triple for p in gathering.KNOWING for triple in data.match(None, p, None)]
    knowledge = Knowledge(knowing, state.manifest.classes)

    def triples_of(nodes: Collection[str]) -> dict[str, Facts]:
        return gathering.by_node(triples_about(nodes, {TYPE, *knowledge.terms}))

    known = Gathered(knowledge, descriptions, triples_of, works)
    known.pairs["w:commonWork"] = {p for p in known.pairs["w:commonWork"] if _is_stated(data, p)}
    return profiled(known)


def _stacks_of(data: Database, works: Collection[str]) -> set[str]:
    """With the works that share their editions, their parts and their wholes."""
    links = [str(term(name)) for name in _UPWARD]

    def below(node: str) -> Iterator[str]:
        return (lower for link in links for lower, _, _ in data.match(None, link, node))

    def above(node: str) -> Iterator[str]:
        return (upper for link in links for upper in data.values(node, link) if text.is_node(upper))

    found = set(filter(text.is_node, works))
    related = {s for work in found for s, _, _ in data.match(None, _HAS_PART, work)}
    related.update(o for work in found for o in data.values(work, _HAS_PART) if text.is_node(o))
    for step in (below, above):
        reached = set(found)
        while reached := {other for node in reached for other in step(node)} - found:
            found |= reached
    return found | related


def _is_stated(data: Database, pair: Pair) -> bool:
    """Whether the data has this link of itself, and not only from matching."""
    one, other = pair
    if holders := data.holders((one, _COMMON_WORK, other)):
        return holders != [MATCHES]
    return not text.is_node(other) or MATCHES not in data.holders((other, _COMMON_WORK, one))
