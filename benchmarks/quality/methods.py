"""Which method runs on which problems. A row's name starts with the method's registered name."""

from typing import Any

import crossbreed as cb
from benchmarks.quality.problems import CASES

SMOOTH = "valley rastrigin"
LIMITED = "ball half-space"
REALS = f"{SMOOTH} {LIMITED}"
DISCRETE = "bits knapsack integers order subset"
ANY = f"{REALS} {DISCRETE} rotation word mixed mixed-limited coloring routes"
SOME = "rastrigin half-space knapsack order"
FRONTS = "front front-limited"

_TOGETHER = {
    "default": " ".join(CASES),
    "Annealing Genetic": f"{ANY} qap tsp",
    "ThresholdAccepting LateAcceptance LocalSearch Descent Tabu": f"{ANY} qap",
    "IteratedLocalSearch VariableNeighborhoodSearch": f"{SOME} subset coloring qap",
    "RandomSearch": "valley knapsack",
    "Keep newton-cg": "valley",
    "DifferentialEvolution AdaptiveEvolution ParticleSwarm CMAES": f"{REALS} mixed mixed-limited",
    "NelderMead PatternSearch MultidirectionalSearch CoordinateSearch": f"{REALS} mixed",
    "SobolSearch MultiscaleGrid Pymoo": "rastrigin half-space",
    "Scipy bfgs l-bfgs-b powell": "valley half-space",
    "slsqp constrained": f"{LIMITED} equality mixed-limited",
    "ProjectedGradient constrained-large": f"{LIMITED} equality",
    "continuous continuous-large descend-and-evolve": f"{SMOOTH} half-space",
    "hybbrid": "rotation valley half-space",
    "l-shade": f"{REALS} mixed",
    "RandomKeys brkga": "order subset knapsack routes word",
    "EstimationOfDistribution": f"{SMOOTH} {DISCRETE} mixed",
    "AntColony": "order knapsack",
    "AntSystem": "order",
    "ReferenceSet": "knapsack order qap",
    "hea": "coloring",
    "RuinAndRecreate": "tsp columns",
    "Greedy": "tsp columns assignment covering",
    "Guided": "bits subset qap",
    "guided-local-search": "order coloring routes tsp",
    "iterated-greedy": "order subset coloring routes",
    "hgs": "routes",
    "grasp-pr scatter-search": "knapsack qap tsp",
    "LargeNeighborhoodSearch ruin-and-anneal": "routes",
    "SetPartitioning lns-set-partitioning": "routes sites",
    "ruin-and-reopen": "routes sites",
    "anneal anneal-and-freeze breed-and-anneal": "knapsack order subset",
    "anneal-and-tabu anneal-or-tabu": "coloring",
    "Weighting anneal-with-weights anneal-or-weighting": "knapsack assignment covering exams",
    "MergeAndSolve cmsa relax-and-search weighting-first": "assignment covering",
    "Relaxation": "covering",
    "warm-or-weighting": "covering exams",
    "mend-and-chain": "exams",
    "WindowSearch FirstItems wss mwss rmwss srrqr": "subset columns",
    "word-genetic Lengthening": "word jsr",
    "BeamSearch": "word jsr assignment covering routes",
    "Relay Islands Portfolio Audition Restarts Tuned": SOME,
    "Penalized EpsilonConstrained": f"{LIMITED} equality knapsack",
    "Penalized(DifferentialEvolution) Penalized(ParticleSwarm) Penalized(Annealing)": LIMITED,
    "EpsilonConstrained(AdaptiveEvolution)": "ball equality",
    "Surrogate Screened few-evaluations": "costly costly-limited",
    "Resampled noisy": "noisy-reals noisy-bits",
    "noisy-vectors noisy-vectors-large": "noisy-reals",
    "nsga2 nsga3 sms-emoa moead front Decomposition ParetoLocalSearch": FRONTS,
    "front-of-vectors": "front",
    "AxisAligned PrincipalAxes AllPairs FaceFlush EdgeFlush GridSearch ORourke Coreset": "box",
    "Calipers FlushPolish OverAngles SmoothBox box exact lahanas smooth-euler smooth-matrix": "box",
    "all-pca min-pca max-pca continuous-pca": "box",
    "box-nd": "box-4d",
    "NormBeam Realign Widening jsr jsr-many": "jsr",
    "FeasibleStart": "entropy",
    "KalaiVempala CuttingPlane barrier-annealing": "lp",
    "ConvexApproximation Reweighted rank-sparsity": "rank-sparsity",
}
PROBLEMS_OF = {name: on.split() for names, on in _TOGETHER.items() for name in names.split()}


def method_for(row: str) -> Any:
    """``A(B)`` is A around a small B, and a team's members are `Genetic` and `Annealing`."""
    name, _, inner = row.removesuffix(")").partition("(")
    if name in ("Relay", "Islands", "Portfolio", "Audition"):
        return getattr(cb, name)(cb.Genetic(20), cb.Annealing())
    if inner:
        small = {} if inner == "Annealing" else {"size": 15}
        return getattr(cb, name)(getattr(cb, inner)(**small))
    return None if name == "default" else name
