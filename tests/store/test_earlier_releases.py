"""Stores and publications that a released commit really wrote."""

import fcntl
import os
import shutil
import subprocess
import sys

import pytest
import requests

from support import servers
from support.matching import entry, stored_clusters, work
from support.needs import ROOT, missing, program
from support.pages import BROWSER, visit
from support.rdf import EX, PREFIXES, column, declared, exported, table, text_rows
from support.records import as_iso
from wemi import Catalogue, WemiError
from wemi.settings import Settings

FORMAT_1, WITH_MATCHES = "a0377c0", "7b54718"
RECORDS = """
:work a bf:Work ; bf:title [ bf:mainTitle 'Tale /' ] ; bf:contribution [ bf:agent :rook ] ; :pages '007'^^xsd:int .
:rook rdfs:label 'Rook' . :german bf:translationOf :work ; bf:language 'ger' .
[] bf:instanceOf :german ; bf:copyrightDate 'c1960' ; bf:title [ bf:mainTitle 'Märchen' ] ; bf:hasItem :copy .
:copy bf:heldBy [ rdfs:label 'Town' ] .
:one w:commonWork :two, 'text' . [] w:commonWork 'text' .
"""
COPY = {"item": "copy", "title": "Märchen", "language": "de", "year": "1960", "holder": "Town"}
# Until it is rebuilt, a catalogue holds only what the alignments of its day inferred.
KNOWN_THEN = ("item", "title", "language")


def released(commit, folder):
    """Runs the released command."""
    command = [program("git"), "-C", ROOT, "archive", "--output", folder / "all.tar", commit]
    if subprocess.run(command, capture_output=True).returncode:
        missing(f"The commit {commit}")
    shutil.unpack_archive(folder / "all.tar", folder, filter="data")

    def release(store, *arguments):
        command = [sys.executable, "-m", "wemi", "--store", store, *arguments]
        environment = os.environ | {"PYTHONPATH": str(folder / "platform")}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    return release


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return released(FORMAT_1, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def written(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    (folder / "records.ttl").write_text(PREFIXES + declared() + RECORDS)
    (folder / "more.ttl").write_text(PREFIXES + ":poem a w:Work ; dct:title 'Poem' .")
    for name in ("records.ttl", "more.ttl"):
        release(folder / "store", "load", folder / name)
    assert not list(folder.glob("store/snapshots/*/descriptions"))
    return folder / "store"


@pytest.fixture
def old_store(written, tmp_path):
    return shutil.copytree(written, tmp_path / "store")


def answers_in_words(catalogue, columns=COPY):
    (row,) = text_rows(catalogue.query("copies-of-work", work=EX + "work"))
    assert {name: row[name] for name in columns} == {name: COPY[name] for name in columns}
    (row,) = text_rows(catalogue.query("works-by-creator", creator=EX + "rook"))
    assert row["title"] == "Tale"
    assert table(catalogue.query("common-work-clusters")) == [("one", "3")]


def test_a_store_opens_whole_and_gains_descriptions(release, old_store, client_for):
    loaded = release(old_store, "export", "--format", "nquads")
    with Catalogue(old_store) as catalogue:
        answers_in_words(catalogue)
        assert sorted(exported(catalogue).splitlines()) == sorted(loaded.splitlines())
        assert [(r.name, r.levels["Work"], r.models) for r in catalogue.report()] == [
            ("more.ttl", 1, ["OpenWEMI"]),
            ("records.ttl", 2, ["BIBFRAME", "OpenWEMI"]),
        ]
        client = client_for(old_store)
        assert client.get("/search?q=maerchen+town&format=json").json["total"] == 1
        assert "Town" in client.get(f"/resource?iri={EX}work").text
        (row,) = table(catalogue.query("summary-of-work", work=EX + "german"))
        assert row[1:] == ("Tale", "Rook", "1960", None, "1", "1")
        assert column(catalogue.query("copies-of-work", work=row[0]), "library") == ["records.ttl"]

        before_more = next(v for v in catalogue.history() if v.action == "load records.ttl")
        catalogue.rollback(before_more.number)
        answers_in_words(catalogue)
        assert [report.name for report in catalogue.report()] == ["records.ttl"]


def test_a_store_that_cannot_be_written_is_described_on_the_spot(old_store, client_for):
    # Permissions do not stop root, and a lock that cannot be opened stops anyone.
    (old_store / "lock").unlink()
    (old_store / "lock").mkdir()
    with Catalogue(old_store) as catalogue:
        answers_in_words(catalogue, KNOWN_THEN)
        with pytest.raises(WemiError, match="upgrades"):
            catalogue.report()
    client = client_for(old_store)
    for path, text in {
        f"/resource?iri={EX}work": "Märchen",
        "/search?q=rook": "Tale",
        "/works?language=German": "1 work",
        "/sources": "records.ttl",
        "/": "Poem",
    }.items():
        assert text in client.get(path).text, path


def test_a_server_answers_from_the_old_snapshot_until_it_has_upgraded(old_store):
    def snapshot():
        assert (
            "Märchen" in requests.get(f"{server.url}/resource?iri={EX}work", headers=BROWSER).text
        )
        assert server.values("SELECT ?i { ?i a openwemi:Item }") == [(f"{EX}copy",)]
        return requests.get(f"{server.url}/healthz").json()["snapshot"]

    old = (old_store / "CURRENT").read_text().strip()
    # The upgrade lasts for as long as the writers' lock is held here.
    with (old_store / "lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with servers.wemi(old_store) as server:
            servers.wait_until(lambda: "Upgrading" in server.log.read_text())
            assert snapshot() == old
            fcntl.flock(lock, fcntl.LOCK_UN)
            servers.wait_until(lambda: snapshot() != old)
            assert requests.get(f"{server.url}/queries/summary-of-work?work={EX}work").ok


def test_a_store_is_read_as_it_is_where_that_is_asked(release, old_store, run):
    done = run("query", "ASK { ?i a w:Item }", "--no-upgrade", "--store", old_store)
    assert done.stdout.strip() == "true"
    assert b"copy" in release(old_store, "export")


def test_a_publication_is_described_on_the_spot(release, old_store, other_store, tmp_path):
    release(old_store, "publish", url := other_store("oxigraph"))
    with Catalogue.configured(Settings(str(tmp_path / "none"), backend=url)) as catalogue:
        answers_in_words(catalogue, KNOWN_THEN)


@pytest.fixture(scope="module")
def latest(tmp_path_factory):
    return released(WITH_MATCHES, tmp_path_factory.mktemp("latest"))


def test_a_matched_store_gains_works_and_its_release_then_refuses_it(latest, tmp_path, client_for):
    store, bees = tmp_path / "store", "650 _0$aBees"
    for n in "12":
        (tmp_path / f"{n}.mrc").write_bytes(as_iso(entry(n, "Ek, Al", "Far hills", bees)))
    latest(store, "load", "--match", tmp_path / "1.mrc", tmp_path / "2.mrc")
    (frozen := shutil.copytree(store, tmp_path / "frozen") / "lock").unlink()
    frozen.mkdir()
    with Catalogue(frozen.parent) as catalogue, pytest.raises(WemiError, match="upgraded"):
        catalogue.query("summary-of-work", work=work(1))
    client = client_for(frozen.parent)
    for path in ("/", '/search?q="far+hills"', "/works?sort=year", f"/resource?iri={work(1)}"):
        assert "Far hills" in visit(client, path).text
    assert client.get("/works?format=json&creator=Ek,+Al").json["facets"]["creator"] == [["Ek, Al", 1]]  # fmt: skip

    with Catalogue(store) as catalogue:
        (row,) = table(catalogue.query("works-on-subject", subject="bees"))
        assert row[1:] == ("Far hills", "Ek, Al", None, "en", "2", "2")
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        latest(store, "unload", "1.mrc")
    assert b"has store format 2" in refusal.value.stderr
    with Catalogue(store) as catalogue:
        catalogue.unload("1.mrc")
        assert column(catalogue.query("summary-of-work", work=work(2))) == [row[0]]


def test_stored_matches_and_decisions_stay_and_can_be_decided_on(latest, tmp_path, client_for):
    release, store = latest, tmp_path / "store"
    titles = ["Far hills"] * 4 + ["Poems"] * 2
    (tmp_path / "a.mrc").write_bytes(as_iso(*(entry(n, "Ek, Al", t) for n, t in enumerate(titles))))
    (tmp_path / "b.csv").write_text(f"resource,other,decision\n{work(0)},{work(3)},reject\n")
    release(store, "load", tmp_path / "a.mrc")
    release(store, "match", "--decisions", tmp_path / "b.csv")
    loaded = release(store, "export", "--format", "nquads")
    with Catalogue(store) as catalogue:
        assert sorted(exported(catalogue).splitlines()) == sorted(loaded.splitlines())
        assert stored_clusters(catalogue) == {frozenset("012")}
        client, token = client_for(store, token="t" * 20), {"Authorization": f"Bearer {'t' * 20}"}
        (doubt,) = client.get("/matches?format=json").json["matches"]
        assert (doubt["records"], "Poems" in client.get("/matches").text) == (None, True)
        for form in (doubt | {"decision": "accept"}, {"decision": "split", "resource": work(0)}):
            assert client.post("/matches", data=form, headers=token).status_code == 204
        assert stored_clusters(catalogue) >= {frozenset("45")}
        assert client.get("/matches?format=json").json["matches"] == []
        catalogue.match(apply=True)
        assert stored_clusters(catalogue) == {frozenset("123"), frozenset("45")}
        catalogue.rollback(next(v.number for v in catalogue.history() if v.action == "load a.mrc"))
        assert stored_clusters(catalogue) == set()
        assert column(catalogue.query("summary-of-work", work=work(0)), "title") == ["Far hills"]
