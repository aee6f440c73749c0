"""A record as each of the four forms gives it, and the tidying that all its texts get."""

import re
import unicodedata
from collections.abc import Container
from typing import NamedTuple

from wemi import isbd
from wemi.formats.entries.entry import Remarks
from wemi.formats.files.faults import Fault
from wemi.formats.parsing import Job

DELIMITER = "\x1f"
LONGEST_RECORD = 16 << 20

_UNDECODED = re.compile("[\ud800-\udfff]")
_LOST = re.compile("[\ud800-\udfff\ufffd]")
_AROUND_TEXT = f" {isbd.DIRECTION_MARKS}"
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_REFERENCE = re.compile(r"&(?:(amp|lt|gt|quot|apos)|#[xX]([\da-fA-F]{2,6})|#(\d{2,7}));")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\ufeff\ufffe\uffff]")
# MARC-8 has a half of these marks for each letter, where Unicode puts one mark between the two.
_HALVES = re.compile("([\ufe20\ufe22])(.[\u0300-\u036f]*|[\u0300-\u036f]+.)[\ufe21\ufe23]")


class Record(NamedTuple):
    number: int
    leader: str
    # Each tag and its text. That of a data field is its indicators, then each subfield after a
    # delimiter. A byte that could not be decoded is a lone surrogate.
    fields: list[tuple[str, str]]
    # The identifier in the header of an OAI-PMH reply.
    alias: str = ""

    def as_text(self) -> str:
        """As MarcEdit shows it."""
        lines = [("LDR", self.leader), *self.fields]
        spelled = ((tag, text.replace("$", "{dollar}")) for tag, text in lines)
        return "\n".join(f"={tag}  {text.replace(DELIMITER, '$')}" for tag, text in spelled)


def fault_in(job: Job, number: int, cause: str, advice: str = "", tag: str = "") -> Fault:
    return record_fault(job.document.name, number, cause, advice, tag)


def record_fault(name: str, number: int, cause: str, advice: str = "", tag: str = "") -> Fault:
    return Fault(f"{name}, record {number}" + f", field {tag}" * bool(tag), cause, advice)


def check_length(job: Job, unfinished: bytes, what: str = "holds a record") -> None:
    if len(unfinished) > LONGEST_RECORD:
        raise Fault(job.document.name, f"{what} of over the limit of {LONGEST_RECORD >> 20} MB")


def mended(name: str, record: Record, read: Container[str], remarks: Remarks) -> Record:
    """With U+FFFD for each byte that is no character, unless a field has little else."""
    damaged = [(t, text) for t, text in record.fields if not text.isascii() and _LOST.search(text)]
    if not damaged:
        return record
    for tag, text in damaged:
        strays = _UNDECODED.findall(text)
        if tag in read and len(strays) > 2 and len(strays) * 10 > len(text):
            cause = f"byte 0x{ord(strays[0]) & 0xFF:02X} is no character in the record's encoding"
            advice = "Mend it, or name the file's encoding with --encoding."
            raise record_fault(name, record.number, cause, advice, tag)
    what = "Has bytes that are no characters, shown as \ufffd. If that is wrong, use --encoding"
    remarks.add(what, record.number, f"field {damaged[0][0]}")
    return record._replace(
        fields=[(t, _UNDECODED.sub("\ufffd", text)) for t, text in record.fields]
    )


def tidied(text: str) -> str:
    if "&" in text:
        text = unescaped(text)
    if not (text.isascii() and text.isprintable()) or "<<" in text:
        text = _CONTROLS.sub("", isbd.without_sorting_marks(text))
        if "\ufe20" in text or "\ufe22" in text:
            text = _HALVES.sub(_as_one_mark, text)
        return " ".join(unicodedata.normalize("NFC", text).split()).strip(_AROUND_TEXT)
    return " ".join(text.split()) if "  " in text else text.strip()


def unescaped(text: str) -> str:
    """MARC-8 writes what it lacks as references, and a trip through XML leaves more of them."""
    return _REFERENCE.sub(_character, text)


def _character(found: re.Match[str]) -> str:
    if found[1]:
        return _ENTITIES[found[1]]
    point = int(found[2], 16) if found[2] else int(found[3])
    return chr(point) if 0x20 <= point < 0xD800 or 0xE000 <= point <= 0x10FFFF else found[0]


def _as_one_mark(found: re.Match[str]) -> str:
    return ("\u0361" if found[1] == "\ufe20" else "\u0360") + found[2]
