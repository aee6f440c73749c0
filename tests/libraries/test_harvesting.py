import re
import time
from itertools import count

import pytest

from support import servers
from support.libraries import titles
from support.providers import Repository, provider
from support.records import book
from wemi import Catalogue
from wemi.libraries import fetching
from wemi.settings import Settings

ALL = {f"s{n}": f"Café {n}" for n in range(10)}
TOKEN = re.compile(rb"<resumptionToken>.*</resumptionToken>")


@pytest.fixture
def repository():
    made = Repository()
    for number, title in ALL.items():
        made.put(book(number, title), days_ago=3)
    made.put(book("map", "A map"), sets=["maps"], days_ago=3)
    return made


@pytest.fixture
def south(repository, catalogue, write, monkeypatch):
    monkeypatch.setattr(fetching, "_FIRST_PAUSE", 0.01)
    with provider(repository) as front:
        url = front.url.replace("//", "//ann:s3cret@") + "?key=t0ken"
        front.union = write(f"south:\n  oai: {{url: '{url}', set: books}}".encode(), "union.yaml")
        front.sync = lambda **options: catalogue.sync(front.union, **options)[0]
        front.lists = lambda: [query for query in front.asked if query["verb"] == "ListRecords"]
        yield front


def on_pages(south, fault, *pages):
    """Of ListRecords, counted from 1. Without any, on all."""
    numbers = count(1)

    def chosen(handler, query, reply):
        is_chosen = query["verb"] == "ListRecords" and (next(numbers) in pages or not pages)
        return fault(handler, reply) if is_chosen else reply

    south.fault = chosen


@pytest.mark.parametrize("deletions", ["persistent", "transient", "no"])
def test_a_harvest_takes_marc_and_then_only_what_changed(catalogue, repository, south, deletions):
    repository.deletions = deletions
    south.sync()
    assert (titles(catalogue, "south"), south.lists()[0]["metadataPrefix"]) == (ALL, "m21")
    assert not south.sync().changed
    repository.put(book("s1", "Mended"))
    repository.delete("s2")
    south.asked.clear()
    report = south.sync()
    assert (report.added, report.replaced, report.removed, len(south.lists())) == (0, 1, 1, 1)
    assert titles(catalogue, "south") == {
        n: t for n, t in (ALL | {"s1": "Mended"}).items() if n != "s2"
    }


def test_without_marc_it_takes_dublin_core(catalogue, repository, south):
    repository.has_marc = False
    south.sync()
    repository.delete("s2")
    south.sync()
    assert sorted(titles(catalogue, "south").values()) == sorted(set(ALL.values()) - {"Café 2"})


@pytest.mark.parametrize(
    ("granularity", "since"),
    [("YYYY-MM-DD", "2001-02-03"), ("YYYY-MM-DDThh:mm:ssZ", "2001-02-03T04:05:06Z")],
)
def test_the_next_from_is_by_the_server_s_clock(repository, south, granularity, since):
    repository.granularity = granularity
    clock = b"<responseDate>2001-02-03T04:05:06Z"
    on_pages(south, lambda _, reply: re.sub(rb"<responseDate>[^<]*", clock, reply), 1)
    south.sync()
    south.asked.clear()
    south.sync()
    assert south.lists()[0]["from"] == since


def test_a_provider_that_lists_nothing_deletes_nothing(catalogue, repository, south):
    repository.deletions = "no"
    south.sync()
    repository.items.clear()
    assert "--force" in south.sync().error
    assert titles(catalogue, "south") == ALL


def test_an_interrupted_harvest_goes_on(catalogue, south):
    on_pages(south, lambda handler, _: handler.reply(b"", 403), 3)
    assert "403" in south.sync().error
    assert titles(catalogue, "south") == {}
    south.asked.clear()
    assert not south.sync().error
    assert (titles(catalogue, "south"), len(south.lists())) == (ALL, 2)


def error(code):
    said = f'<error code="{code}">No, says t0ken</error>'.encode()
    return lambda _, reply: re.sub(rb"(?s)<ListRecords>.*</ListRecords>", said, reply)


def latin_1(reply):
    return reply.decode().replace("&#233;", "é").encode("latin-1")


PASSING = {
    "503": (lambda handler, _: handler.reply(b"", 503, Retry_After="0"), 2, 3),
    "429 with a date": (
        lambda h, _: h.reply(b"", 429, Retry_After="Mon, 01 Jan 2001 00:00:00 GMT"),
        1,
    ),
    "cut short": (lambda _, reply: reply[: len(reply) // 2], 2),
    "dropped": (lambda handler, _: None, 2),
    "expired token": (error("badResumptionToken"), 3),
    "empty token": (
        lambda _, r: r.replace(b"</ListRecords>", b'<resumptionToken cursor="9"/></ListRecords>'),
        4,
    ),
    "empty page": (
        lambda _, r: re.sub(rb"(?s)<record>.*</record>", b"", r).replace(
            b"cursor%3D3", b"cursor%3D0"
        ),
        1,
    ),
    "Latin-1 called UTF-8": (lambda _, reply: latin_1(reply),),
    "UTF-8 called Latin-1": (lambda _, reply: reply.replace(b"'UTF-8'", b"'ISO-8859-1'"),),
    "words before it": (lambda _, reply: b"Warning: deprecated\n" + reply,),
    "control characters": (lambda _, reply: reply.replace(b">XxLib<", b">Xx\x01&#x1b;Lib<"),),
}


@pytest.mark.parametrize("fault", PASSING)
def test_a_fault_that_can_be_got_round_loses_nothing(catalogue, south, fault):
    on_pages(south, *PASSING[fault])
    report = south.sync()
    assert (report.error, report.rejected, titles(catalogue, "south")) == ("", 0, ALL)


def test_it_waits_as_long_as_it_is_asked(south):
    times = []

    def busy(handler, reply):
        times.append(time.monotonic())
        return reply if times[1:] else handler.reply(b"", 429, Retry_After="1")

    on_pages(south, busy)
    south.sync()
    assert times[1] - times[0] >= 1


def test_one_broken_record_costs_only_itself(catalogue, south):
    on_pages(south, lambda _, reply: reply.replace(b"4</subfield>", b"4 & <b></subfield>"))
    assert south.sync().rejected == 1
    assert set(titles(catalogue, "south")) == ALL.keys() - {"s4"}


FIRST = b"<resumptionToken>metadataPrefix%3Dm21%26cursor%3D0%26batch_size%3D4</resumptionToken>"
LASTING = {
    "without end": lambda _, reply: TOKEN.sub(FIRST, reply),
    "tried 5 times": lambda handler, _: handler.reply(b"", 503),
    "too long to wait": lambda handler, _: handler.reply(b"", 503, Retry_After="86400"),
    "no OAI-PMH reply": lambda *_: b"<html>Please log in, ann</html>",
    "cannotDisseminateFormat": error("cannotDisseminateFormat"),
}


@pytest.mark.parametrize("cause", LASTING)
def test_a_lasting_fault_leaves_the_library_as_it_was(catalogue, repository, south, cause):
    south.sync()
    for number in ALL:
        repository.put(book(number, "Changed"))
    on_pages(south, LASTING[cause])
    said = south.sync().error
    assert cause in said and "s3cret" not in said and "t0ken" not in said
    assert titles(catalogue, "south") == ALL
    on_pages(south, lambda _, reply: reply)
    assert south.sync().replaced == 10


def test_it_fetches_only_what_the_file_names(south):
    with servers.mock_endpoint() as other:
        on_pages(south, lambda handler, _: handler.reply(b"", 302, Location=other.url))
        assert "does not name" in south.sync().error
    assert other.connections == 0


@pytest.mark.parametrize(
    ("limit", "piece", "pause"),
    [({"fetch_size": 1}, 1 << 16, 0), ({"fetch_timeout": 1.0}, 1, 0.02)],
)
def test_a_reply_without_end_meets_a_limit(store, south, limit, piece, pause):
    def endless(handler, _):
        handler.reply(b"<OAI-PMH>")
        while True:
            handler.wfile.write(b" " * piece)
            time.sleep(pause)

    on_pages(south, endless)
    with Catalogue.configured(Settings(str(store), **limit)) as catalogue:
        (report,) = catalogue.sync(south.union)
    assert f"--{next(iter(limit)).replace('_', '-')} raises it" in report.error
