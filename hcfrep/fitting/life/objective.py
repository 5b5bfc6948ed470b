"""What a fit of lives maximises: the likelihood, or minus a sum of squares."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hcfrep.arrays import Floats
from hcfrep.fitting.core.checks import Rows
from hcfrep.fitting.core.likelihood import log_likelihood
from hcfrep.fitting.core.optimise import Derivatives, differenced
from hcfrep.fitting.life.data import Lives
from hcfrep.fitting.life.derivatives import LogTerms, sum_outer, sum_vectors
from hcfrep.fitting.life.family import Family

METHODS = ("likelihood", "least_squares", "regression")
# Points times lives handled at once, to stay in the cache. Derivatives take more room.
_BLOCK_OF_VALUES = 2**15
_BLOCK_OF_DERIVATIVES = 2**14
# On Linux, malloc hands the memory of each block back to the system and then asks for it again,
# which doubles the time. It stops once it has seen a larger array freed: see mallopt(3).
np.empty(2**21)


@dataclass(frozen=True)
class LifeObjective:
    """The objective at points (k, p), each for its ``sample`` (k,), or else for the first."""

    family: Family
    lives: Lives
    method: str = "likelihood"

    def __call__(self, points: Floats, sample: Rows | None = None) -> Floats:
        return np.concatenate(self._in_blocks(self._values, points, sample, _BLOCK_OF_VALUES))

    def screen(self, points: Floats, sample: Rows) -> Floats:
        """The values, faster, for ranking many starts. A hazard beyond e¹⁰⁰ is taken as that."""
        if self.method != "likelihood" or self._inspected:
            return self(points, sample)
        return np.concatenate(
            self._in_blocks(self._capped_values, points, sample, _BLOCK_OF_VALUES)
        )

    def derivatives(self, points: Floats, sample: Rows | None = None) -> Derivatives:
        if self._inspected and self.lives.origin.any() and not self.family.single:
            return differenced(self)(points, _samples(points, sample))
        exact = self._likelihood if self.method == "likelihood" else self._squares
        blocks = self._in_blocks(exact, points, sample, _BLOCK_OF_DERIVATIVES)
        value, gradient, hessian = map(np.concatenate, zip(*blocks, strict=True))
        return value, gradient, hessian

    @cached_property
    def _inspected(self) -> bool:
        return bool(self.lives.inspected.any())

    @cached_property
    def _targets(self) -> Floats:
        """The plotting positions on the scale of the residuals, and their weights."""
        weight = self.lives.failures
        position = np.where(weight > 0, self.lives.positions(), 0.5)
        return np.stack([self._ordinate(np.log1p(-position))[0], weight])

    def _ordinate(self, log_survival: Floats) -> Derivatives:
        """Where a value stands on the plot, and two derivatives by the logarithm of survival."""
        if self.method == "regression":
            return np.log(-log_survival), 1 / log_survival, -1 / log_survival**2
        slope = -np.exp(log_survival)
        return 1 + slope, slope, slope

    def _in_blocks(
        self, function: Callable[..., Any], points: Floats, sample: Rows | None, block: int
    ) -> Any:
        sample = _samples(points, sample)
        size = max(block // self.lives.lower.shape[1], 1)
        starts = range(0, max(len(points), 1), size)
        with np.errstate(all="ignore"):
            return [function(points[i : i + size], sample[i : i + size]) for i in starts]

    def _values(self, points: Floats, sample: Rows) -> Floats:
        law = self.family.law(points)
        lives = self.lives.rows_for(sample)
        if self.method == "likelihood":
            return log_likelihood(law, lives.observations)
        target, weight = self._targets[:, sample]
        ordinate = self._ordinate(-law.cumulative_hazard(lives.lower))[0]
        return np.asarray(-(weight * np.where(weight > 0, ordinate - target, 0) ** 2).sum(axis=1))

    def _capped_values(self, points: Floats, sample: Rows) -> Floats:
        lives = self.lives.rows_for(sample)
        return np.asarray(np.vecdot(lives.count, self._log_terms(points, lives).values))

    def _likelihood(self, points: Floats, sample: Rows) -> Derivatives:
        lives = self.lives.rows_for(sample)
        count = lives.count
        start = self._log_terms(points, lives)
        if not self._inspected:
            value = np.vecdot(count, start.values)
            return value, sum_vectors(count, start.score), start.hessian(count)
        # ln(S(lower) − S(upper)), in terms of the odds on surviving the interval.
        inspected = (count > 0) & lives.inspected
        end = self._log_survival(points, np.where(inspected, lives.upper, 0))
        odds = np.where(inspected, 1 / np.expm1(start.values - end.values), 0)
        change = start.score - end.score
        curvature = start.hessian(count * (1 + odds)) - end.hessian(count * odds)
        return (
            np.vecdot(count, start.values - np.log1p(np.abs(odds))),
            sum_vectors(count, start.score + odds * change),
            curvature - sum_outer(count * odds * (1 + odds), change),
        )

    def _squares(self, points: Floats, sample: Rows) -> Derivatives:
        target, weight = self._targets.take(sample, axis=1)
        terms = self._log_survival(points, self.lives.lower.take(sample, axis=0))
        ordinate, first, second = self._ordinate(np.where(weight > 0, terms.values, -1))
        residual = ordinate - target
        pull = -2 * weight * residual
        slope = pull * first
        return (
            np.vecdot(pull, residual) / 2,
            sum_vectors(slope, terms.score),
            terms.hessian(slope) + sum_outer(pull * second - 2 * weight * first**2, terms.score),
        )

    def _log_terms(self, points: Floats, lives: Lives) -> LogTerms:
        """The terms at each row's lower bound. A row of no specimens survives a life of 0."""
        tested = lives.count > 0
        exact = tested & (lives.lower == lives.upper)
        return LogTerms(self.family, points, lives.lower * tested, exact, lives.origin)

    def _log_survival(self, points: Floats, life: Floats) -> LogTerms:
        no_origin = np.zeros((1, 1), dtype=np.intp)
        not_exact = np.zeros((1, 1), dtype=bool)
        return LogTerms(self.family, points, life, not_exact, no_origin)


def _samples(points: Floats, sample: Rows | None) -> Rows:
    return np.zeros(len(points), dtype=np.intp) if sample is None else sample
