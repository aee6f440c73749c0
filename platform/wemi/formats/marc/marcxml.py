"""MARCXML, MarcXchange and Dublin Core: alone, one after another, or in an OAI-PMH or SRU reply."""

import re
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO

from wemi.formats.entries.entry import Remarks
from wemi.formats.files.document import Document
from wemi.formats.files.faults import Fault
from wemi.formats.files.safe_xml import XmlReader
from wemi.formats.marc import replies
from wemi.formats.marc.record import DELIMITER, LONGEST_RECORD, Record, fault_in
from wemi.formats.parsing import Job

_FIELDS = frozenset({"datafield", "controlfield", "leader"})
_DUBLIN_CORE = frozenset({"dc", "qualifieddc", "qdc"})
_CARRIERS = frozenset({"metadata", "recordData"})
_ANOTHER_ROOT = re.compile(rb"(?:\s|\xef\xbb\xbf)*(?=<[^/])")
_WORTH_READING = re.compile(rb"<(?:[\w.-]+:)?(?:record|resumptionToken|diagnostics)[\s>]")
_DELETED = "     d" + " " * 18


class _Reader(XmlReader):
    """Elements are known by their local names, since exports get the namespace wrong."""

    def __init__(self, job: Job, document: Document, remarks: Remarks, number: int) -> None:
        super().__init__(document)
        self._job, self._remarks, self.number = job, remarks, number
        self.reply = replies.Reply(job, remarks)
        self.done: list[Record] = []
        self.forget()

    def forget(self) -> None:
        self.tag = ""
        # Where the record that is being read opened.
        self.opened_at: int | None = None
        self._open: list[tuple[str, dict[str, str]]] = []
        self._leader: str | None = None
        self._fields: list[tuple[str, str]] = []
        self._words: list[str] = []
        # What lies between the elements that hold text is layout.
        self._is_in_text = False
        # The count of records when the reply's wrapper opened, and what that was seen to carry.
        self._before, self._carried = self.number, ""

    @property
    def is_in_record(self) -> bool:
        return self._leader is not None or bool(self._fields or self.tag)

    def fault(self, cause: str, advice: str = "") -> Fault:
        """Without its line's text, which takes a pass over the file to find."""
        return Fault(self.document.name, cause, advice, *self.position)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if name == "subfield":
            self._words.append(DELIMITER + (attributes.get("code") or " ")[0])
            self._is_in_text = True
        elif name in _FIELDS:
            self.tag = attributes.get("tag", "").strip()
            indicators = ("ind1", "ind2") if name == "datafield" else ()
            self._words = [(attributes.get(each) or " ")[0] for each in indicators]
            self._is_in_text = name != "datafield"
        elif not self.tag:
            self._start_other(name, attributes)
        self._open.append((name, attributes))

    def _start_other(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1][0] if self._open else ""
        if parent in _CARRIERS:
            self._carried = name
        if name == "record":
            if self.is_in_record:
                raise self.broken("the XML is not well-formed: a record opens inside another")
            self.opened_at = self.offset
        elif name == "header":
            self.reply.identifier, self.reply.is_deleted = "", attributes.get("status") == "deleted"
        elif parent in _DUBLIN_CORE and all(each != "about" for each, _ in self._open):
            self.tag = f"dc:{name}"
        self._words = []
        self._is_in_text = bool(self.tag) or name in replies.TELLING or name == "recordData"

    def text(self, text: str) -> None:
        if self._is_in_text:
            self._words.append(text)

    def end(self, name: str) -> None:
        name, attributes = self._open.pop()
        if name == "subfield":
            self._is_in_text = False
            return
        if name == "leader" or (name == "controlfield" and self.tag in ("LDR", "000")):
            # Its own first places may be blank.
            self._leader = re.sub(r"\A\s+(?=\d{5})|[\r\n\t]", "", "".join(self._words))
        elif name in _FIELDS:
            self._fields.append((self.tag, "".join(self._words)))
        elif self.tag == f"dc:{name}":
            is_first = not self._fields or all(tag != self.tag for tag, _ in reversed(self._fields))
            if text := "".join(self._words).strip():
                self._fields.append((self.tag, f"{int(is_first)} {DELIMITER}a{text}"))
        elif self.tag:
            return
        else:
            self._end_other(name, attributes)
        self.tag, self._words, self._is_in_text = "", [], False

    def _end_other(self, name: str, attributes: dict[str, str]) -> None:
        reply, text = self.reply, "".join(self._words)
        if name in replies.TELLING:
            reply.heard(name, self._open[-1][0] if self._open else "", attributes, text)
        elif name == "recordData" and not self._carried and text.lstrip().startswith("<"):
            # SRU may send each record as a string.
            self._read_inner(
                f"<record><recordData>{_without_declaration(text)}</recordData></record>"
            )
        elif name in _DUBLIN_CORE and self._fields:
            agency = [("003", "oai")] if reply.identifier.startswith("oai:") else []
            self._fields[:0] = [("001", reply.identifier), *agency]
            self._emit()
        elif name == "record" and self.is_in_record:
            self._emit()
        if name == "record" and not any(each == "record" for each, _ in self._open):
            self._end_wrapper()

    def _emit(self) -> None:
        self.number += 1
        leader = _DELETED if self.reply.is_deleted else self._leader or ""
        self.done.append(Record(self.number, leader, self._fields, self.reply.identifier))
        self._leader, self._fields = None, []

    def _end_wrapper(self) -> None:
        if self.number == self._before and self.reply.is_deleted:
            self._emit()
        elif self.number == self._before and self._carried:
            self.number += 1
            what = f"Passed over records in the form {self._carried}, which is not read"
            if self._carried == "diagnostic":
                what = f"The server sent an error in place of a record: {self.reply.diagnosis()}"
            self._remarks.add(what, self.number)
        self.reply.identifier, self.reply.is_deleted = "", False
        self._before, self._carried, self.opened_at = self.number, "", None

    def _read_inner(self, text: str) -> None:
        with closing(self.document.another()) as document:
            document.fill(text.encode(), BytesIO(), "utf-8")
            inner = _Reader(self._job, document, self._remarks, self.number)
            self.done += _all(self._job, inner)
            self.number = inner.number


def _without_declaration(text: str) -> str:
    return re.sub(r"\A\s*<\?xml[^>]*>", "", text)


def records(job: Job, remarks: Remarks) -> Iterator[Record]:
    reader = _Reader(job, job.document, remarks, 0)
    yield from _all(job, reader)
    reader.reply.finish(reader.number)


def _all(job: Job, reader: _Reader) -> Iterator[Record]:
    """Where the XML ends or breaks, it goes on from the next record, as a document of its own."""
    document, has_skipped = reader.document, False
    while True:
        try:
            for _ in reader.feed():
                yield from reader.done
                reader.done.clear()
            return
        except Fault as fault:
            if (broken_at := reader.broken_at) is None:
                raise
            yield from reader.done
            reader.done.clear()
            is_past_root = reader.has_root and not reader.depth
            root = _ANOTHER_ROOT.match(document.part(broken_at, 100)) if is_past_root else None
            if root and not has_skipped:
                following: int | None = broken_at + root.end()
            else:
                start = broken_at if reader.opened_at is None else reader.opened_at
                is_new = reader.opened_at is None and start > reader.started_at
                following = document.find(_WORTH_READING, start + (not is_new))
                if not (is_past_root and has_skipped):
                    job.report(_placed(job, reader, fault, start, following))
                has_skipped = True
            if following is None:
                return
            reader.forget()
            reader.restart(following)


def _placed(job: Job, reader: _Reader, fault: Fault, start: int, end: int | None) -> Fault:
    document = reader.document
    if document is not job.document:
        fault.line = fault.column = None
    elif job.reject is None:
        fault = document.fault(fault.cause, fault.advice, fault.line, fault.column)
    if reader.opened_at is not None:
        reader.number += 1
        fault.name = fault_in(job, reader.number, "", tag=reader.tag).name
    size = min((end or document.size) - start, LONGEST_RECORD)
    fault.statement = document.part(start, size).decode(errors="replace")
    return fault
