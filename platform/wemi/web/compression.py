"""gzip, for whole and for streamed responses."""

import zlib
from collections.abc import Iterable, Iterator

from flask import Response, request

from wemi.middleware.cache import VARY

_SMALLEST_COMPRESSED = 1024


def compress(response: Response) -> Response:
    response.headers["Vary"] = VARY
    small = not response.is_streamed and (response.content_length or 0) < _SMALLEST_COMPRESSED
    if small or response.status_code != 200 or not request.accept_encodings["gzip"]:
        return response
    response.headers["Content-Encoding"] = "gzip"
    if response.is_streamed and response.content_length is None:
        response.response = _gzip(response.iter_encoded())
    else:
        response.direct_passthrough = False
        response.set_data(zlib.compress(response.get_data(), 1, wbits=31))
    return response


def _gzip(pieces: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(1, wbits=31)
    for piece in pieces:
        yield compressor.compress(piece) + compressor.flush(zlib.Z_SYNC_FLUSH)
    yield compressor.flush()
