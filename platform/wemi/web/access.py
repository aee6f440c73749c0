"""Who may write, and what browsers on other sites may do."""

import hmac

from flask import Response, abort, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from wemi.web.site import site

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


# A capped process is not given the token, so a page that is handed over is told if there is one.
WRITABLE = "wemi.writable"


def is_writable() -> bool:
    settings = site().settings
    return bool(settings.token or request.environ.get(WRITABLE)) and not settings.backend


def require_token() -> None:
    """Only a header counts. Browsers never add it unasked, so no other site can forge a write."""
    token = site().settings.token
    if not token:
        abort(403, "This server is read-only. Set WEMI_TOKEN to allow writes.")
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    matches = hmac.compare_digest(given.strip().encode("latin-1", "replace"), token.encode())
    if scheme.lower() != "bearer" or not matches:
        challenge = WWWAuthenticate("Bearer", {"realm": "wemi"})
        raise Unauthorized("Writes need `Authorization: Bearer` and the token.", None, challenge)


def add_headers(response: Response) -> Response:
    headers = response.headers
    headers["X-Content-Type-Options"] = "nosniff"
    headers.setdefault("Content-Security-Policy", POLICY)
    method = request.headers.get("Access-Control-Request-Method", request.method)
    posts_a_query = (
        request.blueprint in ("sparql", "queries", "reconciliation")
        and request.endpoint != "sparql.update"
    )
    if method in ("GET", "HEAD") or (method == "POST" and posts_a_query):
        headers["Access-Control-Allow-Origin"] = "*"
        headers["Access-Control-Expose-Headers"] = "ETag, Link"
        if request.method == "OPTIONS":
            headers["Access-Control-Allow-Methods"] = "GET, HEAD, POST" if posts_a_query else "GET"
            headers["Access-Control-Allow-Headers"] = "Accept, Content-Type, If-None-Match"
            headers["Access-Control-Max-Age"] = "86400"
    return response
