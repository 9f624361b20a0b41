"""What travels to a worker and back, as bytes. An exception arrives as itself."""

import io
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, lru_cache
from typing import Any

from crossbreed import clock
from crossbreed.compiling.events import watching_compiler
from crossbreed.compiling.frozen import frozen_digest
from crossbreed.compiling.reads import is_ours
from crossbreed.errors import InputError
from crossbreed.framework.model.problem import Problem, functions_of
from crossbreed.framework.running.workers.modules import take_over, variables_of

_CACHED: Any = type(lru_cache(len))


def pack(thing: Any) -> bytes:
    try:
        return _dumps(thing)
    except Exception as error:
        raise InputError(f"the problem cannot be sent to workers: {error}") from None


def pack_shared(thing: Any) -> bytes:
    """What all tasks share, with the variables of the user's modules that it reads."""
    return pack((variables_of(thing, _dumps), pack(thing)))


def unpack_shared(parcel: bytes) -> Any:
    import cloudpickle

    variables, thing = cloudpickle.loads(parcel)
    take_over(*variables)
    return cloudpickle.loads(thing)


def work(
    shared: Callable[[], Any], order: bytes, started: Callable[[], None] = lambda: None
) -> bytes:
    """On a worker: carry out an order, which is a packed pair of a function and its task."""
    import cloudpickle

    compiled_before, outcome, failure = clock.compile_seconds(), None, None
    try:
        with watching_compiler(announce=False):
            known, (function, task) = shared(), cloudpickle.loads(order)
            if isinstance(known, Problem):
                functions_of(known)  # compiling is no part of the time for a call
            started()
            outcome = function(known, task)
    except BaseException as error:
        failure = error
    compiling = clock.compile_seconds() - compiled_before
    try:
        return _dumps((outcome, failure, compiling))
    except Exception as error:
        return _dumps((None, InputError(f"a worker's outcome cannot be sent back: {error}"), 0.0))


class Inbox:
    """Opens the replies of workers, and takes the time that they compiled off the clock."""

    def __init__(self) -> None:
        self._waited = 0.0

    def settle(self, future: Future[Any], reply: bytes) -> None:
        import cloudpickle

        outcome, failure, compiling = cloudpickle.loads(reply)
        clock.set_back(max(compiling - self._waited, 0.0))  # workers compile side by side
        self._waited = max(compiling, self._waited)
        if failure is None:
            future.set_result(outcome)
        else:
            future.set_exception(failure)


class WorkerTraceback(Exception):
    """Where in a worker an exception was raised."""


def _dumps(content: Any) -> bytes:
    stream = io.BytesIO()
    _pickler()(stream).dump(content)
    return stream.getvalue()


@cache
def _pickler() -> Any:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, BaseException):
                trace = "".join(traceback.format_exception(thing))
                return _rebuilt, (_sendable(thing), trace)
            if isinstance(thing, _CACHED) and thing.__module__ == "__main__":
                # A script's function under `functools.cache` has no name that a worker knows.
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            if type(thing).__name__ == "CPUDispatcher" and not is_ours(thing.py_func.__module__):
                # Numba answers a uuid that it knows with the function that it has, old globals and
                # all. So the uuid has to change when they do.
                uuid = f"{thing.py_func.__qualname__} {frozen_digest(thing)}"
                return _numba_function, (type(thing), thing._reduce_states() | {"uuid": uuid})
            return super().reducer_override(thing)

    return Pickler


def _numba_function(kind: Any, states: dict[str, Any]) -> Any:
    return kind._rebuild(**states)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


def _sendable(error: BaseException) -> bytes:
    """Many exceptions do not survive pickling: their constructor or an attribute is in the way."""
    import cloudpickle

    def survives(thing: Any) -> bool:
        try:
            cloudpickle.loads(cloudpickle.dumps(thing))
        except Exception:
            return False
        return True

    if survives(error) and str(cloudpickle.loads(cloudpickle.dumps(error))) == str(error):
        return bytes(cloudpickle.dumps(error))
    arguments = tuple(each if survives(each) else repr(each) for each in error.args)
    state = {name: each for name, each in vars(error).items() if survives(each)}
    bare = _Bare(type(error), arguments, state)
    return bytes(cloudpickle.dumps(bare if survives(bare) else RuntimeError(repr(error))))


class _Bare:
    """Is unpickled as an exception whose constructor was not called."""

    def __init__(self, kind: type, arguments: tuple[Any, ...], state: dict[str, Any]) -> None:
        self.parts = kind, arguments, state

    def __reduce__(self) -> tuple[Any, ...]:
        return _bare, self.parts


def _bare(kind: Any, arguments: tuple[Any, ...], state: dict[str, Any]) -> Any:
    error = kind.__new__(kind)
    error.args = arguments
    vars(error).update(state)
    return error


def _rebuilt(packed: bytes, trace: str) -> BaseException:
    import cloudpickle

    error: BaseException = cloudpickle.loads(packed)
    error.__cause__ = WorkerTraceback(f"\n{trace}")
    return error
