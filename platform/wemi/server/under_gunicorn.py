"""The application under gunicorn."""

import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from typing import Any

import gunicorn.http.message
from flask import Flask
from gunicorn.app.base import BaseApplication

from wemi import child_process
from wemi.capped.pool import MAX_RUNNING, MAX_WAITING
from wemi.middleware import METRICS_FOLDER
from wemi.settings import Settings
from wemi.web.app import create_app
from wemi.web.handing_over import PAGES_AT_ONCE

MAX_URL_BYTES = 2 << 20
_OTHER_THREADS = 8


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, settings: Settings) -> None:
        # An upgrade is left to the background, so that no request waits for it.
        self.settings, self.application = settings, create_app(replace(settings, no_upgrade=True))
        super().__init__()

    def load_config(self) -> None:
        # Clients send long queries by GET. gunicorn offers 8 KB or no limit at all.
        gunicorn.http.message.MAX_REQUEST_LINE = MAX_URL_BYTES
        options = {
            "bind": self.settings.bind,
            "workers": self.settings.workers,
            # With a back end, even a cached answer may wait for the network.
            "worker_class": "wemi.server.waiting_worker.WaitingWorker"
            if self.settings.backend
            else "wemi.server.loop_worker.LoopWorker",
            "threads": MAX_RUNNING + PAGES_AT_ONCE + 2 * MAX_WAITING + _OTHER_THREADS,
            "limit_request_line": MAX_URL_BYTES,
            "keepalive": 15,
            "graceful_timeout": math.ceil(self.settings.query_timeout) + 5,
            "on_exit": lambda _: shutil.rmtree(os.environ[METRICS_FOLDER], True),
            "loglevel": "warning",
            # Whether forwarded headers count is for --proxies to say.
            "forwarded_allow_ips": "",
            "control_socket_disable": True,
            "when_ready": self._when_ready,
        }
        for name, value in options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Flask:
        return self.application

    def _when_ready(self, arbiter: Any) -> None:
        if self.settings.report_limit or not self.settings.no_upgrade:
            self._background = subprocess.Popen(
                [*child_process.command("wemi.server.background"), str(os.getpid())],
                env=child_process.environment(replace(self.settings, token=None)),
                start_new_session=True,
            )
        address = f"{arbiter.LISTENERS[0]}{self.settings.path_prefix.rstrip('/')}/"
        served = "the back end" if self.settings.backend else self.settings.store
        access = "writes need the token" if self.settings.token else "read-only"
        print(f"Serving {served} at {address} ({access})", file=sys.stderr, flush=True)


if __name__ == "__main__":
    _Server(child_process.inherited_settings()).run()
