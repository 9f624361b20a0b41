import itertools

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.linalg import qr
from sklearn import datasets
from sklearn.utils.estimator_checks import check_estimator

import crossbreed as cb
from crossbreed.problems.columns import ColumnSelection, gap, gks, kahan, uniform
from crossbreed.problems.columns.selector import VolumeSelector
from tests.marks import mostly_thorough


def log_volume(block):
    return np.log(np.linalg.svd(block, compute_uv=False)).sum()


def test_example_4_2():
    matrix = [[3, 1, 1], [2, 2, 0], [4, 3, 2]]
    volume, singular = (cb.select_columns(matrix, 2, objective=o) for o in ("volume", "singular"))
    assert volume.columns.tolist() == [0, 1] and np.exp(volume.log_volume) == pytest.approx(
        6.708, abs=1e-3
    )
    assert singular.columns.tolist() == [1, 2] and singular.result.value == pytest.approx(
        1.086, abs=1e-3
    )


@pytest.mark.parametrize("method", mostly_thorough(["wss", "mwss", "srrqr", None], 3))
@pytest.mark.parametrize(("k", "published"), [(20, 1.6e-2), (100, 1.7e-2), (300, 1.9e-2)])
def test_table_4_1(k, published, method):
    matrix = kahan(1000)
    found = cb.select_columns(matrix, k, method=method, seed=0)
    best = np.log(np.linalg.svd(matrix, compute_uv=False)[:k]).sum()
    assert np.exp(found.log_volume - best) == pytest.approx(published, abs=6e-4)
    assert method in (None, "srrqr") or found.columns.tolist() == list(range(1, k + 1))


@pytest.mark.thorough
def test_table_4_2():
    matrix = gks(1000)
    best = np.log(np.linalg.svd(matrix, compute_uv=False)[:40]).sum()
    for method, published in [
        ("wss", 1.5e-18),
        ("srrqr", 1.1e-16),
        ("mwss", 1.1e-16),
        ("rmwss", 1.1e-16),
    ]:
        found = cb.select_columns(matrix, 40, method=method, seed=0)
        assert np.exp(found.log_volume - best) == pytest.approx(published, rel=0.1, abs=0)


def test_an_ill_conditioned_volume_against_high_precision():
    found = cb.select_columns(kahan(90, 0.6), 60, seed=0)
    with mpmath.workdps(120):
        block = mpmath.matrix(kahan(90, 0.6)[:, found.columns])
        assert found.log_volume == pytest.approx(
            float(mpmath.log(mpmath.det(block.T * block)) / 2), abs=1e-8
        )


@pytest.mark.parametrize(
    "matrix",
    [
        kahan(60),
        gks(60),
        gap(60, 12, 0),
        uniform(40, 70, 0),
        datasets.load_digits().data[:200],
        datasets.load_breast_cancer().data,
    ],
)
def test_never_below_pivoted_qr_and_no_swap_improves(matrix):
    found = cb.select_columns(matrix, 12, seed=0)
    assert found.log_volume == pytest.approx(log_volume(matrix[:, found.columns]))
    assert (
        found.log_volume
        >= log_volume(matrix[:, qr(matrix, mode="r", pivoting=True)[1][:12]]) - 1e-9
    )
    for position, column in itertools.product(range(12), range(matrix.shape[1])):
        swapped = found.columns.copy()
        swapped[position] = column
        with np.errstate(divide="ignore"):
            assert log_volume(matrix[:, swapped]) <= found.log_volume + 1e-8


@pytest.mark.parametrize(
    "method",
    [
        None,
        "tabu",
        "annealing",
        cb.Genetic(10, mutate=cb.Descent()),
        cb.rmwss(trials=30, prune=0.7, tenure=1),
    ],
)
def test_with_a_budget_the_optimum_is_found(method):
    matrix = uniform(5, 14, 3)
    best = max(log_volume(matrix[:, list(each)]) for each in itertools.combinations(range(14), 4))
    assert cb.select_columns(
        matrix, 4, method=method, seed=1, evaluations=9000
    ).log_volume == pytest.approx(best)


def test_deltas_and_the_residual_objective():
    matrix = uniform(8, 11, 1)
    cb.check_problem(ColumnSelection(matrix, 5, include=[2], exclude=[7]), moves=300)
    found = cb.select_columns(matrix, 3, objective="residual", seed=0, evaluations=3000)
    blocks = (matrix[:, list(each)] for each in itertools.combinations(range(11), 3))
    best = min(np.linalg.norm(matrix - block @ np.linalg.pinv(block) @ matrix) for block in blocks)
    assert found.result.value == pytest.approx(best)


@pytest.mark.parametrize("method", [None, "wss"])
def test_every_kind_of_matrix_gives_the_same_columns(method, tmp_path):
    matrix = uniform(20, 50, 2).astype(np.float32)
    np.save(tmp_path / "a.npy", matrix)
    kinds = [
        sparse.csr_matrix(matrix),
        np.load(tmp_path / "a.npy", mmap_mode="r"),
        pd.DataFrame(matrix),
    ]
    kinds += [matrix.tolist(), matrix.astype(float) * 1e200, matrix.astype(float) * 1e-200]
    expected = cb.select_columns(matrix, 6, method=method).columns.tolist()
    assert [cb.select_columns(each, 6, method=method).columns.tolist() for each in kinds] == [
        expected
    ] * 6


def test_names_and_forced_columns():
    frame = pd.DataFrame(np.diag([4.0, 3, 2, 1]), columns=list("abcd"))
    assert cb.select_columns(frame, 2).names == ["a", "b"]
    assert cb.select_columns(frame, 2, include=["D"], exclude=[0]).names == ["b", "d"]
    assert cb.select_columns(frame, 2, include=["c", "d"]).names == ["c", "d"]
    assert cb.select_columns(frame, 4, evaluations=500).log_volume == pytest.approx(np.log(24))


@pytest.mark.parametrize("method", [None, "mwss", "srrqr", "rmwss"])
def test_zero_columns_and_ties_are_no_trouble(method):
    matrix = np.hstack([np.zeros((3, 4)), np.eye(3), np.eye(3), np.eye(3)])
    assert cb.select_columns(matrix, 3, method=method, seed=0).log_volume == pytest.approx(0)


@pytest.mark.parametrize(
    ("matrix", "k", "message"),
    [
        (uniform(30, 3, 0) @ uniform(3, 30, 1), 4, "rank 3"),
        (np.zeros((3, 3)), 1, "rank 0"),
        (uniform(2, 5, 0), 3, "rank is at most 2"),
        (uniform(5, 2, 0), 3, "from 1 to 2"),
        (pd.DataFrame({"a": [1, 2], "city": ["Oslo", "Rome"]}), 1, "row 0, column 'city'"),
        (pd.DataFrame({"a": [1, None]}), 1, "row 1, column 'a'"),
        (np.array([[1, 2], [np.inf, 3]], np.float32), 1, "row 1, column 0"),
        (sparse.csr_array([[1, np.nan]]), 1, "row 0, column 1"),
    ],
)
def test_errors_name_the_place(matrix, k, message):
    with pytest.raises(cb.InputError, match=message):
        cb.select_columns(matrix, k)


def test_the_selector_is_a_scikit_learn_estimator():
    check_estimator(VolumeSelector(), on_skip=None)
    frame = pd.DataFrame(np.diag([1.0, 3, 2]), columns=list("abc"))
    assert VolumeSelector(2).fit(frame).get_feature_names_out().tolist() == ["b", "c"]


@pytest.mark.parametrize("budget", [{}, {"evaluations": 2000}])
def test_the_one_call_function_runs_the_problems_own_default(budget):
    matrix = np.random.default_rng(0).normal(size=(8, 30))
    direct = cb.solve(ColumnSelection(matrix, 4), seed=1, **budget)
    called = cb.select_columns(matrix, 4, seed=1, **budget).result
    assert (called.method, called.history) == (direct.method, direct.history)
