"""The search for optima: each law of life in turn, started from those that are nested in it."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from hcfrep.arrays import Floats
from hcfrep.fitting.core.checks import Rows
from hcfrep.fitting.core.optimise import distinct_optima
from hcfrep.fitting.life.ascent import (
    Candidates,
    Ranking,
    Rules,
    ascend,
    joined,
    polish,
    rank,
    shares,
)
from hcfrep.fitting.life.data import Lives
from hcfrep.fitting.life.family import Family
from hcfrep.fitting.life.objective import LifeObjective
from hcfrep.fitting.life.starts import threshold_starts, weibull_points, window_starts

# For a sample of many rows, the search runs on binned lives and is polished on the real ones.
_BINS = 200
_MANY_ROWS = 600
_MANY_ROWS_IN_A_TEST = 100  # a p-value can bear the odd optimum that coarse bins hide


def search(
    families: list[Family], lives: Lives, rules: Rules, least_gain: float | None = None
) -> dict[Family, Ranking]:
    """The optima of each law. Every law must come after those nested in it.

    With a ``least_gain`` the search is a race, for when only the best of all the laws is wanted.
    Starts with no hope of winning are given up, so the other optima are not listed in full.
    Above 0 it is a test, of whether any law gains so much over one Weibull.
    """
    thresholds = any(family.thresholds for family in families)
    many = _MANY_ROWS_IN_A_TEST if least_gain and not thresholds else _MANY_ROWS
    mixed = not all(family.single for family in families)
    rough = lives.binned(_BINS) if mixed and lives.lower.shape[1] > many else lives
    # The starts of two populations multiply the memory that a sample takes.
    size = max((2**17 if len(families) == 1 else 2**12) // rough.lower.shape[1], 1)
    blocks = [
        _search_block(families, lives[i : i + size], rough[i : i + size], rules, least_gain)
        for i in range(0, len(lives), size)
    ]
    found = {}
    for family in families:
        points = np.concatenate([block[family].points for block in blocks])
        values = np.concatenate([block[family].values for block in blocks])
        found[family] = Ranking(points, values)
    return found


@np.errstate(all="ignore")
def _search_block(
    families: list[Family], lives: Lives, rough: Lives, rules: Rules, least_gain: float | None
) -> dict[Family, Ranking]:
    found: dict[Family, Ranking] = {}
    candidates: dict[Family, Candidates] = {}
    for family in families:
        objective = LifeObjective(family, lives, rules.method)
        if family.single and not family.thresholds:
            found[family], candidates[family] = _single_law(objective, rules)
            continue
        quick = objective if family.single else replace(objective, lives=rough)
        # A law without thresholds is searched in full if it gives the starts of one with them.
        racing = not family.single and family.thresholds == families[-1].thresholds
        mark = np.full(len(lives), -np.inf)
        if least_gain is not None and racing:
            score = scores(found, lives, rules)
            single = score[[law.single for law in found]].max(axis=0)
            mark = np.maximum(score.max(axis=0), single + least_gain)
        starts = _starts(quick, rules, candidates, racing=bool(np.isfinite(mark).all()))
        # Binning shifts the values of every law by about as much as those of the simplest.
        simplest = replace(objective, family=families[0])
        weibull = candidates[families[0]]
        shift = np.nan_to_num(replace(simplest, lives=quick.lives)(*weibull) - simplest(*weibull))
        found[family], candidates[family] = ascend(objective, quick, rules, starts, mark, shift)
    return found


def _single_law(objective: LifeObjective, rules: Rules) -> tuple[Ranking, Candidates]:
    """The one optimum of a Weibull law without a threshold."""
    lives = objective.lives
    points = np.nan_to_num(weibull_points(lives.log_life, lives.failures, lives.count))
    points = np.clip(points, *rules.bounds(objective.family, lives))
    start = points, np.arange(len(lives))
    if rules.method == "likelihood" and not lives.inspected.any():  # already optimal
        values = np.where(lives.estimable, objective(*start), -np.inf)
        return Ranking(points[:, None], values[:, None]), start
    return polish(objective, rules, *start, np.full(len(lives), -np.inf)), start


def scores(found: dict[Family, Ranking], lives: Lives, rules: Rules) -> Floats:
    """The best value of each law, (laws, samples), made comparable; the simpler wins a tie."""
    by_chance = origin_log_likelihood(lives) if lives.origin.any() else 0
    margin = 1e-6 if rules.method == "likelihood" else 1e-9
    rows = []
    for family, ranking in found.items():
        origins = by_chance if family.single else 0
        rows.append(ranking.values[:, 0] + origins - margin * len(family.names))
    return np.array(rows)


def origin_log_likelihood(lives: Lives) -> Floats:
    """What a single law must add to explain the known origins too: they fall by chance."""
    counts = np.array([(lives.count * (lives.origin == j)).sum(axis=1) for j in (1, 2)])
    return np.asarray(xlogy(counts, counts / np.maximum(counts.sum(axis=0), 1)).sum(axis=0))


def _starts(
    objective: LifeObjective, rules: Rules, nested: dict[Family, Candidates], racing: bool
) -> Candidates:
    """Starts from windows of the lives, and from the candidates of the nested laws."""
    family = objective.family
    if family.thresholds:
        simpler = replace(objective, family=family.without_thresholds)
        points, sample = _best_few(simpler, *nested[simpler.family], most=6)
        if family.has_fraction:  # a gap between lives suits a threshold, but no law without one
            splits = window_starts(simpler, rules.max_shape, splits_only=True)
            points, sample = joined((points, sample), _best_few(simpler, *splits, most=2))
        caused = shares(simpler.family, points, objective.lives.rows_for(sample))
        starts = threshold_starts(objective, points, sample, caused)
    else:
        starts = window_starts(objective, rules.max_shape)
    if family.kind == "partial":  # either mechanism of the concurrent law may be partly absent
        concurrent = replace(family, kind="concurrent")
        points, sample = nested[concurrent]
        # A race leaves them crowded round a few optima. With thresholds, any of them may count.
        if racing and not family.thresholds:
            simpler = replace(objective, family=concurrent)
            points, sample = _best_few(simpler, points, sample, most=6)
        for numbered in (points, concurrent.exchanged(points)):
            starts = joined(starts, (np.insert(numbered, 0, 1.5, axis=1), sample))
    return starts


def _best_few(objective: LifeObjective, points: Floats, sample: Rows, most: int) -> Candidates:
    rows = distinct_optima(points, objective(points, sample), sample, apart=0.3)
    rows = rows[rank(sample[rows]) < most]
    return points[rows], sample[rows]
