"""Criteria that sum a hazard over all orientations: slip systems and aligned inclusions."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from hcfrep.arrays import Floats
from hcfrep.errors import InputError
from hcfrep.models.inclusions import (
    inclusion_stress,
    inclusion_stress_bound,
)
from hcfrep.models.material.mechanism import Mechanism
from hcfrep.models.slip import slip_stress


@dataclass(frozen=True, kw_only=True)
class SlipSystems(Mechanism):
    """Crack initiation on slip systems, at R = −1: ``criterion = "slip_systems"``.

    The equivalent stress is :func:`slip_stress` (Pessard et al. 2011, Eq 15).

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
        The Weibull scale T01 of the equivalent stress for the reference size, in MPa.
    k
        The weight of the hydrostatic stress.
    """

    criterion = "slip_systems"
    scale_mpa: float
    k: float

    def equivalent_stress(
        self, stress_mpa: ArrayLike, ratio: float = -1.0, fibre: ArrayLike | None = None
    ) -> Floats:
        self._require_ratio(-1, ratio)
        return slip_stress(stress_mpa, self.k, self.modulus)


@dataclass(frozen=True, kw_only=True)
class Inclusions(Mechanism):
    """Cracks from aligned inclusions, at R = −1: ``criterion = "inclusions"``.

    The equivalent stress is :func:`inclusion_stress` (Pessard et al. 2011, Eq 23).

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
        The Weibull scale Σ02 of the equivalent stress for the reference size, in MPa.
    fibre
        The direction (x, y, z) of the inclusions in the part, unless the stress field brings its
        own.
    """

    criterion = "inclusions"
    scale_mpa: float
    fibre: tuple[float, float, float] | None = None

    def equivalent_stress(
        self, stress_mpa: ArrayLike, ratio: float = -1.0, fibre: ArrayLike | None = None
    ) -> Floats:
        self._require_ratio(-1, ratio)
        return inclusion_stress(stress_mpa, self._direction(fibre), self.modulus, fast=True)

    def upper_bound(self, stress_mpa: ArrayLike, ratio: float, fibre: ArrayLike | None) -> Floats:
        self._require_ratio(-1, ratio)
        return inclusion_stress_bound(stress_mpa, self._direction(fibre), self.modulus)

    def _direction(self, fibre: ArrayLike | None) -> ArrayLike:
        direction = self.fibre if fibre is None else fibre
        if direction is None:
            raise InputError(
                "Inclusions need a fibre direction. Give fibre = [x, y, z] in the material, or "
                "pass fibre with the stresses.",
                argument="fibre",
            )
        return direction
