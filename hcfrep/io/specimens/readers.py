"""A reader for each kind of fatigue test."""

import warnings
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from hcfrep.arrays import Floats
from hcfrep.errors import RangeWarning
from hcfrep.io.specimens import roles
from hcfrep.io.specimens.conditions import check_conditions
from hcfrep.io.specimens.docstrings import with_shared_arguments
from hcfrep.io.specimens.groups import check_groups, residuals
from hcfrep.io.specimens.layouts import rearrange
from hcfrep.io.specimens.outcomes.at_a_limit import outcomes_at_a_limit
from hcfrep.io.specimens.outcomes.legend import Legend
from hcfrep.io.specimens.outcomes.lives import (
    apply_lives,
    interval_ends,
    leave_out_lifeless,
    read_life,
    runout_limit,
)
from hcfrep.io.specimens.outcomes.stated import read_outcomes
from hcfrep.io.specimens.outcomes.suspects import check_letters, check_marks, warn_of_remarks
from hcfrep.io.specimens.outcomes.tally import Outcomes
from hcfrep.io.specimens.outcomes.words import parse_meanings
from hcfrep.io.specimens.particles import keep_maxima
from hcfrep.io.specimens.result import Specimens, as_specimens, one_row_each
from hcfrep.io.specimens.sizes import find_size, read_sizes
from hcfrep.io.specimens.steps import last_survived
from hcfrep.io.specimens.stresses import amplitudes
from hcfrep.io.table import ReadOptions, Source, Table, column_option, read_table


@with_shared_arguments
def read_lives(
    source: Source,
    *,
    runout_at: float | None = None,
    outcomes: Mapping[str, str] | None = None,
    pool: bool = False,
    **options: Unpack[ReadOptions],
) -> Specimens:
    """Read ``cycles`` for ``fit_life``, with any ``failed``, ``count``, ``mode`` and ``cycles_to``.

    Multiples of cycles become cycles; hours, kilometres and revolutions stay as they are.

    Parameters
    ----------
    {source}
    runout_at
        Lives that reach this one, in the converted unit, are run-outs at it. Infinity says that
        every specimen failed.
    {outcomes}
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``cycles`` and ``failed``, and any ``count``, ``mode`` and ``cycles_to``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> read_lives(example_path("lives.csv")).unit
    'cycles'
    """
    legend = Legend(parse_meanings(outcomes))
    limit = runout_limit(runout_at)
    lives = (roles.CYCLES, roles.CYCLES_TO, roles.RUNOUT_CYCLES)
    wanted = (*lives, *roles.OUTCOMES, roles.MODE, roles.LEVEL, *roles.LOADING)
    table = read_table(source, wanted, reshape=rearrange, **options)
    leave_out_lifeless(table, legend)
    results = read_outcomes(table, legend)
    check_conditions(table, pool)
    life = read_life(table, results, limit, gaps=True)
    failed_before = table.bounds("cycles") == "<"
    upper = np.where(failed_before, life, np.nan)
    life = np.where(failed_before, 0, np.nan_to_num(life))
    if "cycles_to" in table:
        upper, results = interval_ends(table, life, upper, results, legend, limit is not None)
    valid = (life > 0) | ((life == 0) & (upper > 0))
    table.refuse("cycles", ~valid, "is not a life above 0. Correct it or remove the row.")
    results = apply_lives(table, results, legend, life, limit)
    check_groups(table, pool, _log(life), results.failures > 0)
    warn_of_remarks(table, results, legend, of_tests=True)
    columns: dict[str, Any] = {"cycles": np.minimum(life, limit or np.inf), "cycles_to": upper}
    if "mode" in table:
        position = table.positions["mode"]
        table.used[position] = ", and ".join(filter(None, ["mode", table.used.get(position)]))
        columns["mode"] = table.labels("mode")
    data = results.stack(**columns, line=table.rows)
    upper = np.where(data["failed"], data.pop("cycles_to"), np.nan)
    if not np.isnan(upper).all():
        data["cycles_to"] = upper
    n_exact = np.sum(data.get("count", 1) * data["failed"] * np.isnan(upper))
    return as_specimens(table, data, "cycles", n_exact)


@with_shared_arguments
def read_staircase(
    source: Source,
    *,
    runout_at: float | None = None,
    outcomes: Mapping[str, str] | None = None,
    stress_is: str | None = None,
    ratio: float | None = None,
    pool: bool = False,
    **options: Unpack[ReadOptions],
) -> Specimens:
    """Read tests for ``fit_staircase``: ``stress_MPa``, and ``failed`` or ``cycles``.

    Stresses become amplitudes in MPa; a force stays in its own unit.

    Parameters
    ----------
    {source}
    runout_at
        The life, in cycles, at which a specimen counts as a run-out even if it failed later.
    {outcomes}
    {stress}
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``stress_mpa`` and ``failed``, and any ``count``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> list(read_staircase(example_path("staircase.csv")).data)
    ['stress_mpa', 'failed']
    """
    legend = Legend(parse_meanings(outcomes))
    wanted = (roles.LEVEL, roles.RUNOUT_LEVEL, *roles.OUTCOMES, roles.CYCLES, *roles.LOADING)
    table = read_table(source, wanted, reshape=rearrange, **options)
    table.require("stress_MPa")
    table.leave_out(table.missing("stress_MPa"), "no stress is given", warn=True)
    results = outcomes_at_a_limit(table, legend, runout_at)
    stress = amplitudes(table, "stress_MPa", stress_is, ratio, marks=True)
    results = check_marks(table, results, legend, None)
    _check_strengths(table, results, stress)
    _warn_of_finite_lives(table, results, stress)
    check_conditions(table, pool, stress)
    check_groups(table, pool, stress, np.ones(len(table), dtype=bool), results.failures > 0)
    warn_of_remarks(table, results, legend, of_tests=True)
    data = results.stack(stress_mpa=stress, line=table.rows)
    return as_specimens(table, data, "stress_MPa", 0, ratio)


@with_shared_arguments
def read_defects(
    source: Source, *, pool: bool = False, **options: Unpack[ReadOptions]
) -> Specimens:
    """Read the largest defect of each inspection for ``fit_defects``: ``size_um``, as √area in µm.

    A column of areas is converted to √area. A list of particles by image, as ImageJ writes it,
    gives the largest particle of each image.

    Parameters
    ----------
    {source}
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``size_um``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> read_defects(example_path("defects.csv")).unit
    'µm'
    """
    legend = Legend({})
    table = read_table(source, (roles.SIZE, roles.AREA, roles.COUNT, roles.IMAGE), **options)
    role = find_size(table)
    table.leave_out(table.missing(role), "no size is given", warn=True)
    size = read_sizes(table, role)
    table.refuse(role, size <= 0, "is not a size above 0. Correct it or remove the row.")
    check_conditions(table, pool)
    size = size[keep_maxima(table, size)]
    results = read_outcomes(table, legend, search=False)
    check_groups(table, pool, np.log(size), results.failures > 0)
    warn_of_remarks(table, results, legend, of_tests=False)
    data = one_row_each(table, results.stack(size_um=size, line=table.rows))
    del data["failed"]
    return as_specimens(table, data, role, len(data["size_um"]))


@with_shared_arguments
def read_kitagawa(
    source: Source,
    *,
    runout_at: float | None = None,
    outcomes: Mapping[str, str] | None = None,
    stress_is: str | None = None,
    ratio: float | None = None,
    pool: bool = False,
    **options: Unpack[ReadOptions],
) -> Specimens:
    """Read specimens for ``fit_kitagawa``: ``size_um``, and a strength or the test that bounds it.

    That is ``strength_MPa``; or ``stress_MPa`` with ``failed``; or a step test, as ``stress_MPa``
    with ``survived_MPa``, or as ``first_MPa``, ``last_MPa`` and the number of equal ``steps``.
    With ``cycles_in_last_step`` and ``cycles_per_step``, a specimen that broke in its first step
    has a lower bound too. An empty size means no defect.

    Parameters
    ----------
    {source}
    runout_at
        The life, in cycles, at which a specimen counts as a run-out even if it failed later.
    {outcomes}
    {stress}
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``size_um``, and either ``strength_mpa`` or ``stress_mpa`` with ``failed``
        and any ``survived_mpa``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> read_kitagawa(example_path("kitagawa.csv")).unit
    'MPa'
    """
    legend = Legend(parse_meanings(outcomes))
    wanted = (
        roles.SIZE,
        roles.AREA,
        roles.STRENGTH,
        roles.STRESS,
        *roles.STEP_TEST,
        *roles.OUTCOMES,
    )
    table = read_table(source, (*wanted, roles.CYCLES, *roles.LOADING), **options)
    size_role = find_size(table)
    found = [role for role in ("strength_MPa", "stress_MPa", "last_MPa") if role in table]
    if not found:
        table.require("strength_MPa", ", or give stress_MPa with failed")
    role = next(filter(table.chosen, found), found[0])
    table.leave_out(table.missing(role), "no stress is given", warn=True)
    stepped = role != "strength_MPa" and ("survived_MPa" in table or "first_MPa" in table)
    if role == "strength_MPa" or stepped:
        results = read_outcomes(table, legend, search=False)
    else:
        strengths = column_option("strength_MPa", table.header(role))
        also = f"; if these are strengths, {strengths}"
        results = outcomes_at_a_limit(table, legend, runout_at, also)
    stress = amplitudes(table, role, stress_is, ratio)
    check_conditions(table, pool, stress)
    size = read_sizes(table, size_role)
    if (blank := np.isnan(size)).any():
        table.warn_of(blank, "no size is given, which is read as no defect")
    has_defect = size > 0
    scatter = residuals(_log(size), np.log(stress), has_defect)
    check_groups(table, pool, scatter, has_defect, ask=False)
    warn_of_remarks(table, results, legend, of_tests=role != "strength_MPa")
    columns = {"size_um": np.nan_to_num(size), "stress_mpa": stress}
    if stepped:
        columns["survived_mpa"] = last_survived(table, stress, stress_is, ratio)
    data = one_row_each(table, results.stack(**columns, line=table.rows))
    if role != "strength_MPa":
        return as_specimens(table, data, role, 0, ratio)
    if not data.pop("failed").all():
        raise table.error(
            "a run-out has no measured strength. For stresses with outcomes, give "
            f"{column_option('stress_MPa', table.header(role))}."
        )
    data["strength_mpa"] = data.pop("stress_mpa")
    return as_specimens(table, data, role, len(data["size_um"]), ratio)


@with_shared_arguments
def read_heating(
    source: Source,
    *,
    stress_is: str | None = None,
    ratio: float | None = None,
    pool: bool = False,
    **options: Unpack[ReadOptions],
) -> Specimens:
    """Read a self-heating test for ``fit_self_heating``: ``stress_MPa`` and ``temperature_rise_K``.

    Parameters
    ----------
    {source}
    {stress}
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``stress_mpa`` and ``temperature_rise_k``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> list(read_heating(example_path("selfheating.csv")).data)
    ['stress_mpa', 'temperature_rise_k']
    """
    table = read_table(source, (roles.TEST_STRESS, roles.RISE, *roles.LOADING), **options)
    table.require("stress_MPa")
    table.require("temperature_rise_K", "; it is the rise, not the temperature itself")
    absent = table.missing("stress_MPa") | table.missing("temperature_rise_K")
    table.leave_out(absent, "no stress or no temperature rise is given", warn=True)
    table.leave_out(table.numbers("stress_MPa") == 0, "no load")
    stress = amplitudes(table, "stress_MPa", stress_is, ratio)
    check_conditions(table, pool, stress)
    legend = Legend({})
    warn_of_remarks(table, read_outcomes(table, legend, search=False), legend, of_tests=False)
    rise = table.numbers("temperature_rise_K")
    data = {"stress_mpa": stress, "temperature_rise_k": rise, "line": table.rows}
    return as_specimens(table, data, "temperature_rise_K", len(table), ratio)


@with_shared_arguments
def read_sn(
    source: Source,
    *,
    runout_at: float | None = None,
    outcomes: Mapping[str, str] | None = None,
    stress_is: str | None = None,
    ratio: float | None = None,
    keep_runouts: bool = False,
    pool: bool = False,
    **options: Unpack[ReadOptions],
) -> Specimens:
    """Read S-N tests: ``stress_MPa``, ``cycles`` and any outcomes.

    The file may also have a column of lives for each stress, or a row of them.

    Parameters
    ----------
    {source}
    runout_at
        The life, in cycles, at which a specimen counts as a run-out even if it failed later.
    {outcomes}
    {stress}
    keep_runouts
        Whether to return the run-outs too. Otherwise they are left out with a warning, and the
        lives must be in cycles.
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``stress_mpa`` and ``cycles`` and, with ``keep_runouts``, ``failed``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> list(read_sn(example_path("selfheating_lives.csv")).data)
    ['stress_mpa', 'cycles']
    """
    legend = Legend(parse_meanings(outcomes))
    limit = runout_limit(runout_at)
    wanted = (roles.CYCLES, roles.RUNOUT_CYCLES, roles.TEST_STRESS, *roles.OUTCOMES, *roles.LOADING)
    table = read_table(source, wanted, reshape=rearrange, **options)
    leave_out_lifeless(table, legend)
    results = read_outcomes(table, legend)
    life = read_life(table, results, limit, gaps=False)
    if table.unit("cycles") != "cycles" and not keep_runouts:
        raise table.error(f"the lives are in {table.unit('cycles')}. Give them in cycles.")
    table.refuse("cycles", life <= 0, "is not a life above 0. Correct it or remove the row.")
    table.refuse("cycles", table.bounds("cycles") == "<", "is no exact life. Give one.")
    stress = amplitudes(table, "stress_MPa", stress_is, ratio)
    check_conditions(table, pool, stress)
    results = apply_lives(table, results, legend, life, limit)
    broke = results.failures > 0
    check_groups(table, pool, residuals(np.log(stress), np.log(life), broke), broke, ask=False)
    warn_of_remarks(table, results, legend, of_tests=True)
    life = np.minimum(life, limit or np.inf)
    data = one_row_each(table, results.stack(stress_mpa=stress, cycles=life, line=table.rows))
    if keep_runouts:
        return as_specimens(table, data, "cycles", data["failed"].sum(), ratio)
    failed = data.pop("failed")
    if not failed.all() and failed.any():
        message = (
            f"{table.name}: the run-outs are left out ({np.sum(~failed):,} of {len(failed):,}). "
            "For fit_sn, which needs them, give keep_runouts=True."
        )
        warnings.warn(message, RangeWarning, stacklevel=2)
    table.leave_out(~broke, "a run-out")
    failures = {name: column[failed] for name, column in data.items()}
    return as_specimens(table, failures, "cycles", 0, ratio)


def _check_strengths(table: Table, results: Outcomes, stress: Floats) -> None:
    """Failures lie at the higher stresses, unless their letters were taken the wrong way round."""
    failed = stress[results.failures > 0]
    ran_out = stress[results.runouts > 0]
    if min(len(failed), len(ran_out)) > 1:
        check_letters(table, results, is_reversed=failed.mean() < ran_out.mean())


def _warn_of_finite_lives(table: Table, results: Outcomes, stress: Floats) -> None:
    all_failed = np.unique(stress[stress > stress[results.runouts > 0].max(initial=0)])
    if "cycles" in table and len(all_failed) > 1:
        table.warnings.append(
            f"Every specimen failed at the {len(all_failed)} highest stresses, and their lives are "
            "not used here. To fit them too, run hcfrep sn (in Python, fit_sn)."
        )


def _log(values: Floats) -> Floats:
    """The logarithms; NaN for 0."""
    return np.log(np.where(values > 0, values, np.nan))
