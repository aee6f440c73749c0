"""What an edition's record says of its numbers, length, series and area, in forms that compare."""

import re
from collections.abc import Iterator
from functools import lru_cache

from stdnum import isbn
from stdnum.exceptions import ValidationError

from wemi.folding import folded
from wemi.formats.entries import identifiers
from wemi.formats.entries.meanings import no_agency
from wemi.matching import titles
from wemi.matching.gathering import Gathered
from wemi.matching.lexicon import Lexicon
from wemi.matching.profiles import Area, Edition, Number, Series

_ISBN = re.compile(r"(?i)(?:urn:isbn:|isbn:? ?)?([\d-]{9,16}[\dX])(?: .*)?")
_ISSN = re.compile(r"(?i)(?:urn:issn:|issn:? ?)?(\d{4})-?(\d{3}[\dX])\W*")
_COUNTED = re.compile(r"(\d+)\]?(?:, \[\d+\])? ?([^\W\d]+)")
_IN_A_SERIES = re.compile(r"\d+|(?<![^\W\d])[a-z](?![^\W\d]|\.? ?\d)")
_SEXAGESIMAL = re.compile(r"(\d{3})(\d\d)(\d\d)")
_NONE = frozenset[str]()


class Imprints:
    def __init__(self, known: Gathered) -> None:
        self._known, self._lexicon = known, known.lexicon
        self._series_name = lru_cache(maxsize=1 << 12)(lambda n: titles.parsed(n, known.lexicon))
        self._pages = lru_cache(maxsize=1 << 12)(lambda text: _pages(text, known.lexicon))

    def edition(self, node: str, title: str) -> Edition:
        said, values = self._known.said[node], self._known.values
        areas, volumes = values("coordinates", node), values("volume", node)
        return Edition(
            node,
            frozenset(self._numbers(node)),
            title,
            said.year,
            _publisher(said.publisher),
            said.languages,
            "".join(filter(str.isdecimal, said.statement)),
            said.format,
            said.sources,
            self._pages(" ".join(values("extent", node))),
            tuple(filter(None, map(self._series, values("series", node)[:5]))),
            frozenset(titles.part_number(v, self._lexicon) for v in volumes) if volumes else _NONE,
            _area(areas[0]) if len(areas) == 1 else None,
            any("seri" in word for word in values("issuance", node)),
        )

    def _numbers(self, node: str) -> Iterator[Number]:
        values = self._known.values
        own = values("control number", node)
        others = set(own)
        for scheme in ("OCLC number", "LCCN"):
            others.update(numbers := values(scheme, node))
            yield from ((scheme, number) for number in numbers)
        for code in self._known.said[node].identifiers:
            if code not in others and (number := _isbn(code)):
                yield "ISBN", number
        coded = [f"({source}){n}" for source in values("control number source", node) for n in own]
        for code in coded + values("other control number", node):
            # A system's own name, as in (Sirsi), says nothing of whose number it is.
            if code[1:].partition(")")[0].casefold() not in no_agency():
                yield "control number", code

    def issns(self, stack: list[str]) -> Iterator[Number]:
        """They are a serial's, and do not tell one of its editions from another."""
        return filter(None, map(_issn, self._known.all_values("ISSN", stack)))

    def other_formats(self, stack: list[str]) -> Iterator[Number]:
        for code in self._known.all_values("other format", stack):
            if not (found := identifiers.CODED.fullmatch(code)):
                if number := _issn(code) or ((digits := _isbn(code)) and ("ISBN", digits)):
                    yield number
            elif found[1] == "OCoLC":
                yield "OCLC number", identifiers.oclc(found[2])
            elif found[1] == "DLC":
                yield "LCCN", identifiers.lccn(found[2])
            else:
                yield "control number", f"({found[1]}){found[2]}"

    def _series(self, statement: str) -> Series | None:
        name, _, number = statement.rpartition(" ; ") if " ; " in statement else (statement, "", "")
        if not (title := self._series_name(name)):
            return None
        marks = _IN_A_SERIES.findall(number.lower()) or [titles.part_number(number, self._lexicon)]
        words = frozenset((*title.words, *title.whole_subtitle)) - self._lexicon.small
        return Series(title.key, words, tuple(m.lstrip("0") or "0" for m in marks if m))


@lru_cache(maxsize=1 << 12)
def _publisher(name: str) -> str:
    return " ".join(word for word in folded(name).split() if word[2:])


def _isbn(code: str) -> str:
    found = _ISBN.fullmatch(code)
    try:
        return str(isbn.validate(found[1], convert=True)) if found else ""
    except ValidationError:
        return ""


def _issn(code: str) -> Number | None:
    found = _ISSN.fullmatch(code)
    return ("ISSN", f"{found[1]}-{found[2].upper()}") if found else None


def _pages(extent: str, lexicon: Lexicon) -> int | None:
    counts = (n for n, unit in _COUNTED.findall(extent) if folded(unit) in lexicon.pages)
    return max((int(count) for count in counts if len(count) < 6), default=None)


def _area(text: str) -> Area | None:
    """From four limits as MARC gives them: hdddmmss, or degrees with a fraction."""
    try:
        west, east, north, south = map(_degrees, text.upper().split())
    except ValueError:
        return None
    return Area(min(west, east), max(west, east), max(north, south), min(north, south))


def _degrees(limit: str) -> float:
    sign, digits = -1 if limit[0] in "WS-" else 1, limit.lstrip("WESN+-").rstrip(".,;")
    if found := _SEXAGESIMAL.match(digits):
        return sign * (int(found[1]) + int(found[2]) / 60 + int(found[3]) / 3600)
    if not 0 <= (degrees := float(digits)) <= 180:
        raise ValueError(limit)
    return sign * degrees
