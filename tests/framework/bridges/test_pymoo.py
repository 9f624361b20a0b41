import pickle
from itertools import permutations

import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.g3pcx import G3PCX
from pymoo.algorithms.soo.nonconvex.ga import BGA, GA
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.algorithms.soo.nonconvex.random_search import RandomSearch
from pymoo.algorithms.soo.univariate.golden import GoldenSectionSearch
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.operators.selection.des import DES
from pymoo.optimize import minimize
from pymoo.problems.single.knapsack import Knapsack
from pymoo.problems.single.traveling_salesman import TravelingSalesman

import crossbreed as cb
from tests.probes import children


class Theirs(ElementwiseProblem):
    def __init__(self, function, **keywords):
        super().__init__(**keywords)
        self.function = function

    def _evaluate(self, x, out):
        out["F"] = self.function(x)


def watched(encoding):
    """A bowl around 1, and the list of the candidates that it has seen."""
    seen = []
    return cb.Problem(encoding, lambda x: seen.append(x) or np.sum((x - 1.0) ** 2)), seen


@pytest.mark.parametrize("declared", [{"vtype": bool, "xl": 0, "xu": 1}, {"vtype": np.bool_}])
def test_booleans_arrive_and_return_as_a_mask(declared):
    prices = np.array([3, -2, 4, -5])
    theirs = Theirs(lambda x: prices[x].sum(), n_var=4, **declared)
    result = cb.solve(theirs, "random", seed=1, evaluations=100)
    assert result.value == prices[result.x].sum() == -7


def test_integers_of_any_type_keep_within_fractional_bounds():
    theirs = Theirs(lambda x: x[0] - x[1], n_var=2, xl=0.5, xu=3.5, vtype=np.int32)
    assert cb.solve(theirs, "random", seed=1, evaluations=60).x.tolist() == [1, 3]


def test_a_tour_visits_every_city():
    theirs = TravelingSalesman(np.random.default_rng(1).random((5, 2)))
    shortest = min(map(theirs.get_route_length, permutations(range(5))))
    assert cb.solve(theirs, "random", seed=1, evaluations=100).value == pytest.approx(shortest)


def test_integers_that_may_be_a_permutation_are_not_guessed_in_silence():
    theirs = Theirs(lambda x: x @ [1, 2, 3], n_var=3, xl=0, xu=2, vtype=int)
    with pytest.warns(UserWarning, match=r"Permutations\(3\)"):
        cb.as_problem(theirs)
    ordered = cb.as_problem(theirs, cb.Permutations(3))
    assert cb.solve(ordered, "random", seed=1, evaluations=40).x.tolist() == [2, 1, 0]
    with pytest.raises(cb.UnsuitableError, match="3 variables"):
        cb.as_problem(theirs, cb.Permutations(4))


@pytest.mark.parametrize("method", [cb.Genetic(10), cb.Pymoo(MixedVariableGA(10))])
def test_mixed_variables_keep_their_kinds(method):
    def cost(x):
        assert [type(x[name]) for name in ("real", 7, "on")] == [float, int, bool]
        return x["real"] + x[7] - x["on"] + {"a": 2, 1: 0, None: 3}[x["pick"]]

    kinds = {"real": Real(bounds=(0, 0.5)), 7: Integer(bounds=(2, 4)), "on": Binary()}
    theirs = Theirs(cost, vars=kinds | {"pick": Choice(options=["a", 1, None])})
    found = cb.solve(theirs, method, seed=1, evaluations=100).x
    assert (found["7"], found["on"], found["pick"]) == (2, True, 1)


def test_our_mixed_problem_is_pymoos():
    space = cb.Product(count=cb.Integers(1, 4), word=cb.Categories(["a", "bb"]))
    ours = cb.Problem(space, lambda x: x["count"] * len(x["word"]), maximize=True)
    found = minimize(cb.to_pymoo(ours), MixedVariableGA(6), ("n_gen", 3), seed=1)
    assert found.X == {"count": 4, "word": "bb"}


def test_our_problem_survives_a_pickle_and_the_way_back():
    theirs = pickle.loads(pickle.dumps(cb.to_pymoo(cb.Problem(cb.Permutations(3), np.argmax))))
    assert theirs.evaluate(np.array([0, 2, 1])) == [1]
    assert isinstance(cb.as_problem(theirs).encoding, cb.Permutations)


@pytest.mark.parametrize("solver", [GA(6), G3PCX(6), RandomSearch(6), NelderMead(), CMAES()])
def test_an_algorithm_begins_with_the_candidate_given(solver):
    problem, seen = watched(cb.Reals(-99, 99, 2))
    cb.solve(problem, cb.Pymoo(solver), [4, 5], seed=1, evaluations=8, cache=False)
    assert seen[1].tolist() == [4, 5]


def test_the_rest_of_the_first_population_is_the_algorithms_own():
    problem, seen = watched(cb.Reals(0, 9, 1))
    solver = GA(3, sampling=np.array([[6.0], [7.0], [8.0]]))
    cb.solve(problem, cb.Pymoo(solver), [2], seed=1, evaluations=4, cache=False)
    assert np.ravel(seen).tolist() == [2, 2, 7, 8]


def test_migrants_join_the_algorithms_own_population():
    problem, seen = watched(cb.Reals(-99, 99, 2))

    class Courier(cb.Transform):
        def transform(self, run, population):
            method = cb.Pymoo(GA(6))
            job = run.begin(method, population)
            run.advance(method, job)
            run.migrate(method, job, run.assess(np.ones((1, 2))))
            run.advance(method, job)
            assert job.state.live.opt.get("X").tolist() == [[1, 1]]
            return run.finish(method, job)

    cb.solve(problem, Courier(), seed=1, evaluations=50)
    assert len(seen) == 13


@pytest.mark.parametrize(
    ("solver", "pause"), [(PatternSearch(), 110), (G3PCX(6), 5), (CMAES(pop_size=30), 3)]
)
def test_an_algorithm_that_is_a_generator_resumes_exactly(solver, pause, tmp_path):
    def run(**options):
        problem = cb.Problem(cb.Reals(-5, 5, 3), lambda x: np.sum((x - 1.0) ** 2))
        return cb.solve(problem, cb.Pymoo(solver), seed=1, evaluations=170, **options)

    saving = {"checkpoint": tmp_path / "run", "allow_pickle": True}
    assert run(observers=[lambda now: now.steps == pause], **saving).stopped_by == "observer"
    assert run(**saving).x.tolist() == run().x.tolist()


def test_a_pinned_variable_does_not_stop_a_swarm():
    problem, seen = watched(cb.Reals([-3, 4], [3, 4]))
    assert cb.solve(problem, cb.Pymoo(PSO(10)), seed=1, evaluations=200).value < 9.01
    assert {x[1] for x in seen} == {4}


class Lighten(Repair):
    def _do(self, problem, x, **keywords):
        return x & (np.cumsum(problem.W * x, axis=1) <= problem.C)


def test_a_repair_can_read_its_own_problem():
    theirs = Knapsack(5, np.array([4, 3, 2, 2, 1]), np.array([9, 4, 4, 1, 3]), 5)
    solver = BGA(pop_size=8, repair=Lighten())
    assert cb.solve(theirs, cb.Pymoo(solver), seed=1, evaluations=30).value == -12


def test_constraints_that_pymoo_has_made_a_penalty_count_in_the_value():
    theirs = Knapsack(2, np.array([4, 3]), np.array([9, 4]), 5)
    ours = cb.as_problem(ConstraintsAsPenalty(theirs, penalty=10))
    assert ours.evaluate(np.array([[1, 0], [1, 1]])).tolist() == [-9, -13 + 10 * 2]
    assert not ours.constrained


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_sampling_outside_the_bounds_still_gives_valid_candidates():
    problem, seen = watched(cb.Bits(12))
    solver = GA(10, sampling=PermutationRandomSampling())
    cb.solve(problem, cb.Pymoo(solver), seed=1, evaluations=60)
    assert np.isin(seen, (0, 1)).all()


def test_an_algorithm_on_booleans_survives_a_start_with_fractions():
    problem = cb.Problem(cb.Reals(0, 1, 4), sum)
    found = cb.solve(problem, cb.Pymoo(BGA(pop_size=4)), [0.1] * 4, seed=1, evaluations=17)
    assert found.value == 0


def test_an_operators_own_repair_is_applied():
    class Zero(Repair):
        def _do(self, problem, x, **keywords):
            return 0 * x

    crossover = cb.PymooCrossover(SBX(repair=Zero()))
    assert not children(crossover, cb.Reals(-1, 1, 2), [0.5, 0.5], [1, 1], count=4).any()


def test_children_of_integers_are_rounded_and_not_cut():
    found = children(cb.PymooCrossover(SBX()), cb.Integers(0, 10, 1), [4], [6], count=400)
    assert (found == 3).mean() < 0.02 and (found == 6).mean() > 0.1


def test_a_crossover_of_one_parent_gets_the_better_one():
    found = children(cb.PymooCrossover(NoCrossover()), cb.Reals(0, 9, 1), [4], [6], count=3)
    assert found.tolist() == [[4]] * 3


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (cb.Pymoo(GoldenSectionSearch()), "evaluates by itself"),
        (cb.Pymoo(SMSEMOA()), "made for several"),
        (cb.Pymoo(MixedVariableGA()), "fails a trial"),
        (cb.Genetic(crossover=cb.PymooCrossover(OrderCrossover())), "Permutations"),
        (cb.Genetic(crossover=cb.PymooCrossover(PM())), "a Crossover object"),
        (cb.Genetic(mutate=cb.PymooMutation(BitflipMutation())), "Bits"),
        (cb.Genetic(select=cb.PymooSelection(DES("rand"))), "differential evolution"),
        (cb.Pymoo(BGA()), "flips bits"),
    ],
)
def test_what_cannot_work_is_refused_before_any_evaluation(method, reason):
    problem, seen = watched(cb.Integers(0, 9, 3))
    with pytest.raises(cb.UnsuitableError, match=reason):
        cb.solve(problem, method)
    assert not seen
