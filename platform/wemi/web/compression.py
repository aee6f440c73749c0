"""gzip, for whole and for streamed responses."""

import zlib
from collections.abc import Iterable, Iterator

from flask import Response, request

from wemi.middleware.cache import VARY

SMALLEST = 1024


def compress(response: Response) -> Response:
    response.headers["Vary"] = VARY
    small = not response.is_streamed and (response.content_length or 0) < SMALLEST
    if small or response.status_code != 200 or not request.accept_encodings["gzip"]:
        return response
    response.headers["Content-Encoding"] = "gzip"
    if response.is_streamed and response.content_length is None:
        response.response = _gzip(response.iter_encoded())
    else:
        response.direct_passthrough = False
        response.set_data(gzipped(response.get_data()))
    return response


def gzipped(data: bytes) -> bytes:
    return zlib.compress(data, 1, wbits=31)


def _gzip(pieces: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(1, wbits=31)
    for piece in pieces:
        yield compressor.compress(piece) + compressor.flush(zlib.Z_SYNC_FLUSH)
    yield compressor.flush()
