"""What a record says that its work is: a novel, an adaptation, a companion or a collection."""

import re
from collections import defaultdict
from functools import cache, partial

from wemi.folding import folded
from wemi.matching.gathering import Gathered, Said
from wemi.matching.lexicon import FILM, MUSIC, PICTURES, Lexicon
from wemi.matching.profiles import Extent, Profile
from wemi.matching.work_titles import WorkTitles

_TAIL = re.compile(r": | \(|\. (?=\w+$)")
_BETWEEN_CONTENTS = re.compile(r" ?-- ?| ; ")
# A longer subtitle speaks of essays or stories that come with the work.
_MOST_WORDS_OF_A_FORM = 6


class WorkForms:
    def __init__(self, known: Gathered, titles: WorkTitles) -> None:
        self._known, self._lexicon, self._titles = known, known.lexicon, titles
        self._of_genres = cache(partial(_of_genres, known.lexicon))
        self.parts = defaultdict(list)
        for whole, part in sorted(known.pairs["dct:hasPart"]):
            self.parts[whole].append(part)
        self.contained = {part for parts in self.parts.values() for part in parts}

    def add_to(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        texts = {text for each in said for text in each.titles}
        tails = (text[found.end() :] for text in texts if (found := _TAIL.search(text)))
        subtitles = _words(*sorted(tails))
        if len(profile.editions) < 2 and profile.kind not in (FILM, MUSIC):
            self._add_form(profile, stack, said, subtitles)
        profile.extent = self._extent(profile, stack, subtitles)

    def _add_form(
        self, profile: Profile, stack: list[str], said: list[Said], subtitles: set[str]
    ) -> None:
        lexicon, values = self._lexicon, self._known.all_values
        form, is_adapted = self._of_genres(tuple(values("genre", stack)))
        roles = (agent.role for each in said for agent in each.contributors)
        words = subtitles | _words(*values("responsibility", stack), *roles)
        is_adapted = is_adapted or bool(values("adaptation of", stack))
        profile.is_adaptation = is_adapted or lexicon.mark_an_adaptation(words)
        profile.form = _form(lexicon, subtitles) or form
        words = _words(*(each.statement for each in said))
        words.update(*(title.wording for title in profile.transcribed))
        profile.is_companion = not lexicon.companions.isdisjoint(words)

    def _extent(self, profile: Profile, stack: list[str], subtitles: set[str]) -> Extent:
        known, keys = self._known, {title.key for title in profile.titles}
        parts = (known.said.get(part) for part in self.parts.get(profile.node, ()))
        if any(part and keys & self._titles.keys(part.titles) for part in parts):
            return Extent.NAMED_AFTER_A_PART
        below = (lower for node in stack for lower in known.below.get(node, ()))
        is_in_a_volume = not profile.editions and any(known.said[n].is_edition for n in below)
        if is_in_a_volume or profile.node in self.contained:
            return Extent.PART
        if len(subtitles) <= _MOST_WORDS_OF_A_FORM and self._lexicon.collections & subtitles:
            return Extent.COLLECTION
        contents = known.all_values("contents", stack)
        listed = [entry for text in contents for entry in _BETWEEN_CONTENTS.split(text)]
        # Only an entry that has a word of the title is worth reading.
        telling = [max(title.words, key=len) for title in profile.titles]
        alike = (entry for entry in listed if any(word in folded(entry) for word in telling))
        is_listed = len(listed) > 2 and keys & self._titles.keys(alike)
        return Extent.COLLECTION if is_listed else Extent.PLAIN


def _of_genres(lexicon: Lexicon, genres: tuple[str, ...]) -> tuple[str, bool]:
    """A comic need not be the adaptation of anything."""
    words = _words(*genres)
    return _form(lexicon, words), lexicon.mark_an_adaptation(words - lexicon.forms.keys())


def _form(lexicon: Lexicon, words: set[str]) -> str:
    forms = {lexicon.forms[word] for word in words & lexicon.forms.keys()}
    return PICTURES if PICTURES in forms else forms.pop() if len(forms) == 1 else ""


def _words(*texts: str) -> set[str]:
    return set(folded(" ".join(texts)).split())
