import csv
import itertools

import numpy as np
import pandas as pd
import pytest

import crossbreed as cb
from crossbreed.files import read_matrix
from crossbreed.problems.entropy import BOUNDS, EntropySampling
from crossbreed.problems.entropy.proof import prove
from tests.marks import mostly_thorough


def covariance(seed, n=11, rank=14):
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(n, rank)) * rng.uniform(0.5, 2, (n, 1))
    return factor @ factor.T


def enumerated(matrix, s, constraints=None):
    subsets = map(list, itertools.combinations(range(len(matrix)), s))
    allowed = (
        x
        for x in subsets
        if not constraints or (constraints[0][:, x].sum(1) <= constraints[1]).all()
    )
    return max(np.linalg.slogdet(matrix[np.ix_(x, x)])[1] for x in allowed)


def sides(seed):
    return np.random.default_rng(seed).integers(0, 5, (2, 11)), np.array([10, 11])


@pytest.mark.one_in(3)
@pytest.mark.parametrize("bound", mostly_thorough(BOUNDS, 2))
@pytest.mark.parametrize(
    ("rank", "complement", "constrained"), [(14, 0, 0), (14, 1, 0), (6, 0, 0), (14, 1, 1)]
)
def test_bounds_hold_even_when_stopped_early(bound, rank, complement, constrained, clock):
    matrix, constraints = covariance(rank, rank=rank), sides(0) if constrained else None
    best = enumerated(matrix, 5, constraints)
    options = {"bound": bound, "complement": complement, "constraints": constraints, "seed": 0}
    found = cb.max_entropy_sample(matrix, 5, evaluations=20_000, **options)
    assert found.log_det == pytest.approx(best) and best <= found.upper_bound < best + 10
    if not constrained:
        clock.tick = 1e-4
        assert cb.max_entropy_sample(matrix, 5, seconds=1e-4, **options).upper_bound >= best


@pytest.mark.parametrize("seed", range(12))
def test_branch_and_bound_mends_a_poor_start(seed):
    matrix, s = covariance(seed, rank=8 + seed), 3 + seed % 3
    constraints = sides(seed) if seed % 2 and s < 5 else None
    options = {"constraints": constraints, "method": "random", "evaluations": 1, "seed": seed}
    found = cb.max_entropy_sample(matrix, s, prove=True, **options)
    assert found.exact and found.log_det == pytest.approx(enumerated(matrix, s, constraints))


def test_deltas_over_a_long_walk():
    cb.check_problem(EntropySampling(covariance(0, 20, 30), 8), moves=1500)
    cb.check_problem(EntropySampling(covariance(0), 4, sides(0)))


@pytest.mark.thorough
def test_the_published_instances(data):
    with (data / "mesp" / "optima.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if int(row["n"]) < 200 and int(row["s"]) % 30 == 0
        ]
    for row in rows:
        matrix, best = (
            read_matrix(data / "mesp" / row["file"], "C").values,
            float(row["best_logdet"]),
        )
        for bound in ("linx", "factorization"):
            found = cb.max_entropy_sample(
                matrix, int(row["s"]), bound=bound, seed=0, target=best - 1e-6
            )
            assert found.log_det == pytest.approx(best, abs=1e-6)
            assert best - 1e-7 <= found.upper_bound <= float(row[f"published_ub_{bound}"]) + 0.05
        assert row["n"] != "63" or cb.max_entropy_sample(matrix, int(row["s"]), prove=True).exact


def test_everything_duplicates_and_names():
    frame = pd.DataFrame(
        [[2.0, 2, 0, 0], [2, 2, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1]], columns=list("abcd")
    )
    found = cb.max_entropy_sample(frame, 2, seed=0)
    assert found.names in (["a", "d"], ["b", "d"]) and found.log_det == pytest.approx(np.log(2))
    whole = cb.max_entropy_sample(covariance(0), 11)
    assert whole.exact and whole.log_det == pytest.approx(np.linalg.slogdet(covariance(0))[1])


@pytest.mark.parametrize(
    ("matrix", "s", "constraints", "message"),
    [
        ([[1, 0.5], [0.2, 1]], 1, None, "not symmetric: row 0, column 1"),
        ([[1, 2], [2, 1]], 1, None, "indefinite: its first 2 rows"),
        (covariance(0, rank=3), 4, None, "rank 3"),
        (np.eye(3), 2, (np.ones(3), 1), "no subset of 2"),
    ],
)
def test_errors_name_the_cause(matrix, s, constraints, message):
    with pytest.raises(cb.InputError, match=message):
        cb.max_entropy_sample(matrix, s, constraints=constraints)


def test_a_proof_that_ran_out_of_time_goes_on_from_its_checkpoint_on_workers(tmp_path, clock):
    sites = np.random.default_rng(0).random((14, 2))
    covariance = np.exp(-3 * np.linalg.norm(sites[:, None] - sites, axis=2))
    instance, file = EntropySampling(covariance, 6).instance, tmp_path / "run"
    whole, clock.tick = prove(instance, None), 0.1
    first = prove(instance, None, nodes=whole.nodes // 2, checkpoint=file)
    rest = prove(instance, None, checkpoint=file, workers=2)
    assert not first.proved and rest.proved and rest.value == pytest.approx(whole.value)
    clock.tick = 1e-6
    cb.max_entropy_sample(covariance, 6, prove=True, evaluations=99, checkpoint=tmp_path / "both")
    assert (tmp_path / "both.proof").exists()
