"""A pymoo algorithm, a DEAP operator and our Nelder-Mead in one relay, under one seed."""

from deap import tools
from pymoo.algorithms.soo.nonconvex.pso import PSO

import crossbreed as cb
from crossbreed.problems.functions import Landscape

hybrid = cb.Relay(
    cb.Pymoo(PSO(pop_size=30)),
    cb.Genetic(30, mutate=cb.DeapMutation(tools.mutGaussian, {"mu": 0, "sigma": 1, "indpb": 0.2})),
    cb.Keep(1),
    cb.NelderMead(size=0.01),
)

if __name__ == "__main__":
    first, again = (cb.solve(Landscape(dim=5), hybrid, seed=7, evaluations=6000) for _ in range(2))
    print(cb.classify(hybrid), first.value, sep="\n")
    assert first.history == again.history
