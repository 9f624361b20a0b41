"""Column selection as a scikit-learn feature selector."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from crossbreed.arrays import Array
from crossbreed.problems.columns.solving import select_columns


class VolumeSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keep the `k` features that span the largest volume. It uses no target.

    Volume depends on units, so put a ``StandardScaler`` before it if the features' differ. The
    other parameters are those of `select_columns`.
    """

    def __init__(
        self,
        k: int = 1,
        *,
        objective: Any = "volume",
        method: Any = None,
        evaluations: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.k, self.objective, self.method = k, objective, method
        self.evaluations, self.random_state = evaluations, random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose the features; they are then in `columns_`, with their `log_volume_`."""
        found = select_columns(
            validate_data(self, X, accept_sparse="csc", dtype=np.float64),
            self.k,
            objective=self.objective,
            method=self.method,
            evaluations=self.evaluations,
            seed=int(check_random_state(self.random_state).randint(2**31 - 1)),
        )
        self.columns_, self.log_volume_ = found.columns, found.log_volume
        return self

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.columns_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
