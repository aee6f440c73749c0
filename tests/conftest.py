import gc
import os
import shutil
from contextlib import ExitStack, suppress
from functools import cache

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, Phase, settings

from support import servers
from support.needs import shared
from support.rdf import PREFIXES
from wemi import Catalogue
from wemi.bundled_files import DATA
from wemi.child_process import KEEP_THREAD_STACKS
from wemi.cli import commands
from wemi.settings import Settings
from wemi.web.app import create_app
from wemi.writing import built_in

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    # Shrinking a case that writes to a store can take many minutes.
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

for name in [name for name in os.environ if name.startswith("WEMI_")]:
    del os.environ[name]

# Real catalogues leave millions of objects, which the cycle collector would keep walking.
gc.set_threshold(50_000, 20, 20)

# These are for the processes that the tests start, each of which would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.update(KEEP_THREAD_STACKS)

# Every write to a store syncs a hundred files. The largest stores here need a few gigabytes.
with suppress(OSError):
    if "TMPDIR" not in os.environ and shutil.disk_usage("/dev/shm").free > 12 << 30:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a server or a time limit."""
    return len(os.sched_getaffinity(0)) + 1 if hasattr(os, "sched_getaffinity") else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a module's servers or stores run in one process, which sets them up once."""
    for item in items:
        fixtures = (found[-1] for found in item._fixtureinfo.name2fixturedefs.values())
        shares = any(fixture.scope == "module" for fixture in fixtures)
        if shares and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def store_maker(tmp_path_factory):
    """Makes empty stores. Copying one is quicker than building the vocabulary again."""
    template = tmp_path_factory.mktemp("template") / "store"
    Catalogue(template).prepare()
    return lambda: shutil.copytree(template, tmp_path_factory.mktemp("store") / "store")


@pytest.fixture(scope="session")
def new_store(tmp_path_factory):
    return store_maker(tmp_path_factory)


@pytest.fixture
def new_lean_store(tmp_path_factory, monkeypatch):
    """With few alignments, for tests that change the schema at every step."""
    kept = ("vocabulary/openwemi", "vocabulary/wemi", "alignments/edm")
    files = {name: text for name, text in built_in._files().items() if name.startswith(kept)}
    monkeypatch.setattr(built_in, "_files", lambda: files)
    for name in ("digest", "graphs"):
        monkeypatch.setattr(built_in, name, cache(getattr(built_in, name).__wrapped__))
    return store_maker(tmp_path_factory)


@pytest.fixture
def store(new_store):
    path = new_store()
    yield path
    # A stopped server's worker may be removing its own working folder.
    shutil.rmtree(path.parent, ignore_errors=True)


@pytest.fixture
def catalogue(store):
    with Catalogue(store) as opened:
        yield opened


@pytest.fixture
def write(tmp_path):
    """Writes a file. Text is Turtle under the usual prefixes; bytes are written as they are."""

    def write(content, name="data.ttl"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else (PREFIXES + content).encode())
        return path

    return write


@pytest.fixture
def load(catalogue, write):
    return lambda content, name="data.ttl", **options: catalogue.load(
        write(content, name), **options
    )


@pytest.fixture
def run(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, env=None, **options):
        environment = {"WEMI_STORE": str(store), **(env or {})}
        arguments = list(map(str, arguments))
        return CliRunner().invoke(
            commands, arguments, env=environment, catch_exceptions=False, **options
        )

    return run


@pytest.fixture(scope="session")
def demo(new_store):
    with Catalogue(new_store()) as opened:
        opened.load(DATA / "examples", tables=True)
        opened.sync(DATA / "example-union" / "libraries.yaml")
        yield opened


@pytest.fixture(scope="session")
def real(new_store):
    """A folder of real data, loaded once. Its tests are one xdist_group, so they share the load."""

    @cache
    def real(folder):
        catalogue = Catalogue(new_store())
        ontologies = [shared("vocabularies/doremus.ttl")] * (folder == "frbroo")
        catalogue.load(shared(f"data/{folder}"), *ontologies)
        return catalogue

    return real


@pytest.fixture(scope="session")
def other_store(tmp_path_factory):
    """The address of a real Oxigraph or Virtuoso server, started once."""
    with ExitStack() as stack:

        @cache
        def other_store(kind):
            server = stack.enter_context(
                getattr(servers, kind)(tmp_path_factory.mktemp(kind) / "db")
            )
            if kind == "virtuoso":
                return server.endpoint.replace("//", "//dba:dba@") + "-auth"
            return server.endpoint

        yield other_store


@pytest.fixture(scope="module", params=["embedded", "oxigraph", "virtuoso"])
def served(request, other_store):
    """The settings that read a catalogue from each kind of store in turn."""

    def served(catalogue):
        if request.param == "embedded":
            return {}
        catalogue.publish(url := other_store(request.param))
        return {"backend": url}

    served.kind = request.param
    return served


@pytest.fixture
def client_for():
    with ExitStack() as stack:

        def client_for(store, **options):
            app = create_app(Settings(store=str(store), **options))
            app.testing = True
            stack.callback(app.extensions["wemi"].close)
            return app.test_client()

        yield client_for


@pytest.fixture
def client(client_for, store):
    return client_for(store, token="a-token-for-tests")
