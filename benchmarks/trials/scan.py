"""Every defect of a scan, fitted with the cut and the tail that are chosen by default."""

from functools import partial

import numpy as np
from scipy import stats

from hcfrep import fit_scan
from trials import holds

TWO_KINDS = stats.Mixture(
    [stats.make_distribution(stats.expon)() * scale + 30 for scale in (15, 70)],
    weights=[0.95, 0.05],
)
GRID_UM = np.linspace(30, 3000, 30_000)
# The size that a fraction of the defects exceed.
LAWS = {
    "exponential": stats.expon(30, 40).isf,
    "lognormal, σ = 0.4": stats.lognorm(0.4, scale=60).isf,
    "lognormal, σ = 0.7": stats.lognorm(0.7, scale=60).isf,
    "Weibull, shape 2": stats.weibull_min(2, scale=80).isf,
    "two kinds": partial(np.interp, xp=TWO_KINDS.ccdf(GRID_UM)[::-1], fp=GRID_UM[::-1]),
}


def trial(exceeded, defects, rng, step_um=None):
    sizes = exceeded(rng.random(rng.poisson(defects)))
    if step_um:
        sizes = step_um * np.maximum(np.round(sizes / step_um), 1)
    fit = fit_scan(sizes, 1000, volume_mm3=10_000)
    truth = exceeded(-np.log(0.99) / (10 * defects))
    size = fit.largest(probability=0.99)
    return {
        ("99 % size in 10 scans, upper bound", 0.975): holds(size, truth, "upper"),
        ("99 % size in 10 scans, interval", 0.95): holds(size, truth),
    }


def cases():
    for name, exceeded in LAWS.items():
        for defects in (60, 300, 3000):
            yield f"{defects:,} defects, {name}", 400, partial(trial, exceeded, defects)
    for name in ("exponential", "lognormal, σ = 0.7"):
        for defects in (300, 3000):
            rounded = partial(trial, LAWS[name], defects, step_um=10)
            yield f"{defects:,} defects, {name}, rounded to 10 µm", 400, rounded
