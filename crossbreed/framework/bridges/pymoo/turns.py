"""One turn of pymoo's ask and tell."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import UnsuitableError
from crossbreed.framework.bridges.pymoo.conversion import problem_shell
from crossbreed.framework.bridges.pymoo.variables import from_rows, to_rows
from crossbreed.framework.model.problem import Problem
from crossbreed.seeding import seeded_globals


class Turn:
    """Asks an algorithm for candidates. The same seed, arrivals and costs make the same turn.

    Attributes:
        x: The batch to evaluate, in which `arrivals` have taken the first places. It is empty if
            the algorithm has nothing more to ask.
    """

    def __init__(
        self, live: Any, problem: Problem, seed: int, arrivals: Array | None, objectives: int
    ) -> None:
        from pymoo.core.individual import Individual
        from pymoo.core.population import Population as Theirs

        self._live, self._rng = live, np.random.default_rng(seed)
        live.problem = problem_shell(problem, objectives)
        with seeded_globals(self._rng):
            self._asked = asked = live.ask()
        self._batch = Theirs.create(asked) if isinstance(asked, Individual) else asked
        if asked is None and not live.termination.force_termination:
            raise UnsuitableError("this algorithm of pymoo does not work by ask and tell")
        if asked is None or not len(self._batch):
            self.x, live.problem = problem.encoding.empty(), None
            return
        if arrivals is not None:
            for member, row in zip(self._batch, to_rows(problem.encoding, arrivals), strict=False):
                member.X = row if isinstance(row, dict) else _in_place_of(member.X, row)
        self.x = from_rows(problem.encoding, self._batch.get("X"))

    def tell(self, cost: Floats) -> bool:
        """Give the algorithm the costs, and return whether it goes on.

        With several objectives, a candidate's row has those, and then any violation.
        """
        live, batch, count = self._live, self._batch, self._live.problem.n_obj
        most = 1e200 if count == 1 else 1e100
        for member, row in zip(batch, cost.reshape(len(batch), -1).clip(-most, most), strict=True):
            member.set_by_dict(F=row[:count], G=row[count:], H=np.empty(0))
            member.evaluated.update(("F", "G", "H"))
        try:
            with seeded_globals(self._rng):
                live.evaluator.n_eval += len(batch)
                live.evaluator.eval(live.problem, batch, skip_already_evaluated=True)
                live.tell(infills=self._asked)
        except StopIteration:
            return False
        finally:
            live.problem = None  # so that it is not saved with the algorithm
        return bool(live.has_next())


def _in_place_of(sampled: Array, row: Array) -> Array:
    """A row in the type that the algorithm samples, unless that would alter it.

    Operators on booleans take nothing else, so there a row with fractions is left out.
    """
    cast = row.astype(sampled.dtype)
    if np.array_equal(cast, row):
        return cast
    return sampled if sampled.dtype == bool else row
