"""What the catalogue itself says is telling: how many different things carry a title or a name.

Every count is of one word, title, name or number, and none is of the catalogue as a whole. So new
records change only the decisions on works that share something with them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from rapidfuzz import fuzz

from wemi.matching.contrasting import Contrast, contrast
from wemi.matching.profiles import ORIGINAL, UNIFORM, Number, Person, Profile
from wemi.matching.titles import Title

NAME = "name "
_Member = TypeVar("_Member")
_Key = TypeVar("_Key", bound=Hashable)
_ALIKE = (Contrast.SAME, Contrast.SLIP, Contrast.SHORTENED, Contrast.ADDED)
_MOST_COMPARED = 30
_SAME_PUBLISHER = 85
# So many publishers, in as many years, show that a title's records are editions.
_REPRINTS = 3
# So many unlike titles in one language make a uniform title a set's, unless one of them has this
# share of the records. A book that is printed under its uniform title may be retitled more often.
_OF_A_SET, _OF_A_SET_IN_PRINT = (3, 0.51), (5, 0.34)
# With over this share of a title's records, the bare title and its usual subtitle are the work.
_USUAL = 0.75
_MANY_OF_A_PIECE = 5


def grouped(
    members: Iterable[_Member], key: Callable[[_Member], _Key]
) -> dict[_Key, list[_Member]]:
    groups = defaultdict(list)
    for member in members:
        groups[key(member)].append(member)
    return groups


def is_one_publisher(one: str, other: str) -> bool:
    return bool(one and other) and fuzz.token_set_ratio(one, other) > _SAME_PUBLISHER


class Counts:
    """`wide` has how many of the catalogue's titles have each word, and each name."""

    def __init__(self, works: Sequence[Profile], wide: Mapping[str, float]) -> None:
        self._wide = wide
        # Its findings can change with these alone.
        self.read: set[str] = set()
        for under_it in grouped((work for work in works if work.titles), _called).values():
            self._judge_uniform_title(under_it)
        named = (work for work in works if not work.is_anonymous)
        self.authors = Counter(k for k, _ in {(t.key, w.author) for w in named for t in w.titles})
        titled = [work for work in works if work.titles]
        subtitled = {(w.titles[0].key, w.subtitle) for w in titled if w.subtitle}
        self.subtitles = Counter(key for key, _ in subtitled)
        self.works_of_a_year = Counter[Hashable](
            (w.author, w.year, w.sources) for w in works if w.year
        )
        self.titles_of_number = _titles_of_numbers(titled)
        for of_one_author in grouped(titled, lambda work: work.author).values():
            _mark_titles_of_sets(of_one_author)
            _mark_translated(of_one_author)
        for under_it in grouped(titled, _called).values():
            if len(under_it) > 1:
                self._count_records(under_it)

    def titles_with(self, key: str) -> float:
        self.read.add(key)
        return self._wide.get(key, 0)

    def titles_by(self, person: Person) -> float:
        return self.titles_with(NAME + person.key)

    def _alike(self, wordings: Iterable[tuple[str, ...]]) -> list[int]:
        """How many there are of each that is unlike the others, commonest first."""
        sizes: dict[tuple[str, ...], int] = {}
        for wording, count in sorted(Counter(wordings).items(), key=lambda each: (-each[1], each)):
            known = sizes if len(sizes) < _MOST_COMPARED else ()
            like = (
                first for first in known if contrast(first, wording, self.titles_with) in _ALIKE
            )
            first = next(like, wording)
            sizes[first] = sizes.get(first, 0) + count
        return sorted(sizes.values(), reverse=True)

    def _judge_uniform_title(self, works: list[Profile]) -> None:
        """One that is over many unlike titles names a set, and each record goes by its own."""
        records = [work for work in works if work.transcribed and work.basis]
        if len(records) < 2:
            return
        words, is_personal = set(works[0].titles[0].words), works[0].is_personal
        in_print = is_personal and any(
            words.issubset(t.words) for w in works for t in w.transcribed
        )
        fewest, share = _OF_A_SET_IN_PRINT if in_print else _OF_A_SET
        for of_one_language in grouped(records, lambda work: work.languages).values():
            titles = (work.transcribed[0] for work in of_one_language)
            sizes = self._alike(title.words if is_personal else title.wording for title in titles)
            if len(sizes) >= fewest and sizes[0] < share * sum(sizes):
                for work in records:
                    _go_by_own_title(work)
                return
            for work in of_one_language if not in_print else ():
                work.unlike_titles = len(sizes)
            _mark_odd_titles([work for work in of_one_language if work.aliases])

    def _count_records(self, works: list[Profile]) -> None:
        """They have one author and one title proper."""
        by_subtitle = grouped(works, _additions)
        bare, subtitled = by_subtitle.get((), []), list(filter(_additions, works))
        sizes = [
            self._alike(map(_additions, of_one_language))
            for of_one_language in grouped(subtitled, lambda work: work.languages).values()
        ]
        is_one_work = len(bare) + sum(each[0] for each in sizes) > _USUAL * len(works)
        subtitles = 1 if is_one_work else max(map(len, sizes))
        for alike in [works] if is_one_work else by_subtitle.values():
            is_reprinted = any(work.is_reprinted for work in alike) or _is_reprinted(alike)
            for work in alike:
                work.subtitles, work.is_reprinted = subtitles, is_reprinted
        if len(works) >= _MANY_OF_A_PIECE:
            for alike in grouped(works, lambda work: work.titles[0].whole_subtitle).values():
                alike[0].is_oddly_subtitled = len(alike) == 1 and bool(alike[0].subtitle)
        for crowd in grouped((w for w in works if not w.is_reprinted), _as_shelved).values():
            years = Counter(year for work in crowd if (year := _year_of(work)))
            for work in crowd:
                work.crowd_of_its_year = years[_year_of(work)] or 1
                # A person's book may be reprinted each year, where a body's has issues.
                work.crowd = (
                    work.crowd_of_its_year if work.is_personal and work.edition else len(crowd)
                )


def _called(work: Profile) -> tuple[str, str, bool]:
    return work.author, work.titles[0].key, work.is_film


def _additions(work: Profile) -> tuple[str, ...]:
    """A uniform title's qualifier sets it apart as a subtitle does."""
    return (*work.subtitle, *sorted(work.titles[0].asides if work.basis == UNIFORM else ()))


def _mark_odd_titles(retitled: list[Profile]) -> None:
    """Where all the others' titles start alike, one with none of those words may be a stray."""
    starts = sorted(
        grouped(retitled, lambda work: work.transcribed[0].wording[:2]).values(), key=len
    )
    if len(starts) == 2 and len(starts[0]) == 1 < len(starts[1]):
        (odd,), usual = starts[0], starts[1][0].transcribed[0].wording[:2]
        odd.is_oddly_titled = {*usual, *odd.titles[0].wording}.isdisjoint(
            odd.transcribed[0].wording
        )


def _go_by_own_title(work: Profile) -> None:
    if work.transcribed[0].key != work.titles[0].key:
        work.titles, work.basis, work.aliases, work.unlike_titles = work.transcribed, "", (), 1


def _as_shelved(work: Profile) -> Hashable:
    kind = work.edition.format if work.edition else work.numbers
    return work.sources, kind, work.subtitle, work.titles[0].asides


def _year_of(work: Profile) -> int:
    return (work.edition and work.edition.year) or 0


def _is_reprinted(works: list[Profile]) -> bool:
    """A body's publications name its offices in turn as their publishers, which shows nothing."""
    if len(works) < 2 and works[0].edition:
        return False
    credited = (p for work in works for p in work.creators[:1] or work.contributors[:1])
    if 2 * sum(person.is_body for person in credited) > len(works) and not works[0].is_film:
        return False
    editions = [edition for work in works for edition in work.editions]
    publishers: list[str] = []
    for name in sorted(
        {edition.publisher for edition in editions} - {""}, key=lambda n: (len(n), n)
    ):
        if len(publishers) < _REPRINTS and not any(is_one_publisher(name, p) for p in publishers):
            publishers.append(name)
    return min(len(publishers), len({e.year for e in editions} - {None})) >= _REPRINTS


def _mark_translated(works: list[Profile]) -> None:
    """A person's book that has come out under another title has been printed again."""
    retitled: list[Profile] = []
    for alike in grouped((work for work in works if work.is_personal), _called).values():
        # A uniform title that is only ever over other titles in one language may be a set's.
        is_known = len({w.languages for w in alike}) > 1 or not all(w.aliases for w in alike)
        retitled += (
            w for w in alike if w.aliases and (w.basis == ORIGINAL or (w.basis and is_known))
        )
    keys = {t.key for work in retitled for t in (*work.titles, *work.aliases) if not t.is_generic}
    for work in works if keys else ():
        title = work.titles[0]
        work.is_reprinted = title.key in keys and work.unlike_titles == 1 and not title.asides


def _mark_titles_of_sets(works: list[Profile]) -> None:
    """One catalogue may list a set's title on each of its works, beside their own."""
    firsts: dict[Hashable, set[str]] = {}
    shared = set()
    for work in works:
        for title in work.titles if len(work.titles) > 1 and not work.edition else ():
            own = {t.key for t in work.titles if t.key != title.key and not t.is_generic}
            if own and firsts.setdefault((work.sources, title.key), own).isdisjoint(own):
                shared.add(title.key)

    def marked(title: Title) -> Title:
        return title._replace(is_generic=True) if title.key in shared else title

    for work in works if shared else ():
        work.titles = tuple(map(marked, work.titles))


def _titles_of_numbers(works: list[Profile]) -> dict[Number, int]:
    """For the numbers that several titles carry."""
    first: dict[Number, str] = {}
    several = defaultdict(set)
    for work in works:
        key = work.titles[0].whole_key
        series = work.edition.series if work.edition else ()
        for number in (*work.standard_numbers, *work.other_formats, *(s.as_number for s in series)):
            if first.setdefault(number, key) != key:
                several[number].add(key)
    return {number: len(keys) + 1 for number, keys in several.items()}
