"""A client for another SPARQL endpoint, with limits and with the quirks of real servers mended."""

import hashlib
import json
import re
import secrets
import time
import urllib.request
from base64 import b64encode
from collections.abc import Collection
from typing import NamedTuple
from urllib.parse import urlencode, urljoin

import pyoxigraph as ox
import urllib3

from wemi.errors import RemoteError

TABLES = "application/sparql-results+json, application/sparql-results+xml;q=0.8"
_REDIRECTS = 3


class RefusedRequestError(RemoteError):
    """The endpoint is there, and finds fault with the request."""


class Answer(NamedTuple):
    body: bytes
    media_type: str


class Client:
    def __init__(
        self,
        timeout: float,
        max_bytes: int,
        redirects: Collection[str] = (),
        credentials: str | None = None,
    ) -> None:
        self.timeout, self.max_bytes, self._redirects = timeout, max_bytes, redirects
        self._pool = urllib3.PoolManager(maxsize=32, retries=False)
        self._credentials = credentials or ""
        self._challenge: dict[str, str] | None = None

    def _authorization(self, url: str) -> dict[str, str]:
        """Basic, until the server asks for Digest, as Virtuoso does."""
        user, colon, password = self._credentials.partition(":")
        if not colon or " " in user:
            return {"Authorization": self._credentials} if self._credentials else {}
        if self._challenge is None:
            return {"Authorization": "Basic " + b64encode(self._credentials.encode()).decode()}
        passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
        passwords.add_password(None, url, user, password)
        request = urllib.request.Request(url, b"")
        digest = urllib.request.HTTPDigestAuthHandler(passwords)
        return {"Authorization": f"Digest {digest.get_authorization(request, self._challenge)}"}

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

        response, answer = send(self._authorization(url))
        if response.status != 401 or not self._credentials:
            return response, answer
        # Virtuoso names its scheme only to a request that has no credentials.
        refusal = response if "WWW-Authenticate" in response.headers else send({})[0]
        scheme, _, details = refusal.headers.get("WWW-Authenticate", "").partition(" ")
        if scheme.lower() != "digest":
            return response, answer
        self._challenge = urllib.request.parse_keqv_list(urllib.request.parse_http_list(details))
        return send(self._authorization(url))

    def post(self, url: str, fields: list[tuple[str, str]], headers: dict[str, str]) -> Answer:
        """Always a form: Virtuoso never answers a query that is posted directly."""
        deadline = time.monotonic() + self.timeout
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "User-Agent": "wemi",
            **headers,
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
        except urllib3.exceptions.TimeoutError:
            raise self._too_slow(url) from None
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
                    raise self._too_slow(url)
        except BaseException:
            response.close()
            raise
        finally:
            response.release_conn()
        return bytes(body)

    def _too_slow(self, url: str) -> RemoteError:
        return RemoteError(f"{url} did not answer within the time limit of {self.timeout:g} s.")

    @staticmethod
    def _answer(url: str, response: urllib3.BaseHTTPResponse, body: bytes) -> Answer:
        if response.status >= 300:
            detail = body[:300].decode(errors="replace").strip()
            kind = RefusedRequestError if response.status in (400, 422, 500) else RemoteError
            raise kind(f"{url} answered {response.status}: {detail}")
        # Virtuoso answers 200 with part of the rows at its own limits, and says so only here.
        if "X-SPARQL-MaxRows" in response.headers or "X-SQL-State" in response.headers:
            raise RemoteError(f"{url} cut its answer short at a limit of its own.")
        return Answer(body, response.headers.get("Content-Type", "").partition(";")[0].strip())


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
        table = ox.parse_query_results(body, format).serialize(format=ox.QueryResultsFormat.TSV)
        return ox.parse_query_results(table, ox.QueryResultsFormat.TSV)
    except (SyntaxError, ValueError, OSError, KeyError, AttributeError, RecursionError) as error:
        raise RemoteError(f"{url} did not send SPARQL results: {error}") from None
