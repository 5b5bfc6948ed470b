"""The threshold of a pore population, with its uncertainty, from the specimens of a diagram.

Two laws may describe them: El Haddad's curve with a Weibull scatter, and the competing model, whose
threshold has no short-crack length. Both are written in the same keys. The estimate comes from the
better one by Akaike's criterion, and the draws from both, in proportion to Akaike's weights.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import softmax

from hcfrep.arrays import Floats
from hcfrep.errors import NoEstimateError
from hcfrep.fitting.core.draws import DRAWS, Drawn, draw_points
from hcfrep.fitting.core.intervals import Surface
from hcfrep.fitting.core.likelihood import log_likelihood
from hcfrep.fitting.core.optimise import maximise
from hcfrep.fitting.kitagawa.branches import MODULI, Diagram
from hcfrep.fitting.kitagawa.fit import KitagawaFit
from hcfrep.models.cracks import el_haddad_limit, stress_intensity_range
from hcfrep.models.distributions import Weibull

_NEARLY_FLAT = 0.99  # see `_ElHaddad`
_NEARLY_LONG = 1e-3
_NO_GAIN = 0.1  # in log-likelihood


@dataclass(frozen=True)
class _ElHaddad:
    """El Haddad's curve, in coordinates that stay finite where the plateau is not reached.

    They are the logarithm of the scale at a typical size a, the flatness a₀/(a + a₀) there, and the
    logarithm of the modulus.
    """

    diagram: Diagram

    @property
    def typical_um(self) -> float:
        size = self.diagram.size_um
        return float(np.exp(np.log(size[size > 0]).mean()))

    def keys(self, x: Floats) -> dict[str, Floats]:
        log_scale, flatness, log_modulus = x.T
        plateau = np.exp(log_scale) / np.sqrt(flatness)
        length = self.typical_um * flatness / (1 - flatness)
        threshold = stress_intensity_range(plateau, length, self.diagram.shape_factor)
        return {
            "matrix_scale_mpa": plateau,
            "matrix_modulus": np.exp(log_modulus),
            "threshold_scale_mpa_sqrt_m": threshold,
            "defect_modulus": np.exp(log_modulus),
            "short_crack_um": length,
        }

    def objective(self, x: Floats) -> Floats:
        keys = {name: values[:, None] for name, values in self.keys(x).items()}
        size = self.diagram.size_um
        scale = el_haddad_limit(size, keys["matrix_scale_mpa"], keys["short_crack_um"])
        return log_likelihood(Weibull(scale, keys["defect_modulus"]), self.diagram.tests)

    def fit(self) -> Surface:
        level = np.log(np.median(self.diagram.stress_mpa))
        starts = np.array([[level, flatness, np.log(6)] for flatness in (0.1, 0.5, 0.9)])
        lower = np.array([level - 5, _NEARLY_LONG, np.log(MODULI[0])])
        upper = np.array([level + 5, _NEARLY_FLAT, np.log(MODULI[1])])
        found = maximise(self.objective, starts, bounds=(lower, upper))
        return Surface(self.objective, found.points[found.values.argmax()], (lower, upper))


def _fixes_modulus(surface: Surface, position: int) -> bool:
    """Whether the modulus among the coordinates has a best value inside its range.

    It has none if a curve parts all the failures from all the run-outs. The likelihood then levels
    off, and the search stops anywhere.
    """
    at_limits = np.array([surface.best, surface.best])
    at_limits[:, position] = np.log(MODULI)
    return bool(surface.objective(at_limits).max() < surface.maximum - _NO_GAIN)


def fixed_parameters(fit: KitagawaFit) -> dict[str, float]:
    """The parameters of the competing model, with NaN for any that the tests do not fix."""
    found = dict(fit.parameters)
    for position, name in enumerate(fit.diagram.names):
        if name.endswith("modulus") and not _fixes_modulus(fit.surface, position):
            found[name] = np.nan
    return found


def _akaike(surface: Surface) -> float:
    """The log-likelihood less the number of parameters, which is −AIC/2."""
    return surface.maximum - len(surface.best)


def competing_keys(diagram: Diagram, x: Floats) -> dict[str, Floats]:
    """The parameters of the competing model at one point or at several."""
    return dict(zip(diagram.names, np.exp(x).T, strict=True))


def fit_threshold(fit: KitagawaFit, rng: np.random.Generator) -> Drawn:
    """The parameters of the branches that the specimens reach, with ``short_crack_um``."""
    diagram = fit.diagram
    if "defect" not in diagram.branches:
        raise NoEstimateError(f"No threshold for pores follows. {fit.warnings[0]}")
    curve = _ElHaddad(diagram)
    el_haddad = curve.fit()
    laws = {}
    if _fixes_modulus(el_haddad, -1):
        laws["El Haddad's curve with a Weibull scatter"] = (el_haddad, curve.keys)
    competing = fixed_parameters(fit)
    if np.isfinite([competing[name] for name in diagram.names]).all():
        laws["the competing model"] = (fit.surface, partial(competing_keys, diagram))
    scores = [_akaike(surface) for surface, _ in laws.values()]
    # The competing model does not stand in for a curve that fits better.
    if max(scores, default=-np.inf) < _akaike(el_haddad):
        raise NoEstimateError(
            "The tests do not fix the scatter of the threshold, so no material follows from them. "
            "Test more specimens near their fatigue limits, and in finer steps if they are stepped."
        )
    weights = softmax(scores)
    names = [*diagram.names, "short_crack_um"]
    draws = {name: np.zeros(DRAWS) for name in names}
    picked = rng.choice(len(laws), DRAWS, p=weights)
    for number, (surface, keys) in enumerate(laws.values()):
        if (rows := picked == number).any():
            found = keys(draw_points(surface, rng))
            for name in set(names) & set(found):
                draws[name][rows] = found[name][rows]
    best = list(laws)[weights.argmax()]
    surface, keys = laws[best]
    values = {name: float(keys(surface.best).get(name, 0)) for name in names}
    return Drawn(values, draws, f"The threshold is that of {best}.")
