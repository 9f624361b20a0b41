from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.box import Calipers
from crossbreed.problems.tsp import TravelingSalesman
from tests.toys import toy

LNS = "LargeNeighborhoodSearch"
GILLI = {
    "low-level-relay": "LRH(Annealing(Descent)) (het, glo, gen)",
    "low-level-teamwork": "LTH(Genetic(Greedy, Tabu)) (het, glo, gen)",
    "high-level-relay": "HRH(Greedy + Genetic + Annealing) (het, glo, gen)",
    "high-level-teamwork": "HTH(Genetic, AntColony, Tabu) (het, glo, gen)",
    "homogeneous-partial": "HTH(Annealing, Annealing, Annealing, Annealing) (hom, par, gen)",
    "specialist": "HRH(Genetic + ThresholdAccepting) (het, glo, spe)",
}


@pytest.mark.one_in(2)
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
        ("lahc", 0, 1),
        ("alns", 0, 1),
        ("ga", 1, 1),
        ("aco", 1, 1),
        ("pso", 1, 1),
        ("de", 1, 1),
        ("shade", 1, 1),
    ],
)
def test_gillis_characteristics(name, population, memory):
    found = cb.classify(name)
    assert (found.kind, found.population, found.memory) == (None, population, memory)


@pytest.mark.parametrize(
    ("method", "kind", "text"),
    [
        (cb.Tabu(), None, "Tabu"),
        (cb.Keep(), None, "Keep"),
        (cb.LargeNeighborhoodSearch(cb.RandomRuin(), accept=cb.Late()), None, LNS),
        (cb.LargeNeighborhoodSearch(improve=cb.Tabu()), "LRH", f"LRH({LNS}(Tabu)) (het, glo, gen)"),
        (cb.LateAcceptance(improve=cb.Tabu()), "LRH", "LRH(LateAcceptance(Tabu)) (het, glo, gen)"),
        (cb.Restarts(cb.Tabu()), None, "Restarts(Tabu)"),
        (cb.Relay(cb.Tabu(), cb.Keep()), None, "Tabu"),
        (cb.Relay(cb.Keep(), cb.Keep()), None, "Relay"),
        (cb.Islands(cb.Tabu()), None, "Tabu"),
        (cb.Relay(cb.Tabu(), cb.Keep(), cb.Tabu()), "HRH", "HRH(Tabu + Tabu) (hom, glo, gen)"),
        (cb.Portfolio(cb.Tabu(), cb.Descent()), "HTH", "HTH(Tabu, Descent) (het, glo, gen)"),
        (
            cb.Restarts(cb.Genetic(survive=cb.Elitist(improve=cb.Tabu()))),
            "LTH",
            "Restarts(LTH(Genetic(Tabu))) (het, glo, gen)",
        ),
    ],
)
def test_wrappers_filters_and_teams_of_one_make_no_hybrid(method, kind, text):
    found = cb.classify(method)
    assert (found.kind, str(found)) == (kind, text)


def test_a_hybrid_has_a_population_or_a_memory_if_any_of_its_methods_has():
    found = cb.classify(cb.Relay(cb.Descent(), cb.Restarts(cb.ParticleSwarm())))
    plain = cb.classify(cb.Relay(cb.Descent(), cb.Annealing()))
    assert (found.population, found.memory, plain.population, plain.memory) == (1, 1, 0, 0)
