"""The one idea of the framework: a method takes a population and returns a better one."""

from abc import ABC, abstractmethod
from dataclasses import field
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, TypeVar, cast

from crossbreed.errors import UnsuitableError
from crossbreed.framework.engine.stop import Evaluations, Stop
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import count_of
from crossbreed.framework.parts.display import tree
from crossbreed.framework.parts.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run
    from crossbreed.framework.model.problem import Problem

State = TypeVar("State")

Family = Literal["trajectory", "population", "relay", "teamwork", "wrapper"]


class Method(Part, ABC, Generic[State]):
    """A search method: `start` makes a state, `step` advances it, and the run does the looping.

    The state is plain data (dataclasses, lists, arrays, numbers), so that it can be saved or sent
    to another process. A step may alter the state that it is given.
    """

    stop: Stop | None = field(default=None, kw_only=True)
    """When the method ends. Without one it uses the budget that it is given, or `default_stop`."""

    family: ClassVar[Family] = "trajectory"
    """How `classify` reads a method that holds other methods."""
    memory: ClassVar[bool] = False
    """Whether the search is guided by its past."""
    specialist: ClassVar[bool] = False
    """Whether the method works on another problem than the methods around or inside it."""
    takes_simplices: ClassVar[bool] = False
    """Whether `start` can use a population of simplices. Others get the best vertex of each."""
    in_cube: ClassVar[bool] = False
    """Whether this method of real vectors searches the `Encoding.cube` of other encodings."""
    takes_late: ClassVar[bool] = False
    """Whether, in an asynchronous run, it can go on while some of a batch cost infinity. Those
    reach it later, as migrants."""
    pareto: ClassVar[bool] = False
    """Whether it can search for several objectives at once. Others need a `Decomposition`."""
    uses_archive: ClassVar[bool] = False
    """Whether it reads ``run.session.record.evaluated()``, so that all evaluations must be kept."""

    @abstractmethod
    def start(self, run: "Run", population: Population) -> State:
        """The first state. `population` may be empty: see `Run.fill`."""

    @abstractmethod
    def step(self, run: "Run", state: State) -> State:
        """One iteration."""

    def finished(self, state: State) -> bool:
        """Whether the method has nothing left to do."""
        return False

    def progress(self, state: State) -> float | None:
        """For the progress bar: the share of its work that a method which ends itself has done."""
        return None

    def population(self, run: "Run", state: State) -> Population:
        """What the method would hand on now: by default the state, or its ``population``."""
        found: Any = state
        population: Population = found if isinstance(found, Population) else found.population
        return population

    def receive(self, run: "Run", state: State, migrants: Population) -> State:
        """Take in candidates found elsewhere.

        By default they replace the worst members, if the state is a population or has one as
        ``population``. Override this if the method keeps more about each member.
        """
        held: Any = state
        if isinstance(held, Population):
            return cast("State", held.admit(migrants))
        if isinstance(getattr(held, "population", None), Population):
            held.population = held.population.admit(migrants)
        return state

    def default_stop(self, problem: "Problem") -> Stop | None:
        """The stop for a run with no budget. None for a method that finishes by itself."""
        return Evaluations(min(2_000 * problem.encoding.size, 200_000))

    @property
    def partial(self) -> bool:
        """Whether the methods inside this one each search only a part of the space."""
        return False

    def ends_itself(self, problem: "Problem") -> bool:
        """Whether the method comes to an end without being given a budget."""
        return (self.stop is not None and self.stop.ends()) or self.default_stop(problem) is None

    def needs(self, problem: "Problem") -> str | None:
        return None if self.in_cube and problem.encoding.cube() else super().needs(problem)

    def check(self, problem: "Problem") -> None:
        if problem._lens is not None:
            problem = problem._lens.problem_for(self, problem)
        if (count := count_of(problem)) > 1 and not self.pareto:
            raise UnsuitableError(
                f"{type(self).__name__} needs one objective, but the problem has {count}; run it"
                f" on slices of the front, as in Decomposition({type(self).__name__}(...))"
            )
        super().check(problem)

    def instead(self, problem: "Problem") -> str:
        return "Genetic"

    def __call__(self, fun: Any, x0: Any, **keywords: Any) -> Any:
        """Serve as ``method=`` in ``scipy.optimize.minimize``."""
        from crossbreed.framework.running.scipy_minimize import serve_scipy

        return serve_scipy(self, fun, x0, **keywords)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(tree(self))}</pre>"


class Transform(Method[tuple[Population, bool]]):
    """A method of one step, such as a polish: only `transform` has to be written."""

    @abstractmethod
    def transform(self, run: "Run", population: Population) -> Population:
        """The better population. The one given may be empty, and must not be altered."""

    def start(self, run: "Run", population: Population) -> tuple[Population, bool]:
        return population, False

    def step(self, run: "Run", state: tuple[Population, bool]) -> tuple[Population, bool]:
        return self.transform(run, state[0]), True

    def finished(self, state: tuple[Population, bool]) -> bool:
        return state[1]

    def population(self, run: "Run", state: tuple[Population, bool]) -> Population:
        return state[0]

    def default_stop(self, problem: "Problem") -> Stop | None:
        return None
