import ioh
import numpy as np
import pytest
import scipy.optimize
from deap import tools
from pymoo.algorithms.soo.nonconvex import ga
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems import get_problem

import crossbreed as cb
from tests.toys import sphere, toy

TOURNAMENT = cb.PymooSelection(TournamentSelection(ga.comp_by_cv_and_fitness))
GAUSSIAN = cb.DeapMutation(tools.mutGaussian, {"mu": 0, "sigma": 0.05, "indpb": 0.3})


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *[("reals", cb.Pymoo(name)) for name in ("GA", "DE", "PSO", "ES", "G3PCX")],
        ("reals", cb.Relay(cb.Genetic(size=9, stop=cb.Steps(2)), cb.Pymoo(PatternSearch()))),
        (
            "reals",
            cb.Genetic(20, crossover=cb.PymooCrossover(SBX()), mutate=cb.PymooMutation(PM())),
        ),
        (
            "permutations",
            cb.Genetic(20, select=TOURNAMENT, crossover=cb.PymooCrossover(OrderCrossover())),
        ),
        ("bits", cb.Genetic(20, mutate=cb.PymooMutation(BitflipMutation()))),
        (
            "reals",
            cb.Genetic(
                20, crossover=cb.DeapCrossover(tools.cxBlend, {"alpha": 0.5}), mutate=GAUSSIAN
            ),
        ),
        ("permutations", cb.Genetic(20, crossover=cb.DeapCrossover(tools.cxPartialyMatched))),
        ("bits", cb.Genetic(20, select=cb.DeapSelection(tools.selRoulette))),
        ("reals", cb.Genetic(20, select=cb.DeapSelection(tools.selTournament, {"tournsize": 3}))),
    ],
)
def test_foreign_parts_work_under_our_budget_and_seed(name, method):
    problem = toy(name)
    first = cb.solve(problem, method, seed=2, evaluations=777)
    assert problem.counter.calls + first.repeats == first.evaluations == 777 and first.value < 0.05
    assert cb.solve(problem, method, seed=2, evaluations=777).history == first.history


@pytest.mark.parametrize(
    "name",
    ["BFGS", "Newton-CG", "CG", "Powell", "L-BFGS-B", "SLSQP", "TNC", "COBYLA", "Nelder-Mead"],
)
def test_scipys_local_methods_converge(name):
    assert cb.solve(toy("reals"), cb.Scipy(name), [1.5, -0.5, 1], evaluations=900).value < 1e-8


def test_a_constrained_pymoo_problem_is_ours():
    theirs = get_problem("g6")
    result = cb.solve(theirs, "de", seed=1, evaluations=15000)
    assert (theirs.evaluate(result.x)[1] <= 0).all()
    assert result.value == pytest.approx(-6961.8139, rel=1e-4)


def test_ioh_problems_are_ours():
    real, ones = ioh.get_problem(1, 1, 3), ioh.get_problem("OneMax", 1, 20, ioh.ProblemClass.PBO)
    assert cb.solve(real, seed=1, evaluations=500).value == pytest.approx(real.optimum.y)
    assert real.state.evaluations == 500
    assert cb.solve(ones, "descent", seed=1).value == 20


def test_our_problem_is_pymoos():
    hill = cb.Problem(cb.Reals(0, 1, 2), np.sum, maximize=True, constraints=lambda x: x @ x - 1)
    found = pymoo_minimize(cb.to_pymoo(hill), ga.GA(40), ("n_gen", 30), seed=1)
    assert -found.F[0] == pytest.approx(2**0.5, abs=0.01) and found.X @ found.X <= 1


def test_our_methods_serve_scipy():
    steps, options = [], {"maxfev": 4000, "seed": 1}
    found = scipy.optimize.minimize(
        lambda x, centre: ((x - centre) ** 2).sum(),
        [0, 0],
        args=(3,),
        method=cb.DifferentialEvolution(20),
        bounds=[(-5, 5)] * 2,
        constraints=scipy.optimize.LinearConstraint([[1, 1]], ub=2),
        callback=steps.append,
        options=options,
    )
    assert found.x == pytest.approx([1, 1], abs=1e-3) and found.nfev == 4000
    assert found.success and found.nit == len(steps)
    free = scipy.optimize.minimize(
        scipy.optimize.rosen, [-1, 2], method=cb.NelderMead(), options=options
    )
    assert free.x == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("method", ["continuous", cb.Islands(cb.hybbrid(4), cb.Annealing())])
def test_ask_and_tell_gives_the_result_of_solve(method):
    space, options = cb.Reals(-1, 2, 3), {"seed": 1, "evaluations": 300}
    search = cb.AskTell(space, method, **options)
    while candidates := search.ask():
        search.tell([sphere(x) for x in candidates])
    direct = cb.solve(cb.Problem(space, sphere), method, **options)
    assert search.done and (search.finish().x == direct.x).all()


def test_ask_and_tell_can_end_early_and_survives_a_wrong_count():
    with cb.AskTell(cb.Bits(4), cb.Genetic(size=3), maximize=True) as search:
        with pytest.raises(cb.InputError, match="3 candidates are waiting"):
            search.tell([1])
        search.tell([1, np.nan, 5])
        assert (search.finish().value, search.ask()) == (5, [])


@pytest.mark.parametrize("name", ["SLSQP", "trust-constr"])
def test_equalities_may_repeat_each_other(name):
    def equalities(x):
        return x[0] + x[1] - 1, 3 * x[0] + 3 * x[1] - 3, x[1] - 0.25, x[0] - 0.75

    problem = cb.Problem(cb.Reals(-2, 2, 3), lambda x: x @ x, equalities=equalities)
    found = cb.solve(problem, cb.Scipy(name), seed=1, evaluations=1000)
    assert found.feasible and found.x == pytest.approx([0.75, 0.25, 0], abs=1e-3)


@pytest.mark.parametrize("method", [cb.CMAES(), cb.CMAES(diagonal=True), cb.Pymoo("DE")])
def test_the_global_generator_is_left_alone(method):
    before = repr(np.random.get_state())  # noqa: NPY002
    cb.solve(cb.Problem(cb.Reals(-1, 2, 300), lambda x: x @ x), method, seed=1, evaluations=150)
    assert repr(np.random.get_state()) == before  # noqa: NPY002
