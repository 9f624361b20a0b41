"""A digest of all that Numba freezes into a function's machine code.

That is the function's own code, the globals and closure variables that it reads, and the same for
each function that it calls. Numba's disk cache looks only at the function's own file.
"""

import sys
import uuid
from types import CodeType, FunctionType, ModuleType
from typing import Any

from crossbreed.compiling.identity import Identity
from crossbreed.compiling.numba_objects import is_compiled, keeps_machine_code, overloads_of
from crossbreed.compiling.reads import LIBRARIES, is_installed

__all__ = ["Frozen", "frozen_digest", "is_compiled", "is_own_module", "names_in"]

_TRUSTED = {*LIBRARIES, "llvmlite", *sys.stdlib_module_names}
_tokens: dict[int, tuple[str, Any]] = {}


class Frozen(Identity):
    """Here Crossbreed's own code counts, and so does that of a library's Numba functions.

    Attributes:
        borrows: Whether it links in code that Numba may have made earlier, from other values.
    """

    borrows = False

    def goes_by_name(self, module: object) -> bool:
        return is_installed(module) and str(module).partition(".")[0] in _TRUSTED

    def parts(self, value: Any) -> list[Any] | None:
        overloaded = isinstance(value, FunctionType) and overloads_of(value)
        self.borrows |= bool(overloaded) or keeps_machine_code(value)
        return super().parts(value)


def frozen_digest(function: Any) -> str:
    """An object that is not understood counts as itself alone, and only in this process."""
    frozen = Frozen(function)
    tokens = [_tokens.setdefault(id(it), (uuid.uuid4().hex, it))[0] for it in frozen.unknown]
    return (Identity(frozen.digest, tokens) if tokens else frozen).digest[:16]


def names_in(code: CodeType) -> list[str]:
    """The global and attribute names that some code reads, its inner functions included."""
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in names_in(each))]


def is_own_module(value: object) -> bool:
    """Whether this is a module whose contents a user may change."""
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in LIBRARIES
