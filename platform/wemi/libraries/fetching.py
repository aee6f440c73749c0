"""Fetch what the union's file names, within limits. No message holds a password or a query."""

import math
import time
from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from typing import IO
from urllib.parse import quote, unquote, urlencode, urljoin, urlsplit

import urllib3
from urllib3.exceptions import HTTPError, InvalidHeader, NewConnectionError, SSLError

from wemi.errors import LimitError, RemoteError
from wemi.progress import Progress
from wemi.settings import Settings

TRIES = 5
_REDIRECTS = 3
_LONGEST_SILENCE = 120
# With no word from the server, a pause starts so long and doubles.
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 600
_PASSING = (429, 500, 502, 503, 504)
# A longer part of a path may be a key, unless it is a file's name.
_LONGEST_PLAIN = 19


class PassingError(RemoteError):
    """Another try may go better."""

    pause: float | None = None


def shown(url: str) -> str:
    parts = urlsplit(url)
    *folders, last = parts.path.split("/")
    steps = [step if len(step) <= _LONGEST_PLAIN else "…" for step in folders]
    steps.append(last if len(last) <= _LONGEST_PLAIN or "." in last else "…")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{'/'.join(steps)}"


def without_secrets(text: str, url: str) -> str:
    """A server's complaint may repeat any part of the address."""
    parts = urlsplit(url)
    values = (pair.rpartition("=")[2] for pair in parts.query.split("&"))
    steps = (step for step in parts.path.split("/") if len(step) > _LONGEST_PLAIN)
    for secret in (parts.password or "", parts.username or "", *values, *steps):
        for spelling in (secret, unquote(secret)) if len(secret) > 3 else ():
            text = text.replace(spelling, "…")
    return text


class Fetcher:
    """One library's share of time and size."""

    def __init__(self, settings: Settings, progress: Progress) -> None:
        self._settings, self.progress = settings, progress
        self._deadline = time.monotonic() + settings.fetch_timeout
        self._room = settings.fetch_size << 20
        self._pool = urllib3.PoolManager(retries=False)
        contact = f" ({quote(settings.contact, safe='@:/')})" if settings.contact else ""
        self._agent = f"wemi/{version('openwemi-platform')}{contact}"

    def close(self) -> None:
        self._pool.clear()

    def get(
        self,
        url: str,
        into: IO[bytes],
        query: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        most: float = math.inf,
    ) -> urllib3.BaseHTTPResponse:
        """It waits as long as the server asks, and tries again. The status is 200 or 304."""
        for attempt in range(TRIES):
            into.seek(0)
            into.truncate()
            try:
                return self._get(url, into, query or {}, headers or {}, most)
            except PassingError as error:
                self.pause(error, attempt)
        raise AssertionError

    def pause(self, error: PassingError, attempt: int) -> None:
        """Before another try, if there is to be one."""
        seconds = _FIRST_PAUSE * 2**attempt if error.pause is None else error.pause
        if attempt + 1 >= TRIES:
            raise RemoteError(f"{error} It was tried {TRIES} times.")
        if seconds > min(_LONGEST_PAUSE, self._deadline - time.monotonic()):
            raise RemoteError(f"{error} A pause of {math.ceil(seconds)} s is too long to wait.")
        self.progress(f"{error} Waiting {math.ceil(seconds)} s")
        time.sleep(seconds)

    def _time_left(self, url: str) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            limit = f"the time limit of {self._settings.fetch_timeout:g} s"
            raise LimitError(f"{shown(url)} took over {limit}. --fetch-timeout raises it.")
        return min(left, _LONGEST_SILENCE)

    def _get(
        self,
        url: str,
        into: IO[bytes],
        query: Mapping[str, str],
        given: Mapping[str, str],
        most: float,
    ) -> urllib3.BaseHTTPResponse:
        parts, headers = urlsplit(url), {"User-Agent": self._agent, **given}
        if parts.username is not None:
            pair = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
            headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
        whole = "&".join(filter(None, (parts.query, urlencode(query, quote_via=quote))))
        address = parts._replace(netloc=parts.netloc.rpartition("@")[2], query=whole).geturl()
        try:
            for _ in range(_REDIRECTS + 1):
                timeout = self._time_left(url)
                response = self._pool.request(
                    "GET",
                    address,
                    headers=headers,
                    timeout=timeout,
                    redirect=False,
                    preload_content=False,
                )
                try:
                    if not (location := response.get_redirect_location()):
                        self._read(url, response, into, most)
                        return response
                finally:
                    response.close()
                address = _followed(address, location)
        except NewConnectionError:
            raise RemoteError(f"{shown(url)} cannot be reached.") from None
        except SSLError as error:
            cause = without_secrets(str(error), url)
            raise RemoteError(f"{shown(url)} has no secure connection: {cause}") from None
        except (HTTPError, ValueError):
            self._time_left(url)
            raise PassingError(f"{shown(url)} broke off, or fell silent.") from None
        raise RemoteError(f"{shown(url)} redirects too often.")

    def _read(
        self, url: str, response: urllib3.BaseHTTPResponse, into: IO[bytes], most: float
    ) -> None:
        refusal = f"{shown(url)} answered with status {response.status}."
        if response.status in _PASSING:
            error = PassingError(refusal)
            with suppress(InvalidHeader, KeyError, ValueError, OverflowError):
                error.pause = urllib3.Retry().parse_retry_after(response.headers["Retry-After"])
            raise error
        # Some providers send the protocol's own errors with these.
        is_reply = response.status in (400, 404, 422) and most < math.inf
        if response.status not in (200, 304) and not is_reply:
            raise RemoteError(refusal)
        while piece := response.read1(1 << 16, decode_content=True):
            self._time_left(url)
            self._room -= into.write(piece)
            if self._room < 0:
                limit = f"the limit of {self._settings.fetch_size:,} MB"
                raise LimitError(f"{shown(url)} sent over {limit}. --fetch-size raises it.")
            if into.tell() > most:
                raise LimitError(
                    f"{shown(url)} sent a reply of over the limit of {most // 2**20:g} MB."
                )


def _followed(address: str, location: str) -> str:
    """Only on the same server, or from its plain address to its secure one."""
    old, new = urlsplit(address), urlsplit(target := urljoin(address, location))
    is_upgrade = new.scheme == "https" and new.netloc == old.netloc and not new.port
    if new[:2] != old[:2] and not is_upgrade:
        raise RemoteError(
            f"{shown(address)} redirects to {shown(target)}, which the file does not name."
        )
    return target
