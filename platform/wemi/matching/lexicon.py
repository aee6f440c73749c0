"""The word lists of data/vocabulary/matching.ttl, and any that users have added."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from wemi.bundled_files import internal_query
from wemi.description.text import local_name
from wemi.folding import folded
from wemi.sparql.engine import Engine

KINDS = FILM, EVENT, TEXT, MUSIC, _ = ("film", "event", "text", "music", "other")
FORMS = _, STAGE, PICTURES = ("prose", "stage", "picture")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
ROMAN = {"x" * (n // 10) + _UNITS[n % 10]: n for n in range(1, 40)}


class Lexicon:
    def __init__(self, entries: Iterable[tuple[str, str]]) -> None:
        lists = defaultdict(list)
        for name, words in sorted(entries):
            lists[name].append(folded(words).split())

        def every(name: str) -> frozenset[str]:
            return frozenset(word for words in lists[name] for word in words)

        def places(name: str) -> dict[str, int]:
            return {word: n for words in lists[name] for n, word in enumerate(words, 1)}

        def firsts(name: str) -> dict[str, str]:
            return {word: words[0] for words in lists[name] for word in words}

        self.articles, self.conjunctions = every("articles"), every("conjunctions")
        self.small = self.articles | self.conjunctions | every("smallWords")
        self.cardinals, self.ordinals = places("cardinals"), places("ordinals")
        self.parts, self.music = every("partWords"), every("musicWords")
        self.generic = every("genericWords") | self.music | self.small | self.parts
        # The words that a title's key does not take just as they are.
        self.counting = self.parts.union(self.cardinals, self.ordinals, self.conjunctions, ROMAN)
        self.media, self.companions = every("mediumWords"), every("companionWords")
        self.of_editions = self.generic | every("editionWords")
        self.collections, self._adaptations = every("collectionWords"), every("adaptationWords")
        self._adaptation_endings = tuple(word for word in self._adaptations if len(word) > 7)
        self.forms = {word: form for form in FORMS for word in every(f"{form}Forms")}
        self.excerpts, self.scoring = every("excerptWords"), every("scoringWords")
        self.honorifics = every("honorifics")
        self.version_roles, self.leading_roles = every("versionRoles"), every("leadingRoles")
        self.catalogues, self.in_full = firsts("thematicCatalogues"), firsts("abbreviations")
        self.pages = every("pageWords")
        self.notes = places("notes")
        self.accidentals = {word: a for a in ("sharp", "flat") for word in every(f"{a}Words")}
        self.modes = {word: mode for mode in ("major", "minor") for word in every(f"{mode}Words")}
        self._kinds = {word: kind for kind in KINDS for word in every(f"{kind}Kind")}

    @classmethod
    def of(cls, engine: Engine) -> "Lexicon":
        rows: Any = engine.execute(internal_query("matching/words"))
        return cls((local_name(name.value), words.value) for name, words in rows)

    def mark_an_adaptation(self, words: set[str]) -> bool:
        """Also as the end of a compound, such as Kriminalhörspiel."""
        if not self._adaptations.isdisjoint(words):
            return True
        return any(word.endswith(self._adaptation_endings) for word in words if len(word) > 8)

    def kind_called(self, name: str) -> str:
        """For a content type or the IRI of one, or a class."""
        return self._kinds.get("".join(folded(local_name(name)).split()), "")
