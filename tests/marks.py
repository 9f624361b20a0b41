"""The usual test command takes under five minutes. CI also runs the tests marked `thorough`."""

import pytest


def mostly_thorough(values, every):
    """These values as parameters, of which only one in `every` is in the usual run."""
    return [
        pytest.param(value, marks=[pytest.mark.thorough] * bool(place % every))
        for place, value in enumerate(values)
    ]
