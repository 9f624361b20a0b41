"""Chooses the way in which a walk prices its moves, and says why it is not a faster one."""

from collections.abc import Callable
from typing import Any

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.paths import report, why_in_full, why_plain
from crossbreed.framework.engine.pricing.charger import hook_of
from crossbreed.framework.engine.pricing.pricer import Pricer
from crossbreed.framework.engine.pricing.ways import (
    ASSESSED,
    BY_DELTA,
    BY_DELTAS,
    BY_PIECES,
    IN_FULL,
)
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.mover import Mover
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import Walker

_NAMES = (
    "its own deltas",
    "its own deltas",
    "derived deltas",
    "full evaluations",
    "full evaluations",
)


class Choice:
    """The half of a `Walk` that decides."""

    run: Run
    mover: Mover
    improve: Method[Any] | None
    weights: Callable[[int], tuple[Floats, Floats]] | None = None
    """If this is set, it gives the weights of so many pieces, which then guide the walk."""

    def way(self, walker: Walker, spare: int = 1) -> int:
        """The cheapest way that is open, where an own delta needs evaluations to `spare`."""
        run, mover = self.run, self.mover
        if self.improve is not None or run.problem.repairs:
            return ASSESSED
        weighs = self.weights and mover.stateless and run.problem.constrained
        if mover.own_delta and not weighs and (run.charges is None or self.exchange_hook()):
            # An own delta knows nothing of violations, and cannot be added to an infinite cost.
            lenient = run.ranking is not None and run.ranking.lenient and run.problem.constrained
            holds = is_value(walker.cost) and not lenient
            if run.goals is not None:
                if holds and run.remaining > 2 * spare and mover.has_several_deltas(run, walker):
                    return BY_DELTAS
            elif holds and (run.remaining > spare or not spare or mover.gives_scores):
                return BY_DELTA
            elif mover.gives_scores:
                return BY_DELTAS
        return BY_PIECES if mover.derives else IN_FULL if mover.stateless else ASSESSED

    def exchange_hook(self) -> str | None:
        """The neighbourhood's hook that says which penalised features a move exchanges."""
        charges = self.run.charges
        name = hook_of(charges) if charges is not None and self.run.goals is None else None
        return name if name and self.mover.has(name) else None

    def compiles(self, way: int) -> bool:
        """Whether the loop is machine code, which it is whenever the pricing is."""
        functions, careful = self.mover.functions, self.run.session.evaluator.careful
        if way <= BY_DELTAS:
            compiled = self.mover.prefers_machine_code("delta") and not functions.x.dtype.hasobject
        else:
            compiled = functions.pinned if way == BY_PIECES else functions.compiled and not careful
        compiled = compiled and way != ASSESSED
        self._report(way, compiled)
        return compiled

    def pricer(self, way: int, compiled: bool) -> Pricer:
        return self.run._pricer(
            compiled,
            way in (IN_FULL, BY_DELTAS),
            way == ASSESSED,
            way == IN_FULL and self.weighs(way),
        )

    def weighs(self, way: int) -> bool:
        return self.weights is not None and (
            way == BY_PIECES or (way == IN_FULL and self.run.problem.constrained)
        )

    def in_batches(self, way: int) -> bool:
        """Whether many neighbours are best evaluated by the run: on workers, or vectorised."""
        if way != IN_FULL or self.weighs(way):
            return way == ASSESSED
        return not self.compiles(way) or self.run.session.evaluator.dispatcher is not None

    def holds_one_back(self, way: int) -> bool:
        """Whether it takes an evaluation to confirm a best, as it does after the user's deltas."""
        return way <= BY_DELTAS and not self.mover.gives_scores

    def allow(self, way: int, count: int) -> int:
        """How many of so many moves the budget allows. It may take one to score the walker."""
        locates = (way == IN_FULL and self.weighs(way)) or (way == BY_DELTAS and self.run.goals)
        spare = self.holds_one_back(way) + bool(locates)
        return int(max(min(count, self.run.remaining - spare), 0))

    def _report(self, way: int, compiled: bool) -> None:
        run, mover = self.run, self.mover
        if (key := (run.component, way, compiled)) in mover.reported:
            return
        mover.reported.add(key)
        reasons = {
            "each neighbour is improved by a method": self.improve is not None,
            "random keys are decoded": run.problem._lens is not None,
            "the problem repairs its candidates": run.problem.repairs,
            "an own delta knows nothing of these features": mover.own_delta and run.charges,
            "an own delta holds only at feasible candidates, and under no penalty": mover.own_delta,
            "an own delta knows nothing of what the encoding keeps fixed": mover.near.has_delta,
            "the neighbourhood has a cache but no delta": not mover.stateless,
        }
        slow = next((reason for reason, applies in reasons.items() if applies), None)
        why = [slow or why_in_full(run)] if way >= IN_FULL else []
        if not compiled and way != ASSESSED:
            why.append("its delta is plain Python" if way <= BY_DELTAS else why_plain(run))
        elif compiled and not mover.compiles("apply"):
            why.append("its moves are made in Python")
        report(run, mover.near.credits(), compiled, _NAMES[way], why)
