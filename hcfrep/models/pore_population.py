"""The chance that a pore of random size starts a crack.

Sizes are measured here from the cut, above which the pores are counted. A pore cracks when its size
plus the short-crack length passes the critical length, at which ΔK equals the threshold.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox, roots_legendre

from hcfrep.arrays import Floats
from hcfrep.models.roots import TINY
from hcfrep.models.stress import blocks

_NODES, _WEIGHTS = roots_legendre(48)
# The integral over the threshold leaves out what is rarer than exp(-36), or 2e-16.
_RAREST = 36.0
_VALUES_AT_ONCE = 16384


def tail_survival(excess_um: ArrayLike, scale_um: ArrayLike, shape: ArrayLike) -> Floats:
    """The fraction of the pores that pass the cut by more than ``excess_um``.

    The law is generalised Pareto, (1 + ξx/s)^(−1/ξ), and exponential at the shape ξ = 0.
    """
    reduced = np.maximum(excess_um, 0) / np.asarray(scale_um)
    if not np.any(shape):
        return np.asarray(np.exp(-reduced))
    xi = np.where(np.abs(shape) < 1e-12, 1e-12, shape)
    with np.errstate(divide="ignore"):  # beyond the end of a bounded tail
        return np.asarray(np.exp(np.log1p(np.maximum(xi * reduced, -1)) / -xi))


def tail_excess(fraction: ArrayLike, scale_um: ArrayLike, shape: ArrayLike) -> Floats:
    """The inverse of `tail_survival`. A fraction above 1 gives a size below the cut."""
    return np.asarray(scale_um * boxcox(np.divide(1, fraction), shape))


def smallest_cracks(
    critical_um: ArrayLike, smallest_um: ArrayLike, modulus: ArrayLike | None
) -> Floats:
    """The chance that even the smallest counted pore cracks. See `crack_chance`."""
    with np.errstate(divide="ignore", over="ignore"):
        relative = np.divide(smallest_um, critical_um)
        if modulus is None:
            return np.asarray(relative >= 1, dtype=float)
        return np.asarray(-np.expm1(-(relative ** np.divide(modulus, 2))))


def crack_chance(
    critical_um: ArrayLike,
    smallest_um: ArrayLike,
    scale_um: ArrayLike,
    shape: ArrayLike,
    modulus: ArrayLike | None,
) -> Floats:
    """The chance that a counted pore starts a crack. All arguments broadcast.

    ``critical_um`` is the critical length at the scale of the threshold, and ``smallest_um`` the
    cut plus the short-crack length. Without a ``modulus`` the threshold is exact.

    With one, each pore has its own threshold K, and v = m·ln(K/scale) has the density
    exp(v − exp(v)). Up to some v every pore cracks. From there, Gauss's rule integrates the
    density times the fraction of the pores that are longer than the critical length.
    """
    if modulus is None:
        return tail_survival(np.subtract(critical_um, smallest_um), scale_um, shape)
    critical = np.clip(critical_um, TINY, 1e100)
    power = np.divide(modulus, 2)
    longest = np.add(smallest_um, tail_excess(np.exp(-_RAREST), scale_um, shape))
    start = np.clip(power * np.log(smallest_um / critical), -_RAREST, np.log(_RAREST))
    end = np.clip(power * np.log(longest / critical), start, np.log(_RAREST))
    half_width = (end - start) / 2
    between = np.zeros(())
    # A few stresses take all the nodes at once, and many take them in turn.
    for block in blocks(len(_NODES), max(1, _VALUES_AT_ONCE // max(half_width.size, 1))):
        v = start + np.multiply.outer(1 + _NODES[block], half_width)
        longer = tail_survival(critical * np.exp(v / power) - smallest_um, scale_um, shape)
        between = between + np.einsum("i,i...", _WEIGHTS[block], longer * np.exp(v - np.exp(v)))
    return np.asarray(smallest_cracks(critical_um, smallest_um, modulus) + half_width * between)
