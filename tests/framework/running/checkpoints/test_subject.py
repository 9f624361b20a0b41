"""A checkpoint is known by what the user gave, and confirmed by its values."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import OptimizeResult

import crossbreed as cb
from crossbreed.problems.box import cloud
from tests import released_files, released_runs

FORMATS = Path(__file__).parents[3] / "fixtures" / "formats"
SPACE, WEIGHTS = cb.Reals(-1, 1, 3), np.arange(1.0, 4)


@pytest.fixture
def run(tmp_path):
    def solve(problem, pause=False, **options):
        options = {"seed": 1, "evaluations": 300, "checkpoint": tmp_path / "run"} | options
        observers = [lambda now: pause and now.steps == 5]
        return cb.solve(problem, cb.DifferentialEvolution(10), observers=observers, **options)

    return solve


def test_a_scratch_array_is_no_reason_to_refuse(run):
    def cost(x, room):
        return np.multiply(x, WEIGHTS, out=room).sum()

    first, second = (cb.Problem(SPACE, cost, data=(np.full(3, junk),)) for junk in (1.0, 2.0))
    run(first, pause=True)
    assert run(second).history == run(second, checkpoint=None).history


def test_a_librarys_object_in_the_data_is_judged_by_its_values(run):
    def problem(fee, took):
        return cb.Problem(
            SPACE, lambda x, fit: x @ x + fit.x, data=(OptimizeResult(x=fee, took=took),)
        )

    run(problem(1, 0.3), pause=True)
    with pytest.raises(cb.InputError, match="value was"):
        run(problem(2, 0.3))
    assert run(problem(1, 0.4)).evaluations == 300


def test_data_may_differ_by_rounding_but_not_by_an_entry_that_no_candidate_has_read(run):
    def problem(weights):
        return cb.Problem(SPACE, lambda x, w: x @ w[:3], data=(weights,))

    weights = np.array([0.1, 0.7, 1.3, 5])
    run(problem(weights), pause=True)
    with pytest.raises(cb.InputError, match="another problem"):
        run(problem(weights + np.eye(4)[3]))
    assert run(problem(np.nextafter(weights, 9))).evaluations == 300


def test_an_edit_that_spares_the_best_candidate_is_seen_in_the_others(run):
    best = run(cb.Problem(SPACE, lambda x: x @ x), pause=True).value
    with pytest.raises(cb.InputError, match="value was"):
        run(cb.Problem(SPACE, lambda x: x @ x + (x @ x > best)))


def test_one_narrower_bound_among_thousands_is_seen(run):
    low, high = np.full(2000, -1.0), np.linspace(1, 2, 2000)
    run(cb.Problem(cb.Reals(low, high), sum), pause=True)
    high[1000] = -0.999
    with pytest.raises(cb.InputError, match=r"outside this space|another problem"):
        run(cb.Problem(cb.Reals(low, high), sum))


def test_a_file_that_the_function_reads_is_seen_by_the_best_candidate(run, tmp_path):
    file = tmp_path / "limit"
    problem = cb.Problem(SPACE, sum, constraints=lambda x: float(file.read_text()) - x[0])
    file.write_text("-1")
    run(problem, pause=True)
    file.write_text("1")
    with pytest.raises(cb.InputError, match="violation was 0"):
        run(problem)


def test_every_member_of_a_front_is_confirmed(tmp_path):
    def solve(function):
        problem = cb.Problem(SPACE, function, objectives=2)
        return cb.solve(problem, "nsga2", seed=1, evaluations=300, checkpoint=tmp_path / "run")

    last = solve(lambda x: (x[0], -x[0])).front.x[-2, 0]
    with pytest.raises(cb.InputError, match="value was"):
        solve(lambda x: (x[0], (x[0] == last) - x[0]))


@pytest.mark.parametrize("declared", [True, False])
def test_noise_is_told_from_an_edit(declared, run):
    def problem(shift, seed, unread=0):
        rng = np.random.default_rng(seed)
        return cb.Problem(SPACE, lambda x, _=unread: x @ x + shift + rng.normal(), noisy=declared)

    run(problem(0, 1), pause=True)
    with pytest.raises(cb.InputError, match="another objective"):
        run(problem(30, 2))
    assert run(problem(0, 3, unread=1)).evaluations == 300


def test_a_value_that_the_user_gave_is_not_held_against_the_function(run):
    given = {"initial": [[0, 0, 0]], "values": [-5]}
    run(problem := cb.Problem(SPACE, lambda x: x @ x), pause=True, **given)
    assert run(problem, **given).value == -5


def test_a_problem_that_is_not_understood_rests_on_its_values(run):
    with closing(sqlite3.connect(":memory:")) as base:
        problem = cb.Problem(
            SPACE, lambda x: x @ x + base.execute("pragma user_version").fetchone()[0]
        )
        run(problem, pause=True)
        assert run(problem).evaluations == 300
        base.execute("pragma user_version = 3")
        with pytest.raises(cb.InputError, match="another objective"):
            run(problem)


@pytest.fixture
def other_lapack(monkeypatch):
    def switch():
        axes, norm = cloud.principal_axes, np.linalg.norm
        monkeypatch.setattr(cloud, "principal_axes", lambda points: axes(points) * (1 + 4e-16))
        monkeypatch.setattr(np.linalg, "norm", lambda *a, **k: norm(*a, **k) * (1 + 4e-16))

    return switch


@pytest.mark.parametrize("folder", [None, "checkpoints-1", "release-2/checkpoints"])
@pytest.mark.parametrize("name", ["default-box", "default-rank-sparsity"])
def test_another_lapack_is_no_reason_to_refuse(name, folder, tmp_path, other_lapack, monkeypatch):
    file = tmp_path / "run"
    if folder is None:
        released_runs.solve(name, file, observers=[lambda now: now.steps == 6])
    else:
        shutil.copy(FORMATS / folder / f"{name}.checkpoint", file)
    other_lapack()
    assert released_runs.solve(name, file, observers=[lambda now: True]).evaluations > 1

    numbers = released_runs.numbers
    monkeypatch.setattr(released_runs, "numbers", lambda *shape: numbers(*shape) ** 2)
    with pytest.raises(cb.InputError, match="another problem"):
        released_runs.solve(name, file)


def test_a_rank_sparsity_proof_outlives_its_lapack(tmp_path, other_lapack):
    for name in ("rank-sparsity", "rank-sparsity.proof"):
        shutil.copy(FORMATS / "release-2" / name, tmp_path)
    other_lapack()
    assert released_files.proofs(tmp_path)["rank-sparsity"]().exact


def test_a_proof_is_refused_after_an_edit_deep_in_its_tree(tmp_path):
    def prove(prices):
        def explore(depth, cutoff):
            return cb.Branching(0, [depth + 1]) if depth < 3 else cb.Branching(min(prices))

        return cb.branch_and_bound(0, explore, checkpoint=tmp_path / "proof")

    assert prove({4}).bound == prove({4}).bound == 4
    with pytest.raises(cb.InputError, match="no proof for this problem"):
        prove({2})
