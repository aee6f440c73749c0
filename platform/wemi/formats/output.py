"""Write graphs and result tables, always well-formed."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import Any, Protocol
from xml.sax.saxutils import escape, quoteattr

import pyoxigraph as ox

from wemi import ntriples
from wemi.bundled_files import prefixes
from wemi.errors import FormatError
from wemi.formats.names import RDF_FORMATS, TABLE_FORMATS
from wemi.ntriples import RDF, XSD

Result = ox.QuerySolutions | ox.QueryBoolean | Iterable[ox.Triple]

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NOT_XML_BYTES = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
_NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0391-\u03a1\u03a3-\u03ce\u0410-\u044f\u4e00-\u9fa5"
)
_XML_NAME = re.compile(f"[{_NAME_START}][{_NAME_START}0-9.-]*$")
_RDF_SYNTAX = re.compile(
    f"{RDF}(RDF|ID|about(Each(Prefix)?)?|bagID|parseType|resource|nodeID|datatype|Description|li)"
)
_FORMULA = re.compile(r"(?![+-]?\d+(\.\d+)?\Z)(\s*[=+@\uff1d\uff0b\uff0d\uff20-]|[\t\r\n])")
_ROWS_A_PIECE = 500
_COMMON_PREFIXES = ("openwemi", "wemi", "rdf", "rdfs", "owl", "xsd", "dct", "skos", "sh", "void")


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


def is_table(result: Result) -> bool:
    return isinstance(result, ox.QuerySolutions | ox.QueryBoolean)


def write_result(result: Result, format: str, sink: Sink) -> None:
    if isinstance(result, ox.QuerySolutions) and format == "spreadsheet":
        columns = [variable.value for variable in result.variables]
        for piece in spreadsheet(columns, (map(cell_text, row) for row in result)):
            sink.write(piece)
    elif isinstance(result, ox.QuerySolutions | ox.QueryBoolean):
        stream: Any = _XmlStream(sink) if format == "xml" else _Stream(sink)
        result.serialize(stream, TABLE_FORMATS[format])
    else:
        write_graph(result, format, sink)


def as_bytes(result: Result, format: str) -> bytes:
    if isinstance(result, ox.QuerySolutions) and format not in ("spreadsheet", "xml"):
        return result.serialize(format=TABLE_FORMATS[format]) or b""
    write_result(result, format, sink := io.BytesIO())
    return sink.getvalue()


def write_graph(statements: Iterable[Any], format: str, sink: Sink) -> None:
    """Write triples, or quads if the format has graphs."""
    if format == "rdfxml":
        _write_rdfxml(statements, sink)
        return
    short = format in ("turtle", "trig", "n3")
    declared = {name: prefixes()[name] for name in _COMMON_PREFIXES} if short else None
    stream: Any = _Stream(sink)
    try:
        ox.serialize(statements, stream, RDF_FORMATS[format], prefixes=declared)
    except OSError as error:
        if error.errno or format != "jsonld":
            raise
        raise FormatError(f"JSON-LD cannot hold this data ({error}). Ask for Turtle.") from None


def write_texts(texts: Iterable[str], format: str, sink: Sink) -> None:
    """For pieces of N-Triples or N-Quads text."""
    if format in ("ntriples", "nquads"):
        for text in texts:
            sink.write(text.encode())
    else:
        write_graph(chain.from_iterable(map(ntriples.quads, texts)), format, sink)


def cell_text(term: Any) -> str:
    if isinstance(term, ox.NamedNode | ox.Literal):
        return term.value
    return "" if term is None else ntriples.spell(term)


def inert(cell: str) -> str:
    """So that no spreadsheet runs it."""
    return "'" + cell if _FORMULA.match(cell) else cell


def spreadsheet(columns: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    """CSV for people: marked as UTF-8, and with no cell that a spreadsheet would run."""
    yield codecs.BOM_UTF8
    remaining = chain([columns], rows)
    while some := list(islice(remaining, _ROWS_A_PIECE)):
        writer = csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL)
        writer.writerows(map(inert, row) for row in some)
        yield text.getvalue().encode()


class _Stream:
    """What the engine expects of a file."""

    def __init__(self, sink: Sink) -> None:
        self.sink = sink

    def write(self, data: bytes) -> int:
        self.sink.write(data)
        return len(data)

    def flush(self) -> None:
        """The owner of the sink decides when to flush."""


class _XmlStream(_Stream):
    """XML has no way to spell most control characters, and its parsers turn a bare CR into LF."""

    _unfinished = b""

    def write(self, data: bytes) -> int:
        text = self._unfinished + data
        cut = len(text.removesuffix(b"\xef\xbf").removesuffix(b"\xef"))
        text, self._unfinished = text[:cut], text[cut:]
        self.sink.write(_NOT_XML_BYTES.sub("\ufffd".encode(), text).replace(b"\r", b"&#13;"))
        return len(data)


def _write_rdfxml(statements: Iterable[Any], sink: Sink) -> None:
    """The engine's writer makes elements of any class or predicate, well-formed or not."""
    sink.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF xmlns:rdf="{RDF}">\n'.encode())
    subject, closing = None, ""
    for statement in statements:
        text = ""
        if statement.subject != subject:
            subject = statement.subject
            text = f"{closing}  <rdf:Description {_reference('about', subject)}>\n"
            closing = "  </rdf:Description>\n"
        sink.write((text + _property(statement.predicate.value, statement.object)).encode())
    sink.write(f"{closing}</rdf:RDF>\n".encode())


def _property(predicate: str, value: Any) -> str:
    opening, name = _element(predicate)
    if isinstance(value, ox.NamedNode | ox.BlankNode):
        return f"    <{opening} {_reference('resource', value)}/>\n"
    if isinstance(value, ox.Triple) or value.direction or _NOT_XML.search(value.value):
        raise FormatError(f"RDF/XML cannot hold the value {str(value)[:80]}. Ask for Turtle.")
    if value.language:
        opening += f' xml:lang="{value.language}"'
    elif value.datatype.value != f"{XSD}string":
        opening += f" rdf:datatype={quoteattr(value.datatype.value)}"
    text = escape(value.value, {"\r": "&#13;"})
    return f"    <{opening}>{text}</{name}>\n"


@lru_cache(maxsize=4096)
def _element(predicate: str) -> tuple[str, str]:
    local = _XML_NAME.search(predicate[-256:])
    if not local or _RDF_SYNTAX.fullmatch(predicate):
        raise FormatError(f"RDF/XML cannot hold the predicate <{predicate}>. Ask for Turtle.")
    namespace = predicate.removesuffix(local[0])
    if namespace == RDF:
        return f"rdf:{local[0]}", f"rdf:{local[0]}"
    return f"p:{local[0]} xmlns:p={quoteattr(namespace)}", f"p:{local[0]}"


def _reference(attribute: str, node: ox.NamedNode | ox.BlankNode) -> str:
    if isinstance(node, ox.BlankNode):
        return f'rdf:nodeID="n{node.value}"'
    return f"rdf:{attribute}={quoteattr(node.value)}"
