"""Seeded small clouds of the kinds on which box heuristics fail."""

import numpy as np
from scipy.spatial.transform import Rotation


def turned(points, seed):
    return points @ Rotation.random(rng=seed).as_matrix()


def small_cloud(seed):
    """Random, lattice, prism and near-regular clouds in turn."""
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        points = rng.standard_normal((rng.integers(4, 60), 3)) * rng.uniform(0.2, 1, 3)
    elif seed % 4 == 1:
        points = np.vstack([rng.integers(0, 5, (rng.integers(3, 20), 3)), np.eye(4)[:, :3] + 1])
    elif seed % 4 == 2:
        sides = rng.integers(3, 14)
        angles = 2 * np.pi * (np.arange(sides) + (seed % 8 == 2) * rng.random(sides)) / sides
        ring = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(sides)])
        points = np.vstack([ring, ring + np.array([0, 0, rng.uniform(0.1, 3)])])
    else:
        golden = (1 + 5**0.5) / 2
        cube = np.array(np.meshgrid(*[[-1.0, 1.0]] * 3)).reshape(3, -1).T
        icosahedron = np.vstack(
            [np.roll(cube[::2, [2, 0, 1]] * [0, 1, golden], k, 1) for k in range(3)]
        )
        solids = cube[cube.prod(axis=1) > 0], cube, np.vstack([np.eye(3), -np.eye(3)]), icosahedron
        points = solids[rng.integers(4)]
        points = points + 10.0 ** rng.uniform(-6, -1) * rng.standard_normal(points.shape)
    return turned(points, seed)
