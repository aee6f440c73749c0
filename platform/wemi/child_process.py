"""Start one of the package's modules as a process, with the settings of its parent."""

import json
import os
import sys
from dataclasses import asdict

from wemi.settings import Settings

_VARIABLE = "WEMI_RESOLVED_SETTINGS"
# Opening a database starts nearly 200 short threads. Reusing their stacks is a third quicker.
KEEP_THREAD_STACKS = {"GLIBC_TUNABLES": f"glibc.pthread.stack_cache_size={160 << 20}"}


def command(module: str) -> list[str]:
    # -P keeps the user's current folder, which may hold any Python file, off the import path.
    return [sys.executable, "-P", "-m", module]


def environment(settings: Settings) -> dict[str, str]:
    """Settings travel in the environment, where other users cannot read the token."""
    return {**KEEP_THREAD_STACKS, **os.environ, _VARIABLE: json.dumps(asdict(settings))}


def inherited_settings() -> Settings:
    values = json.loads(os.environ.pop(_VARIABLE))
    values.update({name: tuple(v) for name, v in values.items() if isinstance(v, list)})
    return Settings(**values)
