"""One name for a language, however a model spells it: fr, fre, fr-CA, French or an IRI."""

import re
from functools import lru_cache


@lru_cache(maxsize=4096)
def language_name(value: str) -> str:
    # Its tables take a while to load, and many commands never need them.
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    word = re.split("[/#]", value.strip().rstrip("/"))[-1]
    code = re.fullmatch(r"([A-Za-z]{2,3})([-_]\w+)*", word)
    try:
        return re.sub(r" \(.*\)", "", Lang(code[1].lower() if code else word.title()).name)
    except (InvalidLanguageValue, DeprecatedLanguageValue):
        return word[:60]
