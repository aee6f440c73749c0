"""Reading a request strictly: what cannot be understood is refused, never guessed."""

import re
from urllib.parse import unquote_to_bytes

from flask import abort, request
from werkzeug.exceptions import RequestEntityTooLarge

FORM = "application/x-www-form-urlencoded"


def limit_body(megabytes: int, flag: str) -> None:
    request.max_content_length = request.max_form_memory_size = megabytes << 20
    if (request.content_length or 0) > megabytes << 20:
        raise too_large(megabytes, flag)


def too_large(megabytes: int, flag: str) -> RequestEntityTooLarge:
    return RequestEntityTooLarge(f"The request is over the size limit of {megabytes} MB ({flag}).")


def read_body(megabytes: int, flag: str) -> bytes:
    """Werkzeug cuts a chunked body off at the limit without a word, so allow one byte more."""
    limit_body(megabytes, flag)
    request.max_content_length = request.max_form_memory_size = (megabytes << 20) + 1
    body = request.get_data()
    if len(body) > megabytes << 20:
        raise too_large(megabytes, flag)
    return body


def utf8(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        abort(400, "The request is not UTF-8 text.")


def check_encoded(data: bytes) -> None:
    """Werkzeug passes bytes that are not UTF-8 on as percent signs and digits."""
    if not data.isascii() or re.search(rb"%[89A-Fa-f]", data):
        utf8(unquote_to_bytes(data))


def whole_number(name: str, default: int | None = None) -> int | None:
    given = request.values.getlist(name)
    if not any(given):
        return default
    if len(given) > 1 or not re.fullmatch("[0-9]{1,15}", given[0]):
        abort(400, f"The parameter {name!r} must be one whole number, 0 or more.")
    return int(given[0])


def page_number(name: str = "page") -> int:
    return max(1, min(whole_number(name) or 1, 10**9))


def year(name: str) -> int | None:
    if not (given := request.args.get(name, "").strip()):
        return None
    if not re.fullmatch("-?[0-9]{1,4}", given):
        abort(400, f"The parameter {name!r} must be a year, such as 1950.")
    return int(given)
