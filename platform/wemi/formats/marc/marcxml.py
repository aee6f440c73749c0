"""MARCXML and MarcXchange, alone or anywhere inside an OAI-PMH or SRU reply."""

import re
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO
from itertools import pairwise

from wemi.formats.document import Document
from wemi.formats.entries.entry import Remarks
from wemi.formats.faults import Fault
from wemi.formats.marc.record import DELIMITER, Record, check_length, fault_in
from wemi.formats.parsing import Job
from wemi.formats.safe_xml import XmlReader

_WHOLES = frozenset({"datafield", "controlfield", "leader", "recordData"})
_OPENS = re.compile(rb"<(?:[\w.-]+:)?record[\s>]")
_CLOSING = re.compile(rb"</(?:[\w.-]+:)?record\s*>")
_HOLDS_MARC = re.compile(rb"(?:<|&lt;)(?:[\w.-]+:)?(?:leader|controlfield|datafield)\b")


class _Reader(XmlReader):
    """Elements are known by their local names, since exports get the namespace wrong."""

    def __init__(self, job: Job, document: Document, number: int) -> None:
        super().__init__(document)
        self.job, self.number = job, number
        self.done: list[Record] = []
        self.tag = ""
        self._leader: str | None = None
        self._fields: list[tuple[str, str]] = []
        self._words: list[str] = []
        # What lies between the elements that hold text is layout.
        self._is_in_text = False

    @property
    def is_in_record(self) -> bool:
        return self._leader is not None or bool(self._fields or self.tag)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if name == "subfield":
            self._words.append(DELIMITER + (attributes.get("code") or " ")[0])
        elif name in _WHOLES:
            self.tag = attributes.get("tag", "").strip()
            indicators = ("ind1", "ind2") if name == "datafield" else ()
            self._words = [(attributes.get(each) or " ")[0] for each in indicators]
        self._is_in_text = name not in ("datafield", "record") and (
            self._is_in_text or name == "subfield" or name in _WHOLES
        )

    def text(self, text: str) -> None:
        if self._is_in_text:
            self._words.append(text)

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name == "subfield":
            self._is_in_text = False
        elif name in _WHOLES:
            text = "".join(self._words)
            if name == "leader":
                self._leader = text.strip("\r\n\t")
            elif name != "recordData":
                self._fields.append((self.tag, text))
            elif _HOLDS_MARC.search(data := text.encode()):
                # SRU may send each record as a string.
                self.done += _alone(self.job, data, self.number + 1)
                self.number += 1
            self.tag, self._words, self._is_in_text = "", [], False
        elif name == "record" and self.is_in_record:
            self.number += 1
            self.done.append(Record(self.number, self._leader or "", self._fields))
            self._leader, self._fields = None, []


def records(job: Job, remarks: Remarks) -> Iterator[Record]:
    return _whole(job, job.document, 0) if job.reject is None else _one_by_one(job)


def _whole(job: Job, document: Document, before: int) -> Iterator[Record]:
    reader = _Reader(job, document, before)
    try:
        for _ in reader.feed():
            yield from reader.done
            reader.done.clear()
    except Fault as fault:
        if reader.is_in_record or document is not job.document:
            fault.name = fault_in(job, reader.number + 1, "", tag=reader.tag).name
        raise


def _alone(job: Job, data: bytes, number: int) -> list[Record]:
    with closing(job.document.another()) as document:
        document.fill(data, BytesIO(), "utf-8")
        try:
            return list(_whole(job, document, number - 1))
        except Fault as fault:
            fault.line = fault.column = None
            fault.statement = data.decode()
            raise


def _one_by_one(job: Job) -> Iterator[Record]:
    """Each record as a document of its own, so that one that is ill-formed spoils no other."""
    number = 0
    for data in _cut(job):
        if _HOLDS_MARC.search(data):
            number += 1
            try:
                yield from _alone(job, data, number)
            except Fault as fault:
                job.report(fault)


def _cut(job: Job) -> Iterator[bytes]:
    rest = b""
    for piece in job.document.pieces():
        rest += piece
        starts = [found.start() for found in _OPENS.finditer(rest)]
        for start, end in pairwise(starts):
            yield _up_to_closing(rest[start:end])
        rest = rest[starts[-1] :] if starts else rest[-100:]
        check_length(job, rest)
    yield _up_to_closing(rest)


def _up_to_closing(data: bytes) -> bytes:
    found = _CLOSING.search(data)
    return data[: found.end()] if found else data
