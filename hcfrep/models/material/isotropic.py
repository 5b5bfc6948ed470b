"""Criteria that follow from the principal stresses alone: Dang Van, the largest, and von Mises."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hcfrep.arrays import Floats
from hcfrep.models.dang_van import dang_van_stress
from hcfrep.models.material.mechanism import Mechanism
from hcfrep.models.stress import (
    hydrostatic_stress,
    principal_stresses,
    von_mises_stress,
)


@dataclass(frozen=True, kw_only=True)
class DangVan(Mechanism):
    """The Dang Van criterion, at any load ratio: ``criterion = "dang_van"``.

    The equivalent stress is :func:`dang_van_stress` (Le et al. 2016, Eqs 7 and 12).

    Attributes
    ----------
    name
        The label in the results; by default, the criterion.
    modulus
        The Weibull modulus, from 1 to 500.
    reference_volume_mm3, reference_area_mm2
        The size for which the scale holds, in mm³ or in mm². Give the first for a mechanism of the
        volume, or the second for one of the free surface.
    scale_mpa
        The Weibull scale of the equivalent stress for the reference size, in MPa.
    alpha
        The weight of the hydrostatic stress.
    gamma
        A weight of its own for the mean hydrostatic stress (their Eq 27); by default ``alpha``.

    Examples
    --------
    >>> matrix = DangVan(alpha=0.2, modulus=11, scale_mpa=75, reference_volume_mm3=385)
    >>> float(matrix.equivalent_stress([120, 0, 0, 0, 0, 0]).round(6))
    68.0
    """

    criterion = "dang_van"
    _drawable = ("scale_mpa", "modulus")
    scale_mpa: float
    alpha: float
    gamma: float | None = None

    def equivalent_stress(
        self, stress_mpa: ArrayLike, ratio: float = -1.0, fibre: ArrayLike | None = None
    ) -> Floats:
        return np.maximum(dang_van_stress(stress_mpa, self.alpha, ratio, gamma=self.gamma), 0)

    def _stress_with_mean(self, amplitude_mpa: Floats, mean_mpa: Floats) -> Floats:
        gamma = self.alpha if self.gamma is None else self.gamma
        alternating = dang_van_stress(amplitude_mpa, self.alpha)
        return np.maximum(alternating + gamma * hydrostatic_stress(mean_mpa), 0)


@dataclass(frozen=True, kw_only=True)
class PrincipalStress(Mechanism):
    """The largest amplitude of a principal stress, of either sign: ``criterion = "principal"``.

    Attributes
    ----------
    name
        The label in the results; by default, the criterion.
    modulus
        The Weibull modulus, from 1 to 500.
    reference_volume_mm3, reference_area_mm2
        The size for which the scale holds, in mm³ or in mm². Give the first for a mechanism of the
        volume, or the second for one of the free surface.
    scale_mpa
        The Weibull scale of the equivalent stress for the reference size, in MPa.
    ratio
        The load ratio at which the scale was measured, and the only one at which it holds.
    """

    criterion = "principal"
    _drawable = ("scale_mpa", "modulus")
    scale_mpa: float
    ratio: float = -1.0

    def equivalent_stress(
        self, stress_mpa: ArrayLike, ratio: float = -1.0, fibre: ArrayLike | None = None
    ) -> Floats:
        self._require_ratio(self.ratio, ratio)
        principal = principal_stresses(stress_mpa)
        return np.maximum(principal[..., 0], -principal[..., 2])


@dataclass(frozen=True, kw_only=True)
class VonMises(Mechanism):
    """The amplitude of the von Mises stress: ``criterion = "von_mises"``.

    With a reference volume of 1 mm³, the scale is S₀V₀^(1/m) of Doudard et al. (2005), Eq 29.

    Attributes
    ----------
    name
        The label in the results; by default, the criterion.
    modulus
        The Weibull modulus, from 1 to 500.
    reference_volume_mm3, reference_area_mm2
        The size for which the scale holds, in mm³ or in mm². Give the first for a mechanism of the
        volume, or the second for one of the free surface.
    scale_mpa
        The Weibull scale of the equivalent stress for the reference size, in MPa.
    ratio
        The load ratio at which the scale was measured, and the only one at which it holds.
    """

    criterion = "von_mises"
    _drawable = ("scale_mpa", "modulus")
    scale_mpa: float
    ratio: float = -1.0

    def equivalent_stress(
        self, stress_mpa: ArrayLike, ratio: float = -1.0, fibre: ArrayLike | None = None
    ) -> Floats:
        self._require_ratio(self.ratio, ratio)
        return von_mises_stress(stress_mpa)
