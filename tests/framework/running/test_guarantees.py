"""What every run promises."""

import random
import subprocess
import sys
import traceback
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crossbreed as cb
from tests.toys import sphere, toy

BOUNDS = [(-1, 2)] * 3


@given(st.integers(1, 700), st.sampled_from(["hybbrid", "continuous", "breed-and-anneal", "pso"]))
def test_the_budget_is_exact_even_in_mid_generation(budget, method):
    problem = toy("reals")
    result = cb.solve(problem, method, seed=0, evaluations=budget)
    assert problem.counter.calls + result.repeats == result.evaluations == budget
    assert result.stopped_by == "evaluations"


@pytest.mark.parametrize("method", ["de", "annealing", "hybbrid", "cma", "bfgs", "tabu", None])
def test_nan_never_wins(method):
    def holed(x):
        return np.nan if x[0] < 0.5 else sphere(x)

    result = cb.minimize(holed, BOUNDS, method=method, seed=1, evaluations=600, initial=[1, 1, 1])
    assert result.x[0] >= 0.5 and result.value == sphere(result.x)


def test_an_objective_that_is_always_nan_is_an_error():
    with pytest.raises(ValueError, match="NaN for all 50"):
        cb.minimize(lambda x: np.nan, BOUNDS, evaluations=50)


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    first = cb.minimize(sphere, BOUNDS, method="de", evaluations=300)
    again = cb.minimize(sphere, BOUNDS, method="de", evaluations=300, seed=first.seed)
    other = cb.minimize(sphere, BOUNDS, method="de", evaluations=300, seed=first.seed + 1)
    assert first.history == again.history != other.history


@pytest.mark.parametrize("method", ["genetic", "cma", "Pymoo", "sobol", None])
def test_global_generators_are_untouched(method):
    def state():
        return random.getstate(), np.random.get_state()[1].tobytes(), np.random.get_state()[2]  # noqa: NPY002

    before = state()
    cb.minimize(sphere, BOUNDS, method=method, evaluations=400)
    assert state() == before


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_objective_may_alter_its_argument(vectorized):
    def honest(x):
        return ((x - 0.3) ** 2).sum(axis=-1)

    def vandal(x):
        value = honest(x)
        x[:] = 99
        return value

    runs = [cb.minimize(f, BOUNDS, vectorized, seed=1, evaluations=500) for f in (honest, vandal)]
    assert runs[0].history == runs[1].history and (runs[0].x == runs[1].x).all()


@pytest.mark.parametrize("method", ["genetic", "bfgs", cb.Islands(cb.Genetic(), copies=2), "Tuned"])
def test_ctrl_c_returns_the_best_so_far(method):
    seen = []

    def interrupted(x):
        if len(seen) == 7:
            raise KeyboardInterrupt
        seen.append(sphere(x))
        return seen[-1]

    result = cb.minimize(interrupted, BOUNDS, method=method, seed=1)
    assert (result.stopped_by, result.value, result.evaluations) == ("interrupt", min(seen), 7)


def test_an_error_in_the_objective_keeps_its_traceback():
    def broken(x):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        cb.minimize(broken, BOUNDS)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "broken"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.Genetic(sise=10), "did you mean 'size'"),
        (lambda: cb.Relay(cb.Genetic(), share=[1]), "did you mean 'shares'"),
        (lambda: cb.Genetic(size=1), "at least 2"),
        (lambda: cb.Genetic(select=cb.Tournament), r"write Tournament\(\)"),
        (lambda: cb.Descent(rule="frist"), "did you mean 'first'"),
        (lambda: cb.minimize(sphere, BOUNDS, evaluation=5), "did you mean 'evaluations'"),
        (lambda: cb.minimize(sphere, BOUNDS, method="anealing"), "did you mean 'Annealing'"),
        (lambda: cb.minimize(sphere, [(1, 0)]), "wrong order"),
        (lambda: cb.minimize(sphere, [(0, None)]), "not finite"),
        (lambda: cb.minimize(sphere, BOUNDS, initial=[9, 9, 9]), "lies outside"),
        (lambda: cb.minimize(lambda x: x, BOUNDS), "one number a candidate"),
        (
            lambda: cb.solve(toy("permutations"), cb.Genetic(mutate=cb.NelderMead())),
            "Descent would suit",
        ),
        (lambda: cb.solve(toy("bits"), cb.Genetic(crossover=cb.Blend())), "UniformCrossover would"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cb.InputError, match=message):
        make()


def test_parts_are_frozen():
    with pytest.raises(FrozenInstanceError):
        cb.Genetic().size = 3


def test_time_ends_a_run_in_mid_generation(clock):
    def slow(x):
        clock.sleep(0.002)
        return sphere(x)

    result = cb.minimize(slow, BOUNDS, method=cb.Genetic(size=100_000), seconds=0.05)
    assert result.stopped_by == "seconds" and result.evaluations == 25


def test_an_observer_hears_improvements_and_can_end_the_run():
    class Listener(cb.Observer):
        heard = ()

        def on_improvement(self, improvement):
            self.heard += (improvement,)

        def on_step(self, snapshot):
            return snapshot.steps == 4

    listener = Listener()
    result = cb.minimize(sphere, BOUNDS, method="de", observers=[listener], progress=True)
    assert (result.stopped_by, result.evaluations) == ("observer", 250)
    assert listener.heard == result.history


@pytest.mark.parametrize("method", ["de", "continuous", cb.Penalized(cb.DifferentialEvolution())])
def test_constraints_find_the_nearest_feasible_point(method):
    def half_space(x):
        return 2 - x.sum()

    result = cb.minimize(
        sphere, BOUNDS, constraints=half_space, method=method, seed=1, evaluations=9000
    )
    assert result.feasible and result.value == pytest.approx(3 * (2 / 3 - 0.3) ** 2, abs=2e-3)


def test_with_nothing_feasible_the_least_violation_is_marked():
    result = cb.minimize(sphere, BOUNDS, constraints=lambda x: 7 - x.sum(), method="de", seed=1)
    assert not result.feasible and result.violation == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("method", ["genetic", "tabu", "annealing"])
def test_a_repaired_candidate_replaces_the_original(method):
    def at_most_three(x):
        return x * (np.cumsum(x) <= 3)

    problem = cb.Problem(
        cb.Bits(9), lambda x: x @ np.arange(9)[::-1], maximize=True, repair=at_most_three
    )
    result = cb.solve(problem, method, seed=1, evaluations=3000)
    assert result.x.tolist() == [1] * 3 + [0] * 6 and result.value == 21


def test_check_problem_catches_a_wrong_delta_and_a_wrong_batch():
    class Wrong(cb.Flip):
        def delta(self, x, cache, move):
            return 1.0

    with pytest.raises(cb.InputError, match="delta gave 1, but the change is -1"):
        cb.check_problem(cb.Problem(cb.Bits(9), np.sum, neighborhoods=[Wrong()]))
    with pytest.raises(cb.InputError, match="rows alone"):
        cb.check_problem(cb.Problem(cb.Bits(9), lambda x: x.sum(1) - x.sum(), vectorized=True))


def test_importing_and_solving_load_no_heavy_library():
    code = (
        "import sys, crossbreed as cb; cb.minimize(sum, [(0, 1)], method='de', evaluations=9);"
        "heavy = 'numba geomstats cvxpy pymoo deap trimesh matplotlib dask pandas'.split();"
        "print([name for name in heavy if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (toy("reals"), cb.Genetic(size=10**11)),
        (toy("reals"), cb.Genetic(children=10**11)),
        (toy("reals"), cb.CMAES(10**10)),
        (cb.Problem(cb.Permutations(10**5), sum), "aco"),
        (cb.Problem(cb.Subsets(10**6, 500), sum), "tabu"),
    ],
)
def test_what_would_exhaust_memory_is_refused_with_an_estimate(problem, method):
    with pytest.raises(cb.InputError, match=r"would need [\d,]+ GB.*; use "):
        cb.solve(problem, method)


@pytest.mark.parametrize("method", [None, "cma", "sobol", cb.Islands(cb.RandomSearch(), copies=2)])
def test_however_short_the_time_there_is_an_answer(method):
    result = cb.minimize(sphere, BOUNDS, method=method, seconds=1e-9)
    assert result.value == sphere(result.x) and result.stopped_by == "seconds"
