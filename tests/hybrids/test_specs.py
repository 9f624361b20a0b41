import json
import tomllib
from dataclasses import MISSING, fields

import pytest

import crossbreed as cb
from crossbreed.framework.parts.part import setting_types
from crossbreed.framework.parts.registry import all_parts
from crossbreed.framework.parts.settings import conform


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_every_named_method_survives_a_file(suffix, tmp_path):
    recipes = [maker() for maker in all_parts().values() if not isinstance(maker, type)]
    for method in [*recipes, cb.CMAES(growth=None), cb.IteratedLocalSearch(None)]:
        cb.save_spec(method, tmp_path / f"spec{suffix}")
        assert cb.load_spec(tmp_path / f"spec{suffix}") == method
    assert len(recipes) > 15


def test_every_default_is_a_value_that_a_spec_may_spell_out():
    """A part checks only the settings that it is given, but a saved spec gives them all."""
    for kind in {maker for maker in all_parts().values() if isinstance(maker, type)}:
        for each in fields(kind):
            if each.default is not MISSING:
                where, hint = f"{kind.__name__}.{each.name}", setting_types(kind)[each.name]
                assert conform(where, each.default, hint) == each.default


def test_a_spec_spells_out_every_setting_but_those_that_are_none_by_default():
    kick = {"type": "RandomMoves", "count": 2}
    method = {
        "type": "IteratedLocalSearch",
        "improve": {"type": "None"},
        "tolerance": 0,
        "kick": kick,
    }
    spec = cb.to_spec(cb.IteratedLocalSearch(None, cb.RandomMoves(2)))
    assert spec == {"version": 1, "method": method}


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
        ({"type": "ga", "size": 3, "Size": 4}, "size is given twice"),
        ({"type": "Steps"}, "method: .*count"),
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


@pytest.mark.parametrize(
    ("text", "message"),
    [("[]", "must be a table"), ("{}", r"no \[method\]"), ('{"version": 0}', "version 0")],
)
def test_a_bad_file_is_named(text, message, tmp_path):
    (tmp_path / "mine.json").write_text(text)
    with pytest.raises(cb.InputError, match=rf"mine\.json: .*{message}"):
        cb.load_spec(tmp_path / "mine.json")


@pytest.mark.parametrize(("name", "read"), [("a.JSON", json.loads), ("a.cfg", tomllib.loads)])
def test_a_file_is_json_if_its_name_says_so_and_otherwise_toml(name, read, tmp_path):
    cb.save_spec(cb.Tabu(), tmp_path / name)
    assert read((tmp_path / name).read_text()) == cb.to_spec(cb.Tabu())
