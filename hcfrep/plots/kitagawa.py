"""The probabilistic Kitagawa diagram."""

import warnings

import numpy as np
from matplotlib.axes import Axes

from hcfrep.arrays import Floats
from hcfrep.errors import RangeWarning
from hcfrep.fitting.kitagawa import KitagawaFit
from hcfrep.markup import percent
from hcfrep.models.cracks import murakami_limit
from hcfrep.plots.style import COLOURS, log_axes

__all__ = ["plot_kitagawa"]


def plot_kitagawa(ax: Axes, fit: KitagawaFit, *, confidence: float = 0.95) -> None:
    """Draw the specimens, the 10, 50 and 90 % curves, and El Haddad's and Murakami's.

    The band is on the 10 % curve. Specimens with no defect stand at the left, and the curves stop
    at the sizes tested. A step test is a bar from the last step survived to the one that broke it.

    Parameters
    ----------
    ax
        The Matplotlib axes to draw on.
    fit
        What :func:`fit_kitagawa` returned.
    confidence
        Of the band, as a fraction.
    """
    blue = COLOURS["blue"]
    size = fit.diagram.size_um
    defects = size[size > 0] if size.any() else np.ones(1)
    left = defects.min() if size.all() else defects.min() / 2
    _draw_specimens(ax, fit, np.maximum(size, left))
    if not size.all():
        ax.axvline(left, color=COLOURS["grey"], lw=0.8, label="no defect", zorder=1)

    grid = np.geomspace(left, defects.max(), 60)
    tested = np.clip(grid, size.min(), size.max())
    if np.isfinite(fit.strength(tested[0], 0.5).estimate):
        strengths = fit.law(tested).quantile([[0.1], [0.5], [0.9]])
        low, median, high = np.broadcast_to(strengths, (3, len(grid)))  # a plateau is one number
        ax.plot(grid, median, color=blue, label="50 % failed")
        ax.plot(grid, low, color=blue, lw=1, label="10 and 90 % failed")
        ax.plot(grid, high, color=blue, lw=1)
    knots = np.linspace(0, len(grid) - 1, 20).astype(int)
    band = fit.curve(tested[knots], 0.1, confidence).loc[tested[knots]]
    label = f"{percent(confidence)} band on the 10 % curve"
    # Where the data give no bound, the band runs to the edge of what is drawn.
    lower = band.lower.fillna(min(ax.dataLim.ymin, band.lower.min())).clip(upper=band.upper)
    upper = band.upper.fillna(max(ax.dataLim.ymax, band.upper.max())).clip(lower=lower)
    ax.fill_between(grid[knots], lower, upper, color=blue, alpha=0.15, lw=0, label=label)

    if fit.el_haddad is not None:
        curve = fit.el_haddad.law(grid).quantile(0.5)
        ax.plot(grid, curve, "--", color=COLOURS["red"], label="El Haddad, fitted")
    if fit.hardness_hv is not None:
        with warnings.catch_warnings(action="ignore", category=RangeWarning):  # for comparison only
            curve = murakami_limit(fit.hardness_hv, grid, "surface")
        ax.plot(
            grid, curve, "-.", color=COLOURS["green"], label=f"Murakami, {fit.hardness_hv:g} HV"
        )
    elif fit.murakami is not None:
        curve = fit.murakami.law(grid).quantile(0.5)
        ax.plot(grid, curve, "-.", color=COLOURS["green"], label="Murakami, level fitted")
    log_axes(ax, "x")
    log_axes(ax, "y", ticks=(1, 1.5, 2, 3, 4, 5, 6, 8))
    ax.set(xlabel="Defect size, √area (µm)", ylabel="Stress amplitude (MPa)")
    ax.legend(loc="lower left" if "defect" in fit.diagram.branches else "best")


def _draw_specimens(ax: Axes, fit: KitagawaFit, size: Floats) -> None:
    black = COLOURS["black"]
    tests = fit.diagram.tests
    exact = tests.lower == tests.upper
    runout = tests.upper == np.inf
    stepped = ~exact & ~runout & (tests.lower > 0)
    ax.vlines(size[stepped], tests.lower[stepped], tests.upper[stepped], color=black, lw=1)
    for chosen, marker, face, label in (
        (exact, "o", black, "strength"),
        (~exact & ~runout, "x", black, "failure"),
        (runout, "o", "white", "run-out"),
    ):
        if chosen.any():
            stress = fit.diagram.stress_mpa[chosen]
            ax.plot(size[chosen], stress, marker, color=black, mfc=face, ms=4.5, label=label)
