# %% [markdown]
# # 5. The four hybrid classes
#
# Every method takes a population and returns a better one. So one can work *inside* another (low
# level) or beside it as a whole (high level), and they can act in turn (relay) or together
# (teamwork). Those two questions give Talbi's four classes.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.problems.tsp import TravelingSalesman

cities = TravelingSalesman(np.random.default_rng(0).random((60, 2)))
hybrids = [
    cb.IteratedLocalSearch(cb.Descent(), kick=cb.DoubleBridge()),
    cb.Genetic(size=10, mutate=cb.Descent()),
    cb.Relay(cb.Greedy(), cb.Annealing(), cb.Descent()),
    cb.Islands(cb.Annealing(), cb.Tabu(), cb.ThresholdAccepting()),
]
results = [cb.solve(cities, hybrid, seed=1, evaluations=400_000) for hybrid in hybrids]

figure = plt.figure(figsize=(9, 9))
for result, panel in zip(results, figure.subfigures(2, 2).flat, strict=True):
    print(f"{result.value:.3f}", cb.classify(result.method))
    panel.suptitle(cb.classify(result.method).kind)
    result.plot(panel)
figure.savefig("5-tours.png")

# %% [markdown]
# Nobody labelled them: `classify` read each class off the tree of parts. A result also knows what
# each part spent and gained.

# %%
diagram = cb.plot_hybrid(results[2])
diagram.savefig("5-relay.png")
diagram  # noqa: B018 (a notebook shows it)

# %% [markdown]
# ## Exercise
#
# Hybrids nest. Build `HRH(Greedy + HTH(LTH(Genetic(Descent)), Annealing))`, and save it as a spec.
#
# ## Solution

# %%
nested = cb.Relay(cb.Greedy(), cb.Islands(cb.Genetic(mutate=cb.Descent()), cb.Annealing()))
cb.save_spec(nested, "5-nested.toml")
assert (
    cb.classify(cb.load_spec("5-nested.toml")).notation
    == "HRH(Greedy + HTH(LTH(Genetic(Descent)), Annealing))"
)
