import os
import random
import shutil
from contextlib import nullcontext, suppress

import pytest

from support import servers
from support.rdf import EX, PREFIXES, ask
from wemi import Catalogue, WemiError
from wemi.inference import maintenance
from wemi.store import kept_open
from wemi.store.database import Database


@pytest.fixture
def openings(monkeypatch):
    """The names of the databases that have been opened for writing."""
    names, start = [], Database.__init__

    def noting(self, path, *, writable=False):
        names.extend([path.name] * writable)
        start(self, path, writable=writable)

    monkeypatch.setattr(Database, "__init__", noting)
    return names


def serve(catalogue, update):
    with catalogue.folder.serving():
        catalogue.update(PREFIXES + update)


def working_folders(store):
    return list(store.glob(".wemi-working-*"))


def content(catalogue):
    view = catalogue.view()
    databases = (view.snapshot.data, view.snapshot.descriptions)
    found = len(view.finder.called("title", 99))
    return [set(map(str, each.engine)) for each in databases], view.manifest.properties, found


def test_databases_are_opened_once_for_a_run_of_writes(catalogue, store, openings, monkeypatch):
    monkeypatch.setattr(kept_open, "_MOST_WRITES", 3)
    catalogue.prepare()
    counts = []
    for n in range(5):
        openings.clear()
        serve(catalogue, f"INSERT DATA {{ :w{n} a w:Work }}")
        counts.append(len(openings))
    assert counts == [3, 0, 0, 3, 0]
    assert catalogue.view().manifest.levels()["Work"] == 5
    catalogue.close()
    assert not working_folders(store)


def test_a_snapshot_never_changes_with_the_databases_that_it_came_from(catalogue):
    def files():
        return {path: path.read_bytes() for path in snapshot.path.rglob("*") if path.is_file()}

    for n in range(6):
        serve(catalogue, f"INSERT DATA {{ :w{n} dct:title 'Title {n}' }}")
        if n == 2:
            snapshot = catalogue.current_snapshot()
            before = files()
    assert files() == before
    catalogue.rollback(snapshot.manifest.number)
    assert (ask(catalogue, ":w2 ?p ?o"), ask(catalogue, ":w3 ?p ?o")) == (True, False)


def test_the_folder_goes_once_another_writer_has_moved_on(catalogue, store, monkeypatch):
    monkeypatch.setattr(kept_open, "_SECONDS_BETWEEN_LOOKS", 0.05)
    serve(catalogue, "INSERT DATA { :a a w:Work }")
    assert working_folders(store)
    Catalogue(store).update(f"INSERT DATA {{ <{EX}b> <{EX}n> 1 }}")
    servers.wait_until(lambda: not working_folders(store))


def test_without_hard_links_nothing_is_kept_open(catalogue, store, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    for n in range(2):
        serve(catalogue, f"INSERT DATA {{ :w{n} a w:Work }}")
    assert (catalogue.view().manifest.levels()["Work"], working_folders(store)) == (2, [])


def test_a_write_survives_the_loss_of_the_folder(catalogue, store):
    serve(catalogue, "INSERT DATA { :a a w:Work }")
    shutil.rmtree(*working_folders(store))
    serve(catalogue, "INSERT DATA { :b a w:Work }")
    assert catalogue.view().manifest.levels()["Work"] == 2


@pytest.mark.parametrize("seed", range(2))
def test_two_servers_leave_what_plain_writes_do(new_lean_store, monkeypatch, seed):
    """Among the writes are failed ones, rollbacks and some that start the data afresh."""
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", 4)
    choices, shared = random.Random(seed), new_lean_store()
    updates = [
        "INSERT DATA { :w% dct:title 'Title %' . :c% w:instantiates :w1 }",
        "INSERT DATA { GRAPH :g { :w% a w:Work } }",
        "DELETE WHERE { ?s w:instantiates ?o }",
        "INSERT DATA { :lost% a w:Item } ; CREATE GRAPH :h ; CREATE GRAPH :h",
        "DROP SILENT DEFAULT ; INSERT DATA { :a% dct:title 'Title' ; :n 1, 2, 3, 4, 5 }",
        "rollback",
    ]
    with Catalogue(new_lean_store()) as plain, Catalogue(shared) as a, Catalogue(shared) as b:
        for n, update in enumerate(updates[:2] + choices.sample(updates * 3, 18)):
            for catalogue in (plain, choices.choice([a, a, a, b])):
                manner = nullcontext() if catalogue is plain else catalogue.folder.serving()
                with manner, suppress(WemiError) if "lost" in update else nullcontext():
                    if update == "rollback":
                        catalogue.rollback()
                    else:
                        catalogue.update(PREFIXES + update.replace("%", str(n)))
            assert content(a) == content(plain), (n, update)
            assert not ask(a, f":lost{n} ?p ?o")
