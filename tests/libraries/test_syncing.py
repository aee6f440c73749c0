import json
import os
import signal
import subprocess
import sys
import threading

import pytest
import requests

from support import servers
from support.libraries import deletion, titles
from support.needs import ROOT
from support.pages import page_of, visit
from support.rdf import exported
from support.records import as_iso, book
from testbed.comparing import lines_of
from wemi import WemiError

UNION = b"""\
north:
  name: North <Town> Library
  record page: https://north.example/record/{number}
  full: exports/north-*.mrc
  changes: updates/north-*.mrc
  deleted: deletions/north-*.csv
  holders: {BR1: Central Branch}
south:
  full: south.csv
"""
TEN = [book(f"b{n}", f"Tale {n}", "852 __$aBR1$hF") for n in range(10)]


@pytest.fixture
def union(write):
    write(as_iso(*TEN), "exports/north-2026-01.mrc")
    write(b"id,title\ns1,Emma\n", "south.csv")
    return write(UNION, "libraries.yaml")


def test_files_are_taken_once_and_in_order(catalogue, union, write):
    write(as_iso(book("b1", "Older than the export")), "updates/north-2025-12.mrc")
    write(as_iso(book("b2", "February"), book("x", "Goes")), "updates/north-2026-02.mrc")
    write(b"x\nb3\n", "deletions/north-2026-02.csv")
    write(as_iso(book("b3", "Back in March")), "updates/north-2026-03.mrc")
    assert "older than the export" in str(catalogue.sync(union))
    expected = {f"b{n}": f"Tale {n}" for n in range(10)} | {"b2": "February", "b3": "Back in March"}
    assert titles(catalogue) == expected
    assert [each.changed for each in catalogue.sync(union)] == [False, False]
    assert [version.action for version in catalogue.history()] == ["sync", "create"]

    write(as_iso(book("b3", "Late, and older"), book("b4", "Late")), "updates/north-2026-02b.mrc")
    catalogue.sync(union)
    assert titles(catalogue) == expected | {"b4": "Late"}
    write(as_iso(*TEN[1:]), "exports/north-2026-04.mrc")
    catalogue.sync(union)
    assert titles(catalogue) == {f"b{n}": f"Tale {n}" for n in range(1, 10)}


def test_later_changes_outlast_a_corrected_file_a_new_export_and_a_new_encoding(
    catalogue, union, write
):
    write(as_iso(book("b2", "Old")), "updates/north-20260301.mrc")
    last = write(as_iso(book("b2", "New")), "updates/north-20260302.mrc")
    catalogue.sync(union)
    write(as_iso(book("b2", "Old"), book("x", "More")), "updates/north-20260301.mrc")
    catalogue.sync(union)
    assert (titles(catalogue)["b2"], titles(catalogue)["x"]) == ("New", "More")
    write(as_iso(*TEN[1:]), "exports/north-2026-03.mrc")
    catalogue.sync(union)
    last.unlink()
    write(UNION.replace(b"  holders", b"  encoding: utf-8\n  holders"), "libraries.yaml")
    assert "are gone" in str(catalogue.sync(union))
    assert (titles(catalogue)["b2"], "b0" in titles(catalogue)) == ("New", False)


def test_a_change_to_the_file_needs_no_new_export(catalogue, union, write):
    catalogue.sync(union)
    write(UNION.replace(b"Central", b"Harbour").replace(b"<Town>", b"City"), "libraries.yaml")
    catalogue.sync(union)
    (row,) = catalogue.query("copies-of-work", work="wemi://library/north/work/b1")
    assert (row["holder"].value, row["library"].value) == ("Harbour Branch", "North City Library")


def test_a_new_encoding_has_the_files_read_again(catalogue, write):
    write("id,title\n1,Łódź".encode("cp1250"), "a.csv")
    for encoding in ("latin-1", "cp1250"):
        catalogue.sync(write(f"north: {{full: a.csv, encoding: {encoding}}}".encode(), "a.yaml"))
    assert titles(catalogue) == {"1": "Łódź"}


def test_one_library_s_failure_leaves_it_and_lets_the_others_go_on(
    run, catalogue, client, union, write
):
    assert run("sync", union).exit_code == 0
    assert "failed" not in visit(client, "/libraries").text
    write(as_iso(*TEN[:5]), "exports/north-2026-02.mrc")
    write(as_iso(deletion("b1")), "updates/north-2026-03.mrc")
    write(b"id,title\ns1,Emma II\n", "south.csv")
    result = run("sync", union)
    assert (result.exit_code, "north" in result.stderr, "--force" in result.stdout) == (
        1,
        True,
        True,
    )
    assert (len(titles(catalogue)), titles(catalogue, "south")) == (10, {"s1": "Emma II"})
    assert "remove 5 of" in visit(client, "/libraries").text
    metrics = client.get("/metrics").text
    assert (
        'sync_failed{library="north"} 1' in metrics and 'sync_failed{library="south"} 0' in metrics
    )

    assert run("sync", union, "--force").exit_code == 0
    assert len(titles(catalogue)) == 4
    (union.parent / "south.csv").unlink()
    assert run("sync", union).exit_code == 1
    listed = client.get("/libraries?format=json").json["libraries"]
    assert [(each["records"], each["error"]) for each in listed] == [
        (4, ""),
        (1, "No file matches south.csv."),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("north:\n  ful: a", "line 2: 'ful' is not a key. Did you mean 'full'?"),
        ("north:\n  name: N", "line 1: north needs a source"),
        ("north:\n  full: a\nnorth:\n  full: b", "line 3: 'north' is given twice"),
        ("north:\n  full: *.mrc", "line 2: is not YAML"),
        ("a b:\n  full: a", "line 1: 'a b' is no key"),
        ("north:\n  full: a\n  record page: javascript:x({number})", "line 3: That is no address"),
        (
            "north:\n  full: a\n  record page: https://n.example/",
            "line 3: A record page has {number}",
        ),
        ("north:\n  oai: {set: books}", "line 2: A provider needs its url"),
        ("north:\n  full: file:///etc/passwd", "line 2: That is no address"),
        ("north:\n  full: a\n  fields:\n    '949': {shelf: a}", "line 4: fields, field 949"),
        ("north:\n  full: a\n  columns: none.yaml", "line 3: "),
        ("north:\n  full: a\n  holders: [a]", "line 3: Lines of"),
        ("north:\n  full: a\n  system: kohha", "line 3: 'kohha' is not"),
        ("- north", "line 1: "),
    ],
)
def test_a_mistake_is_named_by_line(catalogue, write, text, cause):
    with pytest.raises(WemiError) as raised:
        catalogue.sync(write(text.encode(), "libraries.yaml"))
    assert f"libraries.yaml, {cause}" in str(raised.value)


def test_an_export_at_an_address_is_fetched_only_when_it_has_changed(catalogue, write):
    exports, sent = [as_iso(*TEN)], []

    def respond(handler):
        tag = f'"{len(exports)}"'
        sent.append(handler.headers["If-None-Match"] != tag)
        assert handler.headers["Authorization"] == "Basic YW5uOnMzY3JldA=="
        handler.reply(exports[-1] if sent[-1] else b"", 200 if sent[-1] else 304, ETag=tag)

    with servers.mock_endpoint(respond) as server:
        url = server.url.replace("//", "//ann:s3cret@")
        union = write(f"north:\n  full: {url}?key=t0ken".encode(), "libraries.yaml")
        said = [str(catalogue.sync(union)), str(catalogue.sync(union))]
        exports.append(as_iso(*TEN[1:]))
        said.append(str(catalogue.sync(union)))
    assert (sent, len(titles(catalogue))) == ([True, False, True], 9)
    said.append(str(failed := catalogue.sync(union)))
    said += [path.read_text() for path in catalogue.folder.path.rglob("*.json")]
    assert failed.failed == ["north"]
    assert not any("s3cret" in text or "t0ken" in text for text in said)


def test_pages_name_the_library_link_to_it_and_show_only_what_is_public(
    catalogue, client, union, write
):
    private = [
        "590 __$aSECRET",
        "541 __$aSECRET",
        "583 0_$aSECRET",
        "852 __$aBR1$xSECRET",
        "949 __$aSECRET",
    ]
    private += [
        "856 42$uhttps://x.example/$xSECRET",
        "880 __$6590-01$aSECRET",
        "361 0_$aSECRET",
        "650 _0$aBees$9SECRET",
    ]
    public = book("a/1", "Bees", "040 __$aXx<script>", "561 1_$aFrom Ann's shelf", *private)
    hidden = book("h", "SECRET", "999 ff$t1")
    write(as_iso(public, hidden), "updates/north-2026-02.mrc")
    write(b"id,title,staff note\ns1,Emma,SECRET\n", "south.csv")
    catalogue.sync(union)
    edition = visit(client, page_of("wemi://library/north/manifestation/a%2F1"))
    work = visit(client, page_of("wemi://library/north/work/a%2F1"))
    row = visit(client, page_of("wemi://library/south/manifestation/s1"))
    assert "Xx<script>" in edition.text and "Ann's shelf" in edition.text
    assert "title Emma" in row.text.partition("The library's record")[2]
    for page in (edition, work):
        assert "https://north.example/record/a%2F1" in page.links
        assert "North <Town> Library" in page.text and "Central Branch" in page.text
    everything = [edition.source, work.source, row.source, exported(catalogue).decode()]
    assert not any("SECRET" in text for text in everything)
    visit(client, page_of("wemi://library/north/manifestation/h"), 404)
    listed = visit(client, "/libraries")
    assert "11 records" in listed.text
    assert all(client.get(link).status_code == 200 for link in listed.links if "/queries/" in link)


KILLED_AT = """
import os, signal, sys, wemi, wemi.settings
store, path, left = sys.argv[1], sys.argv[2], int(sys.argv[3])

def count(event, arguments):
    global left
    if event in ("os.rename", "os.remove", "os.symlink", "shutil.rmtree", "sqlite3.connect"):
        if (left := left - 1) == 0:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(count)
wemi.Catalogue(store).sync(path)
"""


def test_a_kill_at_any_step_loses_nothing_and_readers_see_no_error(store, catalogue, union, write):
    statuses, stop = set(), threading.Event()

    def read(url):
        paths = ["/libraries", "/search?q=tale", page_of("wemi://library/north/manifestation/b2")]
        while not stop.wait(0.05):
            statuses.update(requests.get(url + path).status_code for path in paths)

    with servers.wemi(store, union) as server:
        before = set(lines_of(catalogue))
        write(as_iso(book("b2", "Mended"), deletion("b1")), "updates/north-2026-02.mrc")
        (reader := threading.Thread(target=read, args=(server.url,))).start()
        try:
            for step in range(1, 500, 3):
                command = [sys.executable, "-c", KILLED_AT, store, union, str(step)]
                done = subprocess.run(command, env=os.environ | {"PYTHONPATH": ROOT / "platform"})
                if len(catalogue.history()) > 2:
                    break
                assert done.returncode == -signal.SIGKILL
                assert set(lines_of(catalogue)) == before
        finally:
            stop.set()
            reader.join()
        assert (step > 9, statuses) == (True, {200})
        assert not any(each.changed or each.error for each in catalogue.sync(union))
        assert (titles(catalogue)["b2"], len(titles(catalogue))) == ("Mended", 9)
        listed = json.loads(requests.get(f"{server.url}/libraries?format=json").text)
        assert listed["libraries"][0]["records"] == 9
