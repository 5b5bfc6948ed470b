"""Checks of a scan against its volume, and of a tail against its defects."""

import numpy as np

from hcfrep.arrays import Floats
from hcfrep.errors import InputError
from hcfrep.fitting.scan.tail import Tail
from hcfrep.models.spheres import sphere_volume

_HEAVY = 0.25  # a shape at which the largest size grows as the fourth root of the volume
_SPONGY = 0.1  # a fraction of the volume


def check_porosity(size_um: Floats, scanned_volume_mm3: float) -> None:
    """Refuse defects that cannot fit into the scanned volume."""
    if (filled := _volume_mm3(size_um)) > scanned_volume_mm3:
        raise InputError(
            f"As spheres, the defects fill {filled:.3g} mm³, which is more than the scanned volume "
            f"of {scanned_volume_mm3:g} mm³. Check the unit of each, and that no row is the part "
            "itself or the air around it."
        )


def doubts(tail: Tail, size_um: Floats, scanned_volume_mm3: float, fitting: bool) -> list[str]:
    """A sentence for each reason to doubt the population."""
    notes = []
    if (porosity := _volume_mm3(size_um) / scanned_volume_mm3) > _SPONGY:
        notes.append(
            f"As spheres, the defects fill {100 * porosity:.0f} % of the scanned volume. Check the "
            "unit of each. So many defects would interact, which no model here allows for."
        )
    notes += _of_the_cut(tail, size_um, fitting)
    # The largest of n exponential values passes ln(100 n) once in a hundred scans.
    if tail.hazards.max() > np.log(100 * tail.count):
        notes.append(
            f"The fitted tail cannot account for the largest defect, {size_um.max():.4g} µm. It "
            "may be of another kind, so do not rely on the predictions."
        )
    return notes + _of_the_shape(tail)


def _of_the_cut(tail: Tail, size_um: Floats, fitting: bool) -> list[str]:
    below = size_um[size_um <= tail.above_um]
    # The smallest of n exponential values passes 7/n once in a thousand scans.
    if not len(below) and tail.hazards.min() > 7 / tail.count:
        return [
            f"The cut lies below the smallest defect, {size_um.min():.4g} µm, so the scan has "
            "missed defects that the fit counts on. Raise the cut."
        ]
    first = size_um[size_um > tail.above_um].min()
    if len(below) and np.sum(size_um == first) > 1:
        halfway = (below.max() + first) / 2
        scale_error = tail.scale_um / np.sqrt(tail.count)
        if abs(tail.above_um - halfway) > scale_error / 2:
            return [
                f"The sizes are rounded, with none between {below.max():.4g} and {first:.4g} µm, "
                f"so a cut at {tail.above_um:.4g} µm distorts the tail. Put it halfway, at "
                f"{halfway:.4g} µm."
            ]
    if not fitting:
        return [
            f"The defects above {tail.above_um:.4g} µm depart from the fitted tail "
            "(Anderson-Darling test), so predictions may be far off. Look on the plot for a cut "
            "above which they follow it."
        ]
    return []


def _of_the_shape(tail: Tail) -> list[str]:
    notes = []
    if tail.shape > _HEAVY:
        notes.append(
            f"The tail is very heavy, with a shape of {tail.shape:.2f}, and predictions beyond the "
            "scan may be far too large. Two kinds of defect, such as gas and shrinkage pores, look "
            "like this. If the plot has a knee, put the cut above it."
        )
    if tail.shape == 0 and tail.profile.proven_shape < 0:
        notes.append(
            "The sizes thin out faster than the exponential tail does. Predicted sizes, and their "
            "lower bounds too, are then likely to be too large, which is the safe side."
        )
    if tail.shape == 0 and tail.profile.proven_shape > 0:
        notes.append(
            "The sizes show a heavier tail than the exponential one that was asked for, so "
            "predicted sizes and their upper bounds are likely to be too small."
        )
    if tail.shape < 0:
        notes.append(
            f"A negative shape says that no defect passes "
            f"{tail.above_um - tail.scale_um / tail.shape:.4g} µm. A scan seldom proves that, so "
            "predictions may be too small."
        )
    return notes


def _volume_mm3(size_um: Floats) -> float:
    return float(sphere_volume(size_um).sum()) * 1e-9
