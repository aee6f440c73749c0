"""The catalogue: what the command line, the web layer and Python programs all use."""

from wemi.catalogue.api import Catalogue

__all__ = ["Catalogue"]
