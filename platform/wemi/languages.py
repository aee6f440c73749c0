"""One BCP 47 tag for a language, however a model spells it: fre, fr-ca, Français or an IRI."""

import re
from functools import cache, lru_cache

_CODE = re.compile(r"([A-Za-z]{2,3})((?:[-_][A-Za-z0-9]{1,8})*)")
# Catalogues name languages in these, and each language in itself.
_NAMING_LANGUAGES = "en fr de es it pt nl sv da no fi pl cs ru".split()
_UNDETERMINED = "und"


@lru_cache(maxsize=4096)
def language_tags(value: str) -> tuple[str, ...]:
    """No tag for what is not known to be a language. A list, such as `eng; fre`, gives several."""
    text = value.strip()
    if re.match(r"\w+:\S+$", text):
        text = re.split("[/#:]", text.rstrip("/"))[-1]
    tags = [_tag(text)]
    if not tags[0] and len(text) < 100:
        # MARC runs its codes together.
        is_run = re.fullmatch("([a-z]{3}){2,}", text)
        parts = re.findall("...", text) if is_run else re.split(r"[;,/|&+]| and ", text)
        tags = [_coded(part) if is_run else _tag(part.strip()) for part in parts]
        if is_run and not all(0 < len(tag) < 3 for tag in tags):
            return ()
    return tuple(dict.fromkeys(tag for tag in tags if tag and tag != _UNDETERMINED))


@lru_cache(maxsize=4096)
def language_name(tag: str) -> str:
    """The English name, without the region or script."""
    found = _in_iso_639(primary(tag))
    return re.sub(r" \(.*\)", "", found[1]) if found else tag


def language_names(tags: str) -> str:
    """For a list such as `en, fr-CA`."""
    return ", ".join(dict.fromkeys(map(language_name, tags.split(", ")))) if tags else ""


def primary(tag: str) -> str:
    return tag.partition("-")[0]


def as_read(tag: str) -> str:
    """The language that a reader would name. Libraries call the same book Norwegian and Bokmål."""
    return "no" if primary(tag) == "nb" else primary(tag)


def _tag(text: str) -> str:
    if not text or len(text) > 60:
        return ""
    if tag := _coded(text):
        return tag
    found = _in_iso_639(text) or _in_iso_639(text.title())
    is_like_a_code = len(text) < 4 and text.isascii()
    if found or is_like_a_code or not text[0].isalpha() or re.search(r"\d$", text):
        return found[0] if found else ""
    return _tags_by_name().get(text.casefold().rstrip("."), "")


def _coded(text: str) -> str:
    code = _CODE.fullmatch(text)
    found = code and _in_iso_639(code[1].lower())
    if not code or not found:
        return ""
    cases = {2: str.upper, 4: str.title}
    subtags = (cases.get(len(s), str.lower)(s) for s in re.split("[-_]", code[2])[1:])
    return "-".join([found[0], *subtags])


def _in_iso_639(value: str) -> tuple[str, str] | None:
    # Its tables take a while to load, and many commands never need them.
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    try:
        language = Lang(value)
    except DeprecatedLanguageValue as retired:
        return _in_iso_639(retired.change_to) if retired.change_to else None
    except InvalidLanguageValue:
        return None
    return language.pt1 or language.pt3 or language.pt5 or language.pt2t, language.name


@cache
def _tags_by_name() -> dict[str, str]:
    from babel import Locale, localedata

    codes = [code for code in localedata.locale_identifiers() if len(code) == 2]
    names = [(Locale(code).languages.get(code, ""), code) for code in sorted(codes)]
    for naming in reversed(_NAMING_LANGUAGES):
        names += [(name, code) for code, name in Locale(naming).languages.items()]
    return {name.casefold(): code.replace("_", "-") for name, code in names}
