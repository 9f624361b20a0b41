"""A problem of ours as one of pymoo's. Importing this imports pymoo."""

from typing import Any

from pymoo.core.problem import Problem as Theirs

from crossbreed.arrays import Array
from crossbreed.framework.bridges.pymoo.variables import from_rows, pymoo_space
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.measure import measure
from crossbreed.framework.model.problem import Problem, count_of


class Exported(Theirs):  # type: ignore[misc]
    def __init__(self, ours: Problem) -> None:
        super().__init__(
            n_obj=count_of(ours), n_ieq_constr=int(ours.constrained), **pymoo_space(ours.encoding)
        )
        self.ours = ours

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        found = measure(self.ours, from_rows(self.ours.encoding, x))
        goals = goals_of(self.ours)
        out["F"] = (self.ours.sign if goals is None else goals.signs) * found.values
        if found.violation is not None:
            out["G"] = found.violation
