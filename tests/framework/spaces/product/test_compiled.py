import pytest

import crossbreed as cb

SPACE = cb.Product(
    name=cb.Categories(["low", "middle", "high"]),
    on=cb.Categories([False, True]),
    rate=cb.Categories([0.5, 0.25, 2.0]),
    size=cb.Integers(1, 9),
    share=cb.Reals(0, 1),
    order=cb.Permutations(4),
)


def cost(x):
    total = (x["name"] != "middle") + 2.0 * (not x["on"]) + x["rate"] + abs(x["size"] - 4)
    return total + (x["share"] - 0.3) ** 2 + x["order"][0] - x["order"][3]


@pytest.mark.parametrize(
    "method", [cb.Annealing(), cb.Tabu(candidates=20), cb.Descent(rule="stochastic")], ids=repr
)
def test_a_compiled_walk_reads_text_truth_values_and_floats(method):
    found = cb.solve(cb.Problem(SPACE, cb.compiled(cost)), method, seed=1, evaluations=4000)
    assert found.value == pytest.approx(cost(found.x))
    assert found.value == pytest.approx(0.25 - 3, abs=0.01)
    assert found.x["name"] == "middle" and found.x["on"] is True
    assert found.paths[f"{type(method).__name__}/FieldMoves"].startswith("compiled")
