"""geomstats' spaces."""

from functools import partial

import numpy as np

import crossbreed as cb
from benchmarks.sweep.attempts import build, classes_in, report


def sweep():
    load = cb.import_geomstats
    bases = (
        load("geometry.manifold").Manifold,
        load("geometry.complex_manifold").ComplexManifold,
        load("geometry.stratified.point_set").PointSet,
    )
    sphere = load("geometry.hypersphere").Hypersphere
    factors = [load("geometry.hyperboloid").Hyperboloid(2), sphere(2)]
    required = {
        **{"n": 3, "m": 2, "p": 2, "k": 2, "dim": 2, "n_disks": 2, "n_draws": 5, "n_copies": 2},
        **{"k_landmarks": 3, "ambient_dim": 2, "sample_dim": 2, "n_nodes": 3, "n_rays": 3},
        **{"n_labels": 4, "n_manifolds": 2, "domain": np.linspace(0, 1, 5), "factors": factors},
        **{"base_manifold": factors[0], "ambient_manifold": sphere(2), "space": sphere(2)},
        "faces": np.array([[0, 1, 2], [1, 2, 3]]),
    }

    def wanted(kind):
        factory = "__new__" in vars(kind) and "Metric" not in kind.__name__
        return (issubclass(kind, bases) or factory) and not kind.__module__.endswith(".base")

    packages = "geometry", "geometry.stratified", "information_geometry"
    kinds = classes_in(packages, wanted, load)
    makers = {
        name: partial(build, k, required, {"k_sampling_points": 4}) for name, k in kinds.items()
    }
    for name in ("SpecialOrthogonal", "SpecialEuclidean"):
        for n in (2, 3):
            makers[f"{name}({n}), as vectors"] = partial(kinds[name], n, point_type="vector")
    makers["Hypersphere, intrinsic"] = partial(sphere, 2, intrinsic=True)

    def problem(make, seen):
        space = make()
        manifold = cb.Geomstats(space)
        goal = manifold.random_points(2, np.random.default_rng(5))[0]

        def miss(x):
            seen.append(x)
            assert np.all(space.belongs(x, atol=1e-6)), "a point is outside the space"
            return ((x - goal) ** 2).reshape(len(x), -1).sum(axis=1)

        return cb.Problem(cb.OnManifold(manifold), miss, vectorized=True)

    methods = partial(cb.Genetic, 10), cb.NelderMead, partial(cb.DifferentialEvolution, 10)
    attempts = {n: [(partial(problem, m), each, 60) for each in methods] for n, m in makers.items()}
    report({"spaces": attempts})
