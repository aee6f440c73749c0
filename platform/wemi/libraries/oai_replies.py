"""What an OAI-PMH reply says around its records.

It is read by patterns, so that one broken record costs no more than itself. A parser that recovers
would take a reply that was cut short for the end of the list.
"""

import codecs
import re
from html import unescape
from typing import NamedTuple

from wemi.formats.files.document import detect_encoding

_NAME = r"(?:[\w.-]+:)?"
_ASIDES = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.S)
_END = re.compile(rf"</{_NAME}OAI-PMH\s*>")
_START = re.compile(rf"<{_NAME}OAI-PMH[\s>]")
_HEADER = re.compile(rf"<{_NAME}header(\s[^<>]*)?>\s*<{_NAME}identifier[^<>]*>([^<]*)<")
_AS_WINDOWS = "wemi-windows-1252"
_MARC_PREFIXES = ("marc21", "marcxml", "marc", "marcxchange", "marc21xml", "marc_xml")
_MARC_NAMESPACES = re.compile("loc.gov/MARC21/slim|marcxchange", re.I)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def decoded(data: bytes, charset: str) -> str:
    """Bytes that are valid as UTF-8 are that, whatever is declared. It drops the declaration."""
    declared = detect_encoding(data, None)
    named = (name for name in (declared, charset) if not re.fullmatch("(?i)|utf-?8.*", name))
    text = None
    for encoding in (
        declared if declared.startswith(("utf-16", "utf-32")) else "utf-8-sig",
        *named,
    ):
        try:
            text = data.decode("cp1252" if re.fullmatch("(?i)iso-8859-1", encoding) else encoding)
            break
        except (LookupError, ValueError):
            continue
    text = data.decode("utf-8-sig", _AS_WINDOWS) if text is None else text
    start = _START.search(text)
    return text[start.start() :] if start else ""


class Reply(NamedTuple):
    """`text` has neither comments nor sections of character data."""

    text: str

    @classmethod
    def of(cls, text: str) -> "Reply":
        return cls(_ASIDES.sub(lambda found: (found[1] or "").replace("<", "&lt;"), text))

    @property
    def is_whole(self) -> bool:
        return bool(_END.search(self.text))

    def _elements(self, name: str) -> list[tuple[str, str]]:
        """Each one's attributes and text."""
        found = re.findall(rf"<{_NAME}{name}(\s[^<>]*)?(?:(?<=/)>|/>|>([^<]*)<)", self.text)
        return [(attributes, " ".join(unescape(text).split())) for attributes, text in found]

    def value(self, name: str) -> str:
        return next((text for _, text in self._elements(name)), "")

    @property
    def error(self) -> tuple[str, str]:
        """Its code and its words."""
        if self.headers:
            return "", ""
        coded = ((_attribute(given, "code"), text) for given, text in self._elements("error"))
        return next((error for error in coded if error[0]), ("", ""))

    @property
    def headers(self) -> list[tuple[str, bool]]:
        """Each identifier, and whether its record is deleted."""
        return [
            (" ".join(unescape(name).split()), _attribute(given, "status") == "deleted")
            for given, name in _HEADER.findall(self.text)
        ]

    @property
    def token(self) -> tuple[str, int | None]:
        """Empty at the end of the list. With the list's size, if that is given."""
        given, text = next(reversed(self._elements("resumptionToken")), ("", ""))
        size = _attribute(given, "completeListSize")
        return text, int(size) if size.isdecimal() and len(size) < 15 else None

    @property
    def best_prefix(self) -> str:
        """MARC where it is offered, and otherwise Dublin Core, which every provider must have."""
        offers = map(Reply, re.split(rf"<{_NAME}metadataFormat[\s>]", self.text)[1:])
        ranked = [
            (prefix.lower() not in _MARC_PREFIXES, "unimarc" in prefix.lower(), place, prefix)
            for place, offer in enumerate(offers)
            if (prefix := offer.value("metadataPrefix"))
            and (
                _MARC_NAMESPACES.search(offer.value("metadataNamespace"))
                or prefix.lower() in _MARC_PREFIXES[:2]
            )
        ]
        return min(ranked)[-1] if ranked else "oai_dc"


def _attribute(attributes: str, name: str) -> str:
    found = re.search(rf"""\b{name}\s*=\s*["']([^"']*)""", attributes)
    return found[1].strip() if found else ""
