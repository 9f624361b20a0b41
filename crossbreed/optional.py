"""Recognises another library's objects without importing the library."""

import sys


def is_instance(value: object, module: str, *classes: str) -> bool:
    """``isinstance`` for classes of a module. If that is not imported, nothing is one of them."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, c) for c in classes))
