"""Which of the titles in a stack are the work's own, and the numbers that music has in them."""

from collections.abc import Iterable
from functools import lru_cache
from sys import intern

from rapidfuzz.distance import OSA

from wemi.folding import folded
from wemi.matching import music, titles
from wemi.matching.gathering import Gathered, Said
from wemi.matching.lexicon import MUSIC
from wemi.matching.profiles import ORIGINAL, UNIFORM, Edition, Profile
from wemi.matching.titles import Title

_MOST_TITLES = 20


class WorkTitles:
    def __init__(self, known: Gathered) -> None:
        self._known, self._lexicon = known, known.lexicon
        self._title = lru_cache(maxsize=1 << 12)(lambda text: titles.parsed(text, known.lexicon))

    def _titles(self, texts: Iterable[str]) -> list[Title]:
        found = list(filter(None, map(self._title, texts)))
        return list(dict.fromkeys(found))[:_MOST_TITLES] if len(found) > 1 else found

    def keys(self, texts: Iterable[str]) -> set[str]:
        return {title.key for title in self._titles(texts)}

    def add_to(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        own = next((each.titles for each in said if each.titles), ())
        originals = self._originals(stack[0])
        is_uniform = bool(self._known.values("uniform title", stack[0]))
        if len(originals) == 1 and not is_uniform and originals[0] not in own:
            own = (originals[0],)
        lower = [text for each in said[1:] for text in each.titles if text not in own]
        numbers = self._stated_numbers(stack)
        is_musical = not profile.kind and any(
            self._lexicon.music.intersection(folded(t).split()) for t in own
        )
        is_music = bool(numbers) or profile.kind == MUSIC or is_musical
        if is_music:
            cited = (*own, *(code for each in said for code in each.identifiers))
            profile.is_of_a_range = any(music.cites_a_range(t, self._lexicon) for t in cited)
            parts = [music.taken_from(text, self._lexicon) for text in own]
            own = tuple(text for text, _ in parts)
            for _, found in parts:
                numbers = music.completed(numbers, found)
            lower = [music.taken_from(text, self._lexicon)[0] for text in lower]
        profile.numbers = numbers
        excerpts = [titles.excerpt(text, is_music, self._lexicon) for text in own]
        profile.excerpt = excerpts[0] if excerpts and all(excerpts) else frozenset()
        named, others = self._titles(own), self._titles(lower)
        basis = UNIFORM if is_uniform else ORIGINAL * (len(originals) == 1)
        if profile.edition:
            profile.transcribed = tuple(others or named)
            if others:
                named, basis = _as_the_edition_has_it(named, basis, others, profile.edition)
        parallel = self._titles(self._known.all_values("parallel title", stack))
        part_names = self._titles(filter(None, map(titles.part_name, (*own, *lower))))
        if basis or len(profile.editions) > 1:
            others += parallel + part_names
        elif not any(title.is_omnibus for title in named):
            named += [title for title in parallel if not title.is_generic]
        keys = {title.key for title in named}
        if len(originals) > 1 and not basis:
            named = [title._replace(is_omnibus=True) for title in named]
        profile.titles, profile.basis = tuple(named), basis
        profile.aliases = tuple(t for t in others if t.key not in keys and not t.is_omnibus)
        if texts := [text for each in said for text in each.other_titles]:
            words = map(intern, folded(" ".join(texts).replace("'", "")).split())
            profile.variant_words = frozenset(words) - self._lexicon.small
        if not profile.is_impersonal:
            variants = self._titles(texts) + part_names
            profile.variants = tuple(title for title in variants if title.key not in keys)

    def _originals(self, work: str) -> list[str]:
        """Two notes may give one title, with a slip or with more words."""
        found: dict[str, str] = {}
        for text in sorted(self._known.values("original title", work), key=len)[:_MOST_TITLES]:
            if title := self._title(text):
                key = title.key
                if not any(key.startswith(k) or OSA.distance(key, k) < 2 for k in found):
                    found[key] = text
        return list(found.values())

    def _stated_numbers(self, stack: list[str]) -> music.Numbers:
        found, lexicon = music.NONE, self._lexicon
        for statement in self._known.all_values("statement", stack):
            named, numbers, opus, parts = (
                self._known.values(aspect, statement)
                for aspect in ("catalogue", "catalogue number", "opus", "opus part")
            )
            found |= music.catalogued(named, numbers, lexicon)
            for number in opus:
                within = f" no. {parts[0]}" if parts else ""
                cited = number if number[:1].isalpha() else f"op. {number}{within}"
                found |= music.taken_from(cited, lexicon)[1]
        for given in self._known.all_values("order number", stack):
            found |= music.taken_from(f"no. {given}" if given[:1].isdigit() else given, lexicon)[1]
        for given in (
            *self._known.all_values("music number", stack),
            *self._known.all_values("key", stack),
        ):
            is_iri = given.startswith("<")
            key = music.Numbers(keys=frozenset([(given.rpartition("/")[0], given)]))
            found |= key if is_iri else music.taken_from(given, lexicon)[1]
        return found


def _as_the_edition_has_it(
    named: list[Title], basis: str, others: list[Title], edition: Edition
) -> tuple[list[Title], str]:
    """A record's edition may have the subtitle, or show that its uniform title is too wide."""
    series = {each.key for each in edition.series}
    is_retitled = all(title.key != other.key for title in named for other in others)
    is_wide = all(title.is_generic or title.key in series for title in named)
    if not basis or (is_retitled and (is_wide or others[0].is_omnibus)):
        fuller = [o for o in others if any(o.key.startswith(title.key) for title in named)]
        return (others if basis else fuller or named), ""
    if not (is_retitled and named):
        return [_with_subtitle(title, others) for title in named], basis
    words = others[0].words
    place = max((n for n, word in enumerate(words) if word.isdigit() and len(word) < 4), default=0)
    # A part's name may follow its number, where the whole's name stands before that.
    is_part = place == len(words) - 1 or not set(named[0].wording).isdisjoint(words[:place])
    if place and is_part and not named[0].numbers:
        named = [titles.with_part(title, words[place]) for title in named]
    return named, basis


def _with_subtitle(uniform: Title, others: list[Title]) -> Title:
    same = next((other for other in others if other.key == uniform.key), None)
    if not same or uniform.whole_subtitle:
        return uniform
    return same._replace(asides=uniform.asides or same.asides)
