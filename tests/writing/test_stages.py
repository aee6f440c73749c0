import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support import servers
from support.matching import entry, stored_clusters, varied_records, work
from support.needs import ROOT
from support.rdf import column, exported
from support.records import as_iso
from support.stores import in_small_partitions, name_of, whole
from wemi import Catalogue, WemiError
from wemi.bundled_files import DATA
from wemi.inference import maintenance
from wemi.workers import Workers


@pytest.fixture
def files(write):
    blank = "[] a w:Work ; dct:title 'red twins' ." * 50
    return [write(as_iso(*varied_records(90)), "a.mrc"), write(blank, "b.ttl"), DATA / "examples"]


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", 10)
    in_small_partitions(monkeypatch.setattr)


@pytest.mark.usefixtures("as_if_large")
def test_the_result_is_the_same_for_any_number_of_jobs(new_store, files, monkeypatch):
    shared, hand_over = set(), Workers._hand_over

    def noting(workers, work, partition):
        shared.add(name_of(work))
        return hand_over(workers, work, partition)

    monkeypatch.setattr(Workers, "_hand_over", noting)
    found = []
    for jobs in (1, 2, 5):
        with Catalogue(new_store(), jobs=jobs) as catalogue:
            report = catalogue.load(*files, tables=True, match=True)
            in_order = list(catalogue.view().finder.all_records())
            found.append((whole(catalogue), in_order, str(report).splitlines()[1:]))
        assert bool(shared) == (jobs > 1)
    assert found[0] == found[1] == found[2]
    assert shared == {"interpreted", "_of_partition", "_by_subject", "_profiled", "_of_resources", "_of_people"}  # fmt: skip


@pytest.mark.quick
def test_partitions_give_what_a_write_in_place_does(new_store, write, monkeypatch):
    path = write(as_iso(*varied_records(60)), "a.mrc")
    with Catalogue(new_store()) as small, Catalogue(new_store(), jobs=1) as large:
        small.load(path, match=True)
        monkeypatch.setattr(maintenance, "SMALL_CHANGE", 10)
        in_small_partitions(monkeypatch.setattr)
        large.load(path, match=True)
        assert len(stored_clusters(large)) > 5
        assert whole(small) == whole(large)


@pytest.mark.parametrize("small_change", [10_000, 10], ids=["in place", "from files"])
def test_a_load_that_matches_is_one_snapshot(catalogue, write, monkeypatch, small_change):
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", small_change)
    path, before = write(as_iso(*varied_records(30)), "a.mrc"), exported(catalogue)
    assert "Stored as the source" in str(catalogue.load(path, match=True))
    again = catalogue.load(path, match=True)
    assert (again.changed, "stored already" in str(again)) == (False, True)
    assert [version.action for version in catalogue.history()] == ["load a.mrc", "create"]
    path.write_bytes(as_iso(*(entry(n, "Ek, Al", "Far hills") for n in "xy")))
    assert catalogue.load(path, match=True).levels["Work"] == 2
    assert stored_clusters(catalogue) == {frozenset("xy")}
    catalogue.rollback(1)
    assert exported(catalogue) == before


@pytest.mark.usefixtures("as_if_large")
def test_blank_works_that_read_alike_keep_an_address_each(catalogue, load):
    others = "".join(f":w{n} a w:Work ." for n in range(200))
    load(others + "[] a w:Work ; dct:title 'Twins' ." * 120)
    hits = catalogue.view().finder.called("twins", 200)
    assert len({hit.brief.key for hit in hits}) == 120


@pytest.mark.usefixtures("as_if_large")
def test_faults_come_in_the_order_of_the_file(catalogue, write, tmp_path):
    """The parser runs ahead of the workers, and each finds faults of its own."""
    raw = [as_iso(entry(n, "Ek, Al", f"Book {n}")) for n in range(60)]
    raw[10] = raw[10].replace(b"Book 10", b"\xff" * 7).replace(b"Ek", "é".encode())
    raw[20] = raw[20][:30] + b"!" * 10 + raw[20][40:]
    path = write(b"".join(raw), "a.mrc")
    with pytest.raises(WemiError, match="record 11"):
        catalogue.load(path, encoding="utf-8")
    catalogue.load(path, encoding="utf-8", skip_invalid=True, rejects=tmp_path / "rejects")
    places = [line for line in (tmp_path / "rejects").read_text().splitlines() if line[:1] == "#"]
    assert ["record 11" in places[0], "record 21" in places[1], len(places)] == [True, True, 2]
    assert column(catalogue.query("summary-of-work", work=work(59)), "title") == ["Book 59"]


# It has no guard for `__main__`, as users' scripts often have none.
KILLED_AT = """
import os, signal, sys, wemi, wemi.settings, wemi.store.folder
from benchmarks.timing import family
from support.stores import in_small_partitions
from wemi.inference import maintenance

store, path, moment, cause = sys.argv[1:]
# A shell has its background jobs ignore it.
signal.signal(signal.SIGINT, signal.default_int_handler)

def progress(message):
    if message.startswith(moment):
        print(*family(str(os.getpid())), flush=True)
        os.kill(os.getpid(), int(cause))

maintenance.SMALL_CHANGE = 10
in_small_partitions()
replace = wemi.store.folder.replace_text
wemi.store.folder.replace_text = lambda *given: progress("Publishing") or replace(*given)
wemi.Catalogue.configured(wemi.settings.Settings(store, jobs=2), progress).load(path, match=True)
"""
MOMENTS = ["Reading", "Inferring", "Matching: comparing", "Describing", "Writing", "Publishing"]


def test_a_kill_at_any_stage_loses_nothing_and_leaves_nothing(store, catalogue, load, write):
    load(":a a w:Work ; dct:title 'red' .")
    before, path = whole(catalogue), write(as_iso(*varied_records(90)), "a.mrc")
    paths = os.pathsep.join(map(str, (ROOT / "platform", ROOT, ROOT / "tests")))

    def killed_at(moment, cause):
        command = [sys.executable, "-c", KILLED_AT, store, path, moment, str(int(cause))]
        environment = os.environ | {"PYTHONPATH": paths}
        return subprocess.run(command, env=environment, capture_output=True, timeout=120)

    for moment, cause in [*((m, signal.SIGKILL) for m in MOMENTS), ("Describing", signal.SIGINT)]:
        done = killed_at(moment, cause)
        assert done.returncode == -cause, done.stderr.decode()
        family = [Path(f"/proc/{int(pid)}") for pid in done.stdout.split()]
        assert len(family) > 1 or moment in ("Publishing", "Inferring")
        for process in family:
            servers.wait_until(lambda at=process: servers.process_facts(at)[0] in (None, "Z"))
        assert whole(catalogue) == before
    assert killed_at("never", 0).returncode == 0
    assert len(stored_clusters(catalogue)) > 5
    assert sorted(os.listdir(store)) == ["CURRENT", "lock", "snapshots", "wemi-store.json"]
    parts = ["data", "descriptions", "ledger", "manifest.json", "matching", "search"]
    assert sorted(os.listdir(catalogue.view().snapshot.path)) == parts
