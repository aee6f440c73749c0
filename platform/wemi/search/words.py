"""Text as the index holds it: without case, accents or punctuation."""

import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f\u0670]")
# Letters that Unicode does not take apart, and apostrophes that romanisation counts as letters.
_PLAIN = dict(zip("øłđðħıþæœʻʼʹʺʿʾ", [*"olddhi", "th", "ae", "oe", *[""] * 6], strict=True))
# Scripts that are written without spaces, and Hangul, whose words take endings.
_UNSPACED = re.compile(
    "([\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
    "\U00020000-\U0003ffff]+)"
)
_LONGEST_WORD = 40


class _Letters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        kept = character if category[0] in "LNM" else "" if category == "Cf" else " "
        self[code] = _PLAIN.get(character, kept)
        return self[code]


_LETTERS = _Letters()


def folded(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", text))
    return text.lower().translate(_LETTERS)


def words(text: str, indexing: bool = False) -> list[str]:
    """Unspaced scripts go in as single characters and pairs, and are looked up by pairs."""
    found = []
    for number, piece in enumerate(_UNSPACED.split(folded(text))):
        if number % 2 == 0:
            found += [word[:_LONGEST_WORD] for word in piece.split()]
        else:
            found += [piece[n : n + 2] for n in range(len(piece) - 1)]
            found += piece if indexing or len(piece) == 1 else ()
    return found


def is_unspaced(word: str) -> bool:
    return bool(_UNSPACED.match(word))
