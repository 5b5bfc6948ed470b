"""The choice of the cut: the lowest size above which the tail fits."""

from collections.abc import Sequence

import numpy as np

from hcfrep.arrays import Floats
from hcfrep.fitting.core.checks import anderson_darling
from hcfrep.fitting.scan.tail import Tail

_FEWEST = 40  # above any but the lowest cut
_THINNING = 1.6  # from one cut to the next
# Limits on Anderson and Darling's statistic, which the tests confirm by simulation.
EXPONENTIAL_5_PERCENT = 1.33
EXPONENTIAL_1_PERCENT = 1.96
PARETO_5_PERCENT = 0.95


def candidate_cuts(size_um: Floats) -> list[float]:
    """Rising cuts, each halfway between two sizes so that none is on it.

    At most half of the n defects lie above the first, and at most 10·√n. With more, a lognormal
    law's slight departure from the tail outgrows the interval before any test can see it.
    """
    sizes = np.sort(size_um)
    counts = [min(len(sizes) // 2, int(10 * np.sqrt(len(sizes))))]
    while counts[-1] / _THINNING >= _FEWEST:
        counts.append(int(counts[-1] / _THINNING))
    last_below = sizes[-np.array(counts) - 1]
    first_above = np.searchsorted(sizes, last_below, side="right")
    usable = first_above < len(sizes)
    middles = (last_below[usable] + sizes[first_above[usable]]) / 2
    return np.unique(middles).tolist()  # type: ignore[no-any-return]


def fits(tail: Tail, higher_cuts_um: Sequence[float]) -> bool:
    """Whether the law passes a test at 5 %, and the defects above each higher cut one at 1 %.

    The second test keeps the many small defects from hiding a misfit among the few large ones.
    """
    excess = np.sort(tail.excess_um)
    hazards = _untied(np.sort(tail.hazards))
    limit = PARETO_5_PERCENT if tail.shape else EXPONENTIAL_5_PERCENT
    if _misfit(hazards) > limit:
        return False
    for cut in higher_cuts_um:
        above = excess > cut - tail.above_um
        if above.all() or above.sum() < 10:
            continue
        at_cut = (hazards[~above].max() + hazards[above].min()) / 2
        if _misfit(hazards[above] - at_cut) > EXPONENTIAL_1_PERCENT:
            return False
    return True


def _untied(hazards: Floats) -> Floats:
    """Sorted hazards, with equal ones spread as the law would spread them before they were rounded.

    A value stands for all that lie nearer to it than to its neighbours. Left as they are, the steps
    of rounded sizes fail the test at every cut.
    """
    values, first, counts = np.unique(hazards, return_index=True, return_counts=True)
    middles = (values[:-1] + values[1:]) / 2
    low = np.append(0, middles)
    high = np.append(middles, 2 * values[-1] - low[-1])
    group = np.repeat(np.arange(len(values)), counts)
    place = (np.arange(len(hazards)) - first[group] + 0.5) / counts[group]
    spread = low[group] - np.log1p(place * np.expm1(low - high)[group])
    return np.where(counts[group] > 1, spread, hazards)


def _misfit(hazards: Floats) -> float:
    return anderson_darling(hazards, "expon") * (1 + 0.6 / len(hazards))
