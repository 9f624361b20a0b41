"""What it takes to read checkpoints of version 1, which named classes by their modules."""

from typing import Any

import numpy as np

from crossbreed.framework.methods.trajectory.acceptance import AcceptanceMemory
from crossbreed.framework.methods.trajectory.base import TrajectoryState
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.simplices import SimplexPopulation
from crossbreed.framework.parts import stored

NAMES = {
    "crossbreed.framework.bridges.cma_es:Strategy": "cma-es",
    "crossbreed.framework.bridges.pymoo_parts:Borrowed": "pymoo",
    "crossbreed.framework.checkpoint:Saved": "saved-run",
    "crossbreed.framework.detached:Errand": "island",
    "crossbreed.framework.job:Job": "job",
    "crossbreed.framework.job:Limits": "limits",
    "crossbreed.framework.methods.ant_colony:Colony": "ant-colony",
    "crossbreed.framework.methods.beam:Beam": "beam",
    "crossbreed.framework.methods.coordinates:Sweep": "coordinate-search",
    "crossbreed.framework.methods.evolution:Adaptation": "adaptive-evolution",
    "crossbreed.framework.methods.iterated:Incumbents": "iterated-search",
    "crossbreed.framework.methods.nelder_mead:Crawl": "nelder-mead",
    "crossbreed.framework.methods.sampling:Drawn": "sobol-search",
    "crossbreed.framework.methods.swarm:Swarm": "swarm",
    "crossbreed.framework.methods.tabu:Memory": "tabu-list",
    "crossbreed.framework.methods.trajectory:Walkers": "trajectory",
    "crossbreed.framework.methods.window:Passes": "window-memory",
    "crossbreed.framework.neighborhood:Walker": "walker",
    "crossbreed.framework.population:Population": "population",
    "crossbreed.framework.record:Account": "account",
    "crossbreed.framework.record:Find": "incumbent",
    "crossbreed.framework.record:Improvement": "improvement",
    "crossbreed.framework.record:Record": "record",
    "crossbreed.hybrids.islands:Archipelago": "islands",
    "crossbreed.hybrids.lengthening:Stage": "lengthening",
    "crossbreed.hybrids.penalized:Round": "round",
    "crossbreed.hybrids.portfolio:Ledger": "portfolio",
    "crossbreed.hybrids.relay:Leg": "stage",
    "crossbreed.hybrids.restarts:Attempts": "restarts",
    "crossbreed.problems.box.baselines:Tried": "box.directions",
    "crossbreed.problems.box.exact:Enumeration": "box.enumeration",
    "crossbreed.problems.columns.swaps:Factors": "columns.factors",
    "crossbreed.problems.convex.frames:Frame": "convex.frame",
    "crossbreed.problems.convex.methods:Phase": "convex.phase",
    "crossbreed.problems.entropy.swaps:Tableau": "entropy.tableau",
    "crossbreed.problems.tsp.tours:Roads": "tsp.roads",
}

DEFAULTS = ("breed-and-anneal", "continuous", "continuous-large", "hybbrid")
"""The encodings' default methods. Version 1 kept only a digest of the method, so these recipes
must stay as they are: a better default gets a new name."""

_RENAMED_FIELDS = {
    "island": {"mail": "migrants", "stint": "epoch"},
    "trajectory": {"notes": "memory"},
}


def upgrade(instance: Any, values: dict[str, Any]) -> dict[str, Any]:
    """The fields of a blank instance as they are today."""
    if type(instance) is Population:
        x, cost = values["x"], values["cost"]
        population = SimplexPopulation(x, cost) if cost.ndim == 2 else Population(x, cost)
        instance.__class__ = type(population)
        return vars(population)
    if isinstance(values.get("notes"), np.ndarray) and type(instance) is TrajectoryState:
        values = {**values, "notes": AcceptanceMemory(values["notes"])}
    renamed = _RENAMED_FIELDS.get(stored.NAMES.get(type(instance), ""), {})
    return {renamed.get(name, name): value for name, value in values.items()}
