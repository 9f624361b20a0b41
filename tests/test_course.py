"""The checker passes each solution, and catches the mistakes that students make."""

import ast
import math
from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.course import check
from crossbreed.course.exercises import EXERCISES

COURSE = Path(__file__).parents[1] / "examples" / "course"


def written_in(*files):
    nodes = (node for file in files for node in ast.parse(file.read_text()).body)
    return {n.name: ast.unparse(n) for n in nodes if getattr(n, "name", "") in EXERCISES}


SOLUTIONS = written_in(COURSE / "solutions.py")


def passes(name, source):
    exec(source, names := {"np": np, "math": math, "cb": cb})
    return check(names[name])


@pytest.mark.parametrize("name", EXERCISES)
def test_a_solution_passes_and_its_lesson_leaves_it_to_the_student(name, capsys):
    assert passes(name, SOLUTIONS[name])
    assert not passes(name, written_in(*COURSE.glob("[0-9]*.py"))[name])
    assert capsys.readouterr().out.endswith("is not written yet.\n")


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("descend", "x = y", "return y"),
        ("descend", ">=", ">"),
        ("anneal", "-rise / temperature", "-rise * temperature"),
        ("anneal", "return best", "return x"),
        ("tabu_search", "[:tenure]", ""),
        ("tabu_search", "return best", "return x"),
        ("evolve", "< 1 / n", "< 0"),
        ("evolve", "(min(rng", "(max(rng"),
        ("iterated_search", "cost(y) <= cost(x)", "True"),
        ("climb", "y /= np.linalg.norm(y)", "pass"),
        ("climb", "0.9 * length", "length"),
        ("flip_delta", "1, -1", "1, 0"),
        ("sign_test", "a != b", "1"),
        ("team_model", "maximize=True", "maximize=False"),
        (
            "best_of",
            "(violations[each], costs[each]) < (violations[best], costs[best])",
            "costs[each] < costs[best]",
        ),
        ("undominated", "(b <= a).all()", "(b < a).all()"),
        ("race", "seeds *= 2", "pass"),
    ],
)
def test_a_usual_mistake_is_caught(name, right, wrong, capsys):
    assert right in SOLUTIONS[name] and not passes(name, SOLUTIONS[name].replace(right, wrong))
    assert "is not right yet" in capsys.readouterr().out
