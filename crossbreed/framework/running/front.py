"""The answer to a problem with several objectives."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.files import FilePath, write_atomically
from crossbreed.framework.model import dominance
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.goals import Goals, one_each, scalarized
from crossbreed.framework.model.hypervolume import hypervolume, is_exact
from crossbreed.framework.running.log import candidate_cells, csv_line

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 3


class Point(NamedTuple):
    """One candidate of a front."""

    x: Any
    values: Floats


class Front:
    """Feasible candidates of which none is dominated, sorted by the first objective, best first.

    Attributes:
        x: The candidates: a matrix if they are vectors of one length, and else a list.
        values: A row of objectives for each.
        names: Those of the objectives.
        reference: Where the run's hypervolume ends.
    """

    def __init__(self, archive: Archive, space: Encoding, goals: Goals) -> None:
        order = np.lexsort(archive.objective.T[::-1])
        self._archive, self._space, self._signs = archive, space, goals.signs
        self._rows, self._signed = archive.x[order], archive.objective[order]
        plain = type(space).decode is Encoding.decode
        self.x: Any = self._rows.copy() if plain else [space.decode(row) for row in self._rows]
        self.values: Floats = goals.signs * self._signed
        self.names, self.reference = goals.names, goals.signs * archive.reference

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        if not len(self):
            return "Front(empty: nothing feasible was found)"
        ends = zip(self.names, self.values.min(axis=0), self.values.max(axis=0), strict=True)
        spans = ", ".join(f"{name} from {low:.6g} to {high:.6g}" for name, low, high in ends)
        return f"Front({len(self)} candidate{'s' * (len(self) > 1)}: {spans})"

    def hypervolume(self, reference: Sequence[float] | None = None) -> float:
        """The volume of all that the front dominates, up to a reference point. More is better.

        Where the exact volume would take long, it warns and gives an estimate within about 1%.
        """
        given = (
            self.reference
            if reference is None
            else one_each("reference", reference, len(self.names))
        )
        if not is_exact(self._signed):
            size = f"{len(self)} candidates in {len(self.names)} objectives"
            warnings.warn(
                f"the hypervolume of {size} is an estimate, within about 1%", stacklevel=2
            )
        return hypervolume(self._signed, self._signs * given)

    def igd_plus(self, true_front: Any) -> float:
        """By how much, on average, the front falls short of each row of `true_front`."""
        import moocore

        rows = np.array([one_each("a row", row, len(self.names)) for row in true_front])
        return (
            float(moocore.igd_plus(self._signed, ref=self._signs * rows)) if len(self) else np.inf
        )

    def knee(self) -> Point:
        """The candidate at which the front bulges most or, if it does not, the most balanced."""
        unit = self._unit()
        sums = unit.sum(axis=1)
        bulges = sums.min() < sums[unit.argmax(axis=0)].min() - 0.02
        return self._point(sums if bulges else unit.max(axis=1))

    def pick(self, weights: Any = None, *, limits: Any = None) -> Point:
        """The best candidate within `limits`, the worst values that you accept, by `weights`.

        Each is a list with an entry for each objective, or a dict by name; None is no limit.
        Weights apply to objectives scaled from 0 to 1, and the largest weighted shortfall counts.
        By default, the objectives that have no limit count alike.
        """
        unit, worst = self._unit(), self._signs * self._each("limits", limits, np.nan)
        inside = ~(self._signed > worst).any(axis=1)
        if not inside.any():
            raise InputError(f"no candidate of the front keeps to these limits; it is {self!r}")
        free = np.isnan(worst) | ~np.isnan(worst).any()
        shares = free.astype(float) if weights is None else self._each("weights", weights, 0.0)
        if not (shares >= 0).all() or not shares.any():
            raise InputError("weights must not be negative, nor all zero")
        return self._point(np.where(inside, scalarized(unit, shares, True), np.inf))

    def to_frame(self) -> Any:
        """A pandas table, with a column for each variable and for each objective."""
        import pandas as pd

        return pd.DataFrame(self._table()[1:], columns=self._table()[0])

    def save_csv(self, path: FilePath) -> None:
        """Write `to_frame`. Text that a spreadsheet would take for a formula gets an apostrophe."""
        with write_atomically(path) as file:
            file.writelines(map(csv_line, self._table()))

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Each objective against each other or, for more than three, a line for each candidate."""
        from crossbreed.figures import literal, new_figure

        figure, names = figure or new_figure(6.4, 4.2), list(map(literal, self.names))
        pairs = list(combinations(range(len(names)), 2))
        if len(pairs) > _MOST_PANELS:
            axes = figure.add_subplot(ylabel="from the best (0) to the worst (1)")
            axes.plot(
                names, self._unit().T if len(self) else np.empty((len(names), 0)), "C0", alpha=0.2
            )
            return figure
        for place, (a, b) in enumerate(pairs):
            axes = figure.add_subplot(1, len(pairs), place + 1, xlabel=names[a], ylabel=names[b])
            axes.plot(self.values[:, a], self.values[:, b], ".", label="the front")
            for axis, values in ((axes.xaxis, self.values[:, a]), (axes.yaxis, self.values[:, b])):
                axis.get_major_locator().set_params(integer=not (values % 1).any(), min_n_ticks=1)  # type: ignore[call-arg]
            if len(self):
                axes.plot(*self.knee().values[[a, b]], "r*", markersize=12, label="its knee")
        figure.axes[-1].legend()
        return figure

    def _table(self) -> list[list[Any]]:
        example = self._space.sample(1, np.random.default_rng(0))[0]
        cells = (candidate_cells(self._space, row).values() for row in self._rows)
        rows = [[*each, *values] for each, values in zip(cells, self.values.tolist(), strict=True)]
        return [[*candidate_cells(self._space, example, self.names), *self.names], *rows]

    def _unit(self) -> Floats:
        if not len(self):
            raise InputError("the front is empty, because nothing feasible was found")
        return dominance.normalized(self._signed)

    def _each(self, name: str, given: Any, blank: float) -> Floats:
        if given is None or isinstance(given, Mapping):
            for key in (given or {}).keys() - set(self.names):
                raise unknown("objective", key, self.names)
            given = [(given or {}).get(each) for each in self.names]
        entries = np.array(given, object)
        absent = np.equal(entries, None)  # type: ignore[call-overload]
        return np.where(
            absent, blank, one_each(name, np.where(absent, 0, entries), len(self.names))
        )

    def _point(self, scores: Floats) -> Point:
        row = int(scores.argmin())
        return Point(self._space.decode(self._rows[row]), self.values[row].copy())
