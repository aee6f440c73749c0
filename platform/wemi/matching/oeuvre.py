"""Which of one author's differing titles may be one work's: translations, retitlings and slips."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from rapidfuzz.distance import OSA

from wemi.matching.candidates import blocks
from wemi.matching.comparing.wordings import Bridge
from wemi.matching.evidence import Evidence, evidence
from wemi.matching.profiles import Profile
from wemi.matching.titles import Title

_NEIGHBOURS = 4
_MOST_TRIED = _MOST_AUTHORS = 5
_MOST_COMPARED = 20
_MOST_READ = 200
_DISPUTED = "records disagree on what that title is a translation of"

Titled = tuple[Profile, Title]
# Without a bridge, the titles have to speak for themselves.
Proposal = tuple[Profile, Profile, Bridge | None]


def by_author(profiles: Iterable[Profile]) -> Iterator[list[Profile]]:
    return blocks(profiles, authors_of)


def authors_of(work: Profile) -> list[str]:
    leading = [person for person in work.contributors if person.is_leading]
    people = leading if work.is_film else work.creators or work.contributors
    return [person.key for person in people[:_MOST_AUTHORS]]


class Oeuvre:
    def __init__(self, works: list[Profile]) -> None:
        self._works = works
        self._called: defaultdict[str, list[Titled]] = defaultdict(list)
        for work in works:
            for title in work.titles:
                self._called[title.key].append((work, title))
        # For each title of a version or an edition, the works that have it, by their own title.
        self._claims: defaultdict[str, dict[str, list[Titled]]] = defaultdict(dict)
        for work in works:
            if work.titles and not work.titles[0].is_omnibus:
                for alias in work.aliases:
                    if not alias.is_generic:
                        claims = self._claims[alias.key]
                        claims.setdefault(work.titles[0].key, []).append((work, alias))

    def mark_omnibuses(self) -> None:
        """Without its punctuation, `A ; B` looks like a title and a subtitle."""
        for work in self._works:
            for title in work.titles if work.edition and not (work.aliases or work.is_film) else ():
                rest = title.whole_key.removeprefix(title.key)
                others = self._called.get(rest, ()) if title.subtitle else ()
                is_parallel = title.key in self._claims.get(rest, ()) or rest in self._claims.get(
                    title.key, ()
                )
                is_own = any(o.languages == work.languages for o, _ in others[:_MOST_COMPARED])
                if is_own and work.is_personal and not is_parallel:
                    work.titles = (title.as_omnibus(),)

    def mark_outvoted(self) -> None:
        """Records whose uniform title is at odds with what most others say of their edition."""
        for key, claims in self._claims.items():
            if winner := self._winner(key, claims):
                for original, claimants in claims.items():
                    for work, _ in claimants if not _is_about(original, winner) else ():
                        work.is_outvoted = bool(work.edition)

    def _winner(self, key: str, claims: dict[str, list[Titled]]) -> str | None:
        """The work that an edition's title stands for, if the records agree well enough."""
        votes = Counter({original: len(claimants) for original, claimants in claims.items()})
        # Records that call the work itself so count against the rest.
        votes[key] += sum(
            bool(work.basis and work.aliases) for work, _ in self._called.get(key, ())
        )
        ranked = sorted(votes, key=lambda original: (-votes[original], original))
        agreeing = sum(
            votes[each] for each in ranked[:_MOST_COMPARED] if _is_about(each, ranked[0])
        )
        return ranked[0] if agreeing >= 2 * (votes.total() - agreeing) else None

    def proposals(self) -> Iterator[Proposal]:
        yield from self._through_editions()
        for one, other in self._near_titles():
            yield from _between(self._called[one], self._called[other], None)
        for work in self._works:
            if any(title.is_omnibus for title in work.titles):
                continue
            # Several variant titles are those of an omnibus's contents.
            others = [*work.variants] if len(work.variants) == 1 else []
            how = "a variant title of one is the other's title"
            if work.is_film:
                others += (title.subtitle_alone() for title in work.titles if title.subtitle)
                how = "one film's other title is the other's title"
            for title in others:
                if not title.is_generic and title.key in self._called:
                    yield from _between([(work, title)], self._called[title.key], evidence(how))

    def _through_editions(self) -> Iterator[Proposal]:
        for key, claims in self._claims.items():
            bearers, winner = self._called.get(key, []), self._winner(key, claims)
            for original, claimants in claims.items():
                is_agreed = bool(winner and _is_about(original, winner))
                found = evidence(
                    self._how(key, original, claimants[0][0]) if is_agreed else _DISPUTED
                )
                # Each further record that says so makes a mistake much less likely.
                found = found._replace(brings=found.brings and found.brings * len(claimants) ** 2)
                yield from _between(bearers, claimants, found)
                if is_agreed and original != winner and winner in claims:
                    yield from _between(claimants, claims[winner], found)

    def _how(self, key: str, original: str, claimant: Profile) -> str:
        if _is_about(original, key):
            return "a uniform title is another form of the other's title"
        plain = (other for other, _ in self._called[original][:_MOST_READ] if not other.aliases)
        if any(other.languages & claimant.languages for other in plain):
            return "a record gives both titles for one work"
        return "another record gives one title as a translation of the other"

    def _near_titles(self) -> list[tuple[str, str]]:
        """A slip leaves a title beside the right one, sorted from its start or from its end."""
        keys = [key for key, group in self._called.items() if not group[0][1].is_generic]
        found = set()
        for ordered in (sorted(keys), sorted(keys, key=lambda key: key[::-1])):
            for place, key in enumerate(ordered):
                for other in ordered[place + 1 : place + 1 + _NEIGHBOURS]:
                    if OSA.distance(key, other, score_cutoff=1) == 1:
                        rarer, commoner = sorted(
                            (key, other), key=lambda k: (len(self._called[k]), k)
                        )
                        found.add((rarer, commoner))
        return sorted(found)


def _is_about(one: str, other: str) -> bool:
    """One title with a slip, or with and without its first words."""
    short, long = sorted((one, other), key=len)
    return (len(short) > 5 and long.endswith(short)) or OSA.distance(
        one, other, score_cutoff=2
    ) <= 2


def _between(some: list[Titled], others: list[Titled], how: Evidence | None) -> Iterator[Proposal]:
    """Each kind of work among `some` is tried with the first few kinds among `others`."""
    tried = _kinds(others)[:_MOST_TRIED] if some else []
    for one, mine in _kinds(some)[:_MOST_COMPARED] if tried else ():
        for other, theirs in tried:
            if one is not other:
                yield one, other, how and Bridge(mine, theirs, how)


def _kinds(works: list[Titled]) -> list[Titled]:
    firsts: dict[object, Titled] = {}
    for work, title in works[:_MOST_READ]:
        firsts.setdefault((work.traits, title.subtitle), (work, title))
    return list(firsts.values())
