"""Checks on the arguments that tables of elements and meshes share."""

import numpy as np
from numpy.typing import ArrayLike

from hcfrep.arrays import Floats, is_moderate, require
from hcfrep.errors import InputError
from hcfrep.models.inclusions import check_fibre_is_direction
from hcfrep.models.material import Material


def check_case(
    material: Material, ratio: float, load: float, copies: float, *, has_mean: bool
) -> None:
    """Refuse a bad material or load before any work is done."""
    if not isinstance(material, Material):
        raise InputError(f"material must come from load_material or Material; got {material!r:.60}")
    numbers = [
        require("ratio", ratio, below=1),
        require("load", load, above=0),
        require("copies", copies, above=0),
    ]
    if any(number.ndim for number in numbers):
        raise InputError("ratio, load and copies are single numbers. For many loads, use `.law`.")
    if has_mean and ratio != -1:
        raise InputError(
            f"A static stress and R = {ratio:g} both set the mean stress. Give only one of them."
        )
    for mechanism in material.mechanisms:  # each refuses a mean stress that it has no term for
        if has_mean:
            mechanism._stress_with_mean(np.zeros(6), np.zeros(6))
        else:
            mechanism.equivalent_stress(np.zeros(6), ratio, [1, 0, 0])


def with_mean(stress: Floats, mean_mpa: ArrayLike | None) -> Floats:
    """Rows of six amplitudes, followed by the six static stresses if there are any."""
    if mean_mpa is None:
        return stress
    mean = _finite("mean_mpa", mean_mpa)
    if mean.shape not in ((6,), stress.shape):
        raise InputError(
            f"mean_mpa needs a tensor for each amplitude, of shape {stress.shape}, or one of shape "
            f"(6,) for all; got {mean.shape}."
        )
    return np.hstack([stress, np.broadcast_to(mean, stress.shape)])


def checked_stress(stress_mpa: ArrayLike) -> Floats:
    """The stresses as finite (n, 6) rows."""
    stress = np.atleast_2d(_finite("stress_mpa", stress_mpa))
    if stress.shape[1:] != (6,) or not len(stress):
        raise InputError(
            "stress_mpa needs one or more rows of six components (xx, yy, zz, xy, yz, xz); "
            f"got shape {stress.shape}."
        )
    return stress


def _finite(name: str, given: ArrayLike) -> Floats:
    """Stresses whose cubes are finite. An array of floats is not copied."""
    is_floats = isinstance(given, np.ndarray) and given.dtype.kind == "f"
    stress = np.asarray(given) if is_floats else require(name, given)
    # The two quick tests allocate nothing; `require` names the value that fails them.
    if stress.size and not (is_moderate(stress) or -1e30 < stress.min() <= stress.max() < 1e30):
        require(name, stress, above=-1e30, below=1e30)
    return stress


def checked_fibre(fibre: ArrayLike | None, count: int) -> Floats | None:
    """One direction as (3,), or one for each element as (count, 3)."""
    if fibre is None:
        return None
    directions = require("fibre", fibre)
    if directions.shape not in ((3,), (count, 3)):
        raise InputError(f"fibre must have the shape (3,) or ({count}, 3); got {directions.shape}.")
    check_fibre_is_direction(directions)
    return directions
