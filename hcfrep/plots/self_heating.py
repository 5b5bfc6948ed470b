"""A heating curve with its fit, and the S-N curves that follow from it."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter
from numpy.typing import ArrayLike

from hcfrep.fitting.self_heating import SelfHeatingFit
from hcfrep.markup import percent
from hcfrep.models.stromeyer import StromeyerCurves
from hcfrep.plots.style import COLOURS

__all__ = ["plot_self_heating", "plot_sn_curves"]


def plot_self_heating(ax: Axes, fit: SelfHeatingFit, *, confidence: float = 0.95) -> None:
    """Draw the readings, the fitted curve and its pointwise confidence band.

    The scale of the rise is linear near zero and logarithmic above, so every reading shows, the
    negative ones too.

    Parameters
    ----------
    ax
        The Matplotlib axes to draw on.
    fit
        What :func:`fit_self_heating` returned.
    confidence
        Of the band, as a fraction.
    """
    blue = COLOURS["blue"]
    stress = np.linspace(fit.stress_mpa.min(), fit.stress_mpa.max(), 81)
    knots = stress[::2]  # each costs a profile of the likelihood
    band = fit.rise_k(knots, confidence)
    lower = [value.lower or 0 for value in band]
    upper = [value.upper or np.nan for value in band]
    ax.plot(fit.stress_mpa, fit.temperature_rise_k, "o", color=COLOURS["black"], label="readings")
    modulus = fit.intervals(confidence)["modulus"]
    ax.plot(stress, fit.curve.steady_rise_k(stress, warn=False), c=blue, label=f"m = {modulus}")
    label = f"{percent(confidence)} confidence"
    ax.fill_between(knots, lower, upper, color=blue, alpha=0.2, linewidth=0, label=label)
    if quadratic_k := fit.parameters.get("quadratic_k"):
        square = quadratic_k * (stress / stress[-1]) ** 2
        ax.plot(stress, square, "--", color=COLOURS["grey"], label="quadratic term")
    linear_k = max(fit.noise_k, fit.temperature_rise_k.max() / 300)
    ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(linear_k)), linscale=0.5)
    ax.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.set(xlabel="Stress amplitude (MPa)", ylabel="Steady temperature rise (K)")
    ax.legend(loc="upper left")


def plot_sn_curves(
    ax: Axes, curves: StromeyerCurves, *, probabilities: ArrayLike = (0.1, 0.5, 0.9)
) -> None:
    """Draw an S-N curve for each failure probability, up to 1.4 times the median fatigue limit.

    Parameters
    ----------
    ax
        The Matplotlib axes to draw on.
    curves
        The :class:`StromeyerCurves`, such as :meth:`SelfHeatingFit.sn_curves` returns.
    probabilities
        Of failure, as fractions.
    """
    median = float(curves.fatigue_limit.quantile(0.5))
    dashes = cycle(["--", "-", "-."])
    for probability in sorted(np.ravel(probabilities), reverse=True):
        limit = float(curves.fatigue_limit.quantile(probability))
        excess = np.clip(1.4 * median - limit, 0.1 * limit, 0.99 * limit)
        stress = limit + np.geomspace(2e-3 * median**2 / limit, excess, 80)
        label = f"{percent(probability)} broken"
        ax.plot(curves.cycles(stress, probability), stress, next(dashes), label=label)
    ax.set(xscale="log", xlabel="Cycles", ylabel="Stress amplitude (MPa)")
    ax.legend(loc="upper right")
