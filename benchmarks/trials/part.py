"""From pores and Kitagawa tests, through a material, to a notched part.

The truth is integrated here from the laws that made the data. It counts the pores above the cut
that the fit chose, as the material does.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import stats
from scipy.optimize import brentq

import hcfrep
from hcfrep.fitting.core import Estimate
from trials import holds

# The stress falls to half while the volume that carries it grows a hundredfold.
STRESS_MPA = np.linspace(60, 30, 12)
VOLUME_MM3 = np.geomspace(20, 2000, 12)
SPECIMEN_MM3 = 385
DENSITY_PER_MM3 = 0.1
ONE_SIZE_UM = 300
RARE = 1e-3
SIZES = {"exponential": stats.expon(60, 45), "lognormal": stats.lognorm(0.5, scale=80)}


@dataclass(frozen=True)
class Alloy:
    matrix_mpa: float
    matrix_modulus: float
    threshold: float
    modulus: float
    short_crack_um: float

    def pore_scale(self, size):
        with np.errstate(divide="ignore"):
            return self.threshold / (1.3 * np.sqrt(np.pi * (size + self.short_crack_um) * 1e-6))

    def strengths(self, size, rng):
        by_pore = self.pore_scale(size) * rng.weibull(self.modulus, size.shape)
        if self.short_crack_um:
            return by_pore
        return np.minimum(by_pore, self.matrix_mpa * rng.weibull(self.matrix_modulus, size.shape))

    def hazard(self, load, sizes, cut):
        stress = load * STRESS_MPA
        matrix = (stress / self.matrix_mpa) ** self.matrix_modulus / SPECIMEN_MM3
        if sizes is None:
            pores = (stress / self.pore_scale(ONE_SIZE_UM)) ** self.modulus / SPECIMEN_MM3
        else:
            size = np.geomspace(cut, 2e4, 1500)
            cracks = -np.expm1(-((stress[:, None] / self.pore_scale(size)) ** self.modulus))
            pores = DENSITY_PER_MM3 * np.trapezoid(cracks * sizes.pdf(size), size)
        return (matrix + pores) @ VOLUME_MM3

    def allowable_um(self):
        median = self.threshold * np.log(2) ** (1 / self.modulus)
        return (median / (1.3 * STRESS_MPA[0])) ** 2 / np.pi * 1e6 - self.short_crack_um


ALLOYS = {
    "El Haddad": Alloy(4 / (1.3 * np.sqrt(np.pi * 150e-6)), 15, 4, 15, 150),
    "competing": Alloy(140, 20, 3.4, 12, 0),
}


def pores_in(volume, sizes, rng):
    return sizes.rvs(rng.poisson(DENSITY_PER_MM3 * volume), random_state=rng)


def kitagawa(alloy, sizes, kind, count, rng):
    size = np.exp(rng.uniform(np.log(50), np.log(1500), count))
    size[: count // 4] = 0
    strength = alloy.strengths(size, rng)
    if kind == "natural pores":  # each specimen breaks at its weakest pore, which is measured
        for k in np.flatnonzero(size):
            natural = pores_in(SPECIMEN_MM3, sizes, rng)
            each = alloy.strengths(natural, rng)
            size[k] = natural[each.argmin()]
            strength[k] = each.min()
    if kind == "step tests":
        broke = 10 * np.ceil(strength / 10)
        return hcfrep.fit_kitagawa(size, stress_mpa=broke, survived_mpa=broke - 10)
    if kind == "pass or fail":
        stress = alloy.pore_scale(size) * rng.uniform(0.8, 1.1, count)
        return hcfrep.fit_kitagawa(size, stress_mpa=stress, failed=strength < stress)
    return hcfrep.fit_kitagawa(size, strength)


def trial(alloy, sizes, scanned, kind, count, rng):
    tests = kitagawa(alloy, sizes, kind, count, rng)
    if sizes is None:
        pores = {"size_um": ONE_SIZE_UM}
    elif scanned:
        pores = {"pores": hcfrep.fit_scan(pores_in(scanned, sizes, rng), scanned)}
    else:
        maxima = [pores_in(200, sizes, rng).max() for _ in range(24)]
        pores = {"pores": hcfrep.fit_defects(maxima, inspected_volume_mm3=200)}
    try:
        material = hcfrep.material_from_tests(
            tests, **pores, ratio=-1, volume_mm3=SPECIMEN_MM3, seed=int(rng.integers(2**31))
        )
    except hcfrep.InputError as error:
        raise hcfrep.NoEstimateError(error) from None
    part = hcfrep.assess_part(np.outer(STRESS_MPA, np.eye(6)[0]), VOLUME_MM3, material)
    hazard = partial(alloy.hazard, sizes=sizes, cut=vars(material.mechanisms[-1]).get("above_um"))
    rare_load = brentq(lambda load: hazard(load) + np.log1p(-RARE), 0.05, 5)
    found = {
        "failure probability": (part.failure_probability_interval(), -np.expm1(-hazard(1))),
        "load factor at 0.1 %": (part.load_factor_interval(RARE), rare_load),
        "allowable pore": (part.allowable_sizes().iloc[0, 1:], alloy.allowable_um()),
    }
    scores = {}
    for name, (bounds, truth) in found.items():
        side = "upper" if name == "failure probability" else "lower"
        scores[f"{name}, {side} bound", 0.975] = holds(Estimate(0, *bounds), truth, side)
    scores["all three, interval", 0.95] = [holds(Estimate(0, *b), t) for b, t in found.values()]
    return scores


def cases():
    for pores, scanned, law, kind, count in [
        ("exponential", 5000, "El Haddad", "strengths", 32),
        ("exponential", 1000, "El Haddad", "strengths", 16),
        ("lognormal", 10_000, "El Haddad", "step tests", 32),
        ("exponential", 5000, "El Haddad", "pass or fail", 40),
        ("exponential", 5000, "El Haddad", "natural pores", 32),
        ("exponential", 5000, "competing", "strengths", 32),
        ("exponential", None, "El Haddad", "strengths", 32),
        (None, None, "competing", "strengths", 32),
    ]:
        source = "24 maxima" if pores else "one size"
        if scanned:
            source = f"{DENSITY_PER_MM3 * scanned:,.0f} {pores} pores"
        run = partial(trial, ALLOYS[law], SIZES.get(pores), scanned, kind, count)
        yield f"{source}; {law}, {count} {kind}", 400, run
