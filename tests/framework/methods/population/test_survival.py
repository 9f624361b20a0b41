"""Who is left, of parents that cost 5, 1, 7 and 3, and their children."""

import pytest

import crossbreed as cb
from tests.probes import Lower, Stepper, assert_odds, members, number_line, run_on


def survivors(survival, children, parents=(5, 1, 7, 3), seed=0):
    left = survival.survive(run_on(number_line(), seed), members(*parents), members(*children))
    assert left.x[:, 0].tolist() == left.cost.tolist()
    return sorted(left.cost.tolist())


@pytest.mark.parametrize(
    ("survival", "children", "expected"),
    [
        (cb.Generational(), [8, 2, 9, 6], [2, 6, 8, 9]),
        (cb.Generational(), [8, 2, 9, 6, 0], [2, 6, 8, 9]),
        (cb.Elitist(1), [8, 2, 9, 6], [1, 2, 6, 8]),
        (cb.Elitist(2), [8, 2, 9, 6], [1, 2, 3, 6]),
        (cb.Elitist(1), [9], [1, 3, 5, 9]),
        (cb.FittestChildren(), [8, 2, 9, 6, 4, 10], [2, 4, 6, 8]),
        (cb.FittestChildren(), [9], [1, 3, 5, 9]),
        (cb.FittestOverall(), [8, 2, 1, 2], [1, 1, 2, 2]),
        (cb.FittestOverall(distinct=True), [8, 2, 1, 2], [1, 2, 3, 5]),
    ],
    ids=str,
)
def test_the_survivors(survival, children, expected):
    assert survivors(survival, children) == expected


def test_with_too_few_distinct_costs_the_best_repeats_stay():
    assert survivors(cb.FittestOverall(distinct=True), [1, 2, 2], [2, 1, 2]) == [1, 1, 2]


def test_random_parents_fill_the_gap_in_a_generation():
    fillers = [survivors(cb.Generational(), [10, 11, 12], seed=seed)[:-3] for seed in range(40)]
    assert_odds(map(tuple, fillers), [(1,), (3,), (5,), (7,)])


@pytest.mark.parametrize(("newcomers", "children_left"), [(1, 6), (2, 5), (99, 4)])
def test_newcomers_replace_the_weakest_children_but_no_more_than_half(newcomers, children_left):
    left = survivors(cb.Elitist(1, newcomers), range(10, 18), parents=range(8))
    assert len(left) == 8
    assert [cost for cost in left if cost % 1 == 0] == [0, *range(10, 10 + children_left)]


@pytest.mark.parametrize(("child", "expected"), [(0, [-100, 0, 1, 6]), (1, [1, 1, 6, 8])])
def test_only_a_child_that_beats_all_parents_is_improved(child, expected):
    assert survivors(cb.Elitist(1, improve=Lower(100)), [8, child, 9, 6]) == expected


class Resized(cb.Survival):
    by: int

    def survive(self, run, parents, children):
        return (parents + children).best(max(len(parents) + self.by, 1))


BREEDERS = [cb.Genetic, cb.DifferentialEvolution, cb.AdaptiveEvolution]


@pytest.mark.parametrize("kind", BREEDERS)
@pytest.mark.parametrize(("by", "sizes"), [(-2, [5, 3, 1, 1, 1]), (3, [10, 13, 16, 19, 22])])
def test_a_population_may_change_its_size(kind, by, sizes):
    stepper = Stepper(number_line(), kind(7, survive=Resized(by)))
    assert [len(stepper.step().population) for _ in sizes] == sizes


@pytest.mark.parametrize("kind", BREEDERS)
def test_somebody_must_survive(kind):
    class Nobody(cb.Survival):
        def survive(self, run, parents, children):
            return parents[:0]

    with pytest.raises(cb.InputError, match=r"Nobody\.survive must return .* at least one"):
        cb.solve(number_line(), kind(survive=Nobody()), evaluations=200)


def test_a_survival_is_told_whose_child_each_is():
    class Checked(cb.Generational):
        def survive(self, run, parents, children):
            better, worse = parents.cost[children.parents.T]
            assert (better <= worse).all() and (better < worse).any()
            assert children.cost == pytest.approx(0.9 * better + 0.1 * worse - 1)
            return children

    blend = lambda better, worse, rng: 0.9 * better + 0.1 * worse  # noqa: E731
    method = cb.Genetic(9, crossover=blend, mutate=Lower(1), survive=Checked())
    assert Stepper(number_line(), method).step(2).population.parents is None
