"""A run of matching: every neighbourhood that some entries reach, and nothing else.

With an empty memo they are the whole catalogue's. So a run after a change finds just what one from
the start would.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from wemi.disjoint_sets import DisjointSets
from wemi.matching import keys, pairing
from wemi.matching.entries import PERSON, term
from wemi.matching.evidence import Link
from wemi.matching.finding import Findings, Wide
from wemi.matching.gathering import Pair
from wemi.matching.joining import best_first
from wemi.matching.memo import Entry, Memo, packed, unpacked
from wemi.matching.people import same_people
from wemi.ntriples import is_resource

# Nobody can review more. A cluster counts as one work.
_DOUBTS_A_WORK, _ALWAYS_REVIEWED = 0.03, 10
_COUNT, _OUTCOME, _TOTALS = "count ", "outcome ", "totals"
_DOUBTS, _VOTES = "has-doubts", "has-votes"

# Gives the findings of each neighbourhood, from its packed profiles.
Compare = Callable[[Wide, list[list[bytes]]], Iterable[Findings]]


class _Outcome(NamedTuple):
    """What the rest of the catalogue needs to know of a neighbourhood."""

    links: int
    doubts: list[Link]
    votes: list[pairing.Vote]
    forms: list[Pair]


class Run:
    """`renewed` are nodes that were read again. One that has no entry among `given` is gone."""

    def __init__(self, memo: Memo, given: Iterable[Entry], renewed: Collection[str]) -> None:
        self._memo, self._works, self._people = memo, dict[str, Entry](), dict[str, Entry]()
        for entry in given:
            (self._people if entry.id.startswith(PERSON) else self._works)[entry.id] = entry
        self._renewed, self._old = renewed, memo.entries(chain(renewed, self._works))
        # Of the counts, only those that read as more than 0.
        self._size, self._pairing, self._counts = 0, {}, dict[str, float]()
        if totals := memo.entries([_TOTALS]):
            self._size, self._pairing, self._counts = unpacked(totals[_TOTALS].packed)
        self._size += _profiles(self._works) - _profiles(self._old)
        self._gone = self._old.keys() - self._works.keys()
        shifted = self._recount()
        memo.remove(self._gone)
        memo.put([*self._works.values(), *self._people.values()])
        self._reach(self._works, [*self._old.values(), *self._works.values()], shifted)

    def nodes(self) -> set[str]:
        """The findings have all the links that start from these, doubts aside."""
        works = chain(self._old.values(), self._works.values())
        ids = (id for id in chain(self._people, self._gone) if id.startswith(PERSON))
        people = (id.removeprefix(PERSON) for id in ids)
        found = {*self._renewed, *people, *(node for entry in works for node in entry.nodes)}
        return set(filter(is_resource, found))

    def _recount(self) -> list[str]:
        """Gives the terms of the counts that now read differently."""
        bearers, counted, steps = Counter[str](), {}, Counter[str]()
        for some, change in ((self._old, bearers.subtract), (self._works, bearers.update)):
            for entry in some.values():
                change((entry.tallies or {}).keys())
                counted.update(entry.tallies or {})
        for mark, more in bearers.items():
            if more and not (before := self._memo.count(mark)):
                steps.update(counted[mark])
            elif more and not before + more:
                steps.subtract(counted[mark])
        self._gone.update(key for key, step in steps.items() if step < 0 and key.startswith(PERSON))
        changed = [key for key, step in steps.items() if step and not key.startswith(PERSON)]
        stored = self._memo.entries(_COUNT + key for key in changed)
        old = {id.removeprefix(_COUNT): unpacked(entry.packed) for id, entry in stored.items()}
        new = {key: old.get(key, 0) + steps[key] for key in changed}
        self._memo.remove([_COUNT + key for key, count in new.items() if not count])
        self._memo.put([Entry(_COUNT + key, packed(count)) for key, count in new.items() if count])
        read = {key: keys.as_read(key, count) for key, count in new.items()}
        moved = [key for key in read if read[key] != self._counts.get(key, 0)]
        self._counts = {key: count for key, count in (self._counts | read).items() if count}
        return [] if self._memo.is_empty else list(map(term, moved))

    def _reach(
        self, known: dict[str, Entry], starts: Iterable[Entry], terms: Iterable[str]
    ) -> None:
        """Adds the stored entries that have any of the terms, and all that are chained on."""
        if self._memo.is_empty:
            return
        seen = wanted = {*terms, *(key for entry in starts for key in entry.joins)}
        while wanted:
            found = [
                e for e in self._memo.having(wanted) if not (e.id in known or e.id in self._gone)
            ]
            known.update((entry.id, entry) for entry in found)
            wanted = {key for entry in found for key in entry.joins} - seen
            seen |= wanted

    def findings(self, compare: Compare) -> Findings:
        found = self._compared(compare, {})
        before = self._stored_outcomes()
        others = (each for id, each in self._outcomes(_VOTES) if id not in before)
        now = pairing.paired(chain(*(o.votes for o in others), *(f.votes for f in found.values())))
        if differing := {node for node, _ in now.items() ^ self._pairing.items()}:
            self._pairing = now
            self._reach(self._works, (), [term(keys.AUTHOR + node) for node in differing])
            unmoved = {id: each for id, each in found.items() if differing.isdisjoint(each.authors)}
            found, before = self._compared(compare, unmoved), self._stored_outcomes()
        whole = Findings(compared=_profiles(self._works), is_partial=not self._memo.is_empty)
        for each in found.values():
            whole.works += each.works
            whole.editions += each.editions
            whole.overruled += each.overruled
            whole.clusters += each.clusters
        self._size += sum(_outcome(entry).links for entry in before.values()) - len(whole.works)
        after = {entry.id: entry for entry in _as_entries(found)}
        self._memo.remove(before.keys() - after.keys())
        totals = Entry(_TOTALS, packed((self._size, self._pairing, self._counts)))
        self._memo.put([*after.values(), totals])
        others = (each for id, each in self._outcomes(_DOUBTS) if id not in before)
        doubts = chain(*(o.doubts for o in others), *(each.doubtful for each in found.values()))
        ranked = sorted(doubts, key=best_first)
        most = max(_ALWAYS_REVIEWED, int(_DOUBTS_A_WORK * self._size))
        whole.doubtful, whole.doubts_waiting = ranked[:most], len(ranked[most:])
        whole.people = self._same_people(before, after)
        return whole

    def _compared(self, compare: Compare, done: dict[str, Findings]) -> dict[str, Findings]:
        """By the id of each neighbourhood's outcome. The largest go first, as they take longest."""
        wanted = {
            id: [entry.packed for entry in members]
            for members in sorted(_neighbourhoods(self._works.values()), key=len, reverse=True)
            if (members[1:] or not members[0].is_plain)
            and (id := _OUTCOME + min(entry.id for entry in members)) not in done
        }
        results = compare(Wide(self._counts, self._pairing), list(wanted.values()))
        return done | dict(zip(wanted, results, strict=True))

    def _stored_outcomes(self) -> dict[str, Entry]:
        """Those that this run replaces."""
        return self._memo.entries(_OUTCOME + id for id in chain(self._works, self._old))

    def _outcomes(self, mark: str) -> Iterator[tuple[str, _Outcome]]:
        return ((entry.id, _outcome(entry)) for entry in self._memo.having([mark]))

    def _same_people(self, before: dict[str, Entry], after: dict[str, Entry]) -> list[Link]:
        # A person's own key finds the entry that has the name as it was.
        ids = chain(self._people, self._gone, (PERSON + node for node in self._renewed))
        earlier = self._memo.entries(id for id in ids if id.startswith(PERSON))
        self._gone |= before.keys() - after.keys()
        known = self._people | after
        self._reach(known, [*earlier.values(), *before.values(), *known.values()], ())
        self._people = {id: entry for id, entry in known.items() if id.startswith(PERSON)}
        outcomes = (_outcome(entry) for id, entry in known.items() if id not in self._people)
        forms = [pair for outcome in outcomes for pair in outcome.forms]
        # Most people share no key with anyone.
        among = (members for members in _neighbourhoods(known.values()) if members[1:])
        people = (entry for entry in chain.from_iterable(among) if entry.id in self._people)
        return list(same_people((unpacked(entry.packed) for entry in people), forms))


def _profiles(some: Mapping[str, Entry]) -> int:
    return sum(entry.tallies is not None for entry in some.values())


def _neighbourhoods(some: Iterable[Entry]) -> Iterator[list[Entry]]:
    listed = list(some)
    joined, first_with = DisjointSets(range(len(listed))), dict[str, int]()
    for place, entry in enumerate(listed):
        for key in entry.joins:
            if (first := first_with.setdefault(key, place)) != place:
                joined.join(place, first)
    return ([listed[place] for place in group] for group in joined.groups())


def _outcome(entry: Entry) -> _Outcome:
    return _Outcome(*unpacked(entry.packed))


def _as_entries(found: Mapping[str, Findings]) -> Iterator[Entry]:
    for id, each in found.items():
        if any(outcome := (len(each.works), each.doubtful, each.votes, each.forms)):
            joins = tuple({term(PERSON + node) for pair in each.forms for node in pair})
            marks = [_DOUBTS] * bool(each.doubtful) + [_VOTES] * bool(each.votes)
            yield Entry(id, packed(outcome), joins, " ".join(marks))
