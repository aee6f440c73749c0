"""What a test needs from outside the checkout. Missing, it skips; in CI, it fails."""

import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
BIN = Path(sys.executable).parent


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must have it")
    pytest.skip(f"{what} is missing")


def shared(path):
    found = ROOT.parent / "shared" / path
    return found if found.exists() else missing(f"../shared/{path}")


def program(name):
    return shutil.which(name, path=f"{BIN}{os.pathsep}{os.environ['PATH']}") or missing(name)


def node_module(path):
    program("node")
    found = ROOT / "tests" / "node_modules" / path
    return found if found.exists() else missing(f"The npm package {path}")
