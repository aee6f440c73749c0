"""Read every input to its end before anything is stored, gathering all the faults."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from urllib.parse import quote

import pyoxigraph as ox

from wemi import ntriples
from wemi.errors import InputError, StoreError
from wemi.formats import akoma_ntoso, jsonld, rdfxml, salvage, sniffing, turtle
from wemi.formats.document import HEAD_BYTES, Document, check_encoding, detect_encoding
from wemi.formats.faults import Fault
from wemi.formats.inputs import MAX_EXPANSION, Found, Input, PassedOver, find_inputs
from wemi.formats.names import QUAD_FORMATS, input_format
from wemi.formats.parsing import Job
from wemi.progress import Progress, counted, silent
from wemi.store.incoming_triples import Spool, Statements

_PARSERS: dict[str, Callable[[Job], Iterator[ox.Quad]]] = {
    "rdfxml": rdfxml.parse,
    "jsonld": jsonld.parse,
    "akn": akoma_ntoso.parse,
}
_TERM = re.compile(r'"(?:[^"\\]|\\.)*+"|<[^<>\s]*>|(_:\S+)')
_FAULTS_SHOWN = 200


@dataclass(frozen=True)
class ReadOptions:
    graph: str | None = None
    base: str | None = None
    format: str | None = None
    encoding: str | None = None
    skip_invalid: bool = False
    contexts: Mapping[str, Path] = field(default_factory=dict)
    max_expansion: int = MAX_EXPANSION
    # Set where the same text, sent twice, is to give new blank nodes.
    salt: str = ""
    # Whether the user could have asked for `skip_invalid`.
    can_skip: bool = False


@dataclass
class Part:
    """What one document gives to one graph."""

    graph: str
    name: str
    origin: str
    statements: Statements
    # Whether the data itself named the graph, so that other files may name it too.
    shared: bool


def origin_of(path: Path, graph: str | None = None) -> str:
    return _digest(os.fsencode(path.resolve()), (graph or "").encode())


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


class Reader:
    def __init__(
        self, options: ReadOptions, scratch: Path | None = None, progress: Progress = silent
    ) -> None:
        self.options, self.scratch, self.progress = options, scratch, progress
        if options.format:
            input_format(options.format)
        self._graph = options.graph and ntriples.resource(options.graph)
        if options.base and ntriples.resource(options.base)[0] != "<":
            raise InputError(f"{options.base!r} is not an absolute IRI.")
        if options.encoding:
            check_encoding(options.encoding)
        self.parts: list[Part] = []
        self.passed_over: list[PassedOver] = []
        self.rejects: list[Fault] = []
        # The origins of which some whole document could not be read.
        self.incomplete: set[str] = set()
        self.origins: set[str] = set()
        self.documents = 0
        self._faults: list[Fault] = []
        self._can_be_salvaged = self._is_beyond_skipping = False
        self._seen: set[tuple[str, ...]] = set()
        self._count = 0
        self._spool = Spool(scratch)

    def close(self) -> None:
        self._spool.close()

    def read_paths(self, paths: Iterable[str | Path]) -> None:
        limit = self.options.max_expansion
        self.read(found for path in paths for found in find_inputs(path, limit, self.scratch))

    def read(self, inputs: Iterable[Found]) -> None:
        for found in inputs:
            if isinstance(found, PassedOver):
                self.passed_over.append(found)
            elif isinstance(found, Fault):
                self._faults.append(found)
                self._is_beyond_skipping = True
            else:
                try:
                    self._read_input(found)
                except Fault as fault:
                    self._note(fault, found)
                except OSError as error:
                    raise StoreError(f"A working file could not be written: {error}") from None
        if self._faults or (self.rejects and not self.parts):
            raise InputError(_describe(self._faults or self.rejects) + self._offer_to_skip())
        if not self.documents:
            listed = "".join(f"\n  {name}: {why}" for name, why in self.passed_over[:20])
            raise InputError(f"No RDF was found.{' Passed over:' if listed else ''}{listed}")

    def _offer_to_skip(self) -> str:
        would_help = (self.parts or self._can_be_salvaged) and not self._is_beyond_skipping
        offer = "\nNothing was stored. --skip-invalid loads the rest, and lists what it leaves out."
        return offer if would_help and self.options.can_skip else ""

    def _note(self, fault: Fault, found: Input) -> None:
        if not self.options.skip_invalid:
            self._faults.append(fault)
            return
        fault.cause += ". Nothing of this file was loaded"
        self.rejects.append(fault)
        if found.place.path:
            self.incomplete.add(origin_of(found.place.path, self._graph))

    def _read_input(self, found: Input) -> None:
        place, stream = found
        head = stream.read(HEAD_BYTES)
        encoding = detect_encoding(head, self.options.encoding)
        try:
            check_encoding(encoding)
        except InputError as error:
            raise Fault(place.name, str(error), "Name the right one with --encoding.", 1) from None
        start = head.decode(encoding, "replace")
        formats = sniffing.candidates(start, place.extension)
        if not formats and not place.named:
            self.passed_over.append(PassedOver(place.name, "not RDF"))
            return
        if "\0" in start[:16] or start.startswith(("%PDF", "PK\3\4", "(\ufffd/\ufffd")):
            advice = "wemi reads RDF text, plain or in gz, bz2, xz, zip and tar."
            raise Fault(place.name, "is a binary file, not RDF", advice)
        if self.options.format:
            formats = [input_format(self.options.format)]
        formats = formats or sniffing.last_resort(start)
        with closing(Document(place, self.scratch)) as document:
            document.fill(head, stream, encoding)
            if formats == ["html"]:
                cause = "is an HTML page, not RDF: perhaps an error page that a download saved"
                raise document.fault(cause, "Download the data again.", 1)
            self._read_document(document, formats)

    def _read_document(self, document: Document, formats: list[str]) -> None:
        place, graph = document.place, (self._graph or "").encode()
        content = document.digest.encode()
        origin = origin_of(place.path, self._graph) if place.path else _digest(content, graph)
        identity = (origin, place.member, document.digest, self.options.salt)
        if identity in self._seen:
            return
        self._seen.add(identity)
        key = _digest(origin.encode(), place.member.encode()) if place.member else origin
        name = quote(place.label.rpartition("/")[2], safe="@")
        base = self.options.base or f"wemi://{key}/{name}"
        blank_key = _digest(key.encode(), content, self.options.salt.encode())
        job = Job(document, base, None, self.options.contexts, f"wemi://{key}/{name}")
        graphs = self._first_reading(job, formats, blank_key)
        self.documents += 1
        self.origins.add(origin)
        if not graphs:
            graphs[None] = Statements()
        own = self._graph or f"<urn:wemi:source:{key}:{name}>"
        for named, statements in graphs.items():
            shared = named is not None and named != own
            self.parts.append(Part(named or own, place.label, origin, statements, shared))
            self._count += statements.count

    def _first_reading(
        self, job: Job, formats: list[str], blank_key: str
    ) -> dict[str | None, Statements]:
        """Try each format. If none fits, the one that got furthest is taken to be meant."""
        failures = []
        for format in formats:
            try:
                quads = _PARSERS[format](job) if format in _PARSERS else turtle.parse(job, format)
                return self._gather(quads, format, job, blank_key)
            except Fault as fault:
                failures.append((fault, format))
        first, format = max(failures, key=lambda failure: failure[0].line or 0)
        if "over the limit" in first.cause or (format == "n3" and "formula" in first.cause):
            raise first
        rejects: list[Fault] = []
        job = replace(job, reject=rejects.append)
        quads = _PARSERS[format](job) if format in _PARSERS else salvage.parse(job, format)
        if not self.options.skip_invalid:
            if self.options.can_skip and not (self._can_be_salvaged or self.parts):
                self._can_be_salvaged = _gives_anything(quads, to_the_end=format in _PARSERS)
            raise first
        graphs = self._gather(quads, "trig", job, blank_key)
        if not graphs:
            raise first
        self.rejects += rejects
        return graphs

    def _gather(
        self, quads: Iterator[ox.Quad], format: str, job: Job, blank_key: str
    ) -> dict[str | None, Statements]:
        graphs: defaultdict[str | None, Statements] = defaultdict(Statements)
        blanks, count = _BlankNodes(blank_key), self._count
        while batch := list(islice(quads, 10_000)):
            by_graph: dict[str | None, list[ox.Quad]] = {None: batch}
            if format in QUAD_FORMATS:
                by_graph = defaultdict(list)
                for quad in batch:
                    name = str(quad.graph_name)
                    by_graph[None if name == "DEFAULT" else name].append(quad)
            for graph, members in by_graph.items():
                text = (ox.serialize(members, format=ox.RdfFormat.N_QUADS) or b"").decode()
                text = text.replace(f" {graph} .\n", " .\n") if graph else text
                graphs[graph and blanks.term(graph)].append(blanks.text(text), self._spool)
            count += len(batch)
            self.progress(f"Reading {job.document.name}: {count:,} triples")
        return dict(graphs)


def _gives_anything(quads: Iterator[ox.Quad], to_the_end: bool) -> bool:
    """XML and JSON that break further on give nothing, whereas lines stand alone."""
    try:
        return sum(1 for _ in islice(quads, None if to_the_end else 1)) > 0
    except Fault:
        return False


class _BlankNodes:
    """Labels that are the same whenever this file is read, and occur in no other file."""

    def __init__(self, key: str) -> None:
        # The engine stores a label of up to 32 hex digits without a string table entry.
        self._prefix = f"_:b{key[:15]}"
        self._labels: dict[str, str] = {}

    def text(self, text: str) -> str:
        if "_:" not in text:
            return text
        term = self.term
        return ntriples.join((term(s), p, term(o)) for s, p, o in ntriples.split(text))

    def term(self, text: str) -> str:
        if text[0] == "_":
            if text not in self._labels:
                self._labels[text] = f"{self._prefix}{len(self._labels):x}"
            return self._labels[text]
        if text.startswith("<<"):
            return _TERM.sub(lambda found: self.term(found[1]) if found[1] else found[0], text)
        return text


def _describe(faults: list[Fault]) -> str:
    described = list(dict.fromkeys(map(str, faults)))
    lines = described[:_FAULTS_SHOWN]
    if len(described) > _FAULTS_SHOWN:
        lines.append(f"... and {len(described) - _FAULTS_SHOWN:,} more.")
    if len(described) > 1:
        lines.insert(0, f"{counted(len(described), 'file')} cannot be read.")
    return "\n".join(lines)
