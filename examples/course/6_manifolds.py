# %% [markdown]
# # 6. Manifolds, and the smallest box
#
# **Aim:** to search a curved space without leaving it.
#
# ## The idea
#
# The smallest box around a cloud of points depends only on how the box is turned. So the candidates
# are rotations.
#
# We could write a rotation as three angles, but those are treacherous: near the poles, very
# different angles give nearly the same rotation. It is better to write it as a point $q$ on the
# unit sphere in four dimensions, called a *quaternion*.
#
# A sphere is a *manifold*: a space that is curved, but looks flat from close up. So a small step
# works as usual, if we then go back to the sphere:
#
# $$q' = \frac{q + s\,z}{\lVert q + s\,z \rVert}.$$
#
# Here $z$ is a vector of normal random numbers, and $s$ the length of the step. A good rule
# lengthens the step after a success, and shortens it after a failure.
#
# ```text
# s = 0.5
# for each step:
#     y = q + s * (normal numbers), divided by its length
#     if cost(y) < cost(q): q = y;  s = 1.5 * s
#     else: s = 0.9 * s
# return q
# ```
#
# ## See it run
#
# This is the volume of a box as it turns about one axis.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.box import BoundingBox, FlushPolish

rng = np.random.default_rng(0)
cloud = rng.uniform(-1, 1, (60, 3)) @ rng.normal(size=(3, 3))
problem, rotations = BoundingBox(cloud), cb.SO3()

angles = np.linspace(0, np.pi, 400)
start = np.tile(rotations.random_points(1, rng), (len(angles), 1))
plt.plot(angles, problem.evaluate(rotations.exp(start, np.outer(angles, [0.6, 0, 0.8]))))
plt.gca().set(xlabel="angle", ylabel="volume")

# %% [markdown]
# There are several minima, and each is a kink, so gradients are of little use. The hybrid HYBBRID
# lets a genetic algorithm find the valley, and Nelder-Mead descend in it. An exact polish then
# settles the kink.

# %%
rough = cb.solve(problem, cb.hybbrid(), seed=1)
polished = cb.solve(problem, cb.Relay(cb.hybbrid(), FlushPolish()), seed=1)
proved = cb.minimum_bounding_box(cloud, method="exact")
print(f"{rough.value:.9f}, polished {polished.value:.9f}, proved {proved.volume:.9f}")
proved.plot(plt.figure())

# %% [markdown]
# ## Exercises
#
# **1. Write the loop.** The checker makes sure that you never leave the sphere.


# %%
def climb(cost, q, steps, rng):
    """Take so many random steps on the unit sphere, keeping those that help. Return q."""
    raise NotImplementedError  # your code goes here


passed = check(climb)

# %% [markdown]
# **2. Model.** HYBBRID knows nothing of boxes. Use it, on the encoding `cb.OnManifold(cb.SO3())`,
# to find the rotation that maps `cloud` onto a turned copy of it. `SO3.to_matrices` turns a batch
# of candidates into matrices.
