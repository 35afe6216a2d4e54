"""ICM's log prior and its gradient. It is compiled: in NumPy its many small terms are slow."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from modelcore.arrays import Array, Indices, Mask

STEP_SCALE, PSI_SCALE, ETA_SD, TAU_RATE = 0.2, 5.0, 0.1, 0.03
# For an outbreak under way, the prior spread of its log level.
_LEVEL_SD = 1.0


class Prior(NamedTuple):
    """`tau` and each of the Indices are positions in a set of parameters."""

    # The logarithms of values that are normal, and cut at zero.
    positive: Indices
    means: Array
    sds: Array
    tau: int
    # By region. A new outbreak's seed is exponential with mean τ; another's lies near `levels`.
    seeds: Indices
    offsets: Indices
    new: Mask
    levels: Array
    # By walk: its log step size, and its weekly steps.
    step_sizes: Indices
    steps: Indices


@njit(cache=True, error_model="numpy")
def log_prior(prior: Prior, sets: Array) -> tuple[Array, Array]:
    """For each row of `sets`, with the Jacobians of the logarithms; and its gradient."""
    density, slopes = np.zeros(len(sets)), np.zeros(sets.shape)
    for n in range(len(sets)):
        x, by = sets[n], slopes[n]
        for k, at in enumerate(prior.positive):
            value = math.exp(x[at]) / prior.sds[k]
            score = value - prior.means[k] / prior.sds[k]
            density[n] += x[at] - score**2 / 2
            by[at] += 1 - score * value

        scaled_tau = TAU_RATE * math.exp(x[prior.tau])
        density[n] += x[prior.tau] - scaled_tau
        by[prior.tau] += 1 - scaled_tau

        for region, at in enumerate(prior.seeds):
            if prior.new[region]:
                excess = x[at] - x[prior.tau]
                density[n] += excess - math.expm1(excess)
                by[at] -= math.expm1(excess)
                by[prior.tau] += math.expm1(excess)
            else:
                score = (x[at] - prior.levels[region]) / _LEVEL_SD
                density[n] -= score**2 / 2
                by[at] -= score / _LEVEL_SD

        for at in prior.offsets:
            density[n] -= x[at] ** 2 / 2
            by[at] -= x[at]

        for walk, size in enumerate(prior.step_sizes):
            precision = math.exp(-2 * x[size])
            for at in prior.steps[walk]:
                density[n] -= precision * x[at] ** 2 / 2 + x[size]
                by[at] -= precision * x[at]
                by[size] += precision * x[at] ** 2 - 1
    return density, slopes
