"""What is found in a view enters the run's books only if it is true of the run's problem."""

import numpy as np
import pytest

import crossbreed as cb

BITS = cb.Bits(6)


def true(x):
    return 1.0 + x.sum()


class Aside(cb.Transform):
    """Search the other problem, and evaluate the outcome."""

    other: object
    method: object
    returns: bool = True

    def transform(self, run, population):
        view = run.view(problem=self.other)
        found = view.improve(self.method, view.sample(3), cb.Evaluations(200))
        view.prove(-1000.0)
        return run.assess(found.best().x) if self.returns else population


OTHERS = {
    "lower": (cb.Problem(BITS, lambda x: true(x) - 100), cb.Descent(), 1),
    "maximised": (cb.Problem(BITS, true, maximize=True), cb.Genetic(6), 7),
    "pieces": (cb.Problem(BITS, cb.SumOfTerms(lambda x, t: -x[t], range(6))), cb.Tabu(), 7),
    "ruled": (cb.Problem(BITS, true, constraints=lambda x: 2 - x.sum()), cb.Annealing(), 3),
    "islands": (cb.Problem(BITS, lambda x: -true(x)), cb.Islands(cb.Descent(), cb.Tabu()), 7),
    "several": (cb.Problem(BITS, lambda x: [-true(x)] * 2, objectives=2), cb.nsga2(8), 7),
}


@pytest.mark.parametrize("options", [{}, {"cache": True, "log": True}, {"target": 0.5}])
@pytest.mark.parametrize("name", OTHERS)
def test_another_problems_values_are_paid_for_but_never_booked(name, options):
    other, method, value = OTHERS[name]
    found = cb.solve(cb.Problem(BITS, true), Aside(other, method), seed=1, **options)
    assert found.value == true(found.x) == value and found.bound is None
    assert [each.value for each in found.history] == [value] and found.evaluations > 4


def test_a_run_that_only_looked_elsewhere_says_so():
    with pytest.raises(cb.InputError, match="only the problem of a view"):
        cb.solve(cb.Problem(BITS, true), Aside(*OTHERS["lower"][:2], returns=False), seed=1)


def test_a_part_of_the_space_gives_candidates_but_no_bound():
    problem = cb.Problem(cb.Integers(0, 5, 2), np.sum)
    part = Aside(problem.within(cb.Integers(3, 5, 2)), cb.Descent(), returns=False)
    found = cb.solve(problem, part, seed=1)
    assert found.value == 6 and found.bound is None


def test_a_space_that_is_no_part_is_refused():
    problem = cb.Problem(cb.Integers(0, 5, 2), np.sum)
    with pytest.raises(cb.UnsuitableError, match="is no part of"):
        cb.solve(problem, Aside(problem.within(cb.Integers(-5, 5, 2)), cb.Descent()), seed=1)


def test_a_part_of_the_space_shares_the_books_though_copies_drop_a_memo():
    class Remembering(cb.Problem):
        def __getstate__(self):
            return {**vars(self), "memo": {}}

    problem = Remembering(cb.Words(2, 12), lambda word: -len(word))
    problem.memo = {}
    assert cb.solve(problem, cb.Lengthening(length=3), seed=1).value == -12
