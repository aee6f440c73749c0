"""Match for a small write: profile only what has changed since the last run, in this process."""

from collections.abc import Collection, Iterator
from itertools import chain

from wemi.description import facts
from wemi.description.describing import Batch
from wemi.description.facts import Facts, FactSource, Neighbourhood, TooManyJoinedError
from wemi.description.text import is_node
from wemi.matching import entries, gathering, unseen
from wemi.matching.stored_works import profiled_from
from wemi.matching.table import Row, row_of
from wemi.ntriples import Triple
from wemi.store.draft import Draft
from wemi.writing.reach import Reach

_OF_MATCHING = ("common", "commonEdition", "fullestForm", "otherForm")


class _Unlinked:
    """Links such as matching makes change no profile, so they are not followed."""

    def __init__(self, source: FactSource) -> None:
        self._source = source

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        return {
            node: known | {aspect: [] for aspect in _OF_MATCHING if aspect in known}
            for node, known in self._source.facts_of(nodes).items()
        }


def profile(draft: Draft, reach: Reach) -> tuple[list[Row], set[str]] | None:
    """The entries, and all the nodes that were read for them. None where it must start afresh."""
    if (waiting := unseen.read(draft)) is None or (changed := reach.to_match()) is None:
        return None
    source, seeds, nodes = _Unlinked(reach), waiting | changed, set[str]()
    around = Neighbourhood(source)
    try:
        while seeds := around.joined_to(seeds, most=reach.most - len(nodes)) - nodes:
            nodes |= seeds
            links = (t for p in gathering.READ_TOGETHER for t in _links_of(draft, seeds, p))
            seeds = {end for s, _, o in links for end in (s, o) if is_node(end)} - nodes
    except TooManyJoinedError:
        return None
    batch = Batch(source, nodes, is_wanted=facts.tells_of_more_than_a_shelf)
    known = profiled_from(draft, batch.descriptions, reach.triples_about)
    found = list(map(row_of, entries.of(known)))
    batch.release()
    return found, nodes


def _links_of(draft: Draft, nodes: set[str], p: str) -> Iterator[Triple]:
    """Few links are quicker to read than to look up."""
    match = draft.data.match
    if draft.manifest.properties[p] <= len(nodes):
        return (t for t in match(None, p, None) if t[0] in nodes or t[2] in nodes)
    return (t for node in nodes for t in chain(match(node, p, None), match(None, p, node)))
