"""A client for another SPARQL endpoint, with limits and with the quirks of real servers mended."""

import hashlib
import json
import math
import re
import secrets
import time
from collections.abc import Collection
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlencode, urljoin, urlsplit

import pyoxigraph as ox
import urllib3

from wemi.errors import RemoteError
from wemi.sparql import pauses
from wemi.sparql.authorization import Authorization

TABLES = "application/sparql-results+json, application/sparql-results+xml;q=0.8"
_REDIRECTS = 3
_KEYS_OF_A_TERM = {"type", "value", "datatype", "xml:lang", "its:dir"}
_SAFE_IN_A_COMMENT = " !#$%&*+,/:;<=>?@"
# A longer part of a path may be a key.
_LONGEST_PLAIN = 11


class RefusedRequestError(RemoteError):
    """The endpoint is there, and finds fault with the request."""


class Answer(NamedTuple):
    body: bytes
    media_type: str


class Client:
    """With `is_private`, messages name only the host: the rest of a URL may hold a token."""

    def __init__(
        self,
        timeout: float,
        max_bytes: int,
        contact: str | None,
        redirects: Collection[str] = (),
        credentials: str | None = None,
        is_private: bool = False,
    ) -> None:
        self.timeout, self.max_bytes, self._redirects = timeout, max_bytes, redirects
        self._pool = urllib3.PoolManager(maxsize=32, retries=False)
        self._authorization, self._is_private = Authorization(credentials), is_private
        about = f" ({quote(contact, safe=_SAFE_IN_A_COMMENT)})" if contact else ""
        self._agent = f"wemi/{version('openwemi-platform')}{about}"

    def _send(
        self, url: str, body: str, headers: dict[str, str], deadline: float
    ) -> tuple[urllib3.BaseHTTPResponse, bytes]:
        def send(authorization: dict[str, str]) -> tuple[urllib3.BaseHTTPResponse, bytes]:
            response = self._pool.request(
                "POST",
                url,
                body=body,
                headers=headers | authorization,
                timeout=max(0.001, deadline - time.monotonic()),
                redirect=False,
                preload_content=False,
            )
            return response, self._read(url, response, deadline)

        if (wait := pauses.seconds_left(url)) > 0:
            raise RemoteError(f"{url} has asked for a pause. Try again in {math.ceil(wait)} s.")
        response, answer = send(sent := self._authorization.headers(url))
        is_refused = response.status == 401 or (response.status == 403 and not sent)
        if is_refused and self._authorization.is_password:
            # Virtuoso names its scheme only to a request that has no credentials.
            refusal = (
                send({})[0] if sent and "WWW-Authenticate" not in response.headers else response
            )
            self._authorization.learn(refusal.headers.getlist("WWW-Authenticate"))
            response, answer = send(self._authorization.headers(url))
        retry_after = response.headers.get("Retry-After")
        if response.status == 429 or (response.status == 503 and retry_after):
            pauses.begin(url, retry_after)
        return response, answer

    def post(
        self, url: str, fields: list[tuple[str, str]], accept: str = TABLES, patience: float = 0
    ) -> Answer:
        """`patience` is a longer time limit for this request."""
        try:
            return self._post(url, fields, accept, max(self.timeout, patience))
        except RemoteError as error:
            if not self._is_private:
                raise
            raise type(error)(_without_secrets(str(error), url)) from None

    def _post(self, url: str, fields: list[tuple[str, str]], accept: str, limit: float) -> Answer:
        """Always a form: Virtuoso never answers a query that is posted directly."""
        deadline = time.monotonic() + limit
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "User-Agent": self._agent,
            "Accept": accept,
        }
        try:
            for _ in range(_REDIRECTS):
                response, body = self._send(url, urlencode(fields), headers, deadline)
                if not (location := response.get_redirect_location()):
                    return self._answer(url, response, body)
                if urljoin(url, location) not in self._redirects:
                    raise RemoteError(f"{url} redirects to {location}, which is not allowed.")
                url = urljoin(url, location)
        except urllib3.exceptions.NewConnectionError:
            raise RemoteError(f"{url} cannot be reached.") from None
        except (urllib3.exceptions.TimeoutError, TimeoutError):
            cause = f"did not answer within the time limit of {limit:g} s"
            raise RemoteError(f"{url} {cause}.") from None
        except (urllib3.exceptions.HTTPError, OSError, ValueError) as error:
            raise RemoteError(f"{url} failed: {error}") from None
        raise RemoteError(f"{url} redirects too often.")

    def _read(self, url: str, response: urllib3.BaseHTTPResponse, deadline: float) -> bytes:
        body = bytearray()
        try:
            while piece := response.read1(1 << 16, decode_content=False):
                body += piece
                if len(body) > self.max_bytes:
                    limit = f"{self.max_bytes / 2**20:g} MB"
                    raise RemoteError(f"{url} sent more than the size limit of {limit}.")
                if time.monotonic() > deadline:
                    raise TimeoutError
        except BaseException:
            response.close()
            raise
        finally:
            response.release_conn()
        return bytes(body)

    @staticmethod
    def _answer(url: str, response: urllib3.BaseHTTPResponse, body: bytes) -> Answer:
        if response.status >= 300:
            detail = body[:300].decode(errors="replace").strip()
            kind = RefusedRequestError if response.status in (400, 422, 500) else RemoteError
            raise kind(f"{url} answered {response.status}: {detail}")
        # Virtuoso answers 200 with part of the rows at its own limits, and says so only here.
        marks = ("X-SPARQL-MaxRows", "X-SQL-State")
        if response.status == 206 or any(mark in response.headers for mark in marks):
            raise RemoteError(f"{url} cut its answer short at a limit of its own.")
        return Answer(body, response.headers.get("Content-Type", "").partition(";")[0].strip())


def origin(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"


def _without_secrets(message: str, url: str) -> str:
    """A server's complaint may repeat any part of the address."""
    parts = urlsplit(url)
    message = message.replace(url, origin(url))
    values = (pair.rpartition("=")[2] for pair in parts.query.split("&"))
    hidden = [parts.query, *values, *(s for s in parts.path.split("/") if len(s) > _LONGEST_PLAIN)]
    for secret in hidden:
        for spelling in (secret, unquote(secret)) if len(secret) > 3 else ():
            message = message.replace(spelling, "...")
    return message


def _standard_parts(body: bytes) -> bytes:
    """The engine's parser stops at some keys that it does not know, such as QLever's `meta`."""
    answer = json.loads(body)
    if "boolean" in answer:
        return json.dumps({"head": {}, "boolean": answer["boolean"]}).encode()

    def term(given: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in given.items() if key in _KEYS_OF_A_TERM}

    rows = [{name: term(t) for name, t in row.items()} for row in answer["results"]["bindings"]]
    return json.dumps(
        {"head": {"vars": answer["head"]["vars"]}, "results": {"bindings": rows}}
    ).encode()


def _as_table(body: bytes, format: ox.QueryResultsFormat) -> bytes | None:
    return ox.parse_query_results(body, format).serialize(format=ox.QueryResultsFormat.TSV)


def solutions(
    url: str, answer: Answer, keep_labels: bool = False
) -> ox.QuerySolutions | ox.QueryBoolean:
    """Parse a whole answer. Blank nodes get valid labels, which by default no other answer has."""
    salt = b"" if keep_labels else secrets.token_bytes(8)

    def label(given: bytes) -> str:
        return "b" + hashlib.sha256(salt + given).hexdigest()[:31]

    def relabel(value: dict[str, str]) -> dict[str, str]:
        if value.get("type") == "bnode":
            value["value"] = label(value["value"].encode())
        return value

    try:
        body, format = answer.body, ox.QueryResultsFormat.JSON
        if body.lstrip().startswith(b"<"):
            body = re.sub(rb"(?<=<bnode>)[^<]*", lambda found: label(found[0]).encode(), body)
            format = ox.QueryResultsFormat.XML
            if not body.rstrip().endswith(b"sparql>"):
                raise ValueError("the XML is cut short, or is not a result")
        elif b'"bnode"' in body:
            body = json.dumps(json.loads(body, object_hook=relabel)).encode()
        try:
            table = _as_table(body, format)
        except (SyntaxError, OSError):
            if format == ox.QueryResultsFormat.XML:
                raise
            table = _as_table(_standard_parts(body), format)
        return ox.parse_query_results(table, ox.QueryResultsFormat.TSV)
    except (
        SyntaxError,
        ValueError,
        OSError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise RemoteError(f"{url} did not send SPARQL results: {error}") from None
