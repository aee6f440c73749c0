"""How two works came out: their numbers, series, years, lengths and areas."""

from collections.abc import Iterator

from wemi.matching.contrasting import Contrast, contrast
from wemi.matching.counting import Counts, is_one_publisher
from wemi.matching.evidence import Evidence, evidence
from wemi.matching.profiles import Area, Edition, Number, Profile, Series

_EDITIONS_COMPARED = 10
# A person's book that comes back to a series after so many years is a reissue.
_YEARS_TO_A_REISSUE = 5
# The share of two areas, or of two lengths, that they have in common.
_SAME_AREA, _OTHER_AREA, _OTHER_LENGTH = 0.8, 0.5, 0.85
_FEWEST_TELLING_PAGES = 3


def shared_numbers(one: Profile, other: Profile, counts: Counts) -> list[Evidence]:
    """The best, since a record's numbers are copied together."""

    def weighed(words: str, number: Number) -> Evidence:
        return evidence(words, counts.titles_of_number.get(number, 1) / 2)

    found = [weighed(f"same {n[0]}", n) for n in one.standard_numbers & other.standard_numbers]
    if one.other_formats or other.other_formats:
        named = (
            one.other_formats & other.standard_numbers | other.other_formats & one.standard_numbers
        )
        found += [weighed("one names the other as its other format", n) for n in named]
    return [min(found, key=lambda each: (-each.weight, each.words))] if found else []


def compared(one: Profile, other: Profile, counts: Counts, is_numbered: bool) -> list[Evidence]:
    mine, theirs = one.edition, other.edition
    if not (mine and theirs):
        some, others = one.editions[:_EDITIONS_COMPARED], other.editions[:_EDITIONS_COMPARED]
        printings = (_of_printings(a, b) for a in some for b in others if a.year == b.year)
        return max(printings, key=len, default=[])
    found = _of_printings(mine, theirs)
    telling = [*_of_volumes(mine, theirs), *_of_areas(mine.area, theirs.area)]
    if mine.series and theirs.series:
        telling += _of_series(one, other, mine, theirs)
    if mine.year and mine.year == theirs.year and mine.pages and theirs.pages:
        telling += _of_lengths(one, other, mine, theirs)
    if mine.is_serial != theirs.is_serial:
        found.append(evidence("but only one is a serial"))
    elif "" != mine.format != theirs.format != "" and (mine.is_serial or found):
        found += [evidence("another format of the same year or serial")] * (
            one.is_impersonal or other.is_impersonal
        )
    if is_numbered or one.is_reprinted or other.is_reprinted:
        return found + telling
    is_issued = not (one.is_personal or other.is_personal or one.is_film or mine.is_serial)
    if is_issued and mine.year and theirs.year and mine.year != theirs.year:
        found.append(evidence("but issued in other years"))
    if (crowd := max(one.crowd, other.crowd)) > 1:
        if _have_other_variants(one, other, counts):
            telling = [each for each in telling if each.weight < 0]
            found.append(evidence("but other variant titles"))
        if not any(each.weight > 0 for each in telling):
            found.append(evidence("but one source has many records of that title", crowd))
    return found + telling


def _of_printings(one: Edition, other: Edition) -> list[Evidence]:
    if not one.year or one.year != other.year:
        return []
    is_same = is_one_publisher(one.publisher, other.publisher)
    return [evidence("same publisher and year" if is_same else "same year")]


def _of_lengths(one: Profile, other: Profile, mine: Edition, theirs: Edition) -> Iterator[Evidence]:
    short, long = sorted((mine.pages or 0, theirs.pages or 0))
    # A person's book comes out in several sizes at once, and in several countries.
    is_in_sizes = one.is_personal and (mine.isbns or theirs.isbns or mine.sources != theirs.sources)
    if short == long >= _FEWEST_TELLING_PAGES:
        yield evidence("same number of pages")
    elif not (is_in_sizes or one.is_reprinted or other.is_reprinted):
        yield from [evidence("but another length in the same year")] * (
            short + 1 < _OTHER_LENGTH * long
        )


def _of_volumes(one: Edition, other: Edition) -> Iterator[Evidence]:
    if one.volumes and other.volumes:
        yield from [evidence("but other volumes")] * one.volumes.isdisjoint(other.volumes)
    elif (volumes := one.volumes or other.volumes) and "1" not in volumes:
        yield evidence("but only one is a later volume")


def _of_areas(one: Area | None, other: Area | None) -> Iterator[Evidence]:
    if not (one and other):
        return
    width = min(one.east, other.east) - max(one.west, other.west)
    height = min(one.north, other.north) - max(one.south, other.south)
    larger = max((each.east - each.west) * (each.north - each.south) for each in (one, other))
    share = 1 if one == other else max(width, 0) * max(height, 0) / larger if larger else 0
    if share >= _SAME_AREA:
        yield evidence("same coordinates")
    elif share < _OTHER_AREA:
        yield evidence("but other coordinates")


def _of_series(one: Profile, other: Profile, mine: Edition, theirs: Edition) -> list[Evidence]:
    pairs = [(a, b) for a in mine.series if a.number for b in theirs.series if b.number]
    pairs = [(a, b) for a, b in pairs if _is_one_series(a, b)]
    if any(_is_one_number(a.number, b.number) for a, b in pairs):
        return [evidence("same number in a series")]
    is_reissue = one.is_reprinted or other.is_reprinted
    if one.is_personal and mine.year and theirs.year:
        apart = abs(mine.year - theirs.year)
        is_as_long = bool(mine.pages) and mine.pages == theirs.pages
        is_reissue |= apart >= (1 if is_as_long else _YEARS_TO_A_REISSUE)
    # A series with the work's own title numbers its volumes.
    own = {title.key for title in one.titles}
    if any(a.key in own and b.key in own for a, b in pairs):
        return [evidence("but other volumes")]
    return [evidence("but other numbers in one series")] * bool(pairs and not is_reissue)


def _is_one_series(one: Series, other: Series) -> bool:
    """Its name is given with or without its publisher's."""
    return one.key == other.key or 2 * len(one.words & other.words) > min(
        len(one.words), len(other.words)
    )


def _is_one_number(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """One may have a year before it, or a part after it."""
    short, long = sorted((one, other), key=len)
    return short in (long[: len(short)], long[-len(short) :])


def _have_other_variants(one: Profile, other: Profile, counts: Counts) -> bool:
    """As sheets have, which share a title and each have a name."""
    if not (one.variants and other.variants):
        return False
    mine, theirs = (
        sorted({word for title in (*w.variants, *w.titles) for word in title.wording})
        for w in (one, other)
    )
    return contrast(mine, theirs, counts.words) in (Contrast.OTHER, Contrast.NUMBERED)
