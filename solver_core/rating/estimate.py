"""Expected values over scenarios and draws, with their sampling errors."""

import numpy as np

from solver_core.arrays import Floats
from solver_core.rating.frozen import Block

# A spread this small a share of the mean square is the rounding of values that are all the same.
_ROUNDING = 1e-12


def moments(samples: Floats) -> Floats:
    """Sums over draws, the first axis, of the values, their squares, and their products with the first column."""
    return np.stack([samples.sum(axis=0), (samples * samples).sum(axis=0), (samples * samples[..., :1]).sum(axis=0)])


class Estimate:
    """Stratified by scenario: the weather's weights are given, so only the draws within each add error."""

    def __init__(self, draws: int, shape: tuple[int, ...]) -> None:
        self._draws = draws
        self._sums = np.zeros((3, *shape))
        self.mean, self.variance, self.covariance = np.zeros((3, *shape))
        # Of what each draw adds to the mean. The mean's square over this is the effective number of draws (Kish).
        self.sum_of_squares = np.zeros(shape)

    def add(self, block: Block, block_moments: Floats) -> None:
        """Blocks must come in order."""
        self._sums += block_moments
        if block.draws.stop < self._draws:
            return
        mean, square, product = self._sums / self._draws
        self._sums[:] = 0.0
        self.mean += block.year.probability * mean
        self.sum_of_squares += block.year.probability**2 * square / self._draws
        if self._draws > 1:
            weight = block.year.probability**2 / (self._draws - 1)
            varies = square - mean * mean > _ROUNDING * square
            self.variance += weight * varies * (square - mean * mean)
            self.covariance += weight * (varies & varies[..., :1]) * (product - mean * mean[..., :1])


def tidy(value: float) -> float:
    """Drop the rounding of a weighted sum, so that three years in ten with a loss compare equal to 0.3."""
    return float(f"{value:.12g}")
