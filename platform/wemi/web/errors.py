"""Errors as pages for people and as plain text for programs."""

from flask import Flask, Response, current_app, make_response, render_template
from werkzeug.exceptions import HTTPException
from werkzeug.http import HTTP_STATUS_CODES

from wemi import errors
from wemi.capped.pool import ClientGoneError
from wemi.web import negotiation

_STATUS = {
    errors.InputError: 400,
    errors.QueryError: 400,
    errors.RefusedError: 403,
    errors.NotFoundError: 404,
    errors.FormatError: 406,
    errors.PreconditionError: 412,
    errors.NonConformingError: 422,
    errors.RemoteError: 502,
}


def status_of(error: errors.WemiError) -> int:
    return next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 503)


def register(app: Flask) -> None:
    app.register_error_handler(errors.WemiError, _own_error)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(ClientGoneError, lambda _: Response(status=499))


def _own_error(error: errors.WemiError) -> Response:
    if isinstance(error, errors.StoreError):
        # The message names this machine's folders.
        current_app.logger.error("%s", error)
        return _respond(503, "The store is not available. The server's log has the cause.")
    return _respond(status_of(error), str(error))


def _http_error(error: HTTPException) -> Response:
    response = _respond(error.code or 500, error.description or "")
    response.headers.extend(h for h in error.get_headers() if h[0] != "Content-Type")
    return response


def _respond(status: int, message: str) -> Response:
    if negotiation.is_browser():
        page = render_template(
            "error.html", title=HTTP_STATUS_CODES[status], status=status, message=message
        )
        return make_response(page, status)
    return Response(message.encode(errors="replace") + b"\n", status, mimetype="text/plain")
