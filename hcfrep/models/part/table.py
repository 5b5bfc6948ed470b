"""The failure probability of a part from a table of elements, each with one stress."""

import numpy as np
from numpy.typing import ArrayLike

from hcfrep.arrays import Floats, Indices, require
from hcfrep.display import with_progress
from hcfrep.errors import InputError
from hcfrep.models.material import Material, Mechanism
from hcfrep.models.part.assessment import Assessment, combine_mechanisms
from hcfrep.models.part.checks import check_case, checked_fibre, checked_stress, with_mean
from hcfrep.models.part.integral import (
    Integral,
    integrate_adaptively,
    integrate_points,
    integrate_uniform,
)
from hcfrep.models.part.points import StressPoints, needs_points
from hcfrep.models.stress import blocks

_SAMPLED = 1000
_FEW_ELEMENTS = 50  # fewer than about four across a peak, in each direction


def assess_part(
    stress_mpa: ArrayLike,
    volume_mm3: ArrayLike,
    material: Material,
    *,
    ratio: float = -1.0,
    load: float = 1.0,
    area_mm2: ArrayLike | None = None,
    fibre: ArrayLike | None = None,
    copies: float = 1,
    progress: bool | None = None,
    mean_mpa: ArrayLike | None = None,
) -> Assessment:
    r"""The failure probability of a part, from one stress tensor in each element.

    .. math::

        P = 1 - \exp\Big(-\sum_j H_j\Big), \qquad H_j = \sum_i \frac{V_i}{V_{0,j}}
        \left(\frac{\sigma_{ij}}{\sigma_{0,j}}\right)^{m_j}

    :math:`\sigma_{ij}` is the equivalent stress of mechanism :math:`j` in element :math:`i`. This
    is Eq 12 of Le et al. (2016), Eq 28 of Pessard et al. (2011) and Eq 29 of Doudard et al. (2005).
    It holds for elastic, in-phase stresses, with one load ratio or a static stress. One stress an
    element is poor at a notch; :func:`assess_mesh` integrates nodal stresses.

    Parameters
    ----------
    stress_mpa
        Stress amplitudes in MPa, signed as at the peak of the load, of shape (n, 6) in the order
        xx, yy, zz, xy, yz, xz.
    volume_mm3
        The volume of each element, or one for all, in mm³.
    material
        The mechanisms, as :func:`load_material` reads them from a file.
    ratio
        The load ratio R, the minimum stress over the maximum. It must be below 1.
    load
        A multiplier of the stresses.
    area_mm2
        The free surface of each element in mm², 0 for those inside. Only mechanisms of the surface
        need it.
    fibre
        One fibre direction (x, y, z), or one for each element. It overrides the material's.
    copies
        How many times the field occurs in the part, such as 2 for a half model.
    progress
        Whether a long run shows a progress bar; by default, only in a terminal.
    mean_mpa
        A static stress in MPa, which is the middle of the cycle: of shape (n, 6), or (6,) for all.
        ``load`` and the load factors leave it alone. It takes the place of ``ratio``.

    Returns
    -------
    Assessment
        The probability, each mechanism's share, and where the risk sits.

    Examples
    --------
    >>> from hcfrep.models.material import VonMises
    >>> steel = Material([VonMises(modulus=20, scale_mpa=390, reference_volume_mm3=1)])
    >>> bar = assess_part([[250, 0, 0, 0, 0, 0]], [620], steel)
    >>> round(bar.failure_probability, 4), float((250 * bar.load_factor(0.5)).round(1))
    (0.0816, 277.6)
    """
    check_case(material, ratio, load, copies, has_mean=mean_mpa is not None)
    stress = with_mean(checked_stress(stress_mpa), mean_mpa)
    volume = _checked_sizes("volume_mm3", volume_mm3, len(stress))
    directions = checked_fibre(fibre, len(stress))
    integrals = []
    notes = []
    for mechanism in material.mechanisms:
        size = volume
        if mechanism.on_surface:
            if area_mm2 is None:
                raise InputError(
                    f"The mechanism {mechanism.name!r} acts over the free surface. Give a mesh, "
                    "or area_mm2: the free surface of each element, 0 for those inside."
                )
            size = _checked_sizes("area_mm2", area_mm2, len(stress))
        if needs_points(material, mechanism, stress):
            integral = integrate_points(StressPoints(mechanism, ratio, load, stress, size))
        else:
            integral = sum_elements(mechanism, stress, size, directions, ratio, progress)
        integrals.append(integral)
        notes += _few_elements_warning(mechanism, integral, size)
    return combine_mechanisms(
        material, integrals, notes, ratio, load, copies, directions, volume, progress
    )


def sum_elements(
    mechanism: Mechanism,
    stress: Floats,
    size: Floats,
    fibre: Floats | None,
    ratio: float,
    progress: bool | None,
) -> Integral:
    """The integral when each element has one stress tensor."""
    is_exact = mechanism._bound_is_exact or _is_flat(mechanism, stress, fibre, ratio)
    evaluate = mechanism.equivalent_stress if is_exact else mechanism.upper_bound
    bound = np.empty(len(stress))
    for block in with_progress(blocks(len(stress)), mechanism.name, progress):
        bound[block] = evaluate(stress[block], ratio, fibre_of(fibre, block))
    bound[size == 0] = 0  # such an element must not set the peak
    if is_exact:
        return integrate_uniform(mechanism, bound, size)

    def sample(elements: Indices, _level: int) -> tuple[Floats, Floats]:
        exact = mechanism.equivalent_stress(stress[elements], ratio, fibre_of(fibre, elements))
        return exact[:, None], size[elements, None]

    name = mechanism.name
    return integrate_adaptively(name, mechanism.modulus, bound, size, sample, [1], progress)[0]


def _is_flat(mechanism: Mechanism, stress: Floats, fibre: Floats | None, ratio: float) -> bool:
    """Whether a sample of a large field shows that a bound would spare few of its elements."""
    if len(stress) < 10 * _SAMPLED:
        return False
    some = np.random.default_rng(0).integers(len(stress), size=_SAMPLED)
    bound = mechanism.upper_bound(stress[some], ratio, fibre_of(fibre, some))
    return bool(np.quantile(bound, 0.1) > bound.max() * 1e-3 ** (1 / mechanism.modulus))


def fibre_of(fibre: Floats | None, elements: slice | Indices) -> Floats | None:
    """The directions of some elements, whether there is one for all or one for each."""
    return fibre if fibre is None or fibre.ndim == 1 else fibre[elements]


def _checked_sizes(name: str, given: ArrayLike, count: int) -> Floats:
    size = require(name, given, at_least=0)
    if size.shape not in ((), (count,)):
        raise InputError(f"{name} needs {count} values, one a stress; got {size.shape}.")
    if not size.any():
        raise InputError(f"{name} is 0 for every element, so there is nothing to assess.")
    return np.broadcast_to(size, count)


def _few_elements_warning(mechanism: Mechanism, integral: Integral, size: Floats) -> list[str]:
    """A warning, if the hazard sits in a small part of the field and few elements resolve it."""
    if not 0 < integral.effective_size < size.sum() / 10:
        return []
    effective_count = 1 / (integral.risk @ integral.risk)
    if effective_count >= _FEW_ELEMENTS:
        return []
    return [
        f"The hazard of {mechanism.name!r} sits in about {effective_count:.0f} of the {len(size)} "
        f"elements. With one stress in each and a modulus of {integral.modulus:.4g}, it may be "
        "far too low. Refine the mesh there, or give a mesh with nodal stresses."
    ]
