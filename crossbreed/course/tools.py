"""The exercises on what goes around a search: lessons 7 to 12."""

import itertools

import numpy as np

import crossbreed as cb
from crossbreed.course.exercises import Watched, Work, exercise, expect, returned


@exercise
def flip_delta(work: Work) -> str:
    rng = np.random.default_rng(0)
    upper = np.triu(rng.random((8, 8)), 1)
    weights, x = upper + upper.T, rng.integers(2, size=8)
    for node, y in enumerate(x ^ np.eye(8, dtype=int)):
        yours = returned(work(given := x.copy(), weights, node))
        expect((given == x).all(), "it alters x")
        true = y @ weights @ (1 - y) - x @ weights @ (1 - x)
        expect(np.isclose(yours, true), f"it gives {yours:.3f} where the cut changes by {true:.3f}")
    return "It agrees with full evaluations."


@exercise
def sign_test(work: Work) -> str:
    from scipy.stats import binomtest

    for wins, losses, ties in [(9, 1, 0), (2, 5, 0), (4, 1, 3)]:
        yours = returned(work([0] * wins + [2] * losses + [1] * ties, [1] * (wins + losses + ties)))
        true = binomtest(wins, wins + losses, alternative="greater").pvalue
        score = f"{wins} wins, {losses} losses and {ties} ties"
        expect(np.isclose(yours, true), f"for {score} it gives {yours:.4f}, and not {true:.4f}")
    return "It agrees with SciPy's binomial test."


@exercise
def team_model(work: Work) -> str:
    skills = np.random.default_rng(0).random((10, 7))
    problem = work(skills, 3)
    expect(isinstance(problem, cb.Problem), "it must return a Problem")
    best = max(
        skills[list(team)].max(axis=0).sum() for team in itertools.combinations(range(10), 3)
    )
    found = cb.solve(problem, seed=1, evaluations=3000).value
    expect(
        np.isclose(found, best),
        f"its best value is {found:.3f}, but the best team is worth {best:.3f}",
    )
    return "Its best value is that of the best of all 120 teams."


@exercise
def best_of(work: Work) -> str:
    cases: list[tuple[list[float], list[float]]] = [
        ([5, 1, 3], [0, 2, 0]),
        ([1, 9, 4], [3, 1, 2]),
        ([0, 1e9], [1e-6, 0]),
    ]
    for costs, violations in cases:
        space = cb.Categories(list(range(len(costs))))
        problem = cb.Problem(space, costs.__getitem__, constraints=violations.__getitem__)
        ours, yours = cb.solve(problem, "random", seed=1, evaluations=50).x, work(costs, violations)
        case = f"the costs {costs} and the violations {violations}"
        expect(yours == ours, f"for {case} it picks {yours}, and we pick {ours}")
    return "It picks what Crossbreed picks."


@exercise
def undominated(work: Work) -> str:
    values = np.array([[1, 5], [2, 3], [2, 4], [3, 3], [4, 1], [5, 5], [0, 9]])
    problem = cb.Problem(cb.Categories(list(range(7))), values.__getitem__, objectives=2)
    front = cb.solve(problem, "random", seed=1, evaluations=100).front
    ours, yours = sorted(front.x if front else []), sorted(map(int, returned(work(values))))
    expect(yours == ours, f"of {values.tolist()} it keeps the rows {yours}, and we keep {ours}")
    return "It finds the front that Crossbreed finds."


@exercise
def race(work: Work) -> str:
    rng = np.random.default_rng(0)
    merits, luck = rng.permutation(16), rng.normal(size=(16, 999))
    luck += 100 * rng.normal(size=999)  # some seeds are hard for all
    luck[merits == 1, :4] -= 4  # the second best starts well
    run = Watched(lambda variant, seed: merits[variant] + luck[variant, seed])
    winner = returned(work(run, list(range(16))))
    expect(len(run.seen) <= 256, f"it makes {len(run.seen)} runs, and 256 are enough")
    expect(merits[winner] == 0, "it picks a variant that is not the best; do the seeds double?")
    return f"It finds the best of 16 variants in {len(run.seen)} runs."
