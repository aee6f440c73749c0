"""XPath's regular expressions, which SHACL and SPARQL use, as Python's."""

import re
from functools import lru_cache

_FLAGS = {"i": re.I, "m": re.M, "s": re.S, "x": 0, "q": 0}
_SPACE_OUTSIDE_CLASSES = re.compile(r"(\\.|\[(?:\\.|[^\]\\])*\]+)|[ \t\n\r]")


@lru_cache(maxsize=1024)
def compiled(pattern: str, flags: str = "") -> re.Pattern[str]:
    """What only Python can read, such as `\\b`, is taken as Python means it. Raises ValueError."""
    from elementpath.regex import RegexError, translate_pattern

    if unknown := set(flags) - _FLAGS.keys():
        raise ValueError(f"the flag {min(unknown)!r} is none of {', '.join(_FLAGS)}")
    options = sum({_FLAGS[flag] for flag in flags})
    if "q" in flags:
        return re.compile(re.escape(pattern), options)
    if "x" in flags:
        pattern = _SPACE_OUTSIDE_CLASSES.sub(lambda found: found[1] or "", pattern)
    try:
        return re.compile(translate_pattern(pattern, options), options)
    except (RegexError, re.error, IndexError):
        try:
            return re.compile(pattern, options)
        except re.error as error:
            raise ValueError(str(error)) from None
