"""Errors whose message is written for the user."""

# The SERVICE relay's own words follow this, where an error of the engine passes them on.
RELAY_FAILURE = "wemi relay: "


class WemiError(Exception):
    """The base of every error that wemi raises on purpose."""


class StoreError(WemiError):
    """The store cannot be opened or written."""


class ClusterError(StoreError):
    """The cluster that a write is shared out on is out of reach, or gave up."""


class InputError(WemiError):
    """Data or an argument cannot be read."""


class QueryError(WemiError):
    """A query, an update or one of their parameters is at fault."""


class NotFoundError(WemiError):
    """No query, graph or snapshot has the given name."""


class RefusedError(WemiError):
    """The request is well-formed but not allowed."""


class LimitError(WemiError):
    """Work was stopped at a limit of time, memory or capacity."""


class FormatError(WemiError):
    """The answer cannot be written in the format asked for."""


class RemoteError(WemiError):
    """Another SPARQL endpoint failed to give a usable answer."""


class NonConformingError(WemiError):
    """Validation found violations, so a write was refused."""


class BackendError(WemiError):
    """The store that `--backend` names, or that is being published to, gave no usable answer."""


class PreconditionError(WemiError):
    """The store is not in the state that the request was made for."""
