"""Keys stay inside the method that searches them: all else sees the problem's own candidates."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, assert_odds, logged, spelt
from tests.toys import toy

SPACES = [
    cb.Permutations(6),
    cb.Permutations(6, before=[(3, 0), (3, 1), (5, 3)]),
    cb.Sequences([2, 0, 3, 1]),
    cb.Subsets(7, 3),
    cb.Subsets(3, 3),
    cb.SubsetsUpTo(7, 4),
    cb.SubsetsUpTo(7, 4, least=2),
    cb.Words(3, 5),
    cb.Words(3, 5).up_to(2),
    cb.Integers([0, -5], [3, 500]),
    cb.Grid(2, 3, 4),
    cb.Product(order=cb.Permutations(3), team=cb.Subsets(5, 2), kind=cb.Categories("abc")),
    *(
        cb.Groups(6, most, ordered, numbered, together=together, optional=optional)
        for (most, numbered), ordered, together, optional in itertools.product(
            [(None, False), (3, False), (3, True)], [False, True], [(), [(4, 1)]], [False, True]
        )
    ),
]


@pytest.mark.parametrize("space", SPACES, ids=repr)
def test_any_keys_give_a_candidate_and_each_candidate_has_keys_that_give_it_back(space):
    rng, count = np.random.default_rng(0), len(space.key_axes().levels)
    keys = np.vstack([rng.random((30, count)), rng.integers(2, size=(30, count))])
    read = space.from_keys(keys)
    assert space.valid(space.repair(read) if space.conditions() else read).all()
    x = np.concatenate([space.sample(40, rng), space.extremes()])
    keys = space.to_keys(x, rng)
    assert keys.shape == (len(x), count) and ((keys >= 0) & (keys <= 1)).all()
    assert list(map(space.key, space.from_keys(keys))) == list(map(space.key, x))
    assert space.from_keys(space.to_keys(space.empty(), rng)).shape == (0, *space.shape)


@pytest.mark.parametrize(
    ("space", "keys", "candidate"),
    [
        (cb.Permutations(5), [0.46, 0.91, 0.33, 0.75, 0.51], "20431"),
        (cb.Sequences([2, 1]), [0.9, 0.1, 0.5], "010"),
        (cb.Subsets(4, 2), [0.9, 0.3, 0.5, 0.1], "13"),
        (cb.SubsetsUpTo(4, 3), [0.9, 0.3, 0.5, 0.1, 0.4], "3"),
        (cb.Words(2, 3), [0.9, 0.3, 0.7, 0.5], "10"),
        (cb.Groups(4, 2, ordered=True, numbered=True), [0.9, 0.3, 0.6, 0.1], "31 20"),
    ],
)
def test_keys_read_on_paper(space, keys, candidate):
    read = space.decode(space.from_keys(np.array([keys]))[0])
    assert " ".join(map(spelt, read if isinstance(read, list) else [read])) == candidate


class Peek(cb.Method):
    """A user's method for real vectors, which declares nothing and notes what it is given."""

    seen: object

    def start(self, run, population):
        self.seen.append(population)
        return population

    def step(self, run, state):
        return state

    def receive(self, run, state, migrants):
        self.seen.append(migrants)
        return state + migrants


def test_starts_and_migrants_go_in_as_keys_and_come_out_as_they_were():
    problem, seen = logged(cb.Permutations(4), lambda x: x[0]), []
    search = Stepper(problem, cb.RandomKeys(Peek(seen)), [[2, 0, 3, 1]]).receive([[1, 3, 0, 2]])
    assert [each.x.argsort().tolist() for each in seen] == [[[2, 0, 3, 1]], [[1, 3, 0, 2]]]
    assert seen[0].x.dtype == float and len(problem.seen) == 2
    assert search.population.x.tolist() == [[2, 0, 3, 1], [1, 3, 0, 2]] and search.costs == [2, 1]


def test_a_repaired_candidate_gets_keys_that_stand_for_it():
    first_is_0 = lambda x: np.roll(x, -x.argmin())  # noqa: E731
    problem = cb.Problem(cb.Permutations(5), lambda x: x @ np.arange(5), repair=first_is_0)
    found = Stepper(problem, cb.RandomKeys(cb.DifferentialEvolution(8))).step(2).population
    assert not found.x[:, 0].any() and (found.cost == found.x @ np.arange(5)).all()


WEIGHTS = np.random.default_rng(1).integers(1, 50, (6, 6))
DE = cb.DifferentialEvolution(12)


def assigned(order):
    return WEIGHTS[np.arange(6), order].sum()


FURTHER = [
    *map(cb.RandomKeys, [cb.CMAES(), cb.ParticleSwarm(), cb.Penalized(DE)]),
    cb.RandomKeys(cb.Islands(DE, cb.Restarts(cb.Genetic(8, crossover=cb.Blend())))),
    cb.Islands(cb.RandomKeys(DE), cb.Tabu()),
    cb.Relay(cb.RandomSearch(5), cb.RandomKeys(DE), cb.Descent()),
    cb.Genetic(4, mutate=cb.RandomKeys(DE)),
]


@pytest.mark.parametrize(
    "method",
    ["brkga", *(pytest.param(each, marks=pytest.mark.thorough) for each in FURTHER)],
    ids=str,
)
def test_the_best_order_under_precedences_a_rule_and_a_fixed_place_is_that_of_brute_force(method):
    allowed = [
        order
        for order in itertools.permutations(range(6))
        if order.index(4) < order.index(1) and order[2] == 5
    ]
    space = cb.Permutations(6, before=[(4, 1)])
    problem = logged(space, assigned, maximize=True, constraints=lambda x: x[0] - 2)
    plan = {"initial": [4, 1, 5, 0, 2, 3], "fixed": np.arange(6) == 2}
    result = cb.solve(problem, method, seed=1, evaluations=900, **plan)
    assert set(map(tuple, problem.seen)) <= set(allowed)
    assert result.value == assigned(result.x) == max(assigned(x) for x in allowed if x[0] <= 2)


@pytest.mark.parametrize(
    "method", [cb.Annealing(), cb.Penalized(cb.Tabu()), cb.Surrogate(DE, effort=12)], ids=str
)
def test_walks_and_models_book_no_keys(method):
    problem = logged(cb.Permutations(6), assigned, constraints=lambda x: x[0] - 4)
    budget = 20 if method.uses_archive else 200
    result = cb.solve(problem, cb.RandomKeys(method), seed=1, evaluations=budget)
    assert len(problem.seen) + result.repeats == result.evaluations == budget
    assert result.value == assigned(result.x) == min(assigned(x) for x in problem.seen if x[0] < 5)


def test_an_embedded_method_works_on_the_candidates_unless_it_needs_keys():
    seen = []

    class OnReals(Peek):
        encodings = (cb.Reals,)

    embedded = [Peek(seen, stop=cb.Steps(1)), OnReals(seen, stop=cb.Steps(1))]
    Stepper(toy("permutations"), cb.RandomKeys(cb.Genetic(4, mutate=embedded))).step()
    assert [each.x.dtype.kind for each in seen] == ["i", "f"]
    assert (seen[1].x.argsort() == seen[0].x).all()


@pytest.mark.parametrize(
    "method", ["nsga2", cb.ParetoLocalSearch(), cb.Decomposition(cb.DifferentialEvolution(8))]
)
def test_a_front_holds_the_users_candidates(method):
    def two(subset):
        return [subset.sum(), -(subset**2).sum()]

    inner = cb.from_spec({"method": method}) if isinstance(method, str) else method
    problem = cb.Problem(cb.Subsets(8, 2), two, objectives=2)
    front = cb.solve(problem, cb.RandomKeys(inner), seed=1, evaluations=500).front
    assert len(front) > 2 and np.array_equal(front.values, [two(each) for each in front.x])


@pytest.mark.thorough
def test_workers_change_nothing_and_late_candidates_come_back_as_keys():
    problem, team = cb.Problem(cb.Permutations(6), assigned), cb.RandomKeys(cb.Islands(DE, DE))
    one, two = (cb.solve(problem, team, seed=1, evaluations=300, workers=w) for w in (1, 2))
    assert one.history == two.history
    late = cb.solve(problem, "brkga", seed=1, evaluations=300, workers=2, asynchronous=True)
    assert late.evaluations == 300 and late.value == assigned(late.x)


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [
        ("objects", DE, "keys can stand for"),
        ("permutations", cb.Genetic(crossover=cb.OrderCrossover()), "OrderCrossover needs"),
    ],
)
def test_what_has_no_meaning_is_refused(name, method, message):
    with pytest.raises(cb.UnsuitableError, match=message):
        cb.solve(toy(name), cb.RandomKeys(method))


def test_brkga_keeps_its_elite_and_crosses_it_with_the_rest_seven_to_three():
    start = np.repeat(np.arange(100)[:, None] / 128, 40, axis=1)  # each key names its member
    problem = logged(cb.Reals(0, 1, size=40))
    search = Stepper(problem, cb.from_spec({"method": "brkga"}), start).step()
    made = np.array(problem.seen[100:]) * 128
    children, newcomers = made[:65], made[65:]
    assert len(newcomers) == 15 and (newcomers % 1).all()
    assert all(len(set(keys)) == 2 and keys.min() < 20 <= keys.max() for keys in children)
    assert_odds((children < 20).flat, {True: 7, False: 3})
    assert sorted(search.population.x.tolist()) == sorted(start[:20].tolist() + problem.seen[100:])
