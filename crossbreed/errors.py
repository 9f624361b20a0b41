"""The errors that bad input raises, and the wording that they share."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that Crossbreed cannot use. The message names the cause."""


class SettingError(InputError, TypeError):
    """A setting that does not exist, or a value that it cannot take."""


class UnsuitableError(InputError):
    """A part that cannot work on the problem at hand."""


def unknown(kind: str, name: object, choices: Iterable[str]) -> SettingError:
    """The error for a name that is not among `choices`, with the nearest one that is."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        hint = f"did you mean {by_lower[nearest[0]]!r}?"
    else:
        hint = (
            f"choose from {', '.join(sorted(by_lower.values()))}" if by_lower else "there is none"
        )
    return SettingError(f"unknown {kind} {name!r}; {hint}")
