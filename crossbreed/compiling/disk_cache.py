"""Keeps machine code on disk, under a key of all that went into it."""

import contextlib
import warnings
from functools import cache
from typing import Any

import numpy as np

from crossbreed.compiling.frozen import Frozen

_SETTINGS = (
    *("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DISABLE_INTEL_SVML", "ENABLE_AVX"),
    *("DEBUGINFO_DEFAULT", "EXTEND_VARIABLE_LIFETIMES", "DEBUG_NRT", "USE_LEGACY_TYPE_SYSTEM"),
)
"""Those of Numba's settings that alter the code that it makes."""


@cache
def disk_cache() -> type:
    from numba.core import config
    from numba.core.caching import FunctionCache

    class DiskCache(FunctionCache):  # type: ignore[misc]
        """A cache that fails is a cache that misses. What is not fully known is not kept."""

        def __init__(self, owner: Any) -> None:
            super().__init__(owner.py_func)
            self.owner = owner
            self._cache_file: Any = _Labelled(self._cache_file)

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            frozen = Frozen(self.owner)
            if frozen.unknown or frozen.borrows:
                raise LookupError("no key would tell this code from other code")
            settings = [str(getattr(config, name, None)) for name in _SETTINGS]
            made_by = codegen.magic_tuple(), np.__version__, *settings
            return signature, made_by, self.owner.py_func.__module__, frozen.digest

        def load_overload(self, signature: Any, context: Any) -> Any:
            with contextlib.suppress(Exception):
                return super().load_overload(signature, context)

        def save_overload(self, signature: Any, code: Any) -> None:
            with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
                super().save_overload(signature, code)

    return DiskCache


class _Labelled:
    """Numba's files, with the key beside the code.

    Numba writes the index first, and uses the names of files again. So after a write that failed,
    or two at once, the index may point to other code.
    """

    def __init__(self, files: Any) -> None:
        self.files, self.flush = files, files.flush

    def save(self, key: Any, code: Any) -> None:
        self.files.save(key, (key, code))

    def load(self, key: Any) -> Any:
        label, code = self.files.load(key) or (None, None)
        return code if label == key else None
