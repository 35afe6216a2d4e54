"""Coordinates in which the walks' steps hardly depend on their step size.

Deaths fix the slow movements of a walk and say nothing of the fast ones. Sampled as they are,
the fast ones form a funnel with the step size; sampled as multiples of it, the slow ones form
a curved ridge. So each walk is turned into movements ordered by how well the deaths fix them,
and each movement is measured from its mean, and in its spread, at the current step size.
"""

import numpy as np

from modelcore.arrays import Array
from modelcore.inference.hamiltonian import approximate
from modelcore.models.icm.posterior import Posterior
from modelcore.models.icm.prior import STEP_SCALE


class Decoupled:
    """The same posterior: the change of coordinates is exact, however rough its tuning."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior = posterior
        self.steps, self.sd = posterior.rows["steps"], posterior.rows["sd"]
        self.others = slice(self.steps.start)
        self.shape = (len(posterior.sd_of_walk), posterior.weeks, -1)

        near = approximate(self._at_usual_step_size, posterior.start())
        precision = np.linalg.inv(near.scale @ near.scale.T)
        across = precision[self.others, self.steps]
        # The seeds, R0 and the like follow the steps, as they would in a normal posterior.
        self.follow = -np.linalg.solve(precision[self.others, self.others], across)
        marginal = precision[self.steps, self.steps] + across.T @ self.follow
        blocks = np.einsum("aiaj->aij", marginal.reshape(self.shape[:2] * 2))
        values, self.movements = np.linalg.eigh(blocks)
        self.evidence = np.maximum(values - STEP_SCALE**-2, 0)[:, :, None]
        mode = self.movements.mT @ near.mean[self.steps].reshape(self.shape)
        self.pull = mode * (self.evidence + STEP_SCALE**-2)

        self.start = np.zeros(posterior.size)
        self.start[self.others] = near.mean[self.others] - self.follow @ near.mean[self.steps]

    def natural(self, points: Array) -> Array:
        """The Posterior's own parameters."""
        return self._natural(points, self._variances(points)[0])

    def gradient(self, points: Array) -> tuple[Array, Array]:
        variance, prior_precision = self._variances(points)
        density, slopes = self.posterior.gradient(self._natural(points, variance))
        by_steps = slopes[self.steps] + self.follow.T @ slopes[self.others]
        by_movement = self.movements.mT @ by_steps.reshape(self.shape)
        by_standard = by_movement * np.sqrt(variance)
        by_log_spread = 1 + by_standard * points[self.steps].reshape(self.shape)
        by_log_spread += 2 * by_movement * self.pull * variance
        by_sd = (by_log_spread * variance * prior_precision).sum(axis=1)
        slopes[self.steps] = by_standard.reshape(-1, len(density))
        slopes[self.sd] += np.add.reduceat(by_sd, self.posterior.sd_of_walk[:2])
        return density + np.log(variance).sum(axis=(0, 1)) / 2, slopes

    def _variances(self, points: Array) -> tuple[Array, Array]:
        """Each movement's variance, and the prior precision within it."""
        prior_precision = np.exp(-2 * points[self.sd])[self.posterior.sd_of_walk, None]
        return 1 / (self.evidence + prior_precision), prior_precision

    def _natural(self, points: Array, variance: Array) -> Array:
        moved = self.pull * variance + points[self.steps].reshape(self.shape) * np.sqrt(variance)
        steps = (self.movements @ moved).reshape(-1, points.shape[1])
        return np.concatenate([points[self.others] + self.follow @ steps, steps])

    def _at_usual_step_size(self, points: Array) -> tuple[Array, Array]:
        """With the step sizes free, the highest density lies at zero, where there is no mass."""
        pinned = points.copy()
        pinned[self.sd] = np.log(STEP_SCALE)
        density, slopes = self.posterior.gradient(pinned)
        slopes[self.sd] = pinned[self.sd] - points[self.sd]
        return density - (slopes[self.sd] ** 2).sum(axis=0) / 2, slopes
