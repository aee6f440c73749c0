"""A person's decision takes effect at once, and changes only the clusters that it is about."""

from collections.abc import Collection, Iterable, Iterator

from wemi.actions import decisions
from wemi.actions.decisions import Decision
from wemi.actions.open_store import OpenStore
from wemi.description import text
from wemi.description.as_triples import CLUSTER_SIZE, stored_cluster
from wemi.errors import InputError
from wemi.matching import as_triples
from wemi.matching.as_triples import COMMON_EDITION, COMMON_WORK, StoredLinks
from wemi.matching.evidence import Link
from wemi.matching.joining import ACCEPTED, best_first
from wemi.matching.stored_works import find_among
from wemi.ntriples import Triple
from wemi.store.change import Change
from wemi.store.draft import Draft
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import MATCHES, Source
from wemi.writing.writer import Writer


def decide(store: OpenStore, action: str, resource: str, other: str | None) -> None:
    """Accept or reject a pair, or split a work off its cluster."""
    view = store.view()
    one = decisions.known(resource, view)
    pair = None if action == "split" else Decision.of(resource, other or "", action, view)
    with store.writing(f"{action} match") as writer:
        mine = _cluster(writer.draft, one)
        given = [pair] if pair else [Decision(one, m, False) for m in sorted(mine - {one})]
        if not given:
            raise InputError(f"{resource} is in no cluster.")
        decisions.record(writer, given)
        _, second, is_accepted = given[0]
        both = mine if second in mine else mine | _cluster(writer.draft, second)
        if is_accepted:
            is_plain = not any(both.issuperset(p) for p in decisions.rejected(writer.draft, both))
        else:
            is_plain = second not in mine
        if not is_plain:
            _link_again(writer, both, is_accepted)
        elif is_accepted and second not in mine:
            _replace(writer, (), as_triples.of_link(Link.given(one, second, ACCEPTED), COMMON_WORK))
        _renew_doubts(writer, both)


def _cluster(draft: Draft, node: str) -> set[str]:
    """Two works may be joined by a string that both give as their common work."""
    found, waiting = {node}, [node]
    for each in waiting:
        ends = {s for s, _, _ in draft.data.match(None, COMMON_WORK, each)}
        ends.update(draft.data.values(each, COMMON_WORK) if text.is_node(each) else ())
        waiting += ends - found
        found |= ends
    return set(filter(text.is_node, found))


def _link_again(writer: Writer, works: set[str], is_accepted: bool) -> None:
    """What the whole catalogue's counts gave stays, and these works fill the gaps in it."""
    stored = StoredLinks(writer.draft.data)
    links = stored.starting_at(works, COMMON_WORK)
    found, compared = find_among(writer.draft, works, [link for link in links if link.score < 1])
    if is_accepted and found.overruled:
        raise InputError("That would join two works that were rejected as one. Accept those first.")
    if not is_accepted and found.stated:
        raise InputError("The loaded data itself links these works. Correct it there.")
    # An anthology's editions may be linked for the sake of another of its works.
    editions = stored.starting_at(compared, COMMON_EDITION)
    editions = [link for link in editions if link.other in compared]
    before = [*_triples(links, COMMON_WORK), *_triples(editions, COMMON_EDITION)]
    after = [*_triples(found.works, COMMON_WORK), *_triples(found.editions, COMMON_EDITION)]
    _replace(writer, before, after)


def _renew_doubts(writer: Writer, works: set[str]) -> None:
    """One stays for each pair of clusters that is still open, with the records that it now has."""
    draft, doubts = writer.draft, StoredLinks(writer.draft.data).doubts_on(works)
    clusters: dict[str, tuple[str, int]] = {}

    def cluster_of(node: str) -> tuple[str, int]:
        if node not in clusters and node in works:
            members = _cluster(draft, node)
            clusters.update(dict.fromkeys(members, (min(members), len(members))))
        return clusters.get(node) or _as_described(draft, node)

    rejected = decisions.rejected(draft, works) if doubts else ()
    settled = {frozenset(map(cluster_of, pair)) for pair in rejected}
    kept = []
    for link in sorted((doubt._replace(records=0) for doubt in doubts), key=best_first):
        pair = frozenset(map(cluster_of, (link.one, link.other)))
        if len(pair) == 2 and pair not in settled:
            kept.append(link._replace(records=sum(size for _, size in pair)))
            settled.add(pair)
    _replace(writer, _triples(doubts, None), _triples(kept, None))


def _as_described(draft: Draft, node: str) -> tuple[str, int]:
    """The first member and the size of a cluster that the decision leaves as it is."""
    assert draft.descriptions
    first = stored_cluster(draft.descriptions, node)
    sizes = (int(text.literal(size)[0]) for size in draft.descriptions.values(first, CLUSTER_SIZE))
    return first, next(sizes, 1)


def _triples(links: Collection[Link], predicate: str | None) -> Iterator[Triple]:
    return (triple for link in links for triple in as_triples.of_link(link, predicate))


def _replace(writer: Writer, before: Iterable[Triple], after: Iterable[Triple]) -> None:
    old, new = set(before), set(after)
    if old != new:
        added = {MATCHES: Statements(sorted(new - old))} if new - old else {}
        change = Change(removed={MATCHES: old - new}, added=added)
        writer.apply(change, {MATCHES: Source(MATCHES, "matches")})
