"""Links between one author's differing titles: translations, retitlings and misspellings."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator

from rapidfuzz.distance import OSA

from wemi.matching import comparing
from wemi.matching.candidates import Titled
from wemi.matching.lexicon import FILM
from wemi.matching.profiles import Extent, Link, Profile
from wemi.matching.titles import Title

_NEIGHBOURS = 4
_SHORTEST_WITH_A_SLIP = 6
_MOST_USES_OF_A_SLIP = 2
_MOST_TRIED = 5
# How many works one record may carry into another title's cluster.
_MOST_TRANSLATED, _MOST_RETITLED, _MOST_MISSPELLED = 4, 2, 3
_THROUGH_A_RECORD = "another record gives one title as a translation of the other"


def by_author(profiles: Iterable[Profile]) -> Iterable[list[Profile]]:
    found: defaultdict[Hashable, list[Profile]] = defaultdict(list)
    for profile in profiles:
        leading = [person for person in profile.contributors if person.is_leading]
        people = leading if profile.kind == FILM else profile.creators or profile.contributors
        for key in dict.fromkeys(p.name.key if p.name else p.node for p in people[:2]):
            found[key].append(profile)
    return (works for works in found.values() if len(works) > 1)


class Oeuvre:
    def __init__(self, works: list[Profile], word_uses: Counter[str]) -> None:
        self._works, self._word_uses = works, word_uses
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
        self._slips = list(self._near_titles())

    def mark_omnibuses(self) -> None:
        """Without its punctuation, `A ; B` looks like a title and a subtitle."""
        for work in self._works:
            for title in work.titles if not work.basis and work.kind != FILM else ():
                rest = title.whole_key.removeprefix(title.key)
                others = self._called.get(rest, ()) if title.subtitle else ()
                is_parallel = title.key in self._claims.get(rest, ()) or rest in self._claims.get(
                    title.key, ()
                )
                if not is_parallel and any(o.languages == work.languages for o, _ in others[:20]):
                    work.titles = (
                        title._replace(key=title.whole_key, subtitle=(), is_omnibus=True),
                    )

    def outvoted(self) -> Iterator[Profile]:
        """Records whose uniform title is at odds with what most others say of their edition."""
        for key, claims in self._claims.items():
            if winner := self._winner(key, claims):
                for original, claimants in claims.items():
                    if not self._is_about(original, winner):
                        yield from (work for work, _ in claimants if len(work.editions) == 1)

    def _is_about(self, one: str, other: str) -> bool:
        return one == other or OSA.distance(one, other, score_cutoff=2) <= 2

    def _winner(self, key: str, claims: dict[str, list[Titled]]) -> str | None:
        """The work that an edition's title stands for, if the records agree well enough."""
        votes = Counter({original: len(claimants) for original, claimants in claims.items()})
        # Records that call the work itself so count against the rest.
        votes[key] += sum(
            bool(work.basis and work.aliases) for work, _ in self._called.get(key, ())
        )
        best = min(votes, key=lambda original: (-votes[original], original))
        agreeing = sum(n for original, n in votes.most_common(20) if self._is_about(original, best))
        return best if agreeing >= 2 * (votes.total() - agreeing) else None

    def links(self) -> Iterator[Link]:
        yield from self._through_editions()
        for one, other in self._slips:
            yield from self._between(one, other, "nearly the same title", 0.82, _MOST_MISSPELLED)
        for work in self._works:
            for variant in work.variants if not any(t.is_omnibus for t in work.titles) else ():
                if not variant.is_generic and variant.key in self._called:
                    how = "a variant title of one is the other's title"
                    # A book's variant title may be its series' or that of one of its contents.
                    score = 0.81 if work.kind == FILM and len(work.variants) == 1 else 0.6
                    yield from self._between(
                        [(work, variant)], self._called[variant.key], how, score
                    )
            for title in work.titles if work.kind == FILM else ():
                if title.subtitle and (
                    others := self._called.get(title.whole_key.removeprefix(title.key))
                ):
                    how = "the subtitle of one is the other's title"
                    yield from self._between(
                        [(work, title._replace(subtitle=()))], others, how, 0.81, _MOST_TRANSLATED
                    )

    def _through_editions(self) -> Iterator[Link]:
        for key, claims in self._claims.items():
            bearers, winner = self._called.get(key, []), self._winner(key, claims)
            for original, claimants in claims.items() if bearers else ():
                if original != winner:
                    yield from self._between(bearers, claimants, _THROUGH_A_RECORD, 0.6)
                    continue
                is_translated = self._is_translated(claimants[0][0], original)
                most = _MOST_TRANSLATED if is_translated else _MOST_RETITLED
                how = (
                    _THROUGH_A_RECORD
                    if is_translated
                    else "a record gives both titles for one work"
                )
                limit = most * len(claimants) ** 2
                yield from self._between(bearers, claimants, how, 0.83, limit)

    def _is_translated(self, work: Profile, original: str) -> bool:
        """Unless editions under the original title are known in the same language."""
        plain = (other for other, _ in self._called[original] if not other.aliases)
        return not any(other.languages & work.languages for other in plain)

    def _between(
        self,
        some: list[Titled],
        others: list[Titled],
        how: str,
        score: float,
        most: int | None = None,
    ) -> Iterator[Link]:
        """Each kind of work among `some` is tried with the first few of `others`."""
        kinds = {(work.traits, title.subtitle): (work, title) for work, title in some[::-1]}
        for one, mine in list(kinds.values())[-4 * _MOST_TRIED :]:
            for other, theirs in others[:_MOST_TRIED]:
                as_one = theirs._replace(key=mine.key)
                link = one is not other and comparing.by_title(one, mine, other, as_one, how)
                if link and comparing.people_of(one, other) is not comparing.People.UNKNOWN:
                    is_part = (one.extent is Extent.PART) != (other.extent is Extent.PART)
                    yield link._replace(score=min(link.score, score - is_part / 100), most=most)
                    break

    def _near_titles(self) -> Iterator[tuple[list[Titled], list[Titled]]]:
        """A slip leaves a title beside the right one, sorted from its start or from its end."""
        keys = [key for key, group in self._called.items() if not group[0][1].is_generic]
        found = set()
        for ordered in (sorted(keys), sorted(keys, key=lambda key: key[::-1])):
            for place, key in enumerate(ordered):
                for other in ordered[place + 1 : place + 1 + _NEIGHBOURS]:
                    if OSA.distance(key, other, score_cutoff=1) == 1:
                        found.add((min(key, other), max(key, other)))
        for pair in sorted(found):
            rarer, commoner = sorted((self._called[key] for key in pair), key=len)
            if self._is_a_slip(rarer[0][1], commoner[0][1]):
                yield rarer, commoner

    def _is_a_slip(self, one: Title, other: Title) -> bool:
        """One letter in a long word, which does not make it a plural or a word in use elsewhere."""
        differing = sorted(set(one.words) ^ set(other.words), key=len)
        if len(differing) != 2 or one.numbers != other.numbers:
            return False
        short, long = differing
        is_in_use = min(self._word_uses[word] for word in differing) > _MOST_USES_OF_A_SLIP
        is_another_word = short[0] != long[0] or short[-1] != long[-1]
        is_long = len(long) >= _SHORTEST_WITH_A_SLIP or len(one.words) > 3 < len(short)
        return is_long and not is_in_use and not (is_another_word and len(one.words) < 4)
