import numpy as np
import pytest

import crossbreed as cb
from crossbreed.cli import main
from crossbreed.experiments.design.gains import gain
from tests.clock import CLOCK
from tests.marks import mostly_thorough
from tests.toys import Counted

pytestmark = pytest.mark.usefixtures("our_parts")
SMALL = {"evaluations": 60, "trials": 14, "runs": 6, "seed": 1, "depth": 2}


@pytest.fixture
def own_parts(our_parts):
    """A mutation that knows the answer, and two methods that are of no use."""

    @cb.register
    class Zeroing(cb.Mutation):
        def mutate(self, run, x):
            return 0 * x

    @cb.register
    class Crashing(cb.Transform):
        def transform(self, run, population):
            raise RuntimeError

    @cb.register
    class Crawling(cb.Transform):
        def transform(self, run, population):
            CLOCK.sleep(9)
            return run.assess(np.zeros((1, 40), int))

    return Zeroing, Crashing, Crawling


def ones(count=2):
    return [
        cb.Problem(cb.Bits(40), Counted(lambda x, scale=10**n: scale * (1 + x.sum())))
        for n in range(count)
    ]


def test_a_users_part_joins_by_registration_and_the_answer_explains_itself(own_parts, tmp_path):
    _, crashing, crawling = own_parts
    found = cb.design(
        ones(), **SMALL, parts=["Genetic", "Relay", "RandomSearch", crashing, crawling]
    )
    assert found.confirmed and "Zeroing" in repr(found.method) and found.gain.low > 0.5
    assert crawling() in found.tried[3:] and crashing() in found.tried[3:]
    assert "Crawling" not in repr(found.method) and "RandomSearch" not in repr(found.method)
    found.save(tmp_path)
    exec((tmp_path / "design.py").read_text(), pasted := {})
    assert pasted["method"] == cb.load_spec(tmp_path / "design.toml") == found.method
    assert str(found.taxonomy) in (tmp_path / "report.txt").read_text()


def test_a_part_that_earns_nothing_is_pruned_and_one_that_does_is_credited(own_parts):
    template = cb.Relay(cb.Open(), cb.RandomSearch(5))
    found = cb.design(
        ones(),
        **SMALL | {"evaluations": 120},
        template=template,
        parts=["Genetic", "Restarts"],
        classes=["HRH"],
    )
    assert found.confirmed and type(found.method.members[0]) is cb.Genetic
    assert all(each.p < 0.05 for each in found.contributions.values())


@pytest.mark.parametrize("seed", mostly_thorough(range(3), 3))
def test_on_pure_noise_the_answer_is_the_default(seed):
    rng = np.random.default_rng(seed)
    problem = cb.Problem(cb.Permutations(20), lambda x: rng.normal())
    found = cb.design(problem, **SMALL | {"seed": seed, "evaluations": 20})
    assert not found.confirmed and "keep the default" in str(found)
    assert found.method == cb.solve(problem, evaluations=20).method


def test_it_resumes_after_a_kill_and_workers_change_nothing(tmp_path):
    file, call = (
        tmp_path / "runs",
        SMALL | {"parts": ["Genetic", "Tabu", "Relay"], "evaluations": 30},
    )
    whole = cb.design(ones(1), **call, checkpoint=file)
    lines = file.read_text().splitlines()
    file.write_text("\n".join(lines[:-5])[:-9])
    resumed = cb.design(problems := ones(1), **call, checkpoint=file)
    assert str(resumed) == str(whole) and problems[0]._objective.calls <= (6 + 1) * 30
    assert cb.design(ones(1), **call, workers=2).tried[:3] == whole.tried[:3]
    with pytest.raises(cb.InputError, match="name another file"):
        cb.design(ones(2), **call, checkpoint=file)


def test_the_gain_of_darwins_maize():
    """Fisher's table of Darwin's 15 pairs, for which the exact two-sided p is 0.041."""
    differences = np.array([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75])
    found = gain(np.full(15, 1e9), 1e9 - differences)
    assert 2 * found.p == pytest.approx(0.041, abs=5e-4) and 1e9 * found.estimate == pytest.approx(
        25
    )
    assert 0 < 1e9 * found.low < 6 and 40 < 1e9 * found.high < 44


def test_the_command(tmp_path, capsys):
    (file := tmp_path / "bowls.toml").write_text(
        'evaluations = 600\ntrials = 4\nruns = 4\nparts = ["de", "Relay"]\n'
        '[problems]\nsphere = { type = "function", name = "ackley", dim = 2 }'
    )
    assert main(["design", str(file)]) == 0 and "hybrids were tried" in capsys.readouterr().out
    assert len(list((tmp_path / "bowls-design").iterdir())) == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"evaluations": None}, "budget of one run"),
        ({"parts": ["Tabuu"]}, "did you mean"),
        ({"parts": ["CMAES"], "classes": ["HTH"]}, "no hybrid suits"),
        ({"template": cb.Tabu()}, "Open"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(cb.InputError, match=message):
        cb.design(ones(), **SMALL | change)
