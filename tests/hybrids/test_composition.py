from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.box import Calipers
from crossbreed.problems.tsp import TravelingSalesman
from tests.toys import toy

GILLI = {
    "low-level-relay": "LRH(Annealing(Descent)) (het, glo, gen)",
    "low-level-teamwork": "LTH(Genetic(Greedy, Tabu)) (het, glo, gen)",
    "high-level-relay": "HRH(Greedy + Genetic + Annealing) (het, glo, gen)",
    "high-level-teamwork": "HTH(Genetic, AntColony, Tabu) (het, glo, gen)",
    "homogeneous-partial": "HTH(Annealing, Annealing, Annealing, Annealing) (hom, par, gen)",
    "specialist": "HRH(Genetic + ThresholdAccepting) (het, glo, spe)",
}


@pytest.mark.parametrize("name", GILLI)
def test_gillis_examples_get_his_classes_and_run(name):
    method = cb.load_spec(Path(__file__).parents[2] / "examples" / "gilli" / f"{name}.toml")
    assert str(cb.classify(method)) == GILLI[name]
    angles = np.random.default_rng(0).permutation(12) * np.pi / 6
    ring = TravelingSalesman(np.column_stack([np.cos(angles), np.sin(angles)]))
    problem, best = (toy("reals"), 0) if "partial" in name else (ring, 24 * np.sin(np.pi / 12))
    assert cb.solve(problem, method, seed=1, evaluations=8000).value == pytest.approx(
        best, abs=1e-4
    )


def test_hybbrid_with_calipers_is_classified():
    expected = "HRH(LTH(Genetic(NelderMead)) + Calipers) (het, glo, gen)"
    assert str(cb.classify(cb.Relay(cb.hybbrid(), Calipers()))) == expected


@pytest.mark.parametrize(
    ("name", "population", "memory"),
    [
        ("annealing", 0, 0),
        ("ThresholdAccepting", 0, 0),
        ("tabu", 0, 1),
        ("ga", 1, 1),
        ("aco", 1, 1),
    ],
)
def test_gillis_characteristics(name, population, memory):
    found = cb.classify(name)
    assert (found.kind, found.population, found.memory) == (None, population, memory)


def test_a_relay_divides_its_budget_by_shares_and_books_the_gain():
    relay = cb.Relay(cb.RandomSearch(), cb.Annealing(), shares=[1, 3])
    result = cb.solve(toy("reals"), relay, seed=1, evaluations=1000)
    spent = {path: each.evaluations for path, each in result.components.items()}
    assert spent == {"Relay/1:RandomSearch": 250, "Relay/2:Annealing": 750}
    gained = sum(each.gain for each in result.components.values())
    assert gained == pytest.approx(result.history[0].value - result.value)


def test_a_portfolio_favours_what_improves():
    portfolio = cb.Portfolio(cb.RandomSearch(10), cb.AdaptiveEvolution(10))
    problem = cb.Problem(cb.Reals(-1, 1, 8), lambda x: x @ x)
    random, evolution = cb.solve(problem, portfolio, seed=1, evaluations=3000).components.values()
    assert sorted([random.evaluations, evolution.evaluations])[1] > 2200


class Recorder(cb.Method):
    """Stands still, and writes down what it is given."""

    log: object

    def start(self, run, population):
        return run.fill(population, 3)

    def step(self, run, state):
        self.log.append((run.path, run.sample(1).x[0], state.cost.min()))
        return state


@pytest.mark.parametrize(("topology", "epochs"), [("ring", 3), ("complete", 1), ("star", 2)])
def test_the_best_candidate_spreads_along_the_topology(topology, epochs):
    log = []
    islands = cb.Islands(Recorder(log), copies=4, topology=topology, interval=1, migrants=1)
    cb.solve(toy("reals"), islands, seed=4, stop=cb.Steps(5))
    known = np.array([entry[2] for entry in log]).reshape(5, 4)
    assert (known[epochs] <= known[0].min()).all() and np.ptp(known[epochs - 1]) > 0


def test_partial_islands_keep_to_their_regions():
    log = []
    cb.solve(
        toy("reals"), cb.Islands(Recorder(log), copies=3, partition=True), seed=1, evaluations=300
    )
    assert {(path[8], int(np.floor(x[0]))) for path, x, _ in log} == {("1", -1), ("2", 0), ("3", 1)}


@pytest.mark.parametrize(
    "schedule", [cb.Geometric(), cb.Linear(), cb.Logarithmic(), cb.Reheating()]
)
def test_every_schedule_starts_at_one_and_cools(schedule):
    heat = np.array([schedule.cooling(step / 100, step) for step in range(101)])
    assert heat[0] == 1 and heat[-1] < 0.03
    assert (np.diff(heat) > 0).sum() == (3 if isinstance(schedule, cb.Reheating) else 0)


def test_annealing_at_one_temperature_samples_boltzmanns_law():
    ones = []

    class Watched(cb.Flip):
        def delta(self, x, cache, move):
            ones.append(x.mean())
            return 1 - 2 * x[move]

    method = cb.Annealing(Watched(), schedule=cb.Geometric(1), temperature=1)
    cb.solve(cb.Problem(cb.Bits(10), np.sum), method, seed=1, evaluations=30_000)
    assert np.mean(ones) == pytest.approx(1 / (1 + np.e), abs=0.015)


@pytest.mark.parametrize("remember", ["attributes", "solutions"])
def test_tabu_search_climbs_out_where_descent_stays(remember):
    trap = cb.Problem(cb.Integers(0, 1, 4), lambda x: -1 if x.all() else x.sum())
    assert cb.solve(trap, "descent", [0] * 4).value == 0
    assert (
        cb.solve(trap, cb.Tabu(tenure=30, remember=remember), [0] * 4, seed=1, evaluations=99).value
        == -1
    )
