"""A study as one self-contained web page."""

import base64
import platform
from collections.abc import Iterator
from html import escape
from importlib.metadata import version
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from crossbreed.experiments import plots
from crossbreed.experiments.diagrams import draw_components
from crossbreed.experiments.results import StudyResults
from crossbreed.figures import png
from crossbreed.files import FilePath, write_atomically
from crossbreed.framework.model.problem import count_of
from crossbreed.framework.parts.display import html_table, tree
from crossbreed.framework.running.options import as_method
from crossbreed.hybrids.taxonomy import classify

MOST_CURVES = 30
"""Convergence is drawn for so many problems."""
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; margin: 1rem 0; display: block; overflow-x: auto }
th, td { padding: .2rem .7rem; text-align: left; border-bottom: 1px solid #ddd }
td { font-variant-numeric: tabular-nums } img { max-width: 100% }
pre { background: #f5f7f9; padding: .8rem; overflow-x: auto } summary { cursor: pointer }
"""


def save_report(results: StudyResults, path: FilePath) -> None:
    """Write the tables, tests and plots of a study, with every setting, seed and version."""
    title = escape(results.study.title)
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>"
    )
    parts = (*_findings(results), *_pictures(results), *_methods(results), *_setup(results))
    with write_atomically(path) as file:
        file.write("\n".join([page, *parts, "</html>\n"]).encode())


def _findings(results: StudyResults) -> Iterator[str]:
    ranks, p = results.friedman()
    yield "<h2>Ranking</h2>"
    yield html_table(("method", "mean rank"), sorted(ranks.items(), key=lambda item: item[1]))
    if len(ranks) > 1:
        yield f"<p>Friedman's test of all methods being alike: p = {p:.3g}.</p>"
        yield "<details><summary>Pairwise Wilcoxon tests with Holm's correction</summary>"
        yield "<p>The effect is 1 if the first method always wins, and -1 if the second does.</p>"
        yield _table(results.pairwise()) + "</details>"
    yield "<h2>Results</h2>"
    yield (
        f"<p>A run succeeds within {results.study.tolerance:g} of the optimum. The expected running"
        " time (ert) is the evaluations spent for each success.</p>"
    )
    yield _table(results.summary())
    if failed := [run for run in results.runs if run.error is not None]:
        rows = [(run.method, run.problem, run.seed, run.error) for run in failed]
        yield "<h2>Failed runs</h2>" + html_table(("method", "problem", "seed", "error"), rows)


def _pictures(results: StudyResults) -> Iterator[str]:
    yield "<h2>Plots</h2>"
    for plot in (plots.plot_ecdf, plots.plot_profile, plots.plot_failures, plots.plot_tradeoff):
        yield _image(plot(results), str(plot.__doc__))
    for problem in list(results.optima)[:MOST_CURVES]:
        yield _image(plots.plot_convergence(results, problem), f"Convergence on {problem}")
        if count_of(results.study.problems[problem]) > 1:
            yield _image(plots.plot_attainment(results, problem), f"Attainment on {problem}")


def _methods(results: StudyResults) -> Iterator[str]:
    yield "<h2>Methods</h2>"
    defaults = [problem.default_method() for problem in results.study.problems.values()]
    for name, given in results.study.methods.items():
        yield f"<h3>{escape(name)}</h3>"
        used = {tree(each): each for each in map(as_method, [given] if given else defaults)}
        for text, method in used.items():
            yield f"<details><summary>{escape(str(classify(method)))}</summary>"
            yield f"<pre>{escape(text)}</pre></details>"
        books: dict[str, Any] = {}
        for run in results.of(name):
            gained = sum(gain for _, gain in run.components.values()) or 1.0
            for path, (evaluations, gain) in run.components.items():
                books[path] = books.get(path, 0) + np.array([evaluations, gain / gained])
        if len(books) > 1:
            yield _image(draw_components(books, name), "The cost and gain of each component")


def _setup(results: StudyResults) -> Iterator[str]:
    study = results.study
    rows = [
        (name, type(each).__name__, f"{each.encoding!r:.70}", results.optima.get(name, ""))
        for name, each in study.problems.items()
    ]
    marked = [(*row, "given" if row[0] in study.optima else "best of any run") for row in rows]
    yield "<h2>Setup</h2>" + html_table(("problem", "class", "space", "optimum", "source"), marked)
    facts = [("evaluations", study.evaluations), ("seconds", study.seconds), ("seeds", study.seeds)]
    software = [(name, version(name)) for name in ("crossbreed", "numpy", "scipy", "numba")]
    machine = [("Python", platform.python_version()), ("platform", platform.platform())]
    yield html_table((), [(name, "no limit" if v is None else v) for name, v in facts])
    yield html_table((), software + machine)


def _table(frame: Any) -> str:
    return html_table(list(frame.columns), frame.itertuples(index=False))


def _image(figure: Figure, description: str) -> str:
    data = base64.b64encode(png(figure)).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'
