"""Another SPARQL store that holds a published catalogue, used in place of the embedded one."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import pyoxigraph as ox

from wemi.bundled_files import internal_query
from wemi.errors import BackendError, InputError, QueryError, RemoteError
from wemi.ntriples import Term
from wemi.settings import Settings
from wemi.sparql.endpoint_client import TABLES, Client, RefusedRequestError, solutions
from wemi.sparql.engine import DESCRIPTIONS, WHOLE_STORE, Dataset, Result
from wemi.sparql.lexer import Syntax, known_prefixes
from wemi.sparql.paging import as_lines, from_lines
from wemi.sparql.running import own_dataset

# A blank node cannot be named in a second request, so it is published as an IRI with this start.
BLANK = "urn:wemi:blank:"
CONTROL_GRAPH = "urn:wemi:published"
# A publisher leaves the old catalogue whole for this long after it has switched readers over.
GRACE_SECONDS = 2.0
# A store that wemi did not publish to may change at any time, so nothing from it is kept longer.
_UNVERSIONED_SECONDS = 5

# Some stores expand these before parsing, which would let text out of its string.
_RISKY_ESCAPE = re.compile(r"\\(u00|U000000)(22|27|5c|0a|0d|3e)", re.I)

# Virtuoso loses rows where its planner binds both ends of a path, as its statistics may lead it to.
_IN_WRITTEN_ORDER = 'DEFINE sql:select-option "order" '

_Fields = tuple[tuple[str, str], ...]


class Publication(NamedTuple):
    version: str
    catalogue: str
    asserted: str
    turn: str
    # Empty where an earlier release published the catalogue.
    descriptions: str


def version_of(publication: Publication | None) -> str:
    if publication is None:
        return f"unversioned-{int(time.time()) // _UNVERSIONED_SECONDS}"
    return publication.version.removeprefix(f"{CONTROL_GRAPH}:")


class Backend:
    def __init__(self, url: str, settings: Settings, update_url: str | None = None) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InputError("A back end's address must start with http:// or https://.")
        credentials = settings.backend_auth
        if parts.username:
            credentials = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        # Messages quote the address, so it must not keep the password.
        bare = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        self.url = re.sub("/update$", "/query", bare)
        self.update_url = update_url or re.sub("/query$", "/update", bare)
        self._client = Client(settings.query_timeout, settings.query_memory << 17, (), credentials)
        self._known: tuple[float, Publication | None] = (float("-inf"), None)

    def query(self, text: str, fields: _Fields = (), graph: bool = False) -> Result:
        accept = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.5" if graph else TABLES
        with _as_backend_error():
            answer = self._client.post(self.url, [("query", text), *fields], {"Accept": accept})
            if not graph:
                return solutions(self.url, answer, keep_labels=True)
        try:
            return [quad.triple for quad in ox.parse(answer.body, ox.RdfFormat.TURTLE)]
        except SyntaxError as error:
            raise BackendError(f"The back end did not send RDF: {error.msg}") from None

    @cached_property
    def in_written_order(self) -> str:
        """What makes this store join patterns as they are written, if it knows of such a thing."""
        try:
            self._client.post(self.url, [("query", _IN_WRITTEN_ORDER + filled("probe"))], {})
        except RefusedRequestError:
            return ""
        except RemoteError as error:
            raise _unavailable(error) from None
        return _IN_WRITTEN_ORDER

    def rows(self, name: str, **terms: str) -> list[Any]:
        """One of the package's own queries, with `$name` replaced by a term."""
        found: Any = self.query(filled(name, **terms))
        return list(found)

    def update(self, text: str) -> None:
        with _as_backend_error():
            self._client.post(self.update_url, [("update", text)], {})

    def publication(self, max_age: float = GRACE_SECONDS / 4) -> Publication | None:
        """What is current there. None for a store that was filled in some other way."""
        if time.monotonic() - self._known[0] > max_age:
            asked, rows = time.monotonic(), self.rows("current")
            found = (Publication(*(term.value if term else "" for term in row)) for row in rows)
            self._known = asked, next(found, None)
        return self._known[1]

    def version(self) -> str:
        return version_of(self.publication())

    def facts(self, version: str) -> tuple[str, list[Any], list[Any]]:
        """The published manifest, and the records and reports of the sources."""
        rows = self.rows("facts", version=f"<{version}>")
        manifests = [row["json"].value for row in rows if row["kind"].value.endswith("manifest")]
        if not manifests:
            raise BackendError("A new catalogue is being published. Try again.")
        sources, reports = (
            [json.loads(row["json"].value) for row in rows if row["kind"].value.endswith(kind)]
            for kind in ("source", "report")
        )
        return manifests[0], sources, reports


def filled(name: str, **terms: str) -> str:
    return re.sub(
        r"\$(\w+)", lambda found: terms[found[1]], internal_query(f"sparql/published/{name}")
    )


@contextmanager
def _as_backend_error() -> Iterator[None]:
    try:
        yield
    except RemoteError as error:
        raise _unavailable(error) from None


def _unavailable(error: RemoteError) -> BackendError:
    return BackendError(f"The back end is not available: {error}")


class RemoteEngine:
    """`is_tuned` says that its queries start from what is known, and need no planning."""

    def __init__(self, backend: Backend, publication: Publication | None, is_tuned: bool) -> None:
        self._backend, self._publication, self._is_tuned = backend, publication, is_tuned
        self._fields: _Fields = ()
        if publication:
            self._fields = (
                ("default-graph-uri", publication.catalogue),
                ("named-graph-uri", publication.asserted),
            )

    @property
    def has_descriptions(self) -> bool:
        return bool(self._publication and self._publication.descriptions)

    def spelled(self, term: Term) -> Term:
        return ox.NamedNode(BLANK + term.value) if isinstance(term, ox.BlankNode) else term

    def execute(self, text: str, dataset: Dataset = WHOLE_STORE, base: str | None = None) -> Result:
        syntax, fields = Syntax(text), self._fields
        if dataset == WHOLE_STORE:
            dataset = own_dataset(syntax, base)
        if dataset == DESCRIPTIONS:
            if not (self._publication and self._publication.descriptions):
                raise QueryError("The back end has no descriptions. `wemi publish` sends them.")
            fields = (("default-graph-uri", self._publication.descriptions),)
            syntax = Syntax(text := _without_dataset(syntax))
        elif dataset != WHOLE_STORE or any(syntax.dataset_clauses()):
            raise QueryError("A back end holds the catalogue as a whole, so FROM cannot be used.")
        if _RISKY_ESCAPE.search(text):
            raise QueryError("Write quotes, backslashes and line ends without \\u escapes.")
        declared = {
            syntax.at(n + 1).text[:-1] for n, t in enumerate(syntax.tokens) if t.keyword == "PREFIX"
        }
        missing = (item for item in known_prefixes(text).items() if item[0] not in declared)
        head = f"BASE <{base}> " * bool(base) + "".join(
            f"PREFIX {p}: <{iri}> " for p, iri in missing
        )
        if self._is_tuned and syntax.has_path_of_any_length:
            head = self._backend.in_written_order + head
        if syntax.form in ("CONSTRUCT", "DESCRIBE"):
            triples: Any = self._backend.query(head + text, fields, graph=True)
            result: Result = [ox.Triple(*map(_unblanked, triple)) for triple in triples]
        else:
            result = self._backend.query(head + text, fields)
            if isinstance(result, ox.QuerySolutions):
                result = self._checked(result, syntax, head, fields)
        if self._backend.publication(GRACE_SECONDS * 0.9) != self._publication:
            raise BackendError("A new catalogue was published during this request. Try again.")
        return result

    def _checked(
        self, result: ox.QuerySolutions, syntax: Syntax, head: str, fields: _Fields
    ) -> Result:
        header, rows = as_lines(result, 0, None)
        if syntax.form == "ASK":
            # Virtuoso answers ASK with a table.
            return ox.parse_query_results(b"true" if rows else b"false", ox.QueryResultsFormat.TSV)
        # Stores that cut an answer short without a word do so at a round number.
        count = len(rows)
        if (
            count >= 50
            and count % 50 == 0
            and not re.search(rf"(?i)LIMIT\s+{count}\b", syntax.text)
        ):
            inner = syntax.span(syntax.after_prologue(), len(syntax.tokens) - 1)
            counted: Any = self._backend.query(
                head + syntax.prologue + filled("count", query=inner), fields
            )
            if int(next(counted)[0].value) > count:
                raise BackendError(f"The back end cut its answer short at {count:,} rows.")
        blank = re.compile(rb"(^|\t)<" + BLANK.encode() + rb"([^>]*)>")
        return from_lines(header, [blank.sub(rb"\1_:\2", row) for row in rows])


def _without_dataset(syntax: Syntax) -> str:
    starts = (n for n in syntax.children(None) if syntax.at(n).keyword == "FROM")
    ends = (token.end for _, token in syntax.dataset_clauses())
    return syntax.edited(
        (syntax.at(n).start, end, " ") for n, end in zip(starts, ends, strict=True)
    )


def _unblanked(term: Any) -> Any:
    is_blank = isinstance(term, ox.NamedNode) and term.value.startswith(BLANK)
    return ox.BlankNode(term.value.removeprefix(BLANK)) if is_blank else term
