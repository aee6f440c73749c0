"""The formats by name, file extension and media type."""

from pyoxigraph import QueryResultsFormat, RdfFormat

from wemi.errors import InputError

RDF_FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "ntriples": RdfFormat.N_TRIPLES,
    "jsonld": RdfFormat.JSON_LD,
    "rdfxml": RdfFormat.RDF_XML,
    "nquads": RdfFormat.N_QUADS,
    "trig": RdfFormat.TRIG,
    "n3": RdfFormat.N3,
}
TABLE_FORMATS = {
    "json": QueryResultsFormat.JSON,
    "xml": QueryResultsFormat.XML,
    "csv": QueryResultsFormat.CSV,
    "tsv": QueryResultsFormat.TSV,
    "spreadsheet": QueryResultsFormat.CSV,
}
QUAD_FORMATS = {"nquads", "trig", "jsonld"}

MARC_FORMATS = ("marc", "marcxml", "mrk", "marcjson")
SPREADSHEET_FORMATS = ("table", "workbook")
_OTHER_INPUTS = {
    **dict.fromkeys(("akn", "akomantoso"), "akn"),
    **{name: name for name in (*MARC_FORMATS, *SPREADSHEET_FORMATS)},
    **dict.fromkeys(("mrc", "marc21", "iso2709"), "marc"),
    **dict.fromkeys(("csv", "tsv"), "table"),
    **dict.fromkeys(("xlsx", "ods"), "workbook"),
}

# The extensions that promise RDF. Others, such as .xml and .json, may hold anything.
EXTENSIONS = {
    "ttl": "turtle",
    "nt": "ntriples",
    "nq": "nquads",
    "rdf": "rdfxml",
    "rdfs": "rdfxml",
    "owl": "rdfxml",
    **{name: name for name in RDF_FORMATS},
}

# The first media type of each format is the one it is sent under.
RDF_MEDIA_TYPES = {
    "turtle": ["text/turtle", "application/x-turtle", "application/turtle"],
    "ntriples": ["application/n-triples", "text/plain"],
    "jsonld": ["application/ld+json", "application/json"],
    "rdfxml": ["application/rdf+xml", "application/xml", "text/xml"],
    "nquads": ["application/n-quads"],
    "trig": ["application/trig"],
    "n3": ["text/n3", "text/rdf+n3"],
}
# What may be sent beside RDF. The content tells which format it is.
RECORD_MEDIA_TYPES = (
    *("application/marc", "application/marcxml+xml", "application/marc+json"),
    *("text/csv", "text/tab-separated-values", "application/vnd.oasis.opendocument.spreadsheet"),
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)
TABLE_MEDIA_TYPES = {
    "json": ["application/sparql-results+json", "application/json"],
    "xml": ["application/sparql-results+xml", "application/xml", "text/xml"],
    "csv": ["text/csv"],
    "tsv": ["text/tab-separated-values"],
    "spreadsheet": ["text/csv"],
}


def canonical(name: str) -> str:
    """The format meant by any usual spelling, such as `ttl`, `JSON-LD` or `rdf/xml`."""
    bare = "".join(c for c in name.lower() if c.isalnum())
    return EXTENSIONS.get(bare, bare)


def rdf_format(name: str) -> str:
    found = {"xml": "rdfxml", "json": "jsonld"}.get(canonical(name), canonical(name))
    if found not in RDF_FORMATS:
        raise InputError(f"{name!r} is not an RDF format. Choose from {', '.join(RDF_FORMATS)}.")
    return found


def input_format(name: str) -> str:
    if found := _OTHER_INPUTS.get(canonical(name)):
        return found
    try:
        return rdf_format(name)
    except InputError:
        known = ", ".join([*RDF_FORMATS, "akn, marc, marcxml, mrk, marcjson, csv, tsv, xlsx, ods"])
        raise InputError(f"{name!r} is not a format that loads. Choose from {known}.") from None
