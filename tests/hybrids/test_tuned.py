import pytest

import crossbreed as cb
from crossbreed.hybrids.tuning.template import Template
from tests.probes import LINE, logged, numbers


@cb.register
class Guess(cb.Method):
    """Evaluates `number` again and again, so that each evaluation shows which variant made it."""

    number: float = 1.0
    whole: int = 0

    def start(self, run, population):
        return population

    def step(self, run, population):
        return run.assess(run.encoding.encode([self.number + self.whole]))


def guesses(method, *ranges, maximize=False, **settings):
    problem = logged(LINE, maximize=maximize)
    cb.solve(
        problem,
        cb.Tuned(method=method, ranges=ranges, **settings),
        seed=1,
        evaluations=200,
        cache=False,
    )
    return numbers(problem.seen)


@pytest.mark.parametrize(("maximize", "best"), [(False, min), (True, max)])
def test_the_trials_take_their_share_and_the_best_variant_gets_the_rest(maximize, best):
    seen = guesses(Guess(), cb.Range("number", 2, 8), maximize=maximize, trials=10, share=0.3)
    trials, rest = seen[:60], seen[60:]
    assert len(set(trials)) == 10 and 2 <= min(trials) < max(trials) <= 8
    assert rest == [best(trials)] * 140


def test_a_range_names_a_setting_by_its_path_and_keeps_its_type():
    nested = cb.Restarts(cb.Relay(Guess(number=0.0)), count=1)
    tried = set(guesses(nested, cb.Range("method.members.0.whole", 30, 50)))
    assert len(tried) > 3 and tried <= set(range(30, 51))


def test_a_range_of_no_setting_is_refused():
    with pytest.raises(cb.SettingError, match="did you mean 'number'"):
        guesses(Guess(), cb.Range("numbr", 2, 8))


def marked(mark):
    return Template({"type": "Guess", "number": mark})


@pytest.mark.parametrize(
    ("mark", "values"),
    [
        ({"range": [2.0, 10.0]}, [2, 4, 6, 10]),
        ({"range": [-3.0, 2]}, [-3, -1.75, -0.5, 2]),
        ({"range": [2, 7]}, [2, 3, 4, 7]),
        ({"range": [-7, -2]}, [-7, -6, -4, -2]),
        ({"range": [0.5, 40.5], "log": True}, [0.5, 1.5, 4.5, 40.5]),
    ],
)
def test_a_range_is_even_or_logarithmic_and_whole_if_its_ends_are(mark, values):
    template = marked(mark)
    built = [template.build({"method.number": share}).number for share in (0, 0.25, 0.5, 1)]
    assert built == pytest.approx(values)
    assert template.build(template.untuned()).number == pytest.approx(values[2])


def test_choices_may_hold_marks_of_their_own():
    template = marked({"choices": [7, 8, {"range": [0, 4]}]})
    choice, inner = template.encoding.fields.values()
    assert (choice.lower, choice.upper, inner.lower, inner.upper) == (0, 2, 0, 1)
    assert template.build(template.untuned()).number == 7
    assert template.build({"method.number": 2, "method.number[2]": 0.75}).number == 3


@pytest.mark.parametrize(
    "mark",
    [
        {"range": [2, 2]},
        {"range": [3, 2]},
        {"range": [0, float("inf")]},
        {"range": [0, 1], "log": True},
        {"range": [1]},
        {"choices": []},
        {"choices": [1], "log": True},
        {"choices": [1], "range": [1, 2]},
    ],
)
def test_a_bad_mark_is_refused(mark):
    with pytest.raises(cb.SettingError, match=r"method\.number: write choices"):
        marked(mark)


def test_a_template_needs_a_mark():
    with pytest.raises(cb.SettingError, match="mark a setting"):
        marked(1.0)


@pytest.mark.parametrize("steps", [7, 45, 100])
def test_it_is_saved_in_a_trial_or_after_them(steps, tmp_path):
    method = cb.Tuned(method=Guess(), ranges=[cb.Range("number", 2, 8)], trials=12, share=0.3)
    call = {"method": method, "seed": 1, "evaluations": 200, "cache": False}
    whole = cb.solve(logged(LINE), **call)
    cut = cb.solve(
        logged(LINE),
        **call,
        checkpoint=tmp_path / "run",
        observers=[lambda now: now.steps == steps],
    )
    resumed = cb.solve(logged(LINE), **call, checkpoint=tmp_path / "run")
    assert 0 < cut.evaluations <= steps and resumed.history == whole.history
