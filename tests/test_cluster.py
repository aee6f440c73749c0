"""A real Dask scheduler and its workers, on loopback."""

import os
import shutil
import signal
from contextlib import ExitStack, closing
from functools import partial
from types import SimpleNamespace

import pytest

from support import dying
from support.matching import stored_clusters, varied_records
from support.needs import ROOT
from support.records import as_iso
from support.stores import in_small_partitions, name_of, whole
from testbed import servers
from wemi import Catalogue, WemiError, cluster
from wemi.actions import open_store
from wemi.inference import maintenance
from wemi.libraries import deriving

PATHS = os.pathsep.join(map(str, (ROOT / "platform", ROOT / "tests")))


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        scheduler = stack.enter_context(servers.dask_scheduler(tmp_path / "scheduler.log"))
        started = []

        def add_worker(paths=PATHS):
            log, environment = tmp_path / f"{len(started)}.log", os.environ | {"PYTHONPATH": paths}
            started.append(
                stack.enter_context(servers.dask_worker(scheduler.port, log, environment))
            )

        address = f"tcp://127.0.0.1:{scheduler.port}"
        yield SimpleNamespace(
            address=address, add_worker=add_worker, workers=started, process=scheduler.process
        )


@pytest.fixture
def records(write, monkeypatch):
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", 10)
    monkeypatch.setattr(deriving, "_UNITS_A_PARTITION", 7)
    in_small_partitions(monkeypatch.setattr)
    return write(as_iso(*varied_records(90)), "a.mrc")


def test_a_cluster_builds_what_one_machine_does_though_a_worker_dies(
    dask, records, new_store, write, monkeypatch
):
    dask.add_worker()
    dask.add_worker()
    shared, submit = [], cluster.ClusterWorkers._submit

    def noting(workers, work, partition):
        shared.append(name := name_of(work))
        if name == "_of_resources" and shared.count(name) == 3:
            work = partial(dying.once_after, records.with_name("died"), work)
        return submit(workers, work, partition)

    monkeypatch.setattr(cluster.ClusterWorkers, "_submit", noting)
    union, found = write(b"north: {full: a.mrc}", "union.yaml"), []
    for scheduler in (None, dask.address):
        with Catalogue(new_store(), jobs=1, scheduler=scheduler) as catalogue:
            catalogue.load(records, match=True)
            found.append([whole(catalogue), list(catalogue.match())])
            assert not catalogue.sync(union).failed
            found[-1].append(whole(catalogue))
            assert len(stored_clusters(catalogue)) > 5
    assert found[0] == found[1]
    assert {"interpreted", "derived_from", "_of_partition", "_profiled", "_of_resources"} < set(
        shared
    )
    assert sorted(str(each.process.poll()) for each in dask.workers) == ["-9", "None"]


def test_a_cluster_that_cannot_do_the_work_says_why(dask, records, store, tmp_path, monkeypatch):
    def fails(cause, address=dask.address):
        with Catalogue(store, scheduler=address) as catalogue:
            with pytest.raises(WemiError, match=cause):
                catalogue.load(records)
            assert len(catalogue.history()) == 1

    with monkeypatch.context() as impatient:
        impatient.setattr(cluster, "_SECONDS_TO_JOIN", 2)
        fails("cannot be reached", f"tcp://127.0.0.1:{servers.reserve_port()}")
        fails("cannot be reached", "nonsense://127.0.0.1")
        fails("has no workers")
    for name in ("platform", "data"):
        shutil.copytree(ROOT / name, tmp_path / "other" / name)
    (tmp_path / "other/platform/wemi/more.py").write_text("# Of another release.")
    dask.add_worker(str(tmp_path / "other/platform"))
    fails("another release")


def test_errors_come_back_as_they_were_and_a_lost_scheduler_is_one(dask, tmp_path):
    dask.add_worker()
    with closing(cluster.ClusterWorkers(1, dask.address)) as workers:
        with pytest.raises(ValueError, match="three"):
            list(workers.map(int, ["1", "2", "three"]))
        with pytest.raises(WemiError, match="at the same path"):
            list(workers.map(open, [tmp_path / "unseen"] * 3))
        with pytest.raises(WemiError, match="The cluster at"):
            list(workers.map(partial(dying.with_another, dask.process.pid), [signal.SIGKILL] * 3))


def test_without_the_extra_it_says_what_to_install(run, write, monkeypatch):
    monkeypatch.setattr(open_store, "find_spec", lambda name: None)
    done = run("load", write(""), "--scheduler", "tcp://127.0.0.1:1")
    assert (done.exit_code, "[cluster]" in done.stderr) == (2, True)
