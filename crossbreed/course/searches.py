"""The exercises in which the student writes a search: lessons 1 to 6."""

import itertools
import math
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.course.exercises import Watched, Work, exercise, expect, returned

_SIZE = 9
_FLOWS, _DISTANCES = np.random.default_rng(0).random((2, _SIZE, _SIZE))
_STARTS = [tuple(np.random.default_rng(seed).permutation(_SIZE).tolist()) for seed in range(5)]


def _layout_cost(x: Any) -> float:
    return float((_FLOWS * _DISTANCES[np.ix_(x, x)]).sum())


def _swaps(x: tuple[int, ...]) -> list[tuple[int, ...]]:
    pairs = itertools.combinations(range(_SIZE), 2)
    return [(*x[:i], x[j], *x[i + 1 : j], x[i], *x[j + 1 :]) for i, j in pairs]


def _swapped(x: tuple[int, ...], rng: Any) -> tuple[int, ...]:
    return _swaps(x)[int(rng.integers(math.comb(_SIZE, 2)))]


def _ours(method: cb.Method[Any], start: Any) -> cb.Result:
    return cb.solve(cb.Problem(cb.Permutations(_SIZE), _layout_cost), method, start, seed=1)


def _beside_ours(ends: list[Any], method: cb.Method[Any]) -> str:
    yours = np.mean([_layout_cost(returned(each)) for each in ends])
    ours = np.mean([_ours(method, start).value for start in _STARTS])
    return f"On a small layout problem, its mean cost is {yours:.2f}; ours is {ours:.2f}."


@exercise
def descend(work: Work) -> str:
    for start in _STARTS:
        end = returned(work(Watched(_layout_cost), _swaps, start))
        stuck = _layout_cost(end) <= min(map(_layout_cost, _swaps(end)))
        expect(stuck, "it stops at a candidate that still has a better neighbour")
        same = list(end) == _ours(cb.Descent(cb.Swap(), rule="best"), start).x.tolist()
        expect(same, "it ends at another local optimum than ours; does it take the best neighbour?")
    work(Watched(lambda x: 0), _swaps, _STARTS[0])  # a plateau
    return "From five starts it ends where our Descent does."


@exercise
def anneal(work: Work) -> str:
    for rise, chance in [(-1, 1.0), (1, 0.5), (3, 0.125)]:
        onward = Watched(lambda x, rng, rise=rise: x + rise)
        heat = [1 / math.log(2)] * 2000
        best = returned(work(float, onward, 0, heat, np.random.default_rng(1)))
        expect(len(onward.seen) == len(heat), "it must try one move at each temperature")
        made = onward.seen[-1] / rise / len(heat)
        expect(
            abs(made - chance) < 0.04,
            f"at T = 1.44 it makes {made:.0%} of the moves with d = {rise}, and not {chance:.0%}",
        )
        expect(best <= min(onward.seen), "it does not return the best candidate that it has seen")
    cooling = np.geomspace(0.5, 0.005, 500)
    ends = [work(_layout_cost, _swapped, x, cooling, np.random.default_rng(1)) for x in _STARTS]
    return _beside_ours(ends, cb.Annealing(cb.Swap(), stop=cb.Evaluations(500)))


@exercise
def tabu_search(work: Work) -> str:
    costs, links = [1, 2, 3, 9, 0, 5], [[1, 2], [0, 2], [0, 1, 3], [2, 4], [3, 5], [4]]
    for tenure, path, best in [(2, [0, 1, 2, 3, 4], 4), (1, [0, 1, 2, 0, 1], 0)]:
        neighbors = Watched(lambda x: list(links[x]))
        end = returned(work(costs.__getitem__, neighbors, 0, 5, tenure))
        expect(
            neighbors.seen == path,
            f"with the costs {costs}, the neighbours {links} and the tenure {tenure}, its path is"
            f" {neighbors.seen}, and should be {path}",
        )
        expect(end == best, "it does not return the best candidate that it has seen")
    ends = [work(_layout_cost, _swaps, start, 30, 7) for start in _STARTS]
    return _beside_ours(ends, cb.Tabu(cb.Swap(), stop=cb.Steps(30)))


@exercise
def evolve(work: Work) -> str:
    rng, cost = np.random.default_rng(1), Watched(np.sum)
    start = rng.integers(2, size=(30, 40))
    start[:, :6] = 1
    best = np.asarray(returned(work(cost, start.copy(), 50, rng)))
    expect(best.shape == (40,), "it must return one candidate")
    expect(len({each.tobytes() for each in cost.seen}) <= 30 * 51, "it breeds too many children")
    expect(not best[:6].all(), "it never finds a gene that no member of the start has")
    expect(
        best.sum() <= 2,
        f"{best.sum()} of 40 bits are still wrong; does selection favour the better?",
    )
    ours = cb.solve(
        cb.Problem(cb.Bits(40), np.sum), cb.Genetic(30), start, seed=1, stop=cb.Steps(50)
    )
    return f"It leaves {best.sum()} of 40 bits wrong; our Genetic leaves {ours.value:.0f}."


@exercise
def iterated_search(work: Work) -> str:
    landings = iter([71, 91, 51, 61])
    kick = Watched(lambda x: next(landings, 99))
    end = returned(work(float, lambda x: x // 10 * 10, kick, 81, 4))
    expect(len(kick.seen) == 4, "it must kick once in each round")
    expect(kick.seen[0] == 80, "it must improve the start before the first kick")
    expect(kick.seen == [80, 70, 70, 50], "it must always kick the best local optimum so far")
    expect(end == 50, "it does not return the best candidate")
    rng = np.random.default_rng(1)

    def improve(x: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(_ours(cb.Descent(cb.Swap()), x).x.tolist())

    def shake(x: tuple[int, ...]) -> tuple[int, ...]:
        return _swapped(_swapped(_swapped(x, rng), rng), rng)

    ends = [work(_layout_cost, improve, shake, start, 8) for start in _STARTS]
    return _beside_ours(ends, cb.IteratedLocalSearch(stop=cb.Steps(8)))


@exercise
def climb(work: Work) -> str:
    goal = np.array([0.5, -0.5, 0.5, 0.5])
    cost = Watched(lambda q: min(np.linalg.norm(q - goal), np.linalg.norm(q + goal)))
    end = returned(work(cost, np.eye(4)[0], 400, np.random.default_rng(1)))
    expect(np.allclose(np.linalg.norm(cost.seen, axis=1), 1), "it evaluates points off the sphere")
    expect(cost(end) < 1e-4, f"it ends {cost(end):.1g} from the goal; do its steps adapt?")
    ours = cb.solve(cb.Problem(cb.OnManifold(cb.SO3()), cost), "descent", seed=1, evaluations=400)
    return f"It ends {cost(end):.0e} from the goal; our Descent ends {ours.value:.0e} from it."
