"""Random walks beside HiGHS and Clarabel."""

import csv

import numpy as np
from scipy.optimize import linprog

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from crossbreed.problems.convex import LinearProgram, Polytope, load_lp, load_sdp
from crossbreed.problems.convex.reading import read_sdpa


def random_polytopes():
    def rows():
        for d, facets, seconds in ((10, 100, 30), (50, 200, 30), (250, 1000, 120)):
            rng = np.random.default_rng(d)
            a, b, c = (
                rng.standard_normal((facets, d)),
                rng.uniform(1, 2, facets),
                rng.normal(size=d),
            )
            theirs, their_time = timed(linprog, c, a, b, bounds=(None, None))
            problem = LinearProgram(Polytope(a, b), c)
            for method in ("KalaiVempala", "CuttingPlane")[: 1 if d > 50 else 2]:
                cb.solve(problem, method, stop=cb.Steps(2))
                ours, our_time = timed(cb.solve, problem, method, seed=1, seconds=seconds)
                yield (
                    d,
                    facets,
                    method,
                    abs(ours.value / theirs.fun - 1),
                    our_time,
                    our_time / their_time,
                )

    table(["d", "facets", "method", "relative error", "seconds", "times HiGHS's"], rows())


def highs(file):
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(file))
    return timed(solver.run)[1]


def clarabel(file):
    """Its own time, without cvxpy's."""
    import cvxpy

    body, cost = read_sdpa(file)
    z = cvxpy.Variable(body.dimension)
    rules = [body.A @ z <= body.b] if len(body.b) else []
    for stack in body.stacks:
        for block in stack.swapaxes(0, 1):
            change = block[1:].reshape(len(block) - 1, -1).T @ z
            rules.append(block[0] + cvxpy.reshape(change, block[0].shape, order="C") >> 0)
    program = cvxpy.Problem(cvxpy.Minimize(cost @ z), rules)
    program.solve("CLARABEL", chordal_decomposition_enable=body.dimension > 99)
    return program.solver_stats.solve_time


def files(folder, suffix, load, peer, seconds=60):
    def rows():
        with (DATA / folder / "optima.csv").open() as stream:
            for row in csv.DictReader(stream):
                file = DATA / folder / f"{row['name']}{suffix}"
                try:
                    problem, reading = timed(load, file)
                except cb.InputError as error:
                    yield row["name"], type(error).__name__, "", "", ""
                    continue
                ours, took = timed(cb.solve, problem, seed=1, seconds=max(seconds - reading, 1))
                ratio = (reading + took) / peer(file)
                yield (
                    row["name"],
                    ours.value,
                    abs(ours.value / float(row["optimum"]) - 1),
                    reading + took,
                    ratio,
                )

    table(["file", "value", "relative error", "seconds", f"times {peer.__name__}'s"], rows())


SECTIONS = {
    "random": random_polytopes,
    "netlib": lambda: files("netlib", ".mps", load_lp, highs),
    "sdplib": lambda: files("sdplib", ".dat-s", load_sdp, clarabel, 300),
}

if __name__ == "__main__":
    run_sections(SECTIONS)
