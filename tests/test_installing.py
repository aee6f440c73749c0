import shutil
import subprocess
import sys

import pytest
import requests

from support import servers
from support.needs import ROOT, program
from support.rdf import EX


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit, so that what is not tracked cannot leak into the install."""
    folder, git = tmp_path_factory.mktemp("repository"), program("git")
    listed = call(git, "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@wemi.example"]
    for step in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        call(git, *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """The first install brings the dependencies, and the second finds them there."""
    folder = tmp_path_factory.mktemp("venv")
    call(sys.executable, "-m", "venv", "--without-pip", folder)
    return folder


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_an_install_loads_queries_and_serves_outside_the_checkout(
    kind, repository, venv, tmp_path, write
):
    pip, wemi = [sys.executable, "-m", "pip"], venv / "bin/wemi"
    source = f"git+{repository.as_uri()}"
    if kind == "wheel":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, repository)
        (source,) = tmp_path.glob("*.whl")
    pip += ["--python", venv / "bin/python"]
    if wemi.exists():
        call(*pip, "uninstall", "--yes", "openwemi-platform")
    assert not wemi.exists()
    call(*pip, "install", "--no-compile", source)

    call(wemi, "load", write(":copy w:instantiates :work ."), cwd=tmp_path)
    assert EX + "copy" in call(wemi, "query", "items-of-work", "-p", f"work={EX}work", cwd=tmp_path)
    with servers.wemi(tmp_path / "wemi-store", "--demo", executable=wemi, cwd=tmp_path) as server:
        assert "Hamlet" in requests.get(server.url, timeout=30).text
        assert requests.get(f"{server.url}/static/site.css", timeout=30).ok
        assert server.values(f"SELECT ?p {{ <{EX}copy> ?p ?o }}") == []
