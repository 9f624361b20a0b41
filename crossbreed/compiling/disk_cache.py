"""Keeps machine code on disk."""

import contextlib
import warnings
from functools import cache
from typing import Any

from crossbreed.compiling.frozen import frozen_digest


@cache
def disk_cache() -> type:
    from numba.core.caching import FunctionCache

    class DiskCache(FunctionCache):  # type: ignore[misc]
        """Keyed by all that is frozen into the code. A cache that fails is a cache that misses."""

        def __init__(self, owner: Any) -> None:
            super().__init__(owner.py_func)
            self.owner = owner

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            module = self.owner.py_func.__module__
            return signature, codegen.magic_tuple(), module, frozen_digest(self.owner)

        def load_overload(self, signature: Any, context: Any) -> Any:
            with contextlib.suppress(Exception):
                return super().load_overload(signature, context)

        def save_overload(self, signature: Any, code: Any) -> None:
            with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
                super().save_overload(signature, code)

    return DiskCache
