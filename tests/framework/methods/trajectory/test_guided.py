"""Guided local search: its ranking in every way of pricing, and its rule for penalties."""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.methods.trajectory.guided.features import FunctionFeatures
from crossbreed.framework.model.features import Charges
from crossbreed.problems.qap import QuadraticAssignment
from crossbreed.problems.tsp import TravelingSalesman
from tests.framework.engine.models import Inside
from tests.framework.engine.test_pricing import hold_walks
from tests.probes import Stepper

RNG = np.random.default_rng(5)
W = RNG.integers(1, 20, (20, 20)).astype(float)
PAIRS = np.argwhere(np.triu(RNG.random((20, 20)) < 0.7, 1))
thorough = pytest.mark.thorough


def leg(x, t):
    return W[x[t], x[(t + 1) % 7]]


def clash(x, t):
    return 1.0 * (x[PAIRS[t, 0]] == x[PAIRS[t, 1]])


def route(group):
    stops = [7, *group, 7]
    return (W + W.T)[stops[:-1], stops[1:]].sum()


def tour(**options):
    scopes = [(t, (t + 1) % 7) for t in range(7)]
    return cb.Problem(cb.Permutations(7), cb.SumOfTerms(leg, scopes), **options)


def coloring(term=clash):
    return cb.Problem(cb.Integers(0, 2, 20), cb.SumOfTerms(term, PAIRS))


def routes():
    return cb.Problem(cb.Groups(7, ordered=True), cb.SumOverGroups(route))


def high(x):
    return x > 3


def hold_allowed(run, neighborhoods, cost_of):
    """The moves on a tour forbid those that would change nothing."""
    for near in neighborhoods:
        walk, start = cb.Walk(run, near), run.sample(1)
        walker = walk.walker(start.x[0], start.cost[0])
        walk.wander(walker, np.full(30, 5.0))
        moves = near.moves(run, walker)
        changes = walk.changes(walker, moves)
        there = walk.neighbors(walker, moves[changes < np.inf])
        assert walker.cost + changes[changes < np.inf] == pytest.approx(list(map(cost_of, there)))


def case(name, problem, features, *marks):
    return pytest.param(problem, features, id=name, marks=marks)


@pytest.mark.parametrize(
    ("make", "features"),
    [
        case("edges", tour, cb.EdgeFeatures()),
        case("arcs", lambda: tour(maximize=True), cb.EdgeFeatures(directed=True)),
        case("places", tour, cb.ValueFeatures()),
        case("own", tour, FunctionFeatures(high)),
        case("terms", coloring, cb.PieceFeatures()),
        case("routes", routes, cb.EdgeFeatures()),
        case("groups", routes, cb.PieceFeatures()),
        case("members", lambda: cb.Problem(cb.Subsets(9, 4), np.sum), cb.ValueFeatures()),
        case("some", lambda: cb.Problem(cb.SubsetsUpTo(9, 4), np.sum), cb.ValueFeatures()),
        case("words", lambda: cb.Problem(cb.Words(3, 5), np.sum), cb.ValueFeatures()),
        case("in full", lambda: cb.Problem(cb.Permutations(7), route), cb.EdgeFeatures()),
        case("tables", lambda: coloring(cb.compiled(clash)), cb.PieceFeatures(), thorough),
        case("called back", lambda: coloring(cb.compiled(clash)), FunctionFeatures(abs), thorough),
        case("tsp", lambda: TravelingSalesman(W[:9, :2]), None, thorough),
        case(
            "one-way",
            lambda: TravelingSalesman(W - np.diag(W.diagonal()), "matrix"),
            None,
            thorough,
        ),
        case("qap", lambda: QuadraticAssignment(W[:7, :7], W[7:14, :7]), None, thorough),
    ],
)
def test_a_walk_ranks_by_objective_and_penalties_and_the_books_by_the_objective(make, features):
    problem = make()
    features = cb.Guided(features=features).features_for(problem)
    penalties = np.random.default_rng(1).integers(0, 4, 997).astype(float)

    def true(row):
        return problem.evaluate(row[None])[0]

    def cost_of(row):
        return problem.sign * true(row) + 2.5 * penalties[features.of(problem, row) % 997].sum()

    def act(run):
        view = run.guided(Charges(problem, features, 2.5, penalties))
        hold = hold_allowed if isinstance(problem, TravelingSalesman) else hold_walks
        hold(view, problem.neighborhoods(), cost_of)
        for method in (cb.Descent(rule="best"), cb.Tabu(), cb.Annealing(), cb.Genetic(6)):
            found = view.improve(method, view.sample(1), cb.Evaluations(250))
            assert found.cost == pytest.approx([cost_of(row) for row in found.x])

    found = cb.solve(problem, Inside(act), seed=1, evaluations=10**5)
    assert found.value == pytest.approx(true(problem.encoding.encode([found.x])[0]))
    walks = [path for name, path in found.paths.items() if "Annealing/" in name]
    assert all(("deltas" in each) != callable(problem._objective) for each in walks) and walks


def test_the_edges_of_routes_cost_their_lengths():
    problem, features = routes(), cb.EdgeFeatures()
    x = problem.encoding.encode([[[2, 0, 5], [1], [6, 3, 4]]])[0]
    tails, heads = np.divmod(features.of(problem, x), 8)
    edges = [(0, 2), (0, 5), (1, 7), (1, 7), (2, 7), (3, 4), (3, 6), (4, 7), (5, 7), (6, 7)]
    assert sorted(zip(tails, heads, strict=True)) == edges
    assert features.costs(problem, x).tolist() == (W + W.T)[tails, heads].tolist()


def test_the_feature_of_highest_utility_is_penalised():
    """The costs are 6, 4 and 2.5. So the utilities in turn are 6, 4, 6/2, 2.5, and 6/3 with 4/2."""
    method = cb.Guided(features=lambda x: [6, 0, 4, 2.5], weight=0.6)
    search, seen = Stepper(cb.Problem(cb.Bits(2), np.sum), method), []
    for _ in range(5):
        search.step()
        seen.append(search.job.state.penalties[:4].tolist())
    assert seen == [[1, 0, 0, 0], [1, 0, 1, 0], [2, 0, 1, 0], [2, 0, 1, 1], [3, 0, 2, 1]]
    assert search.job.state.scale == pytest.approx(12.5 / 3)


def test_penalties_lead_out_of_a_local_optimum():
    heights = [2.0, 3.0, 4.0, 3.0, 1.0]

    class Step(cb.Neighborhood):
        def moves(self, run, walker):
            return np.array([each for each in (-1, 1) if 0 <= walker.x[0] + each < 5])

        def apply(self, x, cache, move):
            x += move

    problem = cb.Problem(cb.Integers(0, 4, 1), lambda x: heights[x[0]], neighborhoods=[Step()])
    method = cb.Guided(features=lambda x: np.arange(5) == x, weight=1.0, patience=999)
    found = cb.solve(problem, method, [0], evaluations=100, seed=1)
    assert [each.value for each in found.history] == [2, 1]


def test_a_walker_that_penalties_cannot_move_is_kicked():
    problem = cb.Problem(cb.Bits(4), np.sum, constraints=lambda x: 1 + x.sum() - 5 * x.all())
    assert cb.solve(problem, cb.Guided(), [0] * 4, evaluations=500, seed=1).feasible


@pytest.mark.parametrize(
    "method",
    [
        cb.Guided(cb.Annealing(penalty=cb.AdaptivePenalty())),
        pytest.param(cb.Guided(cb.Weighting()), marks=thorough),
        cb.Penalized(cb.Guided()),
    ],
    ids=repr,
)
def test_it_goes_together_with_weights_on_rules(method):
    rule = cb.Capacities(np.ones(6), 2)
    problem = cb.Problem(cb.Integers(0, 2, 6), cb.SumOfCosts(W[:6, :3]), constraints=rule)
    every = np.argwhere(np.ones((3,) * 6))
    best = problem.evaluate(every[problem.violation(every) == 0]).min()
    assert cb.solve(problem, method, evaluations=3000, seed=1).value == best


def test_bad_features_are_named():
    with pytest.raises(cb.UnsuitableError, match="Reals has none; give a function"):
        cb.solve(cb.Problem(cb.Reals(0, 1, 2), np.sum), cb.Guided())
    with pytest.raises(cb.UnsuitableError, match="PieceFeatures needs a structure"):
        cb.solve(cb.Problem(cb.Bits(3), np.sum), cb.Guided(features=cb.PieceFeatures()))
    for answer in (1.0, [-1], [np.nan], {"a": 1}):
        with pytest.raises(cb.InputError, match="a finite cost for each feature"):
            cb.solve(tour(), cb.Guided(features=lambda x, answer=answer: answer))
