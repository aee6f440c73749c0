"""The application factory."""

import re
from contextlib import suppress
from functools import partial
from typing import Any
from wsgiref.types import WSGIApplication

from flask import Flask, abort, request
from werkzeug.middleware.proxy_fix import ProxyFix

from wemi.actions import saved_validation
from wemi.capped.pool import Job, Pool
from wemi.catalogue import Catalogue
from wemi.errors import BackendError
from wemi.jobs import tasks
from wemi.libraries import status
from wemi.middleware.cache import Caching
from wemi.middleware.monitoring import observed
from wemi.middleware.path_prefix import under_prefix
from wemi.settings import Settings
from wemi.web import access, arguments, handing_over, page_job
from wemi.web.compression import compress
from wemi.web.routes import with_routes
from wemi.web.shortcut import Shortcut
from wemi.web.site import Site


def create_app(settings: Settings) -> Flask:
    catalogue = Catalogue.configured(settings)
    # Pages come first when the processors are busy.
    queries = Pool(settings, Catalogue.configured, niceness=5, advice=_advice)
    page_pool = Pool(settings, Catalogue.configured, handing_over.PAGES_AT_ONCE)
    app = with_routes(Site(settings, catalogue, queries, page_pool, page_job.render))
    app.before_request(_check_request)
    app.before_request(handing_over.if_a_page)
    app.after_request(access.add_headers)
    app.after_request(compress)

    wsgi: WSGIApplication = Shortcut(app, catalogue, queries)
    wsgi = Caching(wsgi, partial(_version, catalogue))
    routes = {rule.rule.split("/")[1] for rule in app.url_map.iter_rules()}
    wsgi = observed(wsgi, routes, log=not settings.no_access_log)
    if prefix := settings.path_prefix.rstrip("/"):
        wsgi = under_prefix(wsgi, prefix)
    if count := settings.proxies:
        wsgi = ProxyFix(wsgi, x_for=count, x_proto=1, x_host=1, x_port=1, x_prefix=1)
    app.wsgi_app = wsgi  # type: ignore[method-assign,assignment]
    return app


def _advice(job: Job, arguments: dict[str, Any]) -> str:
    is_editor = job is page_job.render and arguments["environ"]["PATH_INFO"] == "/sparql"
    return tasks.advice(tasks.query if is_editor else job, arguments)


def _version(catalogue: Catalogue, path: str) -> str | None:
    """What an answer depends on besides the request. Pages show the validation report too."""
    try:
        snapshot = catalogue.version()
    except BackendError:
        return None
    if path == "/libraries":
        with suppress(OSError):
            return f"{snapshot} {status.path(catalogue.folder).stat().st_mtime_ns}"
    elif not path.startswith(("/sparql", "/queries", "/store")):
        with suppress(OSError):
            return f"{snapshot} {saved_validation.path(catalogue).stat().st_mtime_ns}"
    return snapshot


def _check_request() -> None:
    # Both end up in IRIs and links.
    if not re.fullmatch(r"([\w.-]+|\[[0-9a-f:.]+\])(:\d+)?", request.host, re.A | re.I):
        abort(400, "The Host header is not a host name.")
    if not re.fullmatch(r"(/[\w.~-]+)*", request.script_root, re.A):
        abort(400, "The forwarded prefix is not a plain path.")
    arguments.check_encoded(request.query_string)
