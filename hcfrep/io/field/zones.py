"""The zones of a part: the elements that share a name."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hcfrep.arrays import Indices
from hcfrep.errors import InputError

#: For the name of each zone, the positions of its elements.
Zones = dict[str, Indices]

ZONE_WORDS = "zone|zones|region|elset"
MOST_ZONES = 200
NO_ZONE = "(no zone)"


def zones_of(names: NDArray[Any], source: str, *, asked: bool) -> Zones | None:
    """Gather the elements of each name. Too many names are an error if zones were asked for."""
    codes, distinct = pd.factorize(names, sort=names.dtype.kind != "O", use_na_sentinel=False)
    if len(distinct) > MOST_ZONES:
        if not asked:
            return None
        raise InputError(
            f"{source!r} has {len(distinct):,} different values, and at most {MOST_ZONES} zones "
            "are listed. Name the column or the cell array that holds the zones."
        )
    # "Rib" and "rib." are one zone, under the first spelling. Apart, each would allow too much.
    spellings: dict[str, str] = {}
    members: dict[str, list[int]] = {}
    for code, name in enumerate(distinct):
        title = _title(name, source)
        first = spellings.setdefault(title.casefold().rstrip(" ."), title)
        members.setdefault(first, []).append(code)
    return {title: np.flatnonzero(np.isin(codes, some)) for title, some in members.items()}


def _title(name: Any, source: str) -> str:
    if isinstance(name, str):
        return name or NO_ZONE
    return NO_ZONE if np.isnan(name) else f"{source} {name:.15g}"


def with_the_rest(zones: Zones, count: int) -> Zones:
    """Sets of elements, and one more for any of the ``count`` elements that none of them holds."""
    rest = np.setdiff1d(np.arange(count), np.concatenate(list(zones.values())))
    return zones | {NO_ZONE: rest} if len(rest) else zones
