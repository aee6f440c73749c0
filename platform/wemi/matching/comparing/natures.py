"""What sort of thing each of two works is."""

from collections.abc import Iterator

from wemi.matching.evidence import Evidence, evidence
from wemi.matching.lexicon import MUSIC, PICTURES, STAGE
from wemi.matching.profiles import Extent, Profile

_WHOLES = {Extent.COLLECTION, Extent.NAMED_AFTER_A_PART}


def compared(one: Profile, other: Profile) -> Iterator[Evidence]:
    if one.kind != other.kind:
        if (
            one.is_film
            or other.is_film
            or (one.kind and other.kind and MUSIC in (one.kind, other.kind))
        ):
            yield evidence("but another kind of work")
        elif one.kind and other.kind:
            yield evidence("but another kind of content")
    if one.form != other.form:
        if one.form and other.form:
            yield evidence("but another kind of work")
        elif PICTURES in (one.form, other.form):
            yield evidence("but only one is called a comic")
        elif STAGE in (one.form, other.form):
            yield evidence("but only one is called a play")
    if one.is_adaptation != other.is_adaptation:
        yield evidence("but only one is an adaptation")
    if one.is_companion != other.is_companion and one.shares_a_language_with(other):
        yield evidence("but only one is a summary, supplement or companion")
    if one.excerpt != other.excerpt:
        yield evidence("but not the same excerpt")
    if one.extent != other.extent:
        yield from _of_collections({one.extent, other.extent})
    if one.year and other.year:
        is_other_day = one.date[7:8] == other.date[7:8] == "-" and one.date[:10] != other.date[:10]
        # A catalogue of works, as opposed to editions, dates each once.
        if is_other_day or (one.year != other.year and one.sources & other.sources):
            yield evidence("but dated differently")


def _of_collections(extents: set[Extent]) -> Iterator[Evidence]:
    if Extent.PART in extents:
        is_whole = bool(extents & _WHOLES)
        yield evidence(
            "but a collection and a work in it" if is_whole else "but only one is in a collection"
        )
    elif extents == {Extent.PLAIN, Extent.NAMED_AFTER_A_PART}:
        yield evidence("but one is a collection with a work of that title in it")
