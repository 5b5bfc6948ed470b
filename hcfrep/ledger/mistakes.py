"""The usual mistakes in digitising a figure, and which of them would explain wrong points."""

from collections.abc import Callable, Iterator

import numpy as np

from hcfrep.arrays import Floats

_MOST_DECADES = 12


def likely_causes(
    x: Floats, y: Floats, logs: tuple[bool, bool], fits: Callable[[Floats, Floats], bool]
) -> list[str]:
    """Each mistake, with its remedy, after whose undoing the points fit the figure.

    ``logs`` tells which of the two axes are logarithmic.
    """
    causes = []
    if fits(y, x):
        causes.append("The axes may be swapped: x comes first.")
    causes += [cause for cause, undone in _undone("x", x, logs[0]) if fits(undone, y)]
    causes += [cause for cause, undone in _undone("y", y, logs[1]) if fits(x, undone)]
    return list(dict.fromkeys(causes))


def _undone(letter: str, values: Floats, log: bool) -> Iterator[tuple[str, Floats]]:
    """Each mistake on one axis, and the values as they would be without it."""
    if np.abs(values).max() < 100:
        cause = f"{letter} may hold logarithms: calibrate the axis with the values themselves."
        yield cause, 10**values
        yield cause, np.exp(values)
    for factor in (100, 1000):
        yield f"{letter} may be 100 or 1000 times too large: check its unit.", values / factor
        yield f"{letter} may be 100 or 1000 times too small: check its unit.", values * factor
    if log and values.min() > 0:
        cause = f"{letter} may have been calibrated as linear: tick Log Scale."
        top = 10 ** np.ceil(np.log10(values.max()))
        for decades in range(1, _MOST_DECADES + 1):
            bottom = top / 10**decades
            if bottom <= values.min():
                share = (values - bottom) / (top - bottom)
                yield cause, bottom * 10 ** (decades * share)
