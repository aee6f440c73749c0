"""Entity tags, and a bounded cache of whole answers."""

import hashlib
import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from wemi.middleware.at_once import AT_ONCE, VERSION, afterwards, as_at_first

CACHE_BYTES = 64 << 20
_LARGEST_CACHED = 1 << 20
_HEADER_BYTES = 250
VARY = "Accept, Accept-Encoding, Accept-Language"
_REQUEST_PARTS = (
    "wsgi.url_scheme",
    "HTTP_HOST",
    "SCRIPT_NAME",
    "PATH_INFO",
    "RAW_URI",
    "QUERY_STRING",
    "HTTP_ACCEPT",
    "HTTP_ACCEPT_ENCODING",
    "HTTP_ACCEPT_LANGUAGE",
    "HTTP_ACCESS_CONTROL_REQUEST_METHOD",
)
_Headers = list[tuple[str, str]]


class Caching:
    """A snapshot never changes, so it and the request fix the answer before any work is done."""

    def __init__(self, app: WSGIApplication, version: Callable[[str], str | None]) -> None:
        self._app, self._version = app, version
        # Settings, templates and queries may differ after a restart.
        self._run = secrets.token_hex(8)
        self._entries: OrderedDict[str, tuple[_Headers, bytes]] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        method = environ["REQUEST_METHOD"]
        if method not in ("GET", "HEAD") or not (version := self._version(environ["PATH_INFO"])):
            return self._app(environ, start_response)
        # Work that an earlier try began may be on the snapshot of that time.
        version = as_at_first(environ, VERSION, version)
        parts = "\n".join([self._run, version, *[environ.get(name, "") for name in _REQUEST_PARTS]])
        digest = hashlib.blake2b(parts.encode(errors="replace"), digest_size=16).hexdigest()
        tag = f'"{version.partition(" ")[0]}.{digest}"'
        validators = [("ETag", tag), ("Vary", VARY), ("Cache-Control", "no-cache")]
        unless = environ.get("HTTP_IF_NONE_MATCH", "")
        if tag in unless and "HTTP_IF_MATCH" not in environ:
            start_response("304 Not Modified", [*validators, ("Access-Control-Allow-Origin", "*")])
            return []
        if "HTTP_IF_MATCH" not in environ and unless != "*" and (entry := self._recall(tag)):
            start_response("200 OK", entry[0])
            return [entry[1]] if method == "GET" else []
        keep: _Headers = []

        def start(status: str, headers: _Headers, *error: Any) -> Any:
            known = dict(headers)
            if status.startswith("200") and "Cache-Control" not in known:
                headers = [header for header in headers if header[0] != "Vary"] + validators
                if method == "GET" and 0 < int(known.get("Content-Length", 0)) <= _LARGEST_CACHED:
                    keep.extend(headers)
            return start_response(status, headers, *error)

        pieces = self._app(environ, start)
        if AT_ONCE in environ:
            return self._remembering(environ, pieces, tag, keep)
        if not keep:
            return pieces
        try:
            body = b"".join(pieces)
        finally:
            getattr(pieces, "close", list)()
        self._remember(tag, keep, body)
        return [body]

    def _remembering(
        self, environ: WSGIEnvironment, pieces: Iterable[Any], tag: str, headers: _Headers
    ) -> Iterator[Any]:
        for piece in pieces:
            if headers:
                afterwards(environ, partial(self._remember, tag, headers, piece))
            yield piece

    def _recall(self, tag: str) -> tuple[_Headers, bytes] | None:
        with self._lock:
            if entry := self._entries.get(tag):
                self._entries.move_to_end(tag)
            return entry

    def _remember(self, tag: str, headers: _Headers, body: bytes) -> None:
        with self._lock:
            if tag not in self._entries:
                self._entries[tag] = (headers, body)
                self._size += _weight(headers, body)
            while self._size > CACHE_BYTES:
                self._size -= _weight(*self._entries.popitem(last=False)[1])


def snapshot_of(tag: str) -> str:
    """The first word of the version that an entity tag was made for."""
    return tag.partition(".")[0]


def _weight(headers: _Headers, body: bytes) -> int:
    return len(body) + _HEADER_BYTES * len(headers)
