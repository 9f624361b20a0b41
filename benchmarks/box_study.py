"""Runs box_study.toml, and redraws its two pictures in the manual."""

from pathlib import Path

import numpy as np

import crossbreed as cb
from benchmarks import box_peers  # noqa: F401 (it registers the peers)
from benchmarks.common import table

HERE = Path(__file__).parent

if __name__ == "__main__":
    study = cb.load_study(HERE / "box_study.toml")
    cb.Study(study.methods, dict(list(study.problems.items())[:3]), 1).run()  # loads the kernels
    results = study.run()
    for name, plot in (("failures", cb.plot_failures), ("tradeoff", cb.plot_tradeoff)):
        plot(results).savefig(HERE.parent / "docs" / "images" / f"box-{name}.png", dpi=100)
    gaps = {
        name: np.array([results.gap(run) for run in results.of(name)]) for name in study.methods
    }
    table(
        ["method", "runs over 1e-9", "over 1e-3"],
        [(m, (g > 1e-9).mean(), (g > 1e-3).mean()) for m, g in gaps.items()],
    )
