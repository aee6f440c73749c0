"""A linked data platform for OpenWEMI. The names in `__all__` are the whole public API."""

from typing import TYPE_CHECKING, Any

from wemi.errors import WemiError

if TYPE_CHECKING:
    from wemi.catalogue import Catalogue

__all__ = ["Catalogue", "WemiError"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `wemi --help` does not load the engines.
    if name == "Catalogue":
        from wemi.catalogue import Catalogue

        return Catalogue
    raise AttributeError(f"module 'wemi' has no attribute {name!r}")
