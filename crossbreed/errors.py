"""The errors that bad input raises, and the wording that they share."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "SettingError", "UnsuitableError", "check_memory", "unknown"]


class InputError(ValueError):
    """Input that Crossbreed cannot use. The message names the cause."""


class SettingError(InputError, TypeError):
    """A setting that does not exist, or a value that it cannot take."""


class UnsuitableError(InputError):
    """A part that cannot work on the problem at hand."""


MOST_BYTES = 2e9


def check_memory(things: str, numbers: float, way_out: str) -> None:
    """Refuse to hold so many 8-byte numbers, if they are over the limit."""
    if 8 * numbers > MOST_BYTES:
        raise InputError(
            f"{things} would need {8 * numbers / 1e9:,.0f} GB, over the limit of"
            f" {MOST_BYTES / 1e9:g} GB; {way_out}"
        )


def unknown(kind: str, name: object, choices: Iterable[str]) -> SettingError:
    """The error for a name that is not among `choices`, with the nearest one that is."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        hint = f"did you mean {by_lower[nearest[0]]!r}?"
    else:
        known = sorted(by_lower.values())
        more = f" and {len(known) - 20} more" if len(known) > 20 else ""
        hint = f"choose from {', '.join(known[:20])}{more}" if known else "there is none"
    return SettingError(f"unknown {kind} {name!r}; {hint}")
