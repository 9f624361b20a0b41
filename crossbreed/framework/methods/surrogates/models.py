"""Models that predict values from features."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from crossbreed.arrays import Floats, Rng
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative

Predictor: TypeAlias = Callable[[Floats], Floats]


class Model(Part, ABC):
    """A way to fit a cheap stand-in for the objective."""

    @abstractmethod
    def fit(self, features: Floats, values: Floats, rng: Rng) -> Predictor:
        """A function from rows of features to rows of predicted values.

        Features lie between 0 and 1. `values` has a column for the objective, and one for each
        constraint.
        """


@register
class RadialBasis(Model):
    """SciPy's cubic radial basis functions, on a quadratic trend once there are points enough."""

    smoothing: NonNegative = 0.0
    """With none, the model passes through every point."""

    def fit(self, features: Floats, values: Floats, rng: Rng) -> Predictor:
        from scipy.interpolate import RBFInterpolator

        # The trend is fitted apart, by least squares, so that the points need not span the space.
        middle, spread = features.mean(axis=0), features.std(axis=0).max() or 1.0
        count, size = features.shape

        def terms(z: Floats) -> Floats:
            columns = [np.ones((len(z), 1)), z]
            if count > 1.5 * (size + 1) * (size + 2) / 2:
                first, second = np.triu_indices(size)
                columns.append(z[:, first] * z[:, second])
            elif count > 1.5 * (2 * size + 1):
                columns.append(z * z)
            return np.hstack(columns)

        z = (features - middle) / spread
        trend = np.linalg.lstsq(terms(z), values, rcond=1e-9)[0]
        _, lengths, directions = np.linalg.svd(z, full_matrices=False)
        span = directions[lengths > 1e-7 * lengths[0]].T
        if not span.shape[1]:
            return lambda rows: np.tile(values.mean(axis=0), (len(rows), 1))
        left = values - terms(z) @ trend
        rest = RBFInterpolator(z @ span, left, kernel="cubic", smoothing=self.smoothing + 1e-10)

        def predict(rows: Floats) -> Floats:
            at = (rows - middle) / spread
            return np.asarray(terms(at) @ trend + rest(at @ span))

        return predict


@register
class Forest(Model):
    """scikit-learn's extremely randomised trees, for objectives with steps and many categories."""

    trees: Count = 20
    """How many trees are averaged."""

    def fit(self, features: Floats, values: Floats, rng: Rng) -> Predictor:
        from sklearn.ensemble import ExtraTreesRegressor

        forest = ExtraTreesRegressor(self.trees, random_state=int(rng.integers(2**31)))
        forest.fit(features, values[:, 0] if values.shape[1] == 1 else values)
        return lambda rows: np.reshape(forest.predict(rows), (len(rows), -1))
