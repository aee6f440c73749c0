"""A store on a disk that fills up, and on one that is read-only. Each is a private tmpfs."""

import subprocess

import pytest

from support.needs import BIN, missing, program
from support.rdf import EX

COUNT = f"wemi query items-of-work -p work={EX}book --format csv | grep -c copy"


@pytest.fixture
def on_a_disk(store, load, write, tmp_path):
    """Runs commands on a copy of a store with two items. Gives each one's status and output."""
    load(":copy1 w:instantiates :book . :copy2 w:instantiates :book . :book dct:title 'Tale' .")
    write("".join(f":copy{n} w:instantiates :book ." for n in range(12_000)), "large.ttl")
    write(":copy3 w:instantiates :book .", "small.ttl")
    (tmp_path / "disk").mkdir()
    mount = "mount -t tmpfs -o size=20m none disk"
    for as_root in (["--map-root-user"], []):
        shell = [program("unshare"), *as_root, "--mount", "sh", "-c"]
        if not subprocess.run([*shell, mount], cwd=tmp_path, capture_output=True).returncode:
            break
    else:
        missing("A mount namespace")

    def on_a_disk(*commands):
        steps = (f'({command}) 2>&1; echo "=$?="' for command in commands)
        script = "\n".join([f"{mount} && cp -a {store} disk/store || exit", *steps])
        environment = {"PATH": f"{BIN}:/usr/bin:/bin", "WEMI_STORE": "disk/store"}
        done = subprocess.run(
            [*shell, script],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        parts = [part.rpartition("=") for part in done.stdout.split("=\n")[:-1]]
        return [(int(status), output.strip()) for output, _, status in parts]

    return on_a_disk


@pytest.mark.parametrize(("file", "kilobytes_left"), [("small", 100), ("large", 2500)])
def test_a_full_disk_gives_a_clear_error_and_loses_nothing(on_a_disk, file, kilobytes_left):
    fill = f"cat /dev/zero >disk/filler; truncate --size=-{kilobytes_left}K disk/filler"
    _, (status, error), before, _, again, after = on_a_disk(
        fill, f"wemi load {file}.ttl", COUNT, "rm disk/filler", "wemi load small.ttl", COUNT
    )
    assert (status, "could not be written" in error, "No space left" in error) == (2, True, True), (
        error
    )
    assert (before, again[0], after) == ((0, "2"), 0, (0, "3"))


def test_a_build_that_cannot_fit_is_refused_before_it_starts(on_a_disk, write):
    write("".join(f":a :p {n} ." for n in range(100_000)), "huge.ttl")
    (status, error), after = on_a_disk("wemi load huge.ttl", COUNT)
    assert (status, "too little room" in error, "Inferring" in error) == (2, True, False), error
    assert after == (0, "2")


def test_a_store_on_a_read_only_disk_is_read_and_refuses_writes(on_a_disk):
    search = "from wemi import Catalogue as C; print(len(C('disk/store').view().finder.called('tale', 5)))"
    mounted, counted, found, validated, backed_up, *writes = on_a_disk(
        "mount -o remount,ro,bind disk",
        COUNT,
        f'python -c "{search}"',
        "wemi validate",
        "wemi backup copy",
        "wemi load small.ttl",
        "wemi update 'CLEAR ALL'",
    )
    assert (mounted[0], counted, found, validated[0], backed_up[0]) == (0, (0, "2"), (0, "1"), 0, 0)
    assert writes == [(2, "Error: disk/store cannot be written: Read-only file system")] * 2
