"""pymoo's algorithms as methods."""

import copy
import importlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.errors import unknown
from crossbreed.framework.bridges.pymoo.conversion import ENCODINGS, is_pymoos_own, problem_shell
from crossbreed.framework.bridges.pymoo.operators import flips_bits
from crossbreed.framework.bridges.pymoo.turns import Turn
from crossbreed.framework.bridges.pymoo.variables import from_0_to_1
from crossbreed.framework.bridges.trial import lack_in_trial
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, count_of
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.optional import is_instance
from crossbreed.seeding import seeded_globals

_BY_NAME = ("GA", "DE", "PSO", "ES", "G3PCX")
_ALSO_FOR_ONE_OBJECTIVE = ("NSGA2", "NSGA3", "UNSGA3")
_SELF_EVALUATING = ("pymoo.algorithms.soo.univariate.", "pymoo.vendor.vendor_scipy")
_FOR_ONE = "pymoo.algorithms.soo.", "pymoo.core.mixed"
_TURNS_TO_REPLAY = 100
"""After so many turns, an algorithm that is between two of its loops is copied anew."""


@stored("pymoo")
@dataclass
class PymooState:
    """An algorithm that is written as a generator cannot be saved in the middle of a loop.

    So `live` stays behind, and the copy that is `ahead` is rebuilt by replaying what it was `told`.
    """

    population: Population
    live: Any
    """pymoo's own object. A checkpoint has to pickle it."""
    over: bool = False
    arrivals: Array | None = None
    """Starting points or migrants, which go into the next batch."""
    told: list[tuple[int, Array | None, Floats]] = field(default_factory=list)
    ahead: Any = field(default=None, metadata={"transient": True})

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "ahead": None}


@register
class Pymoo(Method[PymooState]):
    """An algorithm of pymoo, under our budget and seed.

    `solver` is the algorithm object, or one of the names GA, DE, PSO, ES and G3PCX. A local search
    starts at the best candidate given. Other algorithms take candidates, and migrants, into their
    population.
    """

    solver: Any = "GA"
    """A pymoo algorithm object, or one of the names GA, DE, PSO, ES and G3PCX."""

    encodings, family, memory = (*ENCODINGS, Product), "population", True
    pareto = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.solver, str) and self.solver.upper() not in _BY_NAME:
            raise unknown("pymoo algorithm", self.solver, _BY_NAME)
        theirs = is_instance(self.solver, "pymoo.core.algorithm", "Algorithm")
        require(theirs or isinstance(self.solver, str), self, "give an algorithm object")

    def needs(self, problem: Problem) -> str | None:
        several, its_module = count_of(problem) > 1, type(self.solver).__module__
        if several and (isinstance(self.solver, str) or its_module.startswith(_FOR_ONE)):
            return "one objective for this algorithm; give one such as NSGA2, or use Decomposition"
        if isinstance(self.solver, str):
            real = isinstance(problem.encoding, Reals)
            lack = "real variables, or an algorithm object with operators for this encoding"
            return None if real else lack
        if (unsuited := super().needs(problem)) or not is_pymoos_own(self.solver):
            return unsuited
        name, module = type(self.solver).__name__, type(self.solver).__module__
        if (
            not several
            and module.startswith("pymoo.algorithms.moo.")
            and name not in _ALSO_FOR_ONE_OBJECTIVE
        ):
            return f"an algorithm for one objective, but {name} is made for several"
        if name == "PINSGA2":
            return "an algorithm that runs by itself, but PINSGA2 puts questions to a person"
        if name == "GDE32NN" or (name == "AGEMOEA2" and not isinstance(problem.encoding, Reals)):
            return f"an algorithm that survives a front of two points, which {name} does not"
        if module.startswith(_SELF_EVALUATING):
            return f"an algorithm that works by ask and tell, but {name} evaluates by itself"
        mutation = getattr(getattr(self.solver, "mating", None), "mutation", None)
        if flips_bits(mutation) and not from_0_to_1(problem.encoding):
            return f"variables from 0 to 1, since {name} flips bits"
        return lack_in_trial(name, problem.encoding, lambda rng: self._try(problem, rng))

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return False  # ours of the same kinds are faster

    def start(self, run: Run, population: Population) -> PymooState:
        live = self._set_up(run.problem, run.rng, _objectives(run))
        if len(population) and _is_local(live):
            live.initialization.sampling = population.best().x.astype(float)
        return PymooState(population, live, arrivals=_arrivals(live, population))

    def step(self, run: Run, state: PymooState) -> PymooState:
        live, seed = _caught_up(state, run), int(run.rng.integers(2**63))
        arrivals, state.arrivals = state.arrivals, None
        turn = Turn(live, run.problem, seed, arrivals, _objectives(run))
        if not len(turn.x):
            state.over = True
            return state
        offspring = run.assess(turn.x)
        cost = np.array(offspring.objective if run.pareto else offspring.cost)
        if run.pareto and run.problem.constrained:
            missed = offspring.violation
            cost = np.column_stack([cost, np.full(len(cost), np.inf) if missed is None else missed])
        state.over = not turn.tell(cost)
        if live is state.ahead:
            state.told.append((seed, arrivals, cost))
            between_loops = live.generator is None and not hasattr(live, "es")  # CMA-ES never is
            if between_loops and len(state.told) >= _TURNS_TO_REPLAY:
                state.live, state.told = copy.deepcopy(live), []
        kept = max(len(offspring), len(state.population))
        state.population = (offspring + state.population).best(kept)
        return state

    def receive(self, run: Run, state: PymooState, migrants: Population) -> PymooState:
        state.arrivals = _arrivals(state.live, migrants)
        return super().receive(run, state, migrants)

    def finished(self, state: PymooState) -> bool:
        return state.over

    def _set_up(self, problem: Problem, rng: Rng, objectives: int) -> Any:
        from pymoo.core.termination import NoTermination

        live = copy.deepcopy(self.solver)
        if isinstance(live, str):
            module = importlib.import_module(f"pymoo.algorithms.soo.nonconvex.{live.lower()}")
            live = getattr(module, live.upper())()
        with seeded_globals(rng):
            seed = int(rng.integers(1, 2**31))
            live.setup(problem_shell(problem, objectives), termination=NoTermination(), seed=seed)
        live.problem = None
        return live

    def _try(self, problem: Problem, rng: Rng) -> None:
        """The first population and one generation, on made-up costs and with nobody watching."""
        count = count_of(problem)
        live, width = self._set_up(problem, rng, count), count + (count > 1 and problem.constrained)
        live.callback = live.evaluator.callback = lambda _: None
        for seed in range(2):
            turn = Turn(live, problem, seed, None, count)
            if not (len(turn.x) and turn.tell(rng.random((len(turn.x), width)))):
                break


def _is_local(live: Any) -> bool:
    return is_instance(live, "pymoo.algorithms.base.local", "LocalSearch")


def _arrivals(live: Any, population: Population) -> Array | None:
    """A local search chooses each point for a reason, so none of its points can be replaced."""
    return None if _is_local(live) or not len(population) else population.x[population.order()]


def _objectives(run: Run) -> int:
    return count_of(run.problem) if run.pareto else 1


def _caught_up(state: PymooState, run: Run) -> Any:
    """The object that takes the next turn."""
    if not is_instance(state.live, "pymoo.core.algorithm", "LoopwiseAlgorithm"):
        return state.live
    if state.ahead is None:
        state.ahead = copy.deepcopy(state.live)
        for seed, arrivals, cost in state.told:
            Turn(state.ahead, run.problem, seed, arrivals, _objectives(run)).tell(cost)
    return state.ahead
