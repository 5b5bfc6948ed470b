"""A few points that stand for a large field with a static stress, over a span of loads.

With a static stress, each point's equivalent stress is its own convex function of the load. Points
form a group if they nearly agree at both ends of a span, and in the slope that they tend to, which
is their stress with no static part. The group follows the curve of one of its points, shifted to
meet the group's mean stress at both ends.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcfrep.arrays import Floats, Indices
from hcfrep.models.part.levels import level_numbers

_STEP = 0.03  # between levels: a load factor is then good to about 1 part in 10⁴
_SLOPE_STEP = 0.12


@dataclass(frozen=True, eq=False)
class Groups:
    """For each group: one of its points, its size, and the shift at each of the two loads."""

    loads: tuple[float, float]
    points: Indices
    size: Floats
    shifts_mpa: tuple[Floats, Floats]

    @classmethod
    def of(
        cls, loads: tuple[float, float], stresses: list[Floats], cyclic_mpa: Floats, size: Floats
    ) -> "Groups":
        """Gather the points, by their stresses at the two loads and with no static stress."""
        key = level_numbers(cyclic_mpa, _SLOPE_STEP)
        for stress in stresses:
            numbers = level_numbers(stress, _STEP)
            key = key * (numbers.max() + 1) + numbers
        # What has no stress has no hazard, so it must not join the lowest levels.
        group, keys = pd.factorize(np.where(stresses[1] > 0, key, -1))
        points = np.empty(len(keys), np.intp)
        points[group] = np.arange(len(group))
        total = np.bincount(group, size).astype(float)
        used = np.flatnonzero(total)
        first, second = (
            np.bincount(group, size * stress)[used] / total[used] - stress[points[used]]
            for stress in stresses
        )
        return cls(loads, points[used], total[used], (first, second))

    def stress(self, load: float, at_points_mpa: Floats) -> Floats:
        """The stress of each group at a load in the span, from that of its point."""
        fraction = (load - self.loads[0]) / (self.loads[1] - self.loads[0])
        shift = (1 - fraction) * self.shifts_mpa[0] + fraction * self.shifts_mpa[1]
        return np.maximum(at_points_mpa + shift, 0)
