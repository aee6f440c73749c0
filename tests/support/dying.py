"""Work that ends its own process."""

import os
import signal

from wemi.store import new_database


def fill_and_die(cause, times, *arguments):
    new_database._fill(*arguments)
    folder = arguments[-1]
    if (deaths := len(list(folder.parent.glob("death-*")))) < times:
        (folder.parent / f"death-{deaths}").touch()
        (folder / "bulk-1.sst").touch()
        os.kill(os.getpid(), cause)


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
