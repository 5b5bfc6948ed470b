"""A defect as a sphere: its √area is the root of the area of its shadow."""

import numpy as np

from hcfrep.arrays import Floats


def sqrt_area_of_diameter(diameter: Floats) -> Floats:
    """The √area of a circle, in the unit of its diameter."""
    return np.asarray(np.sqrt(np.pi) / 2 * diameter)


def sqrt_area_of_volume(volume: Floats) -> Floats:
    """The √area of a sphere; in µm for a volume in µm³."""
    return sqrt_area_of_diameter(np.cbrt(6 / np.pi * volume))


def sphere_volume(sqrt_area: Floats) -> Floats:
    """The inverse of `sqrt_area_of_volume`."""
    return np.asarray((sqrt_area / sqrt_area_of_volume(np.ones(()))) ** 3)
