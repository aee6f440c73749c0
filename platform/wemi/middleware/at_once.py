"""How a server's event loop asks the application for an answer that must not keep it waiting.

With `AT_ONCE` in the environment, the answer's pieces are any number of pauses, and then its whole
body. A pause is the work that has begun, to be resumed once that is readable. Or it is None, while
other such work fills the processors. The server may also give up, and ask again from a thread.
"""

from collections.abc import Callable
from typing import Protocol, TypeVar
from wsgiref.types import WSGIEnvironment

_Value = TypeVar("_Value")

# Its value is the request's body.
AT_ONCE = "wemi.at_once"
# For the thread: the work that was begun, which the application goes on with.
BEGUN = "wemi.begun"
# A dictionary that both tries of a request share.
NOTES = "wemi.notes"
# Among the notes: the version of the store that the request found.
VERSION = "version"
# Among the notes: what the event loop is to call once it has sent the answer.
AFTERWARDS = "afterwards"


def as_at_first(environ: WSGIEnvironment, name: str, value: _Value) -> _Value:
    """The value that the request's first try gave."""
    first: _Value = environ.get(NOTES, {}).setdefault(name, value)
    return first


def afterwards(environ: WSGIEnvironment, work: Callable[[], None]) -> None:
    """An event loop first sends the answer."""
    if AT_ONCE in environ:
        environ[NOTES].setdefault(AFTERWARDS, []).append(work)
    else:
        work()


class Begun(Protocol):
    def fileno(self) -> int: ...

    def close(self) -> None: ...


class NotAtOnceError(Exception):
    """Ask again from a thread."""
