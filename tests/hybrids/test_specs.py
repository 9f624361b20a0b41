import pytest

import crossbreed as cb
from crossbreed.framework.parts.registry import all_parts


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_every_named_method_survives_a_file(suffix, tmp_path):
    recipes = [maker() for maker in all_parts().values() if not isinstance(maker, type)]
    for method in [*recipes, cb.CMAES(growth=None), cb.IteratedLocalSearch(None)]:
        cb.save_spec(method, tmp_path / f"spec{suffix}")
        assert cb.load_spec(tmp_path / f"spec{suffix}") == method
    assert len(recipes) > 15


def test_names_recipes_and_any_letter_case_may_be_written():
    written = {"Method": {"TYPE": "relay", "members": ["greedy", {"type": "hybbrid", "Size": 8}]}}
    assert cb.from_spec(written) == cb.Relay(cb.Greedy(), cb.hybbrid(8))


def nested(depth):
    spec = "Descent"
    for _ in range(depth):
        spec = {"type": "Restarts", "method": spec}
    return spec


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"type": "Relay", "members": ["de", "Genetik"]}, r"method.members\[1\].*mean 'Genetic'"),
        ({"type": "ga", "select": {"type": "Tournament", "sise": 2}}, "method.select.*mean 'size'"),
        ({"type": "ga", "size": "many"}, "method.size must be a whole number"),
        ({"type": "os.system"}, "unknown part"),
        ({"size": 3}, "which part"),
        ("Tournament", "must be a Method"),
        (nested(1000), "nest 40 deep"),
    ],
)
def test_errors_give_the_path_and_the_nearest_name(method, message):
    with pytest.raises(cb.SettingError, match=message):
        cb.from_spec({"version": 1, "method": method})


def test_the_deepest_spec_that_is_allowed_runs():
    method = cb.from_spec({"method": nested(38)})
    assert cb.solve(cb.Problem(cb.Bits(4), sum), method, seed=1, evaluations=50).evaluations == 50


def test_a_later_version_and_a_plain_function_are_refused():
    with pytest.raises(cb.InputError, match="version 2"):
        cb.from_spec({"version": 2, "method": "de"})
    with pytest.raises(cb.SettingError, match=r"method\.mutate: a spec holds registered parts"):
        cb.to_spec(cb.Genetic(mutate=lambda x, rng: x))
