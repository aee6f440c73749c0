"""Harvest an OAI-PMH provider into a folder, from which an interrupted harvest goes on."""

import gzip
import json
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from hashlib import sha256
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from wemi.errors import RemoteError
from wemi.formats.files.inputs import Input, Place
from wemi.libraries import fetching, oai_replies
from wemi.libraries.fetching import Fetcher, PassingError
from wemi.libraries.oai_replies import Reply
from wemi.libraries.union_file import Provider
from wemi.store.files import replace_text, sync

_LONGEST_REPLY = 64 << 20
_MOST_PAGES_WITHOUT_NEWS = 100
_RESTARTS = 2
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d")


class _ExpiredError(RemoteError):
    pass


class _EndlessError(RemoteError):
    pass


@dataclass
class _Place:
    """How far a harvest has come."""

    # A digest of what is asked for.
    asking: str
    # The server's time at its first reply.
    began: str = ""
    pages: int = 0
    token: str = ""


class Harvest(NamedTuple):
    name: str
    pages: list[Path]
    # All that the provider has, where records that are not among them have to go.
    identifiers: set[str] | None
    # For the next harvest.
    progress: dict[str, str]

    def inputs(self) -> Iterator[Input]:
        for number, path in enumerate(self.pages, 1):
            with gzip.open(path) as file:
                yield Input(Place(f"{self.name}, page {number}", None), file)  # type: ignore[arg-type]


class Harvester:
    def __init__(self, provider: Provider, fetcher: Fetcher, folder: Path) -> None:
        self._provider, self._fetcher, self._folder = provider, fetcher, folder
        self._name = fetching.shown(provider.url)

    def harvest(self, before: Mapping[str, Any], held: set[str]) -> Harvest:
        """`held` are the identifiers that the library has."""
        about = self._ask({"verb": "Identify"})[1]
        prefix = self._provider.prefix or self._ask({"verb": "ListMetadataFormats"})[1].best_prefix
        query = {"metadataPrefix": prefix} | ({"set": s} if (s := self._provider.set) else {})
        source = _digest(self._name, query)
        since = before.get("from", "") if before.get("source") == source else ""
        if since and "T" not in about.value("granularity"):
            since = since[:10]
        place, listed = self._records(query | ({"from": since} if since else {}))
        identifiers = None
        if not since:
            identifiers = listed
        elif about.value("deletedRecord") != "persistent":
            identifiers = self._identifiers(query)
        if identifiers is not None and held - identifiers:
            # A list that changes while it is paged through may skip a record.
            identifiers |= self._identifiers(query)
        pages = [path for n in range(place.pages) if (path := self._page(n)).exists()]
        progress = {"source": source, "from": place.began}
        return Harvest(self._name, pages, identifiers, progress)

    def _page(self, number: int) -> Path:
        return self._folder / f"{number}.xml.gz"

    def _records(self, query: dict[str, str]) -> tuple[_Place, set[str]]:
        asking, notes = _digest(self._name, query), self._folder / "place.json"
        for restarts in count():
            try:
                place = _Place(**json.loads(notes.read_bytes()))
            except (OSError, ValueError, TypeError):
                place = _Place("")
            if place.asking != asking or restarts or not place.token:
                shutil.rmtree(self._folder, ignore_errors=True)
                self._folder.mkdir(parents=True)
                place = _Place(asking)
            saved = (p for n in range(place.pages) if (p := self._page(n)).exists())
            replies = (Reply.of(gzip.decompress(path.read_bytes()).decode()) for path in saved)
            met = {name for reply in replies for name, _ in reply.headers}
            try:
                for text, reply, token in self._list("ListRecords", query, place.token, met):
                    self._keep(place, text, reply)
                    place.pages, place.token = place.pages + 1, token
                    replace_text(notes, json.dumps(asdict(place)))
                    self._fetcher.progress(f"Harvesting {self._name}: {len(met):,} records")
                return place, met
            except _ExpiredError:
                if restarts == _RESTARTS:
                    raise
            except _EndlessError:
                shutil.rmtree(self._folder)
                raise
        raise AssertionError

    def _keep(self, place: _Place, text: str, reply: Reply) -> None:
        if not place.began:
            if not (moment := _MOMENT.match(given := reply.value("responseDate"))):
                raise RemoteError(f"{self._name} gives no time in its reply.")
            place.began = _in_utc(given, moment[0])
        self._page(place.pages).unlink(missing_ok=True)
        if reply.headers:
            self._page(place.pages).write_bytes(gzip.compress(text.encode(), 3))
            sync(self._page(place.pages))

    def _identifiers(self, query: dict[str, str]) -> set[str]:
        for restarts in count():
            try:
                replies = (reply for _, reply, _ in self._list("ListIdentifiers", query, "", set()))
                return {name for r in replies for name, is_deleted in r.headers if not is_deleted}
            except _ExpiredError:
                if restarts == _RESTARTS:
                    raise
        raise AssertionError

    def _list(
        self, verb: str, query: dict[str, str], token: str, met: set[str]
    ) -> Iterator[tuple[str, Reply, str]]:
        """Each page with the token that follows it. `met` gains their identifiers."""
        tokens, idle = {token}, 0
        while True:
            text, reply = self._ask(
                {"verb": verb} | ({"resumptionToken": token} if token else query)
            )
            (token, size), before = reply.token, len(met)
            met.update(name for name, _ in reply.headers)
            idle = 0 if len(met) > before else idle + 1
            # Some providers keep one token for a whole list, and count for themselves.
            if token and idle and (token in tokens or idle > _MOST_PAGES_WITHOUT_NEWS):
                if size is None or len(met) < size:
                    raise _EndlessError(f"{self._name} repeats its resumption token without end.")
                token = ""
            tokens.add(token)
            yield text, reply, token
            if not token:
                return

    def _ask(self, query: dict[str, str]) -> tuple[str, Reply]:
        url = self._provider.url
        for attempt in count():
            response = self._fetcher.get(url, body := BytesIO(), query, most=_LONGEST_REPLY)
            charset = re.search(r"charset=\"?([\w-]+)", response.headers.get("Content-Type", ""))
            text = oai_replies.decoded(body.getvalue(), charset[1] if charset else "")
            if (reply := Reply.of(text)).is_whole:
                break
            if not text and body.tell():
                raise RemoteError(
                    f"{self._name} gave no OAI-PMH reply, with status {response.status}."
                )
            self._fetcher.pause(PassingError(f"{self._name} cut its reply short."), attempt)
        code, words = reply.error
        if code and code != "noRecordsMatch":
            kind = _ExpiredError if "resumptionToken" in query else RemoteError
            said = fetching.without_secrets(f"{code}: {words}", url)[:200]
            raise kind(f"{self._name} reports the error {said}")
        return text, reply


def _digest(name: str, query: Mapping[str, str]) -> str:
    return sha256(repr((name, sorted(query.items()))).encode()).hexdigest()[:16]


def _in_utc(given: str, plain: str) -> str:
    """The standard asks for UTC, and some servers give their own zone."""
    with suppress(ValueError, OverflowError):
        if (moment := datetime.fromisoformat(given)).tzinfo:
            return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"
    return f"{plain}Z"
