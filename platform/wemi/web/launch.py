"""Hand over from the command line to the server."""

import json
import os
import re
import socket
import sys
import tempfile
from dataclasses import asdict
from typing import NoReturn

from wemi.errors import InputError
from wemi.settings import Settings

_VARIABLE = "WEMI_RESOLVED_SETTINGS"
METRICS_FOLDER = "PROMETHEUS_MULTIPROC_DIR"


def check(settings: Settings) -> None:
    """Fail now on what would otherwise fail after a long load."""
    if settings.path_prefix and not re.fullmatch(r"(/[\w.~-]+)+/?", settings.path_prefix, re.A):
        raise InputError("--path-prefix must be a plain path such as /catalogue.")
    if settings.templates and not os.path.isdir(settings.templates):
        raise InputError(f"The templates folder {settings.templates} does not exist.")
    if settings.base_iri and not re.fullmatch(r"https?://[^\s<>?]+", settings.base_iri):
        raise InputError("--base-iri must start with http:// or https://.")
    if settings.bind.startswith(("unix:", "fd://")):
        return
    host, _, port = settings.bind.rpartition(":")
    if not port.isdecimal() or int(port) > 65535:
        raise InputError(f"--bind takes HOST:PORT, such as 127.0.0.1:8000, not {settings.bind!r}.")
    family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
    try:
        socket.create_server((host.strip("[]"), int(port)), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {settings.bind}: {error.strerror}. Choose another with --bind."
        ) from None


def command(module: str) -> list[str]:
    # -P keeps the user's current folder, which may hold any Python file, off the import path.
    return [sys.executable, "-P", "-m", module]


def environment(settings: Settings) -> dict[str, str]:
    """Settings travel in the environment, where other users cannot read the token."""
    return {**os.environ, _VARIABLE: json.dumps(asdict(settings))}


def inherited_settings() -> Settings:
    values = json.loads(os.environ.pop(_VARIABLE))
    values.update({name: tuple(v) for name, v in values.items() if isinstance(v, list)})
    return Settings(**values)


def become_server(settings: Settings) -> NoReturn:
    """Start afresh: the engine's threads, once started, do not survive gunicorn's forks."""
    sys.stdout.flush()
    sys.stderr.flush()
    # The metrics library reads this as it is imported. The server removes the folder as it ends.
    os.environ[METRICS_FOLDER] = tempfile.mkdtemp(prefix="wemi-metrics-")
    os.execve(sys.executable, command("wemi.web.server"), environment(settings))
