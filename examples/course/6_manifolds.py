# %% [markdown]
# # 6. Manifolds, and the smallest box
#
# The smallest box around a cloud depends only on its rotation. Rotations form a curved space,
# SO(3), in which the mean of two points is not their average. A *manifold* tells methods how to
# step and to blend there, and they need nothing more.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.problems.box import BoundingBox, FlushPolish

rng = np.random.default_rng(0)
cloud = rng.uniform(-1, 1, (60, 3)) @ rng.normal(size=(3, 3))
problem, rotations = BoundingBox(cloud), cb.SO3()

angles = np.linspace(0, np.pi, 400)
start = np.tile(rotations.random_points(1, rng), (len(angles), 1))
figure, axes = plt.subplots()
axes.plot(angles, problem.evaluate(rotations.exp(start, np.outer(angles, [0.6, 0, 0.8]))))
axes.set(xlabel="angle along one geodesic", ylabel="volume")
figure.savefig("6-kinks.png")

# %% [markdown]
# There are many minima, and each is a kink, so gradients are of little use. HYBBRID lets a genetic
# algorithm find the basin, and Nelder-Mead descend in it. An exact polish then settles the kink.

# %%
rough = cb.solve(problem, cb.hybbrid(), seed=1)
polished = cb.solve(problem, cb.Relay(cb.hybbrid(), FlushPolish()), seed=1)
proved = cb.minimum_bounding_box(cloud, method="exact")
print(rough.value / proved.volume - 1, polished.value / proved.volume - 1)
proved.plot(figure := plt.figure())
figure.savefig("6-box.png")

# %% [markdown]
# ## Exercise
#
# HYBBRID knows nothing of boxes. Use it to find the rotation that best maps `cloud` onto a turned
# copy of it. `SO3.to_matrices` turns a batch of candidates into matrices.
#
# ## Solution

# %%
secret = rotations.random_points(1, rng)
turned = cloud @ rotations.to_matrices(secret)[0]


def misfit(x):
    return ((cloud @ rotations.to_matrices(x) - turned) ** 2).sum(axis=(1, 2))


found = cb.solve(cb.Problem(cb.OnManifold(rotations), misfit, vectorized=True), "hybbrid", seed=1)
assert rotations.distance(found.x[None], secret)[0] < 1e-6
