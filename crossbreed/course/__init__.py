"""The checker for the exercises of the course."""

from collections.abc import Callable
from typing import Any

from crossbreed.course import searches, tools  # noqa: F401 (they hold the exercises)
from crossbreed.course.exercises import EXERCISES, MistakeError
from crossbreed.errors import unknown

__all__ = ["check"]


def check(function: Callable[..., Any]) -> bool:
    """Try a student's function on the exercise of the same name, and print how it did.

    Returns whether it passed. An exception in the function arrives with its own traceback.
    """
    if (name := getattr(function, "__name__", repr(function))) not in EXERCISES:
        raise unknown("exercise", name, EXERCISES)
    try:
        print(f"{name} is right. {EXERCISES[name](function)}")
    except NotImplementedError:
        print(f"{name} is not written yet.")
    except MistakeError as mistake:
        print(f"{name} is not right yet: {mistake}.")
    else:
        return True
    return False
