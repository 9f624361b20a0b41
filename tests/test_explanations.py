"""Every setting is explained, and in the same words wherever it is shown."""

import inspect
import pydoc
from dataclasses import fields

import pytest

import crossbreed as cb
from crossbreed.cli import main
from crossbreed.framework.parts.explanations import settings_of
from crossbreed.framework.parts.registry import all_parts
from docs.building.reference import public_modules, settings_table


def public_parts():
    named = (getattr(module, name) for module in public_modules() for name in module.__all__)
    classes = {each for each in named if isinstance(each, type) and issubclass(each, cb.Part)}
    ours = {each for each in all_parts().values() if each.__module__.startswith("crossbreed.")}
    return (classes | ours) - {cb.Part}


def test_help_explains_every_setting_of_every_public_part_and_recipe():
    unexplained, count = [], 0
    for maker in public_parts():
        shown = " ".join(pydoc.getdoc(maker).split())
        is_class = isinstance(maker, type)
        names = [f.name for f in fields(maker)] if is_class else inspect.signature(maker).parameters
        meanings = {each.name: each.meaning for each in settings_of(maker)}
        for name in names:
            count += 1
            if len(meanings[name].split()) < 3 or meanings[name] not in shown:
                unexplained.append(f"{maker.__name__}.{name}")
    assert not unexplained and count > 300


def test_help_and_describe_show_own_and_inherited_settings(capsys):
    main(["describe", "tabu"])
    for text in (pydoc.render_doc(cb.Tabu), capsys.readouterr().out):
        assert "How many moves a ban lasts" in text and "When the method ends" in text


def test_a_users_part_is_explained_too_and_needs_no_source():
    class Mine(cb.Gaussian):
        """Longer steps."""

        scale: float = 0.9
        twice: bool = False
        """Step two times."""

    assert Mine.__doc__.startswith("Longer steps.\n\nSettings:\n    scale = 0.9\n        The dev")
    assert Mine.__doc__.endswith("twice = False\n        Step two times.")
    assert (
        "rate = 1.0"
        in type("Typed", (cb.Gaussian,), {"__annotations__": {"n": int}, "n": 1}).__doc__
    )


@pytest.mark.parametrize("name", ["Tabu", "hybbrid"])
def test_the_reference_has_the_same_words(name):
    maker = getattr(cb, name)
    assert all(each.meaning in settings_table(maker) for each in settings_of(maker))
