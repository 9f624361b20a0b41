"""No method, recipe or operator, ours or another's, has an order evaluated that breaks a pair."""

import numpy as np
import pytest

import crossbreed as cb
from benchmarks.quality.methods import PROBLEMS_OF, method_for
from crossbreed.framework.parts.registry import all_parts
from tests.framework.methods.test_every_method import built_in, suits
from tests.framework.running.checkpoints.test_resuming import paused_and_resumed

N, PAIRS = 9, np.array([(8, 0), (0, 4), (7, 4), (3, 2), (6, 5), (5, 1)])
ORDERS = cb.Permutations(N, before=PAIRS)
MIXED = cb.Product(count=cb.Integers(0, 3, 2), order=ORDERS, rate=cb.Reals(0, 1))


def disorder(x, pairs):
    """It is least for 0, 1, 2 and so on, so it lures a search to break the pairs."""
    position, total = x.copy(), 0.0
    for place, item in enumerate(x):
        position[item], total = place, total + abs(item - place) ** 1.5
    for pair in range(len(pairs)):
        if position[pairs[pair, 0]] > position[pairs[pair, 1]]:
            raise AssertionError("a precedence is broken")
    return total


fast_disorder = cb.compiled(disorder)


def of_mixed(x, pairs):
    return disorder(x["order"], pairs) + x["count"].sum() + x["rate"]


@cb.compiled
def fast_of_mixed(x, pairs):
    return fast_disorder(x["order"], pairs) + x["count"].sum() + x["rate"]


class Nearest(cb.Placements):
    def values(self, problem, partial, components):
        return abs(np.subtract(*np.divmod(components, N)))


class Built(cb.Problem):
    def construction(self):
        return Nearest()


def with_a_rule(x, pairs):
    return disorder(x, pairs) - 60


PROBLEMS = {
    "plain": Built(ORDERS, disorder, data=(PAIRS,)),
    "rule": cb.Problem(ORDERS, disorder, constraints=with_a_rule, data=(PAIRS,)),
    "front": cb.Problem(ORDERS, lambda x: (disorder(x, PAIRS), x[0]), objectives=2),
    "field": cb.Problem(MIXED, of_mixed, data=(PAIRS,)),
    "compiled": Built(ORDERS, fast_disorder, data=(PAIRS,)),
    "compiled-field": cb.Problem(MIXED, fast_of_mixed, data=(PAIRS,)),
}


def assert_keeps_the_pairs(problem, method):
    budget = 25 if isinstance(method, cb.Surrogate) else 150  # which thinks long about each
    found = cb.solve(problem, method, seed=1, evaluations=budget, on_error="raise")
    assert found.evaluations > 0
    return found


def each_method():
    """The table of quality has a row for every registered method and recipe."""
    for row in PROBLEMS_OF:
        method = method_for(row)
        method = all_parts()[method]() if isinstance(method, str) else method
        for name, problem in PROBLEMS.items():
            if (method is None or suits(method, problem)) and row != "Keep":
                marks = [pytest.mark.thorough] * (name != "plain")
                yield pytest.param(method, problem, id=f"{row}-{name}", marks=marks)


@pytest.mark.parametrize(("method", "problem"), list(each_method()))
def test_every_method_and_recipe(method, problem):
    assert_keeps_the_pairs(problem, method)


class Rotate(cb.Neighborhood):
    """It knows nothing of the pairs, and neither does its delta."""

    def sample(self, run, walker, count):
        return run.rng.integers(1, N, (count, 1))

    def apply(self, x, cache, move):
        x[:] = np.roll(x, move[0])

    def delta(self, x, cache, move):
        return -1.0


def exchange(x, cache, move):
    x[move[0]], x[move[1]] = x[move[1]], x[move[0]]


class Exchange(cb.Neighborhood):
    apply = staticmethod(cb.compiled(exchange))

    def sample(self, run, walker, count):
        return run.rng.integers(N, size=(count, 2))


def shuffled(x, rng):
    return rng.permutation(x)


def each_operator():
    def ours(role):
        return [kind() for kind in built_in(role) if suits(kind(), PROBLEMS["plain"])]

    for crossover in [*ours(cb.Crossover), lambda better, worse, rng: worse[::-1]]:
        yield cb.Genetic(size=10, crossover=crossover)
    for mutation in [*ours(cb.Mutation), shuffled]:
        yield cb.Genetic(size=10, mutate=mutation)
    for moves in [*ours(cb.Neighborhood), Rotate(), Exchange(), cb.Mutated(shuffled)]:
        yield from (cb.Annealing(moves), cb.Tabu(moves), cb.Descent(moves))
    for recreate in (cb.BestMoves(), cb.GreedyRecreate(), lambda x, removed, rng: x[::-1]):
        yield cb.LargeNeighborhoodSearch(recreate=recreate)


@pytest.mark.parametrize("name", ["plain", pytest.param("compiled", marks=pytest.mark.thorough)])
@pytest.mark.parametrize("method", list(each_operator()), ids=lambda each: type(each).__name__)
def test_every_operator_and_a_users_own(method, name):
    found = assert_keeps_the_pairs(PROBLEMS[name], method)
    assert found.value == pytest.approx(disorder(found.x, PAIRS))


def test_a_users_repair():
    problem = cb.Problem(ORDERS, disorder, repair=lambda x, pairs: x[::-1], data=(PAIRS,))
    assert_keeps_the_pairs(problem, None)


def test_other_libraries_operators_and_algorithms():
    from deap import tools
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    shuffle = cb.DeapMutation(tools.mutShuffleIndexes, {"indpb": 0.3})
    for method in (
        cb.Genetic(10, crossover=cb.DeapCrossover(tools.cxOrdered), mutate=shuffle),
        cb.Genetic(10, crossover=cb.PymooCrossover(OrderCrossover())),
        cb.Pymoo(
            GA(
                10,
                PermutationRandomSampling(),
                crossover=OrderCrossover(),
                mutation=InversionMutation(),
            )
        ),
    ):
        assert_keeps_the_pairs(PROBLEMS["plain"], method)


def test_a_start_that_breaks_a_pair_is_refused():
    with pytest.raises(cb.InputError):
        cb.solve(PROBLEMS["plain"], initial=np.arange(N), evaluations=10)


@pytest.mark.parametrize("name", ["plain", "field"])
def test_a_run_is_the_same_when_resumed_read_from_a_spec_or_asked_and_told(name, tmp_path):
    problem, options = PROBLEMS[name], {"seed": 1, "evaluations": 200}
    method = cb.Portfolio(cb.Annealing(problem.neighborhoods()), cb.Genetic(size=5))
    whole = cb.solve(problem, method, **options)
    assert paused_and_resumed(problem, method, tmp_path / "run", **options).history == whole.history
    assert cb.solve(problem, cb.from_spec(cb.to_spec(method)), **options).history == whole.history
    with cb.AskTell(problem.encoding, method, **options) as search:
        while not search.done:
            search.tell(problem.evaluate(problem.encoding.encode(search.ask())))
        assert search.finish().value == whole.value


def test_stored_runs_are_those_of_their_own_pairs(tmp_path):
    def study(pairs):
        problem = cb.Problem(cb.Permutations(N, before=pairs), np.argmin)
        return cb.Study({"ga": "ga"}, {"orders": problem}, 1, evaluations=100).run(tmp_path).runs

    pairs = [(item, 0) for item in range(1, N)]
    assert [study(each)[0].value for each in (pairs, pairs[:1], pairs)] == [N - 1, 1, N - 1]
    assert study(pairs[::-1]) == study(pairs)  # even in their times


@pytest.mark.thorough
def test_workers_get_the_pairs():
    method, options = cb.Islands(cb.Annealing(), cb.Genetic(10)), {"seed": 1, "evaluations": 400}
    values = [cb.solve(PROBLEMS["field"], method, workers=w, **options).value for w in (1, 2)]
    assert values[0] == values[1]
