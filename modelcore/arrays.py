"""Array conventions: days run down the first axis, and paths across the second."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]

WEEK = 7


def trailing_sum(values: Array, days: int = WEEK) -> Array:
    """The total of the `days` days ending on each day; days before the first count as zero."""
    totals = np.cumsum(values, axis=0, dtype=float)
    totals[days:] = totals[days:] - totals[:-days]
    return totals


def delayed(values: Array, weights: Array, last: int | None = None) -> Array:
    """`values` pushed later in time; `weights[k]` is the share that arrives `k` days later.

    With `last`, only that many days at the end are worked out.
    """
    days = np.arange(len(values))
    lags = np.subtract.outer(days[-last:] if last else days, days)
    reached = (lags >= 0) & (lags < len(weights))
    return np.where(reached, weights[np.clip(lags, 0, len(weights) - 1)], 0.0) @ values
