"""Titles as keys: without case, articles and punctuation, and with their part numbers."""

import re
from itertools import takewhile
from typing import NamedTuple

from rapidfuzz import fuzz

from wemi.matching.lexicon import Lexicon
from wemi.search.words import folded

_SUBTITLE = re.compile(r" ?: | = | [-–—] |[;,]? or, |; or ")
_ASIDE = re.compile(r"\(([^()]*)\)|\[([^][]*)\]")
_ENDING = re.compile(r"(.+)[.,] (\w+(?: \w+)?)")
_NAMED_PART = re.compile(r".+\d\]?[.,] (\D{4,})")
_ROMAN = re.compile(r"(x{0,3})(ix|iv|v?i{0,3})")
_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
_NTH = re.compile(r"(\d+)(st|nd|rd|th|e|er|ere|eme)")
_NOT_A_SPACE = str.maketrans("", "", "'’")
_SIMILAR_SUBTITLES = 75


class Title(NamedTuple):
    key: str
    words: tuple[str, ...]
    # The words of the subtitle that tell something.
    subtitle: tuple[str, ...]
    # The key with the whole subtitle, for catalogues that do not mark where one starts.
    whole_key: str
    is_generic: bool
    # Whether it strings several works' titles together.
    is_omnibus: bool

    @property
    def numbers(self) -> list[str]:
        return [word for word in self.words if word[0].isdigit()]


def parsed(text: str, lexicon: Lexicon) -> Title | None:
    main, *rest = _SUBTITLE.split(_without_asides(text, lexicon), maxsplit=1)
    tail = folded(rest[0]).split() if rest else []
    is_omnibus = "; " in main or (len(tail) > 1 and tail[0] in lexicon.conjunctions - {"e", "en"})
    if is_omnibus and rest:
        main, rest = f"{main} {rest[0]}", []
    # As in `Road, The`, `Emma. Novel` and `Emma, a novel`.
    if found := _ENDING.fullmatch(main):
        ending = folded(found[2]).split()
        if all(word in lexicon.articles or word in lexicon.forms for word in ending):
            main = found[1]
    words, _ = _words(main, lexicon)
    subtitle, parts = _words(rest[0], lexicon) if rest else ([], [])
    if len(subtitle) == 1 and subtitle[0].isdigit() and len(subtitle[0]) < 4:
        parts = subtitle
    if not words:
        return None
    telling = tuple(w for w in subtitle if w not in lexicon.of_editions and w not in parts)
    is_generic = all(word in lexicon.generic or word[0].isdigit() for word in words)
    is_generic &= not all(word[0].isdigit() or word in lexicon.small for word in words)
    return Title(
        _key(words + parts),
        (*words, *parts),
        telling,
        _key(words + subtitle),
        is_generic,
        is_omnibus,
    )


def excerpt(text: str, is_music: bool, lexicon: Lexicon) -> frozenset[str]:
    """Its words, if it is the title of a movement, an act or the like. Otherwise none.

    In music, any subtitle names a part, unless it only gives the form and the instruments.
    """
    main, *rest = (folded(part).split() for part in _SUBTITLE.split(text, maxsplit=1))
    tail = rest[0] if rest else []
    is_scoring = not lexicon.scoring.isdisjoint(tail) and all(
        word in lexicon.generic or word.isdigit()
        for word in takewhile(lambda w: w not in lexicon.scoring, tail)
    )
    is_marked = not lexicon.excerpts.isdisjoint(main + tail if is_music else tail[:2])
    for aside in re.findall(r"\(([^()#]+)\)", text):
        words = folded(aside).split()
        is_marked |= not lexicon.excerpts.isdisjoint(words) or bool(re.search(r" [IVX]+$", aside))
    is_part = is_marked or (is_music and tail and not is_scoring)
    return frozenset(main + tail) - lexicon.small if is_part else frozenset()


def part_name(text: str) -> str:
    """The last piece of `Trilogy. 2. Second title`."""
    found = _NAMED_PART.fullmatch(text)
    return found[1] if found else ""


def _key(words: list[str]) -> str:
    """Spaces do not count, except between numbers."""
    return "".join(f"{word}." if word[0].isdigit() else word for word in words)


def _without_asides(text: str, lexicon: Lexicon) -> str:
    """Catalogues put a language or a medium in brackets. A part's number or a lone title stays."""

    def kept(found: re.Match[str]) -> str:
        inner = found[1] or found[2] or ""
        words, parts = _words(inner, lexicon)
        is_number = len(words) == 1 and words[0].isdigit() and len(words[0]) < 4
        is_inside = not found.start() or (found[1] and text[found.end() :][:2].strip().isalpha())
        return f" {inner} " if is_inside or is_number or (parts and parts == words) else " "

    return _ASIDE.sub(kept, text).strip() if "(" in text or "[" in text else text


def _words(text: str, lexicon: Lexicon) -> tuple[list[str], list[str]]:
    """With numbers as digits. The second list has those that number a part."""
    given = folded(re.sub(r"(?i)\b(l)['’]", r"\1 ", text).translate(_NOT_A_SPACE)).split()
    if len(given) > 1 and given[0] in lexicon.articles:
        given = given[1:]
    words: list[str] = []
    parts = []
    for place, word in enumerate(given):
        before = given[place - 1] if place else ""
        after = given[place + 1] if place + 1 < len(given) else ""
        is_part = before in lexicon.parts and bool(words) and words[-1] == before
        number = _number(word, lexicon, is_part or after in lexicon.parts, not after and place > 0)
        if number and is_part:
            words.pop()
        if number and (is_part or after in lexicon.parts):
            parts.append(number)
        if word in lexicon.parts and parts[-1:] == words[-1:] != [] and not number:
            continue
        if number or word not in lexicon.conjunctions or len(given) == 1:
            words.append(number or word)
    return words, parts


def _number(word: str, lexicon: Lexicon, is_by_a_part_word: bool, is_last: bool) -> str:
    if word.isdecimal():
        return word.lstrip("0") or "0"
    if word in lexicon.cardinals:
        return str(lexicon.cardinals[word])
    if found := _NTH.fullmatch(word):
        return found[1]
    if is_by_a_part_word and word in lexicon.ordinals:
        return str(lexicon.ordinals[word])
    if (is_by_a_part_word or is_last or word[1:]) and (found := _ROMAN.fullmatch(word)):
        return str(10 * len(found[1]) + _UNITS.index(found[2]))
    return ""


def subtitles_agree(one: Title, other: Title) -> bool:
    mine, theirs = ({word for word in t.subtitle if word[0].isdigit()} for t in (one, other))
    if mine and theirs and mine != theirs:
        return False
    if set(one.subtitle) <= set(other.subtitle) or set(other.subtitle) <= set(one.subtitle):
        return True
    # Volumes of a series often differ in one word of several.
    differing = [sorted(set(a.subtitle) - set(b.subtitle)) for a, b in ((one, other), (other, one))]
    return fuzz.ratio(*map(" ".join, differing)) >= _SIMILAR_SUBTITLES
