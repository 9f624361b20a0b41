"""`explain`, and what a result prints, agree with the user's own functions."""

import json

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import crossbreed as cb
from crossbreed.cli.output import print_answer
from tests.framework.engine.models import MODELS, table
from tests.marks import mostly_thorough
from tests.toys import TOYS, toy


def rows(frame):
    assert list(frame.columns) == ["name", "piece", "value", "hard"]
    return [tuple(row) for row in frame.itertuples(index=False)]


@pytest.mark.parametrize("name", MODELS)
def test_each_piece_is_listed_with_the_users_own_value(name):
    model, w, limits, gaps = MODELS[name], table(0, -3, 4), table(1, -9, 4), table(2, -3, 4)
    problem = cb.Problem(
        model.space,
        {"pieces": model.structure(w), "whole": lambda x: model.total(x, gaps)},
        constraints={"limit": model.structure(limits)},
        equalities={"gap": model.structure(gaps)},
        tolerance=1.0,
        maximize=len(name) % 2 == 0,
    )
    for row in model.space.sample(4, np.random.default_rng(0)):
        x = model.space.decode(row)
        expected = {
            ("pieces", False): [value for value, _ in model.pieces(x, w)],
            ("whole", False): [model.total(x, gaps)],
            ("limit", True): [max(value, 0) for value, _ in model.pieces(x, limits)],
            ("gap", True): [max(abs(value) - 1, 0) for value, _ in model.pieces(x, gaps)],
        }
        listed = [(*key, value) for key, values in expected.items() for value in values if value]
        found = [(name, hard, value) for name, _, value, hard in rows(problem.explain(x))]
        assert sorted(found) == sorted(listed)


@pytest.mark.parametrize("name", TOYS)
def test_an_answer_is_explained_on_every_encoding(name):
    result = cb.solve(toy(name), cb.RandomSearch(), seed=0, evaluations=3)
    assert result.explain()["value"].sum() == pytest.approx(result.value)


def shifts():
    return cb.Problem(
        cb.Categories(["day", "night"], 3),
        {"pay": cb.SumOfCosts([[1, 2], [0, 5], [3, np.inf]]), "nights": lambda x: x.count("night")},
        constraints={"room": cb.Capacities([2, 3, 4], [3, 1]), "never": lambda x: [-1, 2]},
    )


def test_a_candidate_made_by_hand_is_explained_by_its_labels():
    assert rows(shifts().explain(["night", "day", "day"])) == [
        ("pay", 0, 2, False),
        ("pay", 2, 3, False),
        ("nights", 0, 1, False),
        ("room", "day", 4, True),
        ("room", "night", 1, True),
        ("never", 1, 2, True),
    ]
    assert ("pay", 2, np.inf, False) in rows(shifts().explain(["day", "day", "night"]))


def test_scipys_constraints_are_explained_by_their_rows():
    rules = {
        "linear": LinearConstraint([[1, 1], [1, -1], [0, 1]], [0, 0, 3], [4, np.inf, 3]),
        "curved": NonlinearConstraint(lambda x: [x[0] * x[1], x[0]], [7, 0], np.inf),
    }
    for objective in (cb.SumOfCosts([0, 0]), lambda x: 0):
        problem = cb.Problem(cb.Integers(0, 5, 2), objective, constraints=rules, tolerance=0)
        assert rows(problem.explain([2, 3])) == [
            ("linear", 0, 1, True),
            ("linear", 1, 1, True),
            ("curved", 0, 1, True),
        ]


def test_several_objectives_are_explained_by_name():
    space, names = cb.Integers(0, 5, 2), ["a", "b"]
    for objective in (lambda x: (x[0], 2 * x[1]), {"a": lambda x: x[0], "b": lambda x: 2 * x[1]}):
        problem = cb.Problem(space, objective, objectives=names, maximize=[True, False])
        assert rows(problem.explain([1, 2])) == [("a", 0, 1, False), ("b", 0, 4, False)]


def test_a_vectorised_problem_and_a_subclass_are_explained():
    class Own(cb.Problem):
        def evaluate(self, x):
            return x.sum(axis=1)

        def violation(self, x):
            return np.maximum(x[:, 0] - 1, 0)

    space, more = cb.Integers(0, 5, 2), {"constraints": lambda x: x[:, 0] - 1, "vectorized": True}
    for problem in (Own(space), cb.Problem(space, lambda x: x.sum(axis=1), **more)):
        assert [row[2:] for row in rows(problem.explain([3, 2]))] == [(5, False), (2, True)]


@pytest.mark.parametrize(
    ("space", "wrong"),
    [
        (cb.Integers(0, 2, 3), [0, 1, 7]),
        (cb.Integers(0, 2, 3), [0, 1, 1.5]),
        (cb.Integers(0, 2, 3), [0, 1]),
        (cb.Integers(0, 2, 3), "abc"),
        (cb.Integers(0, 2, 3), None),
        (cb.Categories("ab", 2), ["a", "z"]),
        (cb.Permutations(3), [0, 1, 1]),
        (cb.Grid(2, 2, 2), [[0, 1], [1, 2]]),
        (cb.Grid(2, 2, 2), [[0, 1], [1]]),
        (cb.Groups(3), [[0, 1], [1]]),
        (cb.Reals(0, 1, 2), [0.5, 3]),
        (cb.Product(a=cb.Bits(2), b=cb.Bits(2)), {"a": [0, 1]}),
    ],
    ids=str,
)
def test_a_wrong_candidate_is_refused_by_name(space, wrong):
    with pytest.raises(cb.InputError, match="is no candidate of") as error:
        cb.Problem(space, lambda x: 1).explain(wrong)
    assert repr(wrong) in str(error.value)


def test_the_printed_result_has_each_total_and_the_broken_rules():
    result = cb.solve(shifts(), cb.Keep(), initial=[["night", "day", "day"]], seed=0)
    assert "parts={'pay': 5.0, 'nights': 1.0}, broken={'room': 5.0, 'never': 2.0}" in repr(result)
    assert "never" in result._repr_html_()


def only_sorted(x):
    return float(x.sum()) if (np.diff(x) > 0).all() else np.inf


def out_of_order(x, t):
    return 1.0 if x[t] + 1 == x[t + 1] else np.inf


@pytest.mark.parametrize("method", [None, cb.Annealing(), cb.Tabu(), cb.LateAcceptance()], ids=repr)
@pytest.mark.parametrize("terms", [False, True])
def test_a_search_that_is_hemmed_in_says_so(method, terms):
    objective = (
        cb.SumOfTerms(out_of_order, [(t, t + 1) for t in range(11)]) if terms else only_sorted
    )
    problem = cb.Problem(cb.Integers(0, 11, 12), objective)
    result = cb.solve(problem, method, initial=[np.arange(12)], seed=0, evaluations=3000)
    assert "constraints=" in result.advice
    assert "were forbidden" in repr(result)


@pytest.mark.parametrize(
    "method", mostly_thorough([cb.Annealing(), None, cb.Tabu(), cb.LocalSearch()], 2), ids=repr
)
@pytest.mark.parametrize("kind", ["bins", "routes", "flat"])
def test_an_ordinary_search_gets_no_advice(method, kind):
    sizes = np.random.default_rng(0).integers(20, 60, 30)

    def cost(group):
        load = sizes[group].sum()
        return np.inf if load > 150 else 40 + abs(np.diff(group)).sum() if kind == "routes" else 1

    problem = cb.Problem(cb.Groups(30, ordered=kind == "routes"), cb.SumOverGroups(cost))
    problem = cb.Problem(cb.Bits(30), lambda x: 0) if kind == "flat" else problem
    assert cb.solve(problem, method, seed=0, evaluations=3000).advice is None


@pytest.mark.parametrize("as_json", [False, True])
def test_the_command_line_prints_each_total(as_json, capsys):
    result = cb.solve(shifts(), cb.Keep(), initial=[["night", "day", "day"]], seed=0)
    print_answer(result, as_json, 0.0, [])
    said = capsys.readouterr().out
    if as_json:
        assert json.loads(said)["parts"] == {"pay": 5, "nights": 1}
        assert json.loads(said)["broken"] == {"room": 5, "never": 2}
    else:
        assert all(name in said for name in ("pay", "nights", "room", "never"))


@cb.compiled
def listed_cost(x, lists):
    return x["a"][0] + len(lists[0]) + lists[1][0]


def test_a_compiled_part_is_explained_with_the_candidate_and_the_data_that_it_ran_with():
    parts = {"listed": listed_cost, "other": lambda x, lists: 1}
    problem = cb.Problem(cb.Product(a=cb.Integers(0, 5, 2)), parts, data=([[], [4]],))
    assert problem.explain({"a": [3, 0]})["value"].tolist() == [7, 1]
