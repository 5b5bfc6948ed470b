"""Exact derivatives of the log density and log survival of a law of life, for speed.

The laws and the one likelihood define the values. What is here is tested against them.

A density is a sum of paths: a specimen belongs to a group, and one of that group's populations
breaks it. The logarithm of a path is ln(weight) − Σ H + ln(rate). The gradient of the logarithm
of a sum is the mean of the paths' gradients, and its Hessian is the mean of their Hessians plus
the covariance of their gradients.
"""

from functools import cached_property

import numpy as np
from scipy.special import expit, log_expit

from hcfrep.arrays import Floats
from hcfrep.fitting.core.checks import Flags, Rows
from hcfrep.fitting.life.family import KINDS, Family, Group

# A value for each life, (k, n). One that is the same for all stays a plain number, to save work.
Amount = Floats | float
# How much of each part a path holds: the slope of ln(weight) by the logit of the fraction, then
# for each population whether it is present, and whether it caused the failure.
Parts = list[Amount]


class LogTerms:
    """The log density where ``exact``, or else the log survival, of each life at each point.

    ``values`` has the shape (k, n). The derivatives cost more, and are worked out on demand.
    """

    def __init__(
        self, family: Family, points: Floats, life: Floats, exact: Flags, origin: Rows
    ) -> None:
        self._family = family
        self._x = points.T[..., None]
        self._exact = exact
        self._origin = origin
        self._populations = [_Population(family, self._x[at], life) for at in family.columns]
        self._any_exact = bool(exact.any())
        self._all_exact = bool(exact.all())
        causes = 2 if self._any_exact else 1
        groups = KINDS[family.kind].groups
        self._paths = [(group, j) for group in groups for j in group.populations[:causes]]
        self.values = self._log_of(*self._paths[0])
        self._shares = []  # as each path is added, the share of the sum that it leaves the others
        for path in self._paths[1:]:
            self.values, share = _added(self.values, self._log_of(*path))
            self._shares.append(share)

    @cached_property
    def score(self) -> Floats:
        """The gradient of each term, (p, k, n)."""
        return self._gradient(self._moments[0], len(self._populations))

    def hessian(self, weight: Floats) -> Floats:
        """The weighted sum of the terms' Hessians, (k, p, p)."""
        mean, contrasts = self._moments
        size, k, _ = self._x.shape
        hessian = np.zeros((k, size, size))
        for variance, contrast in contrasts:
            # Often the paths differ only in the fraction and the first population.
            differing = 1 if all(map(_is_zero, contrast[3:])) else 2
            block = slice(self._family.columns[differing - 1].stop)
            vectors = self._gradient(contrast, differing)
            hessian[:, block, block] += sum_outer(weight * variance, vectors)
        if self._family.has_fraction:
            hessian[:, 0, 0] -= weight.sum(axis=1) / (2 + 2 * np.cosh(self._x[0, :, 0]))
        for j, block in enumerate(self._family.columns):
            present = _times(mean[1 + 2 * j], weight)
            causing = _times(mean[2 + 2 * j], weight)
            hessian[:, block, block] += self._populations[j].hessian(present, causing)
        return hessian

    def _log_of(self, group: Group, cause: int) -> Floats:
        log = log_expit(group.sign * self._x[0]) if group.sign else np.zeros(1)
        for j in group.populations:
            log = log - self._populations[j].hazard
        if not self._any_exact:
            return log
        log_rate = self._populations[cause].log_rate
        if self._origin.any() and not self._family.single:
            possible = (self._origin == 0) | (self._origin == cause + 1)
            log_rate = np.where(possible, log_rate, -np.inf)
        if not self._all_exact:  # a survivor counts in only the first path of its group
            first = cause == group.populations[0]
            log_rate = np.where(self._exact, log_rate, 0 if first else -np.inf)
        log += log_rate
        return log

    @cached_property
    def _moments(self) -> tuple[Parts, list[tuple[Floats, Parts]]]:
        """The mean parts of the paths, and their variance along each contrast between paths."""
        failed: Amount = float(self._any_exact)
        if self._any_exact and not self._all_exact:
            failed = self._exact.astype(float)
        mean = self._parts_of(*self._paths[0], failed)
        contrasts: list[tuple[Floats, Parts]] = []
        for path, share in zip(self._paths[1:], self._shares, strict=True):
            parts = self._parts_of(*path, failed)
            contrast = [_minus(old, new) for old, new in zip(mean, parts, strict=True)]
            mean = list(map(_plus, parts, (_times(step, share) for step in contrast)))
            contrasts = [(share * variance, along) for variance, along in contrasts]
            contrasts.append((share * (1 - share), contrast))
        return mean, contrasts

    def _parts_of(self, group: Group, cause: int, failed: Amount) -> Parts:
        parts: Parts = [group.sign * expit(-group.sign * self._x[0])]
        for j in range(len(self._populations)):
            parts += [float(j in group.populations), failed if j == cause else 0.0]
        return parts

    def _gradient(self, parts: Parts, populations: int) -> Floats:
        """The gradient of so many parts, by the fraction and the first so many populations."""
        columns = self._family.columns[:populations]
        score = np.empty((columns[-1].stop, *self.values.shape))
        score[0] = parts[0]
        for j, column in enumerate(columns):
            self._populations[j].write_gradient(score[column], parts[1 + 2 * j], parts[2 + 2 * j])
        return score


def _added(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """From the logarithms of two terms, that of their sum, and the first one's share of it."""
    gap = first - second
    # A negligible share is made exactly 0, since it may multiply a huge hazard.
    odds = np.exp(gap.clip(-50, 50))
    odds *= gap > -50
    share = odds / (1 + odds)
    log = np.maximum(first, second)
    log -= np.log(np.maximum(share, 1 - share))
    return log, share


class _Population:
    """One Weibull law: H = exp(z), ln(rate) = ln(shape) + z − y, with y = ln(life − threshold)."""

    def __init__(self, family: Family, x: Floats, life: Floats) -> None:
        log_scale, self.log_shape = x[:2]
        self.shape = np.exp(self.log_shape)
        excess = life - family.threshold(x[2]) if family.thresholds else life
        self.begun = excess > 0
        self.all_begun = bool(self.begun.all())
        if not self.all_begun:
            excess = np.where(self.begun, excess, 1)
        self.y = np.log(excess)
        self.z = self.y - log_scale
        self.z *= self.shape
        self.hazard = np.exp(self.z.clip(-100, 100))
        if not self.all_begun:
            self.hazard *= self.begun
        self.thresholds = family.thresholds
        if self.thresholds:
            sign = -1 if family.single else 1
            self.dy = -np.exp(sign * x[2]) / excess * self.begun
            self.ddy = self.dy * (sign - self.dy)

    @cached_property
    def log_rate(self) -> Floats:
        log_rate = self.log_shape + self.z - self.y
        return log_rate if self.all_begun else np.where(self.begun, log_rate, -np.inf)

    def write_gradient(self, out: Floats, present: Amount, causing: Amount) -> None:
        """Write the gradient of causing · ln(rate) − present · H."""
        fall = _minus(_times(present, self.hazard), causing)  # minus its slope by z
        np.multiply(fall, self.shape, out=out[0])
        np.subtract(causing, fall * self.z, out=out[1])
        if self.thresholds:
            np.multiply(-_plus(out[0], causing), self.dy, out=out[2])

    def hessian(self, present: Amount, causing: Amount) -> Floats:
        """The Hessian of Σ(causing · ln(rate) − present · H)."""
        b = self.shape[:, 0]
        exposure = present * self.hazard
        by_shape = _minus(exposure * (self.z + 1), causing)
        size = 3 if self.thresholds else 2
        hessian = np.empty((len(b), size, size))
        hessian[:, 0, 0] = -(b**2) * exposure.sum(axis=1)
        hessian[:, 0, 1] = hessian[:, 1, 0] = b * np.sum(by_shape, axis=1)
        hessian[:, 1, 1] = -np.vecdot(by_shape, self.z)
        if self.thresholds:
            hessian[:, 0, 2] = hessian[:, 2, 0] = b**2 * np.vecdot(exposure, self.dy)
            hessian[:, 1, 2] = hessian[:, 2, 1] = -b * np.vecdot(by_shape, self.dy)
            hessian[:, 2, 2] = -(b**2) * np.vecdot(exposure * self.dy, self.dy)
            hessian[:, 2, 2] -= b * np.vecdot(exposure, self.ddy)
            if not _is_zero(causing):
                hessian[:, 2, 2] += (b - 1) * np.vecdot(causing, self.ddy)
        return hessian


def _is_zero(amount: Amount) -> bool:
    return isinstance(amount, float) and amount == 0


def _plus(first: Amount, second: Amount) -> Amount:
    if _is_zero(first):
        return second
    return first if _is_zero(second) else first + second


def _minus(first: Amount, second: Amount) -> Amount:
    return first if _is_zero(second) else first - second


def _times(factor: Amount, values: Floats) -> Amount:
    if isinstance(factor, float) and factor in (0, 1):
        return values if factor else 0.0
    return factor * values


def sum_vectors(weight: Floats, vectors: Floats) -> Floats:
    """The weighted sum over lives of vectors (p, k, n): (k, p)."""
    return np.asarray(np.vecdot(weight, vectors).T)


def sum_outer(weight: Floats, vectors: Floats) -> Floats:
    """The weighted sum over lives of each vector's outer product with itself: (k, p, p)."""
    return (weight * vectors).transpose(1, 0, 2) @ vectors.transpose(1, 2, 0)
