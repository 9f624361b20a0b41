import csv
from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.functions import Landscape
from tests.toys import Counted, toy

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_a_study_tells_a_good_method_from_a_poor_one():
    methods = {"de": cb.DifferentialEvolution(16), "random": "random"}
    results = cb.Study(
        methods, {"bowl": toy("reals")}, 8, evaluations=600, optima={"bowl": 0}, tolerance=1e-4
    ).run()
    summary, (pair,) = results.summary(), results.pairwise().itertuples()
    assert summary.success[0] > 0.7 and summary.success[1] == 0 and summary.ert[1] == np.inf
    assert (
        pair.effect == 1 and pair.p_holm < 0.01 and results.friedman()[0] == {"de": 1, "random": 2}
    )
    assert results.restart_plan("de", "bowl").chance.iloc[-1] == summary.success[0]
    alone = cb.solve(toy("reals"), methods["de"], seed=3, evaluations=600)
    assert results.frame().query("method == 'de' and seed == 3").value.item() == alone.value


def test_a_study_resumes_and_outlives_a_failed_run(tmp_path):
    def run(seeds, evaluations=50):
        problem = cb.Problem(cb.Permutations(30), counter := Counted(np.argmax))
        study = cb.Study(
            {"ga": "ga", "de": "de"}, {"orders": problem}, seeds, evaluations=evaluations
        )
        return study.run(tmp_path), counter.calls

    first, spent = run(2)
    more, spent_more = run(3)
    assert (spent, spent_more, run(3, 60)[1]) == (100, 50, 180) and more.runs[:4] == first.runs
    assert [run.error is None for run in first.runs] == [True, False] * 2
    assert "needs the encoding" in first.runs[1].error


def test_names_stay_text(tmp_path):
    names = ["<script>", "=1+1", r"$\nonsense$", "_hidden"]
    methods = dict.fromkeys(names, cb.Relay(cb.RandomSearch(5), cb.Annealing()))
    results = cb.Study(methods, {"<b>": toy("reals")}, 2, evaluations=40, title="<i>").run()
    cb.save_report(results, tmp_path / "report.html")
    results.save_csv(tmp_path / "results.csv")
    page = (tmp_path / "report.html").read_text()
    for html in (page, results._repr_html_()):
        assert "&lt;script&gt;" in html and not any(
            tag in html for tag in ("<script", "<b>", "<i>")
        )
    assert "http" not in page.replace("base64,", "\0").split("\0")[0]
    with (tmp_path / "results.csv").open() as file:
        assert [row["method"] for row in csv.DictReader(file)][:2] == ["<script>", "'=1+1"]


def test_an_ablation_drops_each_component_in_turn():
    memetic = cb.Genetic(mutate=cb.Descent())
    assert cb.ablations(cb.Relay(memetic, cb.Tabu(), shares=[2, 1])) == {
        "whole": cb.Relay(memetic, cb.Tabu(), shares=[2, 1]),
        "without 1:Genetic": cb.Relay(cb.Tabu(), shares=[1]),
        "without 1:Genetic/Descent": cb.Relay(cb.Genetic(), cb.Tabu(), shares=[2, 1]),
        "without 2:Tabu": cb.Relay(memetic, shares=[2]),
    }


@pytest.mark.thorough
def test_tuning_improves_a_poor_spec_on_held_out_problems():
    tuning = cb.tune(EXAMPLES / "tune.toml")
    medians = tuning.held_out.summary().pivot(index="problem", columns="method", values="median")
    assert (medians.tuned < medians.untuned / 2).all()
    assert tuning.taxonomy.specialist and tuning.taxonomy.kind == "HRH"
    assert cb.from_spec(cb.to_spec(tuning.winner)) == tuning.winner


def test_a_run_is_drawn_and_filmed(tmp_path):
    result = cb.solve(Landscape("shekel"), seed=1, evaluations=500)
    labels = [text.get_text() for text in cb.plot_hybrid(result).axes[0].texts]
    assert labels[0] == "Relay" and any("CMAES" in label for label in labels)
    assert "CMAES" in result._repr_html_() and "CMAES" in result.method._repr_html_()
    film = cb.animate(Landscape("himmelblau"), 3, method="pso", seed=1, evaluations=400)
    film.save(tmp_path / "search.gif", writer="pillow")
    assert (tmp_path / "search.gif").read_bytes().startswith(b"GIF")


def test_a_summary_prints_whole_and_no_curve_outlasts_its_runs():
    long_name = "a method with a name that is far too long for any narrow terminal"
    methods = {long_name: cb.RandomSearch(), "brief": cb.RandomSearch(stop=cb.Evaluations(7))}
    problem = cb.Problem(cb.Reals(0, 1, 2), sum)
    results = cb.Study(methods, {"sum": problem}, seeds=2, evaluations=90).run()
    assert "..." not in str(results.summary()) and long_name in str(results)
    for figure in (cb.plot_convergence(results, "sum"), cb.plot_ecdf(results)):
        assert [line.get_xdata()[-1] for line in figure.axes[0].lines[:2]] == [90, 7]


def test_a_runs_progress_shows_only_feasible_values():
    problem = cb.Problem(cb.Reals(0, 1), sum, constraints=lambda x: 0.9 - x[0])
    result = cb.solve(problem, "random", [0.1], seed=1, evaluations=80)
    (line,) = cb.plot_progress({"random": result}).axes[0].lines
    assert line.get_ydata().min() == result.value >= 0.9 and line.get_xdata()[-1] == 80
