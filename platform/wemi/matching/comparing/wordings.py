"""What two works are called."""

from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz import fuzz

from wemi.matching.contrasting import Contrast, contrast, is_a_mark
from wemi.matching.counting import Counts, is_one_publisher
from wemi.matching.evidence import Evidence, evidence, total
from wemi.matching.lexicon import MUSIC
from wemi.matching.profiles import UNIFORM, Edition, Profile
from wemi.matching.titles import Title

_OF_SUBTITLES = {
    Contrast.ONE_SIDED: "but a subtitle on one side",
    Contrast.SHORTENED: "but one subtitle goes on",
    Contrast.ADDED: "but one subtitle has a word more",
    Contrast.NUMBERED: "but another number or letter in the title",
    Contrast.OTHER: "but other subtitles",
}
_WORDS_A_STEP = 3
_SIMILAR = 90
_OF_ANOTHER_BOOK = 0.6
_YEARS_TOGETHER = 2


class Bridge(NamedTuple):
    """What other records say that connects two titles."""

    mine: Title
    theirs: Title
    evidence: Evidence


def compared(
    one: Profile, other: Profile, counts: Counts, bridge: Bridge | None, is_numbered: bool
) -> list[Evidence]:
    """The best that any two of their titles give."""
    pair = _Titles(one, other, counts)
    if bridge:
        return pair.beside(*bridge)
    pairs = [(a, b) for a in one.titles for b in other.titles]
    found = [pair.same(a, b) for a, b in pairs if a.key == b.key or a.whole_key == b.whole_key]
    if not found and is_numbered:
        # One of the two may have a wrong uniform title.
        mine, theirs = ((*each.titles, *each.aliases) for each in (one, other))
        how = evidence("same title of the edition")
        found = [pair.beside(a, b, how) for a in mine for b in theirs if a.key == b.key]
    if found and len(pairs) > 1 and one.edition and other.edition:
        found = [each + pair.of_titles_proper() for each in found]
    found = found or [pair.near(a, b) for a, b in pairs]
    return (
        found[0]
        if len(found) == 1
        else max(found, key=total, default=[evidence("but other titles")])
    )


class _Titles:
    def __init__(self, one: Profile, other: Profile, counts: Counts) -> None:
        self._one, self._other, self._counts = one, other, counts
        self._is_reprinted = one.is_reprinted or other.is_reprinted
        self._is_one_language = one.shares_a_language_with(other)

    def same(self, mine: Title, theirs: Title) -> list[Evidence]:
        one, other = self._one, self._other
        bases = [each.basis for each in (one, other) if each.aliases and each.basis]
        # What is known of a common title is not held against it twice.
        authors = 1 if mine.is_generic else self._counts.authors[mine.key]
        how = evidence(min(bases, default="same title"), authors)
        found = [evidence("it has been reprinted or translated")] * (
            self._is_reprinted and not mine.is_generic
        )
        if one.is_outvoted or other.is_outvoted:
            found.append(evidence("but other records give that edition's title to another work"))
        if one.is_oddly_titled or other.is_oddly_titled:
            found.append(evidence("but the other records in its language agree on another title"))
        if bases and one.transcribed and other.transcribed and self._is_one_language:
            a, b = one.transcribed[0], other.transcribed[0]
            if a.key == b.key:
                mine, theirs = a._replace(asides=mine.asides), b._replace(asides=theirs.asides)
            elif self._differ_in_a_mark(a, b):
                found.append(evidence("but another number or letter in the title"))
            elif (unlike := max(one.unlike_titles, other.unlike_titles)) > 1:
                found.append(evidence("but that uniform title is over unlike titles", unlike))
        return self.beside(mine, theirs, how) + found

    def of_titles_proper(self) -> list[Evidence]:
        """The sections of one serial may share a parallel title."""
        mine, theirs = self._one.titles[0], self._other.titles[0]
        is_numbered = (
            contrast(mine.words, theirs.words, self._counts.titles_with) is Contrast.NUMBERED
        )
        is_one_start = mine.words[:_WORDS_A_STEP] == theirs.words[:_WORDS_A_STEP]
        return [evidence("but another number or letter in the title")] * (
            is_numbered and is_one_start
        )

    def near(self, mine: Title, theirs: Title) -> list[Evidence]:
        if self._differ_in_a_mark(mine, theirs):
            return [evidence("but another number or letter in the title")]
        if contrast(mine.words, theirs.words, self._counts.titles_with) is Contrast.SLIP:
            # Dayton and Dalton are as near as a slip.
            a, b = self._one.edition, self._other.edition
            if a and b and a.has_other_isbns_than(b) and not self._is_reprinted:
                return [evidence("but only similar titles")]
            return self.beside(mine, theirs, evidence("nearly the same title"))
        # A work that has a date of its own can be told from others of a common title.
        is_common = (mine.is_generic or theirs.is_generic) and not (
            self._one.year and self._other.year
        )
        if is_common or mine.is_omnibus != theirs.is_omnibus:
            return [evidence("but other titles")]
        short, long = sorted((mine.wording, theirs.wording), key=len)
        difference = contrast(short, long, self._counts.titles_with)
        if difference in (Contrast.SAME, Contrast.SLIP) and len(short) > _WORDS_A_STEP:
            return [evidence("nearly the same title"), self._length(short)]
        if short and short in (long[: len(short)], long[-len(short) :]):
            found = [evidence("one title is a part of the other"), self._length(short)]
            if mine.numbers != theirs.numbers and self._one.edition:
                found.append(evidence("but only one has a number in its title"))
            return found
        if not fuzz.ratio(mine.whole_key, theirs.whole_key, score_cutoff=_SIMILAR):
            are_known = self._one.is_reprinted and self._other.is_reprinted and self._one.edition
            how = "but each is reprinted under its own title" if are_known else "but other titles"
            return [evidence(how)]
        if difference is Contrast.NUMBERED:
            return [evidence("but another number or letter in the title")]
        return [evidence("but only similar titles")]

    def _differ_in_a_mark(self, mine: Title, theirs: Title) -> bool:
        """In nothing but a number or a letter."""
        if mine.key == theirs.key or not (mine.numbers or theirs.numbers or mine.words[1:]):
            return False
        stems = ([word for word in t.words if not is_a_mark(word)] for t in (mine, theirs))
        return next(stems) == next(stems) != []

    def _length(self, words: tuple[str, ...]) -> Evidence:
        return evidence("a long title", len(words) / _WORDS_A_STEP)

    def beside(self, mine: Title, theirs: Title, how: Evidence) -> list[Evidence]:
        """What else there is to say of two titles that `how` takes for one."""
        if mine.is_omnibus != theirs.is_omnibus:
            return [evidence("but only one is an omnibus")]
        one, other = self._one, self._other
        is_personal = not (one.is_impersonal and other.is_impersonal)
        subtitles = [t.subtitle if is_personal else t.whole_subtitle for t in (mine, theirs)]
        difference = contrast(subtitles[0], subtitles[1], self._counts.titles_with)
        if mine.whole_key == theirs.whole_key or not self._is_one_language:
            difference = Contrast.SAME
        found, shared = [how], min(mine.words, theirs.words, key=len)
        if difference not in _OF_SUBTITLES:
            if self._is_one_language and any(subtitles):
                found.append(evidence("same subtitle"))
                shared = min(mine.wording, theirs.wording, key=len)
        else:
            found += self._of_subtitles(difference, mine, theirs)
            if difference is Contrast.SHORTENED:
                shared = min(mine.wording, theirs.wording, key=len)
        is_subtitled = any(subtitles) and len(shared) > min(len(mine.words), len(theirs.words))
        if (mine.is_generic or theirs.is_generic) and not is_subtitled:
            found.append(evidence("but the title is a common one"))
        elif difference not in (Contrast.OTHER, Contrast.NUMBERED):
            found.append(self._length(shared))
        if any(work.kind == MUSIC and work.is_oddly_subtitled for work in (one, other)):
            found.append(evidence("but a subtitle that no other record of the piece has"))
        if mine.asides != theirs.asides:
            found += self._of_qualifiers(mine, theirs)
        return found

    def _of_qualifiers(self, mine: Title, theirs: Title) -> Iterator[Evidence]:
        """After a book's own title, brackets hold a series or the like, and only numbers count."""
        one, other = self._one, self._other
        a, b = (
            title.asides
            if work.basis == UNIFORM or work.is_impersonal
            else frozenset(filter(str.isdigit, title.asides))
            for work, title in ((one, mine), (other, theirs))
        )
        if not (a <= b or b <= a):
            yield evidence("but other words in brackets")
        elif not (a and b) and (one if a else other).basis == UNIFORM and (a or b):
            # That of a film or a serial gives its year or its place, whether or not it is needed.
            is_usual = one.is_film or any(edition.is_serial for edition in one.editions)
            yield from [evidence("but only one's uniform title is qualified")] * (not is_usual)

    def _of_subtitles(self, difference: Contrast, mine: Title, theirs: Title) -> Iterator[Evidence]:
        one, other = self._one, self._other
        subtitles = max(one.subtitles, other.subtitles)
        if difference is Contrast.ONE_SIDED:
            if _is_in_its_own_series(one, mine) or _is_in_its_own_series(other, theirs):
                yield evidence("but one is a volume of a series of that name")
            elif one.edition and other.edition and not self._is_reprinted:
                yield from _of_a_companion(one.edition, other.edition)
        elif self._is_reprinted and subtitles == 1 and not _are_siblings(mine, theirs):
            # Each publisher has its own way to describe a classic.
            difference = Contrast.ONE_SIDED
        carriers = 1 if self._is_reprinted else self._counts.subtitles[mine.key]
        yield evidence(_OF_SUBTITLES[difference], carriers)
        if difference is Contrast.ONE_SIDED and subtitles > 1:
            yield evidence("but several works have that title, each with its subtitle", subtitles)


def _is_in_its_own_series(work: Profile, title: Title) -> bool:
    series = work.edition.series if work.edition and title.subtitle else ()
    return any(each.key == title.key and each.number != ("1",) for each in series)


def _of_a_companion(one: Edition, other: Edition) -> Iterator[Evidence]:
    """For two with a subtitle on one side. A new format of one book is about as long."""
    short, long = sorted((one.pages or 0, other.pages or 0))
    if short and short < _OF_ANOTHER_BOOK * long:
        yield evidence("but far from as long")
    elif not short and one.format == other.format and one.has_other_isbns_than(other):
        is_together = one.year and other.year and abs(one.year - other.year) <= _YEARS_TOGETHER
        if is_together and is_one_publisher(one.publisher, other.publisher):
            yield evidence("but issued together under other ISBNs")


def _are_siblings(one: Title, other: Title) -> bool:
    """Their subtitles are alike but for a number or a letter."""
    return all(map(is_a_mark, set(one.subtitle) ^ set(other.subtitle)))
