"""Count and time each request, and write the access log."""

import os
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import prometheus_client as prometheus

from wemi.middleware.at_once import afterwards, as_at_first

_DURATIONS = prometheus.Histogram(
    "wemi_request_duration_seconds",
    "The time until a response starts.",
    ["route"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 30),
)
_REQUESTS = prometheus.Counter("wemi_requests", "Requests answered.", ["route", "status"])
_UNSAFE = re.compile(r"[^!-~]")


def observed(app: WSGIApplication, routes: set[str], log: bool) -> WSGIApplication:
    """Outside the cache, so that cached answers count. `routes` bounds the metrics' labels."""

    @cache
    def meters(route: str, status: str) -> tuple[Any, Any]:
        return _DURATIONS.labels(route), _REQUESTS.labels(route, status)

    def record(environ: WSGIEnvironment, status: str, seconds: float) -> None:
        path = environ["PATH_INFO"]
        route = path[1:].partition("/")[0]
        durations, requests = meters(f"/{route}" if route in routes else "other", status)
        durations.observe(seconds)
        requests.inc()
        if log:
            # The query string stays out: it holds users' queries, and may hold a secret.
            fields = (environ.get("REMOTE_ADDR") or "-", environ["REQUEST_METHOD"], path[:300])
            who, method, where = (_UNSAFE.sub("?", field) for field in fields)
            when, took = _clock(int(time.time())), f"{seconds * 1000:.1f} ms"
            with suppress(OSError):
                os.write(2, f"{when} {who} {method} {where} {status} {took}\n".encode())

    def observe(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        started = as_at_first(environ, "started", time.perf_counter())

        def start(status: str, *rest: Any) -> Any:
            afterwards(environ, partial(record, environ, status[:3], time.perf_counter() - started))
            return start_response(status, *rest)

        return app(environ, start)

    return observe


@lru_cache(maxsize=1)
def _clock(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(second))
