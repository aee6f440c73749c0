"""Text without case, accents or punctuation, for comparing and sorting."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f\u0670\ufe20-\ufe2f]")
# Letters that Unicode does not take apart, and apostrophes that romanisation counts as letters.
_PLAIN = dict(zip("øłđðħıþæœʻʼʹʺʿʾ", [*"olddhi", "th", "ae", "oe", *[""] * 6], strict=True))


class _Letters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        kept = character if category[0] in "LNM" else "" if category == "Cf" else " "
        if unicodedata.name(character, "").startswith("CJK UNIFIED"):
            # One character at a time, so that a search and a title come out alike in any context.
            kept = _chinese().convert(_chinese().convert(character))
        self[code] = _PLAIN.get(character, kept)
        return self[code]


_LETTERS = _Letters()
_ASCII_LETTERS = "".join(_LETTERS[code].lower() for code in range(128)).encode().ljust(256)


@cache
def _chinese() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


@lru_cache(maxsize=1024)
def folded(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", text))
    if text.isascii():
        return text.encode().translate(_ASCII_LETTERS).decode()
    return text.lower().translate(_LETTERS)
