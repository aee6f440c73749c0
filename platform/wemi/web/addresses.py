"""Addresses of pages, and the IRIs that addresses stand for."""

from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from flask import request


def raw_path() -> str:
    """The path below the site's root as it was sent. To the store, %2F and / differ."""
    sent = request.environ.get("RAW_URI") or quote(request.script_root + request.path)
    path = sent.partition("?")[0] if sent.startswith("/") else urlsplit(sent).path
    if path.startswith(request.script_root + "/"):
        path = path.removeprefix(request.script_root)
    return quote(path.encode("latin-1"), safe="%/:@!$&'()*+,;=").removeprefix("/")


def with_arguments(**changes: Any) -> str:
    """The address of this request with some parameters replaced; None removes one."""
    kept = [
        (name, value) for name, value in request.values.items(multi=True) if name not in changes
    ]
    kept += [(name, value) for name, value in changes.items() if value is not None]
    path = quote(request.script_root + request.path)
    return f"{path}?{urlencode(kept)}" if kept else path


def page_of(name: str, **arguments: Any) -> str:
    """The page of a resource, by its IRI or `_:label`."""
    return f"{request.script_root}/resource?{urlencode({'iri': name, **arguments}, safe='/:')}"


def query_page(name: str, /, **arguments: Any) -> str:
    given = urlencode(arguments, doseq=True, safe="/:")
    return f"{request.script_root}/queries/{quote(name)}{'?' * bool(given)}{given}"
