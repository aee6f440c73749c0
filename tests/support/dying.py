"""Work that ends its own process."""

import os
import signal


def at_once(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def once_after(mark, work, partition):
    """Its files are written, and its result is lost."""
    result = work(partition)
    if not mark.exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return result


def with_another(pid, cause):
    os.kill(pid, cause)
    os.kill(os.getpid(), cause)
