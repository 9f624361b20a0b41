"""A pandas table that prints whole."""

import pandas as pd


class Table(pd.DataFrame):  # type: ignore[misc]
    """Pandas would leave out the middle columns to fit a terminal."""

    def __repr__(self) -> str:
        return str(self.to_string(index=False, float_format=_short))

    def _repr_html_(self) -> str:
        return str(self.to_html(index=False, float_format=_short, border=0))


def _short(number: float) -> str:
    return f"{number:.0f}" if 1e5 <= abs(number) < 1e12 else f"{number:.5g}"
