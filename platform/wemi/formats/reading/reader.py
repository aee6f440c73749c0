"""Read every input to its end before anything is stored, gathering all the faults."""

import hashlib
import os
import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyoxigraph as ox

from wemi import ntriples
from wemi.errors import InputError, StoreError
from wemi.formats.files.document import HEAD_BYTES, Document, check_encoding
from wemi.formats.files.faults import Fault, NoDataFault
from wemi.formats.files.inputs import MAX_EXPANSION, Found, Input, PassedOver, find_inputs
from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import character_sets
from wemi.formats.names import MARC_FORMATS, QUAD_FORMATS, SPREADSHEET_FORMATS, input_format
from wemi.formats.parsing import Book, Job
from wemi.formats.rdf import akoma_ntoso, jsonld, rdfxml, salvage, turtle
from wemi.formats.reading.recognising import recognise
from wemi.formats.units import Keeping
from wemi.memory import collect_if_grown
from wemi.progress import Meter, Progress, counted, silent
from wemi.store.incoming_triples import Spool, Statements
from wemi.workers import Workers

_PARSERS: dict[str, Callable[[Job], Iterator[ox.Quad]]] = {
    "rdfxml": rdfxml.parse,
    "jsonld": jsonld.parse,
    "akn": akoma_ntoso.parse,
}
_CONVERTED = (*MARC_FORMATS, *SPREADSHEET_FORMATS)
_TERM = re.compile(r'"(?:[^"\\]|\\.)*+"|<[^<>\s]*>|(_:\S+)')
_FAULTS_SHOWN = 200
_TRIPLES_A_PIECE = 10_000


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
    # Whether tables in folders and archives are read. Giving `columns` asks for that too.
    tables: bool = False
    columns: OwnTable | None = None
    fields: OwnTable | None = None
    system: str | None = None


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
        if options.encoding and not character_sets.called(options.encoding):
            check_encoding(options.encoding)
        if options.system:
            from wemi.formats.marc.layouts import system_called

            system_called(options.system)
        self.parts: list[Part] = []
        self.passed_over: list[PassedOver] = []
        self.rejects: list[Fault] = []
        # For each file of MARC or tables, its name and how it was read.
        self.notes: list[tuple[str, list[str]]] = []
        # The origins of which some whole document could not be read.
        self.incomplete: set[str] = set()
        self.origins: set[str] = set()
        self.documents = 0
        self._workers = Workers(1)
        # It is asked what the store's sources, but for one graph, say that an edition is.
        self.stored_books: Callable[[str, str], Iterable[Book]] = lambda node, graph: ()
        # A library's load sets this, and gets the records of MARC and tables in place of triples.
        self.keeping: Keeping | None = None
        self._books: dict[str, Book] = {}
        self._faults: list[Fault] = []
        self._can_be_salvaged = self._is_beyond_skipping = False
        self._seen: set[tuple[str, ...]] = set()
        self._count = 0
        self._spool = Spool(scratch)

    def close(self) -> None:
        self._spool.close()

    def read_paths(self, paths: Iterable[str | Path], workers: Workers | None = None) -> None:
        """The workers are closed afterwards."""
        limit = self.options.max_expansion
        with closing(workers or Workers(1)) as workers:
            self.read(
                (f for path in paths for f in find_inputs(path, limit, self.scratch)), workers
            )

    def read(self, inputs: Iterable[Found], workers: Workers | None = None) -> None:
        self._workers = workers or self._workers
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
        if self._faults or (self.rejects and not (self.parts or self.keeping)):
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
        place, options = found.place, self.options
        head = found.stream.read(HEAD_BYTES)
        wants_tables = options.tables or options.columns is not None
        known = recognise(
            found, head, options.format, options.encoding, wants_tables, options.columns
        )
        if isinstance(known, PassedOver):
            self.passed_over.append(known)
            return
        formats = known.formats
        with closing(Document(place, self.scratch)) as document:
            mends = formats[0] in ("marcxml", "marcjson")
            document.fill(head, found.stream, known.encoding, mends)
            if formats == ["html"]:
                cause = "is an HTML page, not RDF: perhaps an error page that a download saved"
                raise document.fault(cause, "Download the data again.", 1)
            try:
                self._read_document(document, formats)
            except NoDataFault as fault:
                if place.named:
                    raise
                self.passed_over.append(PassedOver(place.name, fault.cause))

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
        file, options = f"wemi://{key}/{name}", self.options
        blank_key = _digest(key.encode(), content, self.options.salt.encode())
        own = self._graph or f"<urn:wemi:source:{key}:{name}>"
        job = replace(
            Job(document, options.base or file, None, options.contexts, file, options.encoding),
            fields=options.fields,
            system=options.system,
            workers=self._workers,
            columns=options.columns,
            max_expansion=options.max_expansion,
            books_elsewhere=partial(self._books_elsewhere, own),
        )
        if self.keeping and formats[0] in _CONVERTED:
            self.progress(f"Reading {document.name}")
            job = replace(job, keeping=self.keeping, reject=self.rejects.append)
            deque(_statements(job, formats[0]), maxlen=0)
            graphs = {}
        else:
            graphs = self._first_reading(job, formats, blank_key) or {None: Statements()}
        self._books |= job.books
        if job.notes:
            self.notes.append((place.label, job.notes))
        self.documents += 1
        self.origins.add(origin)
        for named, statements in graphs.items():
            shared = named is not None and named != own
            self.parts.append(Part(named or own, place.label, origin, statements, shared))
            self._count += statements.count

    def _books_elsewhere(self, graph: str, node: str) -> Iterable[Book]:
        return [self._books[node]] if node in self._books else self.stored_books(node, graph)

    def _first_reading(
        self, job: Job, formats: list[str], blank_key: str
    ) -> dict[str | None, Statements]:
        """Try each format. If none fits, the one that got furthest is taken to be meant."""
        failures = []
        for format in formats:
            try:
                return self._gather(_statements(job, format), format, job, blank_key)
            except Fault as fault:
                failures.append((fault, format))
        first, format = max(failures, key=lambda failure: failure[0].line or 0)
        is_final = "over the limit" in first.cause or isinstance(first, NoDataFault)
        if is_final or (format == "n3" and "formula" in first.cause):
            raise first
        rejects: list[Fault] = []
        job = replace(job, reject=rejects.append)
        job.notes.clear()
        job.books.clear()
        quads = _statements(job, format)
        if not self.options.skip_invalid:
            if self.options.can_skip and not (self._can_be_salvaged or self.parts):
                self._can_be_salvaged = _gives_anything(quads, to_the_end=format in _PARSERS)
            raise first
        read_as = format if format in _CONVERTED else "trig"
        graphs = self._gather(quads, read_as, job, blank_key)
        if not graphs:
            raise first
        self.rejects += rejects
        return graphs

    def _gather(
        self, quads: Iterator[Any], format: str, job: Job, blank_key: str
    ) -> dict[str | None, Statements]:
        graphs: defaultdict[str | None, Statements] = defaultdict(Statements)
        count, meter = self._count, Meter(self.progress, f"Reading {job.document.name}", "triples")
        for graph, text in _texts(quads, format, _BlankNodes(blank_key)):
            count += graphs[graph].append(text, self._spool)
            collect_if_grown()
            meter.show(count, job.document.share_read)
        return dict(graphs)


def _texts(
    quads: Iterator[Any], format: str, blanks: "_BlankNodes"
) -> Iterator[tuple[str | None, str]]:
    """Pieces of N-Triples text, each with its graph."""
    if format in _CONVERTED:
        yield from ((None, piece) for piece in quads)
    elif format in QUAD_FORMATS:
        while batch := list(islice(quads, _TRIPLES_A_PIECE)):
            by_graph = defaultdict(list)
            for quad in batch:
                name = str(quad.graph_name)
                by_graph[None if name == "DEFAULT" else name].append(quad)
            for graph, members in by_graph.items():
                text = _as_text(members)
                text = text.replace(f" {graph} .\n", " .\n") if graph else text
                yield graph and blanks.term(graph), blanks.text(text)
    else:
        while text := _as_text(islice(quads, _TRIPLES_A_PIECE)):
            yield None, blanks.text(text)


def _as_text(quads: Iterable[ox.Quad]) -> str:
    return (ox.serialize(quads, format=ox.RdfFormat.N_QUADS) or b"").decode()


def _statements(job: Job, format: str) -> Iterator[Any]:
    """Quads from a parser, or pieces of N-Triples text from a converter."""
    if format in MARC_FORMATS and job.keeping:
        from wemi.formats.marc.keeping import hand_over

        hand_over(job, format, job.keeping)
        return iter(())
    if format in MARC_FORMATS:
        from wemi.formats.marc.converting import convert

        return convert(job, format)
    if format in SPREADSHEET_FORMATS:
        from wemi.formats.tables.converting import convert as convert_table

        return convert_table(job, format)
    if format in _PARSERS:
        return _PARSERS[format](job)
    return salvage.parse(job, format) if job.reject else turtle.parse(job, format)


def _gives_anything(quads: Iterator[Any], to_the_end: bool) -> bool:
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
