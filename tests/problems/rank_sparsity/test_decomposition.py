import cvxpy
import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.rank_sparsity import RankSparsity, decompose
from crossbreed.problems.rank_sparsity.bounds import Node, lower_bound, relaxation
from crossbreed.problems.rank_sparsity.factors import examine, first_box


def planted(seed, n, rank, corrupted):
    rng = np.random.default_rng(seed)
    low, sparse = rng.normal(size=(n, rank)) @ rng.normal(size=(rank, n)), np.zeros((n, n))
    sparse.flat[rng.choice(n * n, corrupted, replace=False)] = rng.normal(0, 3, corrupted)
    return low, sparse


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_decomposition_is_recovered(seed):
    low, sparse = planted(seed, 25, 2, 31)
    found = decompose(low + sparse, 0.1, seed=seed, evaluations=120)
    assert (found.rank, found.nonzeros) == (2, 31) and np.allclose(found.low_rank, low, atol=1e-5)


@pytest.mark.parametrize("gamma", [0.01, 0.1, 1])
def test_the_default_beats_the_convex_approximation_and_the_bound_holds(gamma, clock):
    low, sparse = planted(0, 6, 2, 20)
    convex = decompose(low + sparse, gamma, method="convex-approximation")

    class CutTheProofShort(cb.Observer):
        def on_end(self, result):
            clock.tick = 1e-3

    options = {"seed": 0, "evaluations": 200, "seconds": 1, "observers": [CutTheProofShort()]}
    found = decompose(low + sparse, gamma, prove=True, **options)
    assert found.result.stopped_by != "seconds"
    assert convex.lower_bound <= found.lower_bound <= found.value <= convex.value
    assert found.value <= min(gamma * (6 - rank) ** 2 + rank for rank in range(7)) + 1e-12
    assert found.value == pytest.approx(
        gamma * np.count_nonzero(found.sparse) + np.linalg.matrix_rank(found.low_rank, 1e-5)
    )


def test_the_relaxation_agrees_with_cvxpy_and_is_below_it_when_cut_short():
    problem = RankSparsity(sum(planted(1, 6, 1, 5)), 0.2, alpha=4, beta=9)
    sparse, node = cvxpy.Variable((6, 6)), Node(np.zeros((6, 6), int))
    low = problem.matrix - sparse
    price = 0.2 / 4 * cvxpy.sum(cvxpy.abs(sparse)) + cvxpy.normNuc(low) / 9
    best = cvxpy.Problem(
        cvxpy.Minimize(price), [cvxpy.abs(sparse) <= 4, cvxpy.sigma_max(low) <= 9]
    ).solve("CLARABEL")
    bounds = [relaxation(problem, node, steps, np.inf)[0] for steps in (1, 3, 10, 3000)]
    assert max(bounds) <= best + 1e-7 and bounds[-1] == pytest.approx(best, abs=1e-4)


def test_a_small_case_is_proved():
    found = decompose([[1, 2, 3], [2, 4, 6], [3, 6, 0]], 0.5, prove=True, seed=0, evaluations=100)
    assert found.exact and found.value == 1.5 and found.sparse[2, 2] == pytest.approx(-9)


def test_the_users_constraints_are_kept():
    low, sparse = planted(2, 6, 1, 3)

    def rules(a, b):
        return [a >= 0, a[0] == 0]

    found = decompose(
        low + abs(sparse),
        0.3,
        constraints=rules,
        method=cb.Relay(*cb.from_spec({"method": "rank-sparsity"}).members[2:]),
        seed=0,
        evaluations=30,
    )
    assert found.sparse.min() >= -1e-4 and abs(found.sparse[0]).max() < 1e-4 and found.rank <= 3
    with pytest.raises(cb.InputError, match="no decomposition"):
        decompose(low, 0.3, constraints=lambda a, b: [a == 0, b == 0])


@pytest.mark.parametrize("rank", [1, 2])
def test_the_envelopes_never_cut_off_true_factors(rank):
    low, sparse = planted(rank, 3, rank, 2)
    problem = RankSparsity(low + sparse, 0.3, alpha=20, beta=1.01 * np.linalg.norm(low, 2))
    u, values, vt = np.linalg.svd(low / problem.beta)
    factors = np.vstack([u[:, :rank], vt[:rank].T]) * values[:rank] ** 0.5
    turn, triangle = np.linalg.qr(factors[:rank].T)
    factors, box = factors @ turn * np.sign(triangle.diagonal()), first_box((3, 3), rank)
    for _ in range(25):
        halves = examine(problem, sparse != 0, box)[1]
        box = next(h for h in halves if (abs(factors.clip(*h) - factors) < 1e-12).all())


def test_branching_on_the_rank_closes_a_gap_that_the_pattern_leaves():
    """To make it singular, one entry must change by 0.5 or more. Two need only change by 0.4."""
    found = decompose([[1, 2], [3, 4]], 0.3, alpha=0.45, prove=True, seed=0, evaluations=100)
    assert found.exact and (found.rank, found.nonzeros) == (1, 2)


def test_blocks_that_stay_as_they_are_bound_the_rank():
    found = decompose(1 - np.eye(3), 0.4, prove=True, seed=0, evaluations=100)
    assert found.exact and (found.rank, found.nonzeros) == (1, 3)


def test_a_proof_is_resumed_from_its_checkpoint(tmp_path):
    problem = RankSparsity(sum(planted(0, 4, 2, 3)), 0.3)
    start = 0 * problem.matrix, 4.0
    first, second = (
        lower_bound(problem, start, 9, nodes=20, checkpoint=tmp_path / "p") for _ in "12"
    )
    assert (first.nodes, second.nodes) == (20, 40) and first.bound <= second.bound <= 2.9
