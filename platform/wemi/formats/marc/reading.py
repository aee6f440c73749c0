"""Apply the field table to a record."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from wemi import isbd
from wemi.formats.entries.entry import InScript, Values
from wemi.formats.marc.field_table import FieldTable, Rule
from wemi.formats.marc.record import DELIMITER, Record, tidied
from wemi.formats.marc.values import Subfields
from wemi.languages import primary

_OTHER_SCRIPT = "880"
_BLANKS = str.maketrans("#_\\^|", "     ")
_UNDECODED = re.compile("[\ud800-\udfff]")
# Most fields have nothing that `tidied` would change.
_UNTIDY = re.compile("[^\x1f -%'-;=-~À-ſ]|  ")
_YEAR = re.compile(r"\d{4}")
_SCRIPTS = {"CJK": "hani", "HIRAGANA": "jpan", "KATAKANA": "jpan", "HANGUL": "kore"}


class UndecodedError(Exception):
    """The tag, and the first byte in that field that is no character."""


class Group(NamedTuple):
    """What one field makes: a name, a copy or a contained work."""

    makes: str
    tag: str
    values: Values
    # The number by which a field and its twin in another script find each other.
    occurrence: str
    is_twin: bool


@dataclass(slots=True)
class Reading:
    values: Values = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)


def read(record: Record, table: FieldTable, unread: Counter[str]) -> Reading:
    found, rules_of = Reading(), table.rules
    fallbacks: Values = {}
    twins = []
    for tag, text in (("LDR", record.leader), *record.fields):
        if rules := rules_of.get(tag):
            if not _apply(rules, tag, text, found, fallbacks) and tag[0] == "9":
                unread[tag] += 1
        elif tag == _OTHER_SCRIPT:
            twins.append(text)
        elif tag[:1] == "9":
            unread[tag] += 1
    values = found.values
    for meaning, texts in fallbacks.items():
        if meaning not in values:
            values[meaning] = texts[:1] if meaning != "series" else texts
        elif meaning == "date" and not any(map(_YEAR.search, values[meaning])):
            values[meaning] += texts[:1]
    for text in twins:
        _read_twin(text, table, found)
    return found


def subfields_of(tag: str, text: str) -> tuple[str, Subfields]:
    indicators, *parts = text.split(DELIMITER)
    if not parts:
        # Without any delimiter, all of it is the first subfield.
        indicators, parts = text[:2], [f"a{text[2:]}"]
    if not _UNTIDY.search(text, len(indicators)):
        return indicators, [(part[0], words) for part in parts if (words := part[1:].strip())]
    if undecoded := _UNDECODED.search(text):
        raise UndecodedError(tag, ord(undecoded[0]) & 0xFF)
    return indicators, [(part[0], words) for part in parts if (words := tidied(part[1:]))]


def _apply(rules: list[Rule], tag: str, text: str, found: Reading, fallbacks: Values) -> bool:
    source: Any
    if tag < "010" or tag == "LDR":
        source, rule, present = (
            text if text.isascii() else _UNDECODED.sub(" ", text),
            rules[0],
            None,
        )
    else:
        indicators, source = subfields_of(tag, text)
        present = dict(source)
        for rule in rules:
            if not rule.is_conditional or rule.fits(_two(indicators), source):
                break
        else:
            return False
        if rule.non_sorting is not None:
            _note_article(text, _two(indicators)[rule.non_sorting], found.values)
    values = {} if rule.makes else found.values
    for meaning, codes, take, is_fallback in rule.picks:
        if (present is None or not codes.isdisjoint(present)) and (texts := take(source)):
            into = fallbacks if is_fallback and not rule.makes else values
            into[meaning] = into[meaning] + texts if meaning in into else texts
    if rule.makes and values:
        occurrence = _linkage(source)[1] if f"{DELIMITER}6" in text else ""
        found.groups.append(Group(rule.makes, tag, values, occurrence, False))
    return True


def _two(indicators: str) -> str:
    return f"{indicators:2}".translate(_BLANKS)


def _note_article(text: str, indicator: str, values: Values) -> None:
    marked = isbd.leading_article(text.partition(f"{DELIMITER}a")[2])
    length = len(marked.strip()) + (not marked.endswith(("'", "’"))) if marked else 0
    if length or indicator in "123456789":
        values.setdefault("non-sorting", [str(length or indicator)])


def _linkage(subfields: Subfields) -> tuple[str, str]:
    link = next((text for code, text in subfields if code == "6"), "")
    return link[:3], link[4:].partition("/")[0].lstrip("0")


def _read_twin(text: str, table: FieldTable, found: Reading) -> None:
    """Field 880 is read by the rules of the field that it stands beside."""
    tag, occurrence = _linkage(subfields_of(_OTHER_SCRIPT, text)[1])
    if tag < "010" or tag not in table.rules:
        return
    twin = Reading()
    _apply(table.rules[tag], tag, text, twin, {})
    language = _tag_for(text, primary(found.values.get("language", ["und"])[0]))
    for meaning, texts in twin.values.items():
        if table.meanings[meaning].kind in ("text", "prose") and meaning != "non-sorting":
            known = found.values.setdefault(meaning, [])
            known += [_in_script(each, language) for each in texts if each not in known]
    for group in twin.groups:
        if group.makes in ("creator", "contributor"):
            for kind in group.values.keys() & {"person", "body"}:
                group.values[kind] = [_in_script(each, language) for each in group.values[kind]]
            found.groups.append(group._replace(occurrence=occurrence, is_twin=True))


def _in_script(text: str, tag: str) -> InScript:
    tagged = InScript(text)
    tagged.tag = tag
    return tagged


def _tag_for(text: str, language: str) -> str:
    """The record's language goes with the script only where that is not written in Latin."""
    names = (unicodedata.name(c, "").partition(" ")[0] for c in text if c > "ϯ" or "Ά" <= c <= "ώ")
    script = next(filter(None, map(_script_called, names)), "latn")
    return f"{language if _is_written_otherwise(language) else 'und'}-{script}"


@lru_cache(maxsize=256)
def _script_called(name: str) -> str:
    from babel import Locale

    codes = (code for code, called in Locale("en").scripts.items() if called.upper() == name)
    return "" if name == "LATIN" else _SCRIPTS.get(name) or next(codes, "").lower()


@lru_cache(maxsize=256)
def _is_written_otherwise(language: str) -> bool:
    from babel.core import get_global

    return "_Latn" not in get_global("likely_subtags").get(language, "_Latn")
