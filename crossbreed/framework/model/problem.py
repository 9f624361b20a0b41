"""What is to be optimised."""

import copy
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.compiling.frozen import is_compiled
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.answers import numbers_for_each
from crossbreed.framework.model.binder import Binder, Calls
from crossbreed.framework.model.constraints import as_numbers, combined, rules_in, stacked
from crossbreed.framework.model.default_names import default_within, usual_default
from crossbreed.framework.model.encoding import Encoding, demand_finished
from crossbreed.framework.model.explaining import Costs, as_table, costs_of
from crossbreed.framework.model.functions import Binding, Functions
from crossbreed.framework.model.goals import Goals, read_goals
from crossbreed.framework.model.lens import Lens
from crossbreed.framework.model.linear import LinearRule
from crossbreed.framework.model.stated import Stated, as_function, named_parts, stated_parts
from crossbreed.framework.model.structure import Structure, as_data
from crossbreed.framework.parts.part import holds
from crossbreed.framework.parts.settings import NonNegative, conform

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from crossbreed.framework.engine.method import Method
    from crossbreed.framework.engine.stop import Stop
    from crossbreed.framework.model.construction import Construction
    from crossbreed.framework.model.features import Features
    from crossbreed.framework.model.neighborhood import Neighborhood
    from crossbreed.framework.running.result import Result


class Problem:
    """An encoding, a sense and an objective.

    Give the objective as a function, or subclass and override `evaluate`.

    Args:
        encoding: What a candidate is.
        objective: The value of one candidate or, if `vectorized`, the values of a batch. A Numba
            function makes the search run compiled. `SumOverGroups` and `SumOfTerms` state its
            structure, from which deltas follow. A dict gives named parts, which are added up or,
            if `objectives` lists their names, kept apart.
        data: Further arguments, which every function given here gets after the candidate.
        objectives: How many numbers the objective returns, or their names.
        maximize: Whether higher values are better; for several objectives, it may be a list.
        reference: For several objectives, the worst values of interest. Hypervolumes end there.
        vectorized: Whether the functions given here take a batch, one row a candidate.
        constraints: Returns one number or several; a candidate is feasible if none is above zero.
            A constraint of ``scipy.optimize`` will do, and so will a structure, each of whose
            pieces must be at most zero. Give several in a list or, by name, in a dict.
        equalities: Like `constraints`, but its numbers must be zero.
        tolerance: By how much an equality may be missed.
        noisy: Whether the same candidate may give another value. The result is then a mean.
        repair: Returns a feasible (or less infeasible) candidate, which replaces the one given.
        neighborhoods: The problem's own moves, the default first.
        bound: A value that no candidate can beat. A run that reaches it stops.
        rules_first: Whether the objective is called only for candidates that keep every rule. That
            spares a costly one, or one that makes no sense elsewhere.
        partial: Whether the objective and the rules also take an order, or a subset, that lacks
            items. Greedy methods can then build a candidate. Such calls count as no evaluations.
        distance: How far apart two candidates are: a function of both, or a name. With "classes",
            the values of `Integers` only tell which variables go together. With "arcs", an order
            is a ring; with "edges", a ring or a route is the same backwards. With "decisions",
            everything counts. By default, see `default_distance`.
    """

    noisy, rules_first, objectives = False, False, 1
    _partial = False
    _goals: Goals | None = None
    _data: tuple[Any, ...] = ()
    _binding: Binding | None = None
    _stated_distance: Callable[..., Any] | str | None = None
    _lens: Lens | None = None

    def __init__(
        self,
        encoding: Encoding,
        objective: Callable[..., Any] | Structure | Mapping[str, Any] | None = None,
        *,
        data: Sequence[Any] = (),
        objectives: int | Sequence[str] = 1,
        maximize: bool | Sequence[bool] = False,
        reference: Sequence[float] | None = None,
        vectorized: bool = False,
        constraints: Any = None,
        equalities: Any = None,
        tolerance: float = 1e-6,
        noisy: bool = False,
        repair: Callable[..., Any] | None = None,
        neighborhoods: Sequence["Neighborhood"] = (),
        bound: float | None = None,
        rules_first: bool = False,
        partial: bool = False,
        distance: Callable[..., Any] | str | None = None,
    ) -> None:
        if not isinstance(encoding, Encoding):
            raise InputError(f"a Problem's first argument is an Encoding, not {encoding!r:.80}")
        demand_finished(encoding)
        data = as_data(data)
        if not (objective is not None or self._overrides("evaluate")):
            raise InputError("a Problem needs an objective function, or its own evaluate method")
        if isinstance(objective, Mapping):
            objective, objectives = named_parts(objective, objectives)
        elif not (objective is None or callable(objective) or isinstance(objective, Structure)):
            raise InputError(f"an objective is a function or a structure, not {objective!r:.60}")
        goals = read_goals(objectives, maximize, reference)
        if goals and isinstance(objective, Structure):
            raise InputError(
                f"{type(objective).__name__} is one objective; for several, give a dict that has a"
                " function or a structure for each"
            )
        if goals and (noisy or bound is not None):
            raise InputError(f"{'noise' if noisy else 'a bound'} would need one objective")
        tolerance = conform("tolerance", tolerance, NonNegative)
        constraints = combined(constraints, equalities, tolerance)
        self.encoding = encoding
        self.maximize = maximize if goals or not np.ndim(maximize) else any(np.ravel(maximize))
        if goals is not None:
            self._goals, self.objectives = goals, len(goals.names)
        self.vectorized = vectorized or objective is None
        self.bound = bound
        self.constrained = constraints is not None or self._has_own_constraints()
        self.repairs = repair is not None or self._overrides("repair")
        self._objective: Any = objective
        self._constraints = constraints
        self._repair = repair
        self._neighborhoods = tuple(neighborhoods)
        if len(data):
            self._data = tuple(data)
        if distance is not None:
            names = ["decisions", *encoding.symmetries()]
            if not (callable(distance) or (isinstance(distance, str) and distance in names)):
                raise InputError(
                    f"on {type(encoding).__name__}, distance is a function of two candidates or one"
                    f" of {', '.join(map(repr, names))}, not {distance!r:.60}"
                )
            self._stated_distance = distance
        if noisy:
            self.noisy = True
        if conform("rules_first", rules_first, bool) and self.constrained:
            self.rules_first = True
        given = [each.source for each in parts_of(self)]
        if conform("partial", partial, bool):
            if any(isinstance(each, Structure) for each in given):
                raise InputError("partial=True is for functions; a structure needs no such promise")
            self._partial = True
        for linear in (getattr(each, "structure", None) for each in given):
            if isinstance(linear, LinearRule) and linear.suits(encoding):
                linear.check(encoding)
        for structure in (each for each in given if isinstance(each, Structure)):
            structure.check(structure.space(encoding)[0])
            if vectorized:
                raise InputError(f"{type(structure).__name__} cannot be vectorized")
        if any(isinstance(each, Structure) or is_compiled(each) for each in given):
            self._binding = Binding()

    @property
    def sign(self) -> float:
        """What a value is multiplied by to make lower better, if there is one objective."""
        return -1.0 if self._goals is None and self.maximize else 1.0

    def evaluate(self, x: Array) -> Floats:
        """The value of each candidate of a batch or, with several objectives, a row of them."""
        _demand_batch(self.encoding, x)
        if self._binding is not None and not self.vectorized:
            value = functions_of(self).value_of
            return np.array([value(row) for row in np.asarray(x, self.encoding.dtype)])
        values: Floats = self._call(as_function(self._objective, self.objectives), x)
        return values

    def violation(self, x: Array) -> Floats:
        """How far each candidate is from feasible: zero if it is."""
        own = self._overrides("constraint_values")
        values = self.constraint_values(x) if own else self._given_constraints(x)
        return np.asarray(np.maximum(values, 0).sum(axis=1))

    def constraint_values(self, x: Array) -> Floats:
        """A row for each candidate, of numbers that are at most zero if it is feasible.

        Override this, rather than `violation`, to keep a subclass's constraints apart.
        """
        if self._overrides("violation"):
            return numbers_for_each("violation", self.violation(x), len(x))[:, None]
        return self._given_constraints(x)

    def explain(self, x: Any) -> Any:
        """A pandas table of what a candidate, as you would write it, costs.

        It has a row for each piece that is not zero, and the columns `name`, `piece`, `value` and
        `hard`. The value of a rule's piece is by how much it breaks the rule.
        """
        spared = self.rules_first and any(c.values.any() for c in explained(self, x, True))
        return as_table(explained(self, x, rules_only=spared))

    def repair(self, x: Array) -> Array:
        """The batch that is evaluated, and kept, in place of `x`."""
        return x if self._repair is None else self.encoding.encode(self._call(self._repair, x))

    def neighborhoods(self) -> Sequence["Neighborhood"]:
        """The moves of this problem, the default first."""
        if self._neighborhoods or structure_of(self) is None:
            return self._neighborhoods or self.encoding.neighborhoods()
        structures = (p for p in parts_of(self) if isinstance(p.source, Structure))
        offered = [near for p in structures for near in p.source.neighborhoods(p.rule is not None)]
        more = [each for each in dict.fromkeys(offered) if each.needs(self) is None]
        first = [each for each in more if each.suited_to(self).has_delta]
        return list(dict.fromkeys([*first, *self.encoding.neighborhoods(), *more]))

    def construction(self) -> "Construction | None":
        """How greedy methods and ants build a candidate."""
        structure = structure_of(self)
        return (
            None if structure is None else structure.construction()
        ) or self.encoding.construction()

    def guiding_features(self) -> "Features | None":
        """What guided local search penalises, if it is not what the structure suggests."""
        return None

    def default_method(self) -> "Method[Any] | str":
        """The method, or its name, for a run that is given none."""
        return usual_default(self, structure_of(self))

    def default_method_for(self, evaluations: float, seconds: float) -> "Method[Any] | str":
        """The default for a run with these limits, each infinite if it is not given.

        Override this, rather than `default_method`, if the choice depends on the budget.
        """
        terms = sum(each.source.linear_size(self.encoding) for each in linear_parts(self))
        return default_within(self, structure_of(self) is not None, terms, evaluations, seconds)

    def default_budget(self) -> "Stop | None":
        """The budget of `default_method` in a run that is given none; by default, its own."""
        return None

    def default_distance(self) -> str:
        """The name of the distance, for a problem that is given none.

        If all parts are structures, it is the blindest one that their pieces bear out on a few
        random candidates. A plain function is not tried, since each call may be dear.
        """
        stated = all(isinstance(each.source, Structure) for each in parts_of(self))
        if not stated or structure_of(self) is None or self.noisy or self.rules_first:
            return "decisions"
        functions, known = functions_of(self), self.encoding.symmetries()
        for name, symmetry in {} if self._has_own_constraints() else known.items():
            if (note := f"blind as {name}") not in functions.notes:
                functions.notes[note] = symmetry.seems_to_hold(self.encoding, functions)
            if functions.notes[note]:
                return name
        return "decisions"

    def distance_between(self, a: Any, b: Any) -> float:
        """How far apart two candidates are, as you would write them."""
        x, y = (row_of(self, each) for each in (a, b))
        return float(distances(self, x[None], y[None])[0, 0])

    def summary(self, result: "Result") -> dict[str, Any]:
        """The answer in the problem's own terms, as the command line prints it."""
        return {"x": result.x}

    def plot(self, result: "Result", figure: "Figure") -> None:
        """Draw the answer. By default, the best value against the evaluations spent, or a front."""
        if result.front is not None:
            result.front.plot(figure)
            return
        from crossbreed.figures import draw_progress

        draw_progress(figure, {"": result})

    def within(self, encoding: Encoding) -> Self:
        """The same problem on a part of its space."""
        if (encoding.shape, encoding.dtype) != (self.encoding.shape, self.encoding.dtype):
            raise UnsuitableError("a region must store its candidates as the whole space does")
        narrowed = copy.copy(self)
        narrowed.encoding = encoding
        return narrowed

    def _given_constraints(self, x: Array) -> Floats:
        _demand_batch(self.encoding, x)
        if self._constraints is None or not len(x):
            return np.zeros((len(x), 0))
        if not self.vectorized:
            rows = np.asarray(x, self.encoding.dtype)
            if self._binding is not None:
                of_row = functions_of(self).constraint_values
                return stacked([of_row(row)[None] for row in rows])
            binder = Binder(self.encoding, self._data, Calls())
            rules = [binder.rule(each, False).values for each in rules_in(self._constraints)]
            return stacked([np.hstack([rule(row) for rule in rules])[None] for row in rows])
        columns = []
        for rule in rules_in(self._constraints):
            if rule.foreign:
                values = as_numbers([rule.function(row) for row in x.copy()])
            else:
                values = as_numbers(self._call(rule.function, x.copy()))
            if values.shape[:1] != (len(x),):
                raise InputError(f"constraints gave shape {values.shape} for {len(x)} candidates")
            columns.append(rule.sides(values.reshape(len(x), -1)))
        return np.hstack(columns)

    def _has_own_constraints(self) -> bool:
        return self._overrides("violation") or self._overrides("constraint_values")

    def _call(self, function: Callable[..., Any], x: Array) -> Any:
        if self._binding is None or not is_compiled(function):
            if self.vectorized:
                return function(x, *self._data)
            return [function(self.encoding.decode(row), *self._data) for row in x]
        if function not in (bound := self._binding.batches):
            binder = Binder(self.encoding, self._data, self._binding.calls)
            bound[function] = (binder.batch if self.vectorized else binder.row_by_row)(function)
        return bound[function](x)

    def _overrides(self, name: str) -> bool:
        return getattr(type(self), name) is not getattr(Problem, name)


def data_of(problem: Problem) -> tuple[Any, ...]:
    """What the problem was given as ``data=``."""
    return problem._data


def parts_of(problem: Problem) -> list[Stated]:
    """The parts of the problem's objective, and then its rules."""
    return _stated(problem, problem._objective)


def _stated(problem: Problem, objective: Any) -> list[Stated]:
    """A `LinearConstraint` is a structure, unless a plain objective would leave nothing to gain."""
    plain = callable(objective) and not is_compiled(objective)
    linear = not (plain or problem.vectorized) and LinearRule.suits(problem.encoding)
    return stated_parts(objective, problem._constraints, count_of(problem), linear)


def structure_of(problem: Problem) -> Structure | None:
    """The first structure among the problem's parts, if a search can use any."""
    if problem._binding is None or problem._binding.calls.apart or problem._overrides("evaluate"):
        return None
    structures = (p.source for p in parts_of(problem) if isinstance(p.source, Structure))
    return max(structures, key=lambda each: each.leads, default=None)


def linear_parts(problem: Problem) -> list[Stated]:
    """`parts_of`, if the problem is linear, has one objective, and is a vector. Otherwise none."""
    space = problem.encoding
    own = problem._overrides("evaluate") or problem._has_own_constraints()
    vector = space.dtype.kind in "if" and space.axes() and space.view_in_place()
    if own or problem.noisy or problem._goals or not (vector and hasattr(space, "lower")):
        return []
    parts = stated_parts(problem._objective, problem._constraints, 1, linear=True)
    linear = (
        holds(each.source, "linear_size", "fill", "filler") and each.source.linear_size(space)
        for each in parts
    )
    return parts if all(linear) else []


def functions_of(problem: Problem) -> Functions:
    """The problem's functions, one row at a time."""
    binding = problem._binding or Binding()
    if binding.functions is None:
        objective, goals = problem._objective, problem._goals
        if problem._binding is None:
            objective = as_function(objective, count_of(problem))
        parts = _stated(problem, objective)
        signs = np.array([problem.sign]) if goals is None else goals.signs
        binder = Binder(problem.encoding, problem._data, binding.calls)
        with clock.paused():
            binding.functions = Functions(binder, [] if problem.vectorized else parts, signs)
        binding.functions.derives &= not problem.rules_first
    return binding.functions


def explained(problem: Problem, candidate: Any, rules_only: bool = False) -> list[Costs]:
    """The pieces of each part, for one candidate as users write it."""
    row = row_of(problem, candidate)
    return list(costs_of(problem, parts_of(problem), functions_of(problem), row, rules_only))


def distances(problem: Problem, x: Array, y: Array) -> Floats:
    """The matrix of the distances between the candidates of two batches."""
    space, chosen = problem.encoding, problem._stated_distance or problem.default_distance()
    if callable(chosen):
        decode, data = space.decode, problem._data
        found = [chosen(decode(a), decode(b), *data) for a in x for b in y]
        for each in found:
            if not (isinstance(each, Real | np.bool_) and 0 <= float(each) < np.inf):
                raise InputError(f"a distance is a finite number of at least 0, not {each!r:.60}")
        return np.array(found, float).reshape(len(x), len(y))
    differences = space.symmetries().get(chosen, space).differences
    return np.array([differences(x, row) for row in y], float).reshape(len(y), len(x)).T


def row_of(problem: Problem, candidate: Any) -> Array:
    """The row of one candidate as users write it, checked."""
    try:
        batch = problem.encoding.encode([candidate])
        if len(batch) != 1 or not problem.encoding.valid(batch).all():
            raise InputError(
                "it breaks a precedence or splits a set, or a value is out of range or repeated"
                if problem.encoding.conditions()
                else "a value is out of range, or occurs too often"
            )
    except (InputError, TypeError, ValueError) as error:
        wrong = f"{candidate!r:.200} is no candidate of {problem.encoding!r:.200}"
        raise InputError(f"{wrong}: {error}") from None
    return np.asarray(batch[0])


def count_of(problem: Problem) -> int:
    """How many objectives the problem has."""
    return 1 if problem._goals is None else len(problem._goals.names)


def _demand_batch(encoding: Encoding, x: Any) -> None:
    if isinstance(x, np.ndarray) and x.ndim == len(encoding.shape) and x.size:
        raise InputError("this takes a batch; for one candidate x, pass problem.encoding.encode(x)")
