"""Titles as keys: without case, articles and punctuation, and with their part numbers."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from wemi.folding import folded
from wemi.matching.lexicon import ROMAN, Lexicon

_SUBTITLE = re.compile(r" ?: | = | [-–—] |[;,]? or, |[;,] (?:or|ou|oder|eller),? ")
_RESPONSIBILITY = re.compile(r" / (?:by|par|von|por|di|av) ")
_ASIDE = re.compile(r"\(([^()]*)\)|\[([^][]*)\]|<([^<>]*)>(?=\W*$)")
_INSIDE_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")
_ENDING = re.compile(r"(.+)[.,] (\w+(?: \w+)?)")
_NAMED_PART = re.compile(r".+\d\]?[.,] (\D{4,})")
_NTH = re.compile(r"(\d+)(st|nd|rd|th|e|er|ere|eme)")
_NO_WORDS = frozenset[str]()
_NOT_A_SPACE = str.maketrans("", "", "'’")
# As in C++, C# and A+.
_SYMBOL = re.compile(r"(?<=[^\W\d])(\+\+?|[#♯])(?!\w)")
_SYMBOLS = {"+": "plus", "++": "plusplus", "#": "sharp", "♯": "sharp"}


class Title(NamedTuple):
    key: str
    words: tuple[str, ...]
    # The words of the subtitle that tell a person's book from another, and all but the small ones.
    subtitle: tuple[str, ...]
    whole_subtitle: tuple[str, ...]
    # The words in brackets after the title proper, unless they name a medium.
    asides: frozenset[str]
    # The words of title and subtitle, without the small ones.
    wording: tuple[str, ...]
    # The key with the whole subtitle, for catalogues that do not mark where one starts.
    whole_key: str
    is_generic: bool
    # Whether it strings several works' titles together.
    is_omnibus: bool

    @property
    def numbers(self) -> list[str]:
        return [word for word in self.words if word[0].isdigit()]

    def as_omnibus(self) -> "Title":
        return self._replace(key=self.whole_key, subtitle=(), whole_subtitle=(), is_omnibus=True)

    def subtitle_alone(self) -> "Title":
        key, words = self.whole_key.removeprefix(self.key), self.whole_subtitle
        return Title(key, words, (), (), _NO_WORDS, words, key, False, False)


def parsed(text: str, lexicon: Lexicon) -> Title | None:
    main, rest, asides = _split(_RESPONSIBILITY.split(text)[0] if "/" in text else text, lexicon)
    tail = folded(rest[0]).split(maxsplit=1) if rest else []
    goes_on = len(tail) > 1 and tail[0] in lexicon.conjunctions and tail[0] not in ("e", "en")
    is_omnibus = "; " in main or goes_on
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
    # A last letter numbers something, even if it is also a word.
    letter = subtitle[-1:] if subtitle[1:] and not subtitle[-1][1:] else []
    whole = [w for w in subtitle if w not in lexicon.small or w in letter]
    telling = [w for w in whole if (w not in lexicon.of_editions or w in letter) and w not in parts]
    main_words = [word for word in words if word not in lexicon.small]
    lettered = [word for word in main_words if not word[0].isdigit()]
    return Title(
        key_of(words + parts),
        (*words, *parts),
        tuple(telling),
        tuple(whole),
        asides,
        (*main_words, *whole),
        key_of(words + subtitle),
        bool(lettered) and lexicon.generic.issuperset(lettered),
        is_omnibus,
    )


def part_number(text: str, lexicon: Lexicon) -> str:
    """As digits, however it is written."""
    numbers = (_number(word, lexicon, True, True) for word in folded(text).split()[::-1])
    return next(filter(None, numbers), "")


def with_part(title: Title, number: str) -> Title:
    part = key_of([number])
    return title._replace(
        key=title.key + part,
        whole_key=title.whole_key + part,
        words=(*title.words, number),
        wording=(*title.wording, number),
    )


def excerpt(text: str, is_music: bool, lexicon: Lexicon) -> frozenset[str]:
    """Its words, if it is the title of a movement, an act or the like. Otherwise none.

    In music, any subtitle names a part, unless it only gives the form and the instruments.
    """
    if not is_music and lexicon.excerpts.isdisjoint(folded(text).split()) and "(" not in text:
        return _NO_WORDS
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


def key_of(words: Sequence[str]) -> str:
    """Spaces do not count, except between numbers."""
    if (key := "".join(words)).isalpha():
        return key
    return "".join([f"{word}." if word[0].isdigit() else word for word in words])


def _split(text: str, lexicon: Lexicon) -> tuple[str, list[str], frozenset[str]]:
    """The title proper, the subtitle if there is one, and the words that qualify the first."""
    if not _ASIDE.search(text):
        main, *rest = _SUBTITLE.split(text, maxsplit=1)
        return main, rest, _NO_WORDS
    mark = _SUBTITLE.search(_INSIDE_BRACKETS.sub(lambda found: "_" * len(found[0]), text))
    main, rest = (text[: mark.start()], [text[mark.end() :]]) if mark else (text, [])
    asides: set[str] = set()
    main, *inner = _SUBTITLE.split(_without_asides(main, asides, lexicon), maxsplit=1)
    rest = [_ASIDE.sub(lambda found: _in_a_subtitle(found, lexicon), part) for part in inner + rest]
    telling = frozenset(asides - lexicon.media - lexicon.small) or _NO_WORDS
    return main, [" ".join(rest)] if rest else [], telling


def _in_a_subtitle(found: re.Match[str], lexicon: Lexicon) -> str:
    return " " if lexicon.media.issuperset(folded(found[0]).split()) else found[0]


def _without_asides(text: str, asides: set[str], lexicon: Lexicon) -> str:
    """Catalogues put a language or a medium in brackets. A part's number or a lone title stays."""

    def kept(found: re.Match[str]) -> str:
        inner = found[1] or found[2] or found[3] or ""
        words, parts = _words(inner, lexicon)
        is_number = len(words) == 1 and words[0].isdigit() and len(words[0]) < 4
        is_inside = not found.start() or (found[1] and text[found.end() :][:2].strip().isalpha())
        if is_inside or is_number or (parts and parts == words):
            return f" {inner} "
        # Square brackets after a full stop supply the name of a part.
        asides.update(words if found[1] or text[: found.start()].endswith(". ") else ())
        return " "

    return _ASIDE.sub(kept, text).strip()


def _words(text: str, lexicon: Lexicon) -> tuple[list[str], list[str]]:
    """With numbers as digits. The second list has those that number a part."""
    if "+" in text or "#" in text or "♯" in text:
        text = _SYMBOL.sub(lambda found: _SYMBOLS[found[0]], text)
    if "'" in text or "’" in text:
        text = re.sub(r"(?i)\b(l)['’]", r"\1 ", text).translate(_NOT_A_SPACE)
    given = folded(text).split()
    if len(given) > 1 and given[0] in lexicon.articles:
        given = given[1:]
    if lexicon.counting.isdisjoint(given) and "".join(given).isalpha():
        return given, []
    words: list[str] = []
    parts = []
    for place, word in enumerate(given):
        if word not in lexicon.counting and word.isalpha():
            words.append(word)
            continue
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
        if number or word not in lexicon.conjunctions or not after:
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
    if (is_by_a_part_word or is_last or word[1:]) and word in ROMAN:
        return str(ROMAN[word])
    return ""
