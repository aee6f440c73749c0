"""A run of matching: every neighbourhood that some entries reach, and nothing else.

With an empty memo they are the whole catalogue's. So a run after a change finds just what one from
the start would.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from wemi.matching import keys, pairing
from wemi.matching.entries import PERSON, term
from wemi.matching.evidence import Link
from wemi.matching.finding import Findings, Wide
from wemi.matching.gathering import Pair
from wemi.matching.joining import best_first
from wemi.matching.memo import Entry, Memo, packed, unpacked
from wemi.matching.people import same_people
from wemi.matching.results import Results
from wemi.matching.table import Pile, Table
from wemi.ntriples import is_resource

# Nobody can review more. A cluster counts as one work.
_DOUBTS_A_WORK, _ALWAYS_REVIEWED = 0.03, 10
_COUNT, _OUTCOME, _TOTALS = "count ", "outcome ", "totals"
_DOUBTS, _VOTES = "has-doubts", "has-votes"

# From the packed profiles of each neighbourhood, of so many in all, it gives its packed findings.
Compare = Callable[[Wide, Iterable[list[bytes]], int], Iterable[bytes]]


class _Outcome(NamedTuple):
    """What the rest of the catalogue needs to know of a neighbourhood."""

    links: int
    doubts: list[Link]
    votes: list[pairing.Vote]
    forms: list[Pair]


class Run:
    """`renewed` are nodes that were read again. One that has no entry on the table is gone."""

    def __init__(self, memo: Memo, table: Table, renewed: Collection[str]) -> None:
        self._memo, (self._works, self._people, self._found) = memo, table
        self._renewed, self._old = renewed, memo.entries(chain(renewed, self._works.ids()))
        # Of the counts, only those that read as more than 0.
        self._size, self._pairing, self._counts = 0, {}, dict[str, float]()
        if totals := memo.entries([_TOTALS]):
            self._size, self._pairing, self._counts = unpacked(totals[_TOTALS].packed)
        self._size += self._works.profiles() - sum(
            e.tallies is not None for e in self._old.values()
        )
        self._gone = {id for id in self._old if id not in self._works}
        shifted = self._recount()
        memo.remove(self._gone)
        memo.put(chain(self._works.stored(), self._people.stored()))
        # An outcome is named after one of its works.
        firsts = (entry.id.removeprefix(_OUTCOME) for entry in memo.having(map(term, shifted)))
        readers = memo.entries(firsts).values()
        self._reach(self._works, chain(self._old.values(), self._works, readers), ())

    def nodes(self) -> set[str]:
        """The results have all the links that start from these, doubts aside."""
        works = chain(self._old.values(), self._works)
        ids = (id for id in chain(self._people.ids(), self._gone) if id.startswith(PERSON))
        people = (id.removeprefix(PERSON) for id in ids)
        found = {*self._renewed, *people, *(node for entry in works for node in entry.nodes)}
        return set(filter(is_resource, found))

    def _recount(self) -> list[str]:
        """Gives the counts that now read differently."""
        memo, leaving, counted, steps = self._memo, Counter[str](), {}, Counter[str]()
        for entry in self._old.values():
            leaving.update((entry.tallies or {}).keys())
            counted.update(entry.tallies or {})
        for mark, counts in self._works.tallies():
            if not (leaving.pop(mark, 0) or memo.count(mark)):
                steps.update(key for key in counts if not key.startswith(PERSON))
        for mark, bearers in leaving.items():
            if memo.count(mark) == bearers:
                steps.subtract(key for key in counted[mark] if not key.startswith(PERSON))
                self._gone.update(key for key in counted[mark] if key.startswith(PERSON))
        new, moved = Counter({key: step for key, step in steps.items() if step}), []
        for id, entry in memo.entries(_COUNT + key for key in new).items():
            new[id.removeprefix(_COUNT)] += unpacked(entry.packed)
        memo.remove([_COUNT + key for key, count in new.items() if not count])
        memo.put(Entry(_COUNT + key, packed(n)).stored() for key, n in new.items() if n)
        for key, count in new.items():
            if (read := keys.as_read(key, count)) != self._counts.pop(key, 0):
                moved.append(key)
            if read:
                self._counts[key] = read
        return moved

    def _reach(self, known: Pile, starts: Iterable[Entry], terms: Iterable[str]) -> None:
        """Adds the stored entries that have any of the terms, and all that are chained on."""
        if self._memo.is_empty:
            return
        seen = wanted = {*terms, *(key for entry in starts for key in entry.joins)}
        ids = {*known.ids(), *self._gone}
        while wanted:
            known.put(found := [e for e in self._memo.having(wanted) if e.id not in ids])
            ids.update(entry.id for entry in found)
            wanted = {key for entry in found for key in entry.joins} - seen
            seen |= wanted

    def results(self, compare: Compare) -> Results:
        self._compare(compare, done=())
        before = self._stored_outcomes()
        others = (each.votes for id, each in self._outcomes(_VOTES) if id not in before)
        now = pairing.paired(chain(*others, (v for _, f in self._findings() for v in f.votes)))
        if differing := {node for node, _ in now.items() ^ self._pairing.items()}:
            self._pairing = now
            self._reach(self._works, (), [term(keys.AUTHOR + node) for node in differing])
            self._compare(
                compare, {id for id, f in self._findings() if differing.isdisjoint(f.authors)}
            )
            before = self._stored_outcomes()
        whole = Results(self._works.profiles(), is_partial=not self._memo.is_empty)
        doubts = [d for id, o in self._outcomes(_DOUBTS) if id not in before for d in o.doubts]

        def outcomes() -> Iterator[Entry]:
            for id, each in self._findings():
                whole.works.extend(each.works)
                whole.editions.extend(each.editions)
                whole.overruled += each.overruled
                whole.clusters += each.clusters
                doubts.extend(each.doubtful)
                yield from _as_entry(id, each)

        self._people.put(outcomes())
        self._size += sum(_outcome(entry).links for entry in before.values()) - len(whole.works)
        self._memo.remove(gone := {id for id in before if id not in self._people})
        self._gone |= gone
        totals = Entry(_TOTALS, packed((self._size, self._pairing, self._counts)))
        self._memo.put(each for each in self._people.stored() if each[0].startswith(_OUTCOME))
        self._memo.put([totals.stored()])
        doubts.sort(key=best_first)
        most = max(_ALWAYS_REVIEWED, int(_DOUBTS_A_WORK * self._size))
        whole.doubtful, whole.doubts_waiting = doubts[:most], len(doubts[most:])
        for links in self._same_people(before.values()):
            whole.people.extend(links)
        return whole

    def _compare(self, compare: Compare, done: Collection[str]) -> None:
        """The largest neighbourhoods go first, as they take longest."""
        wanted = [n for n in self._works.neighbourhoods() if _OUTCOME + n.first not in done]
        wanted.sort(key=lambda each: -len(each.places))
        profiles = ([entry.packed for entry in self._works.at(each.places)] for each in wanted)
        size = sum(len(each.places) for each in wanted)
        found = compare(Wide(self._counts, self._pairing), profiles, size)
        self._found.put(Entry(_OUTCOME + n.first, f) for n, f in zip(wanted, found, strict=True))

    def _findings(self) -> Iterator[tuple[str, Findings]]:
        """Each neighbourhood's, after the id of its outcome."""
        return ((entry.id, Findings(**unpacked(entry.packed))) for entry in self._found.by_id())

    def _stored_outcomes(self) -> dict[str, Entry]:
        """Those that this run replaces."""
        return self._memo.entries(_OUTCOME + id for id in chain(self._works.ids(), self._old))

    def _outcomes(self, mark: str) -> Iterator[tuple[str, _Outcome]]:
        return ((entry.id, _outcome(entry)) for entry in self._memo.having([mark]))

    def _same_people(self, replaced: Iterable[Entry]) -> Iterator[Iterable[Link]]:
        # A person's own key finds the entry that has the name as it was.
        ids = chain(self._people.ids(), self._gone, (PERSON + node for node in self._renewed))
        earlier = self._memo.entries(id for id in ids if id.startswith(PERSON))
        self._reach(self._people, chain(earlier.values(), replaced, self._people), ())
        for each in self._people.neighbourhoods():
            members = list(self._people.at(each.places))
            outcomes = (_outcome(entry) for entry in members if entry.id.startswith(_OUTCOME))
            people = (unpacked(entry.packed) for entry in members if entry.id.startswith(PERSON))
            yield same_people(people, (pair for outcome in outcomes for pair in outcome.forms))


def _outcome(entry: Entry) -> _Outcome:
    return _Outcome(*unpacked(entry.packed))


def _as_entry(id: str, found: Findings) -> Iterator[Entry]:
    outcome = (len(found.works), found.doubtful, found.votes, found.forms)
    if any(outcome) or found.counts_read:
        joins = tuple({term(PERSON + node) for pair in found.forms for node in pair})
        marks = [_DOUBTS] * bool(found.doubtful) + [_VOTES] * bool(found.votes)
        marks += map(term, sorted(found.counts_read))
        yield Entry(id, packed(outcome), joins, " ".join(marks), is_plain=True)
