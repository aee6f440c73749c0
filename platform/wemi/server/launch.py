"""Hand over from the command line to the server."""

import os
import re
import socket
import sys
import tempfile
from typing import NoReturn

from wemi import child_process
from wemi.errors import InputError
from wemi.middleware import METRICS_FOLDER
from wemi.settings import Settings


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


def become_server(settings: Settings) -> NoReturn:
    """Start afresh: the engine's threads, once started, do not survive gunicorn's forks."""
    sys.stdout.flush()
    sys.stderr.flush()
    # The metrics library reads this as it is imported. The server removes the folder as it ends.
    os.environ[METRICS_FOLDER] = tempfile.mkdtemp(prefix="wemi-metrics-")
    command = child_process.command("wemi.server.under_gunicorn")
    os.execve(sys.executable, command, child_process.environment(settings))
