"""Pickles in a store, which may come from anywhere and must not be able to run code."""

import io
import pickle
from typing import Any

from wemi.errors import StoreError


class Unpickling:
    """It makes plain values, and instances of these classes alone."""

    def __init__(self, *classes: type) -> None:
        by_name = {(each.__module__, each.__name__): each for each in classes}

        class Unpickler(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                if (module, name) not in by_name:
                    raise StoreError(f"{module}.{name} does not belong in a store.")
                return by_name[module, name]

        self._unpickler = Unpickler

    def __call__(self, data: bytes) -> Any:
        return self._unpickler(io.BytesIO(data)).load()
