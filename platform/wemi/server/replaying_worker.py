"""A gunicorn worker that answers a repeated request from the cache, without a thread.

Parsing a request and handing it to a thread cost several times what a cached answer does. So the
environment that gunicorn made of a request is kept, and used again for the very same bytes.
"""

import socket
import time
from collections.abc import Iterable
from email.utils import formatdate
from functools import lru_cache, partial
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from gunicorn.workers.gthread import ThreadWorker

from wemi.middleware.cache import CACHED_ONLY, NotCachedError

_LONGEST_REQUEST = 4096
_REQUESTS_KEPT = 2000


class ReplayingWorker(ThreadWorker):  # type: ignore[misc]
    def load_wsgi(self) -> None:
        super().load_wsgi()
        self._known: dict[bytes, WSGIEnvironment] = {}
        # For each connection, the bytes of the request that gunicorn is now handling.
        self._handling: dict[socket.socket, bytes] = {}
        self._app: WSGIApplication = self.wsgi
        self.wsgi: WSGIApplication = self._learning

    def _learning(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        request = self._handling.pop(environ["gunicorn.socket"], None)
        if request and not {"CONTENT_LENGTH", "HTTP_TRANSFER_ENCODING"} & environ.keys():
            if len(self._known) >= _REQUESTS_KEPT:
                self._known.clear()
            self._known[request] = {k: v for k, v in environ.items() if isinstance(v, str)}
        return self._app(environ, start)

    def on_client_socket_readable(self, conn: Any, client: socket.socket) -> None:
        try:
            request = client.recv(_LONGEST_REQUEST, socket.MSG_PEEK)
        except OSError:
            request = b""
        known = self._known.get(request)
        if known and self.alive and (answer := self._cached(known, conn.client)):
            self._send(conn, len(request), answer)
            return
        if _is_one_plain_get(request):
            self._handling[client] = request
        super().on_client_socket_readable(conn, client)

    def finish_request(self, conn: Any, future: Any) -> None:
        self._handling.pop(conn.sock, None)
        super().finish_request(conn, future)

    def _cached(self, known: WSGIEnvironment, address: Any) -> bytes | None:
        lines: list[str] = []

        def start(status: str, headers: list[tuple[str, str]], *_: Any) -> Any:
            lines.append(f"HTTP/1.1 {status}\r\nDate: {_date(int(time.time()))}\r\n")
            lines.extend(f"{name}: {value}\r\n" for name, value in headers)

        environ = {**known, CACHED_ONLY: True, "REMOTE_ADDR": address[0] if address else ""}
        try:
            body = b"".join(self._app(environ, start))
        except (NotCachedError, OSError):
            return None
        return "".join(lines).encode("latin-1") + b"\r\n" + body

    def _send(self, conn: Any, request_size: int, answer: bytes) -> None:
        self.keepalived_conns.remove(conn)
        try:
            conn.sock.recv(request_size)
            rest = answer[conn.sock.send(answer) :]
        except OSError:
            rest = answer
        if rest:
            # The client is slow or gone, so a thread sees to the rest.
            self.poller.unregister(conn.sock)
            future = self.tpool.submit(_send_all, conn.sock, rest)
            future.add_done_callback(partial(self.method_queue.defer, self.finish_request, conn))
        else:
            conn.set_timeout()
            self.keepalived_conns.append(conn)


def _is_one_plain_get(request: bytes) -> bool:
    line = request.partition(b"\r\n")[0]
    is_whole = request.find(b"\r\n\r\n") == len(request) - 4
    is_get = line.startswith(b"GET ") and line.endswith(b" HTTP/1.1")
    return is_whole and is_get and b"close" not in request[len(line) :].lower()


def _send_all(client: socket.socket, data: bytes) -> bool:
    client.settimeout(60)
    client.sendall(data)
    return True


@lru_cache(maxsize=1)
def _date(second: int) -> str:
    return formatdate(second, usegmt=True)
