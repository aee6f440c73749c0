"""Text as the index holds it: without case, accents or punctuation, and in its other spellings."""

import re
import unicodedata
from functools import lru_cache

from wemi.folding import folded
from wemi.word_lists import listed

_APOSTROPHES = re.compile("['’‘`´′׳״]")
_UMLAUTS = re.compile("[äöüåøÄÖÜÅØ\u0308\u030a]")
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
# Scripts that are written without spaces, and Hangul, whose words take endings.
_UNSPACED = re.compile(
    "([\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
    "\U00020000-\U0003ffff]+)"
)
_DASHES = "\u2010-\u2015-"
_ISBN = re.compile(
    rf"(?i)(?:ISBN(?:-1[03])?:? ?)?(?<![\dx])"
    rf"((?:97[89][ {_DASHES}]?)?\d(?:[ {_DASHES}]?\d){{8}}[ {_DASHES}]?[\dx])(?![\dx])",
    re.A,
)
# As in Spider-Man, U.S.A. and J. R. R.
_RUN_TOGETHER = re.compile(r"\b(?:[^\W\d_]++(?:-[^\W\d_]+)+|(?:[^\W\d_]\. ?)+[^\W\d_]\b)")
# It starts with a mark, and so is far quicker to rule out.
_MAY_RUN_TOGETHER = re.compile(r"[-.](?:(?<=-)[^\W\d_]|(?<=\.) ?[^\W\d_]\b)")
_CLASS_MARK = re.compile(r"([a-z]{1,3})(\d+)")
_ARABIC = re.compile("[\u0620-\u06ff]")
_ARABIC_ARTICLE = re.compile("^(?:[وبكف]?ال|لل)(?=..)")
_ARABIC_LETTERS = str.maketrans("ةىیک", "هييك")
_PLURALS = (("", "s"), ("", "es"), ("y", "ies"), ("f", "ves"))
_LONGEST_WORD = 40
_LONGEST_SHORTENED = 6

# The ways to read one stretch of a search. In one of them, every word has to match.
Readings = list[list[str]]


def words(text: str, indexing: bool = False) -> list[str]:
    """Unspaced scripts go in as single characters and pairs, and are looked up by pairs."""
    text, found = folded(text), []
    if text.isascii():
        found = text.split()
        return found if len(text) <= _LONGEST_WORD else [word[:_LONGEST_WORD] for word in found]
    for number, piece in enumerate(_UNSPACED.split(text)):
        if number % 2 == 0:
            found += [word[:_LONGEST_WORD] for word in piece.split()]
        else:
            found += [piece[n : n + 2] for n in range(len(piece) - 1)]
            found += piece if indexing or len(piece) == 1 else ()
    return found


def is_unspaced(word: str) -> bool:
    return bool(_UNSPACED.match(word))


def _spellings(text: str) -> list[str]:
    """With and without apostrophes, and with ü as u and as ue."""
    found = [text]
    if not text.isascii() and _UMLAUTS.search(text):
        found.append(unicodedata.normalize("NFC", text).lower().translate(_SPELLED_OUT))
    if _APOSTROPHES.search(text):
        found += [_APOSTROPHES.sub("", spelling) for spelling in found]
    return found


def indexed(text: str) -> list[str]:
    """Its words in their order, and then their other forms."""
    spellings = _spellings(text)
    found = words(spellings[0], indexing=True)
    others = [word for spelling in spellings[1:] for word in words(spelling, indexing=True)]
    if ("-" in text or "." in text) and _MAY_RUN_TOGETHER.search(text):
        others += ["".join(words(run))[:_LONGEST_WORD] for run in _RUN_TOGETHER.findall(text)]
    if not text.isascii():
        others += map(_arabic_stem, filter(_ARABIC.match, found))
    if others:
        known = {"", *found}
        found += [word for word in dict.fromkeys(others) if word not in known]
    return found


@lru_cache(maxsize=1 << 12)
def indexed_text(text: str) -> str:
    return " ".join(indexed(text))


def _arabic_stem(word: str) -> str:
    """Without the article, and with one form of the letters that writers confuse."""
    return _ARABIC_ARTICLE.sub("", word).translate(_ARABIC_LETTERS)


def indexed_code(code: str) -> list[str]:
    """An identifier or a shelfmark: in pieces, in one piece, and as the ISBN that it may be."""
    found = words(code, indexing=True)
    if len(found) > 1:
        parts = [part for part in dict.fromkeys(_letters_apart(found)) if part not in found]
        found += ["".join(found)[:_LONGEST_WORD], *parts]
    if len(code) > 9:
        found += [
            form for number in _ISBN.findall(code) for form in (_digits(number), _isbn(number))
        ]
    return found


def _letters_apart(pieces: list[str]) -> list[str]:
    """Shelfmarks are written both as QA76 and as QA 76."""
    split = (_CLASS_MARK.fullmatch(piece) or piece for piece in pieces)
    return [part for each in split for part in ([each] if isinstance(each, str) else each.groups())]


def whole_titles(text: str) -> list[str]:
    """The forms in which a search may equal a title."""
    return list(map(_whole, _spellings(text.replace("&", " and "))[:2]))


@lru_cache(maxsize=1 << 12)
def whole_forms(text: str) -> tuple[str, ...]:
    """Those, and the same without a leading article."""
    first, _, rest = text.partition(" ")
    is_article = rest and first.lower() in listed("articles")
    return tuple(dict.fromkeys([*whole_titles(text), *(whole_titles(rest) if is_article else ())]))


def short_forms(title: str) -> list[str]:
    """What people may call it, as `Tom Sawyer` or `Orient Express`: an end that is most of it."""
    given = folded(title.partition(" : ")[0].replace("&", " and ")).split()
    small = listed("smallWords") | listed("optionalWords")
    places = [n for n, word in enumerate(given) if word not in small]
    if len(places) > _LONGEST_SHORTENED:
        return []
    lengths = range(max(2, -(-len(places) // 2)), len(places))
    ends = (given[places[-n] :] for n in lengths)
    beginnings = (given[places[0] : places[n - 1] + 1] for n in lengths)
    return ["".join(part) for part in (*ends, *beginnings)]


def _whole(spelling: str) -> str:
    return folded(spelling).replace(" ", "")[:200]


def other_numbers(word: str) -> list[str]:
    """What may be an English word's plural, or its singular."""
    pairs = (pair for ends in _PLURALS for pair in (ends, ends[::-1]))
    others = (word.removesuffix(old) + new for old, new in pairs if word.endswith(old))
    return [other for other in others if len(other) > 2] if word.isalpha() else []


def with_whole_isbns(text: str) -> str:
    def closed_up(found: re.Match[str]) -> str:
        scope = "isbn:" * found[0].lower().startswith("isbn:")
        return scope + _digits(found[1]) if _is_isbn(found[1]) else found[0]

    return _ISBN.sub(closed_up, text)


def readings(text: str) -> list[Readings]:
    """`&` asks for nothing."""
    text = _ISBN.sub(lambda n: f" {_digits(n[1])} " if _is_isbn(n[1]) else n[0], text)
    found = []
    for stretch in text.replace("&", " ").split():
        ways = [pieces for spelling in _spellings(stretch) if (pieces := words(spelling))]
        if ways and not any(map(is_unspaced, ways[0])):
            ways += [["".join(ways[0])[:_LONGEST_WORD]], _letters_apart(ways[0])]
            ways.append([_arabic_stem(word) for word in ways[0]])
        if _ISBN.fullmatch(stretch):
            ways.append([_isbn(stretch)])
        if ways:
            found.append([way for number, way in enumerate(ways) if way not in ways[:number]])
    return found


def _digits(number: str) -> str:
    return re.sub("[^0-9x]", "", number.lower())


def _is_isbn(number: str) -> bool:
    from stdnum import isbn

    return bool(isbn.is_valid(_digits(number)))


def _isbn(number: str) -> str:
    """The form with 13 digits, if its check digit is right."""
    from stdnum import isbn

    return str(isbn.to_isbn13(_digits(number).upper())) if _is_isbn(number) else _digits(number)
