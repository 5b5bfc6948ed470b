"""Every defect of a scan, with its size in whichever measure the scanner's software gives."""

import re
from dataclasses import replace
from typing import Unpack

import numpy as np

from hcfrep.arrays import Floats, require_one
from hcfrep.errors import InputError
from hcfrep.io.specimens import roles
from hcfrep.io.specimens.conditions import check_conditions
from hcfrep.io.specimens.docstrings import with_shared_arguments
from hcfrep.io.specimens.groups import check_groups
from hcfrep.io.specimens.outcomes.counts import read_counts
from hcfrep.io.specimens.result import Specimens, one_row_each
from hcfrep.io.specimens.sizes import find_size, is_length, read_sizes
from hcfrep.io.table import (
    ReadOptions,
    Source,
    Table,
    column_option,
    read_table,
    rows_option,
    unit_option,
    words,
)
from hcfrep.models.spheres import sqrt_area_of_diameter, sqrt_area_of_volume

# From the measure that is nearest to √area to the farthest.
_MEASURES = ("size_um", "area_um2", "diameter_um", "volume_um3", "radius_um")
_VOXELS = re.compile(r"voxels?|vox|vx|pixels?|px")
_COORDINATE = re.compile(r"(?:(?:bary)?cent(?:er|re|roid)|pos(?:ition)?)? ?([xyz])m?")
# A sphere's surface is 4 times its shadow, and any other shape's is more.
_SURFACE_OVER_SHADOW = 3


@with_shared_arguments
def read_scan(
    source: Source, scanned_volume_mm3: float, *, pool: bool = False, **options: Unpack[ReadOptions]
) -> Specimens:
    """Read every defect of a scan for ``fit_scan``, as √area in µm.

    The first of these columns is used: ``size_um``, which is √area; ``area_um2``, the projected
    area; ``diameter_um`` and ``volume_um3``, each as of a sphere; ``radius_um``, likewise; and a
    length, as it stands.

    Parameters
    ----------
    {source}
    scanned_volume_mm3
        The volume of metal that was scanned, in mm³. It is checked against any positions.
    {options}

    Returns
    -------
    Specimens
        ``data`` holds ``size_um`` and ``scanned_volume_mm3``.

    {raises}

    Examples
    --------
    >>> from hcfrep import example_path
    >>> read_scan(example_path("scan.csv"), 8000).unit
    'µm'
    """
    scanned = require_one("scanned_volume_mm3", scanned_volume_mm3, above=0)
    table = read_table(source, roles.SCAN, **options)
    role = _find_measure(table)
    if _in_voxels(table, role):
        raise _uncalibrated(table, table.header(role))
    table.leave_out(table.missing(role), "no size is given", warn=True)
    table.refuse(role, table.numbers(role) < 0, "is below 0. Correct it or remove the row.")
    table.leave_out(table.numbers(role) == 0, "the size is 0, or rounds to it", warn=True)
    if not len(table):
        raise table.error(f"column {table.header(role)!r} holds no size above 0. Choose another.")
    _question_total(table, role)
    size = _sqrt_area(table, role)
    check_conditions(table, pool)
    check_groups(table, pool, np.log(size), np.ones(len(table), dtype=bool), ask=False)
    _check_extent(table, scanned)
    columns = {"size_um": size, "line": table.rows}
    if "count" in table:
        columns["count"] = _counts(table, size)
    data = one_row_each(table, columns)
    lines = data.pop("line")
    return Specimens(data | {"scanned_volume_mm3": scanned}, table.reading(), lines, "µm", "µm")


def _find_measure(table: Table) -> str:
    named = [role for role in _MEASURES if role in table and table.chosen(role)]
    found = named or [role for role in _MEASURES if role in table or role in table.rivals]
    if not named and "size_um" in table and is_length(table, "size_um"):
        found.append(found.pop(0))
    if not named and "area_um2" in found and _is_surface(table):
        table.notes.append(
            f"{table.header('area_um2')!r} is too large for a projected area, and is taken to be "
            "the area of each defect's surface."
        )
        found.remove("area_um2")
    if not found:
        if header := next(filter(_names_voxels, table.grid.headers), None):
            raise _uncalibrated(table, header)
        others = ", ".join(map(column_option, _MEASURES[1:-1]))
        table.require("size_um", f" for √area, or give one of {others}")
    role = found[0]
    table.require(role)
    if role == "area_um2":
        table.positions.pop("size_um", None)
    return find_size(table) if role in ("size_um", "area_um2") else role


def _names_voxels(header: str) -> bool:
    return any(_VOXELS.fullmatch(word) for word in words(header))


def _in_voxels(table: Table, role: str) -> bool:
    """Whether a column speaks of voxels or pixels, and nothing gives it a true unit."""
    header = table.header(role)
    measure = table.roles[role]
    given = role in (table.options.get("units") or {})
    return _names_voxels(header) and not given and not measure.takes(measure.parse(header).unit)


def _uncalibrated(table: Table, header: str) -> InputError:
    return table.error(
        f"column {header!r} counts voxels or pixels, whose size is not known. Multiply it by the "
        "volume, area or edge of one, and head it with its measure and unit, such as "
        "'Volume [mm3]'. If another column holds the sizes, head that one so."
    )


def _question_total(table: Table, role: str) -> None:
    """A spreadsheet's sum under the sizes would pass for the largest defect."""
    values = table.numbers(role)
    line = int(table.rows[-1])
    is_sum = len(values) > 3 and np.isclose(values[-1], values[:-1].sum(), rtol=5e-3, atol=0)
    if is_sum and not table.kept(line):
        raise table.error(
            f"line {line} holds the sum of column {table.header(role)!r}. If it is a total, give "
            f"{rows_option('skip', [line])}; if it is a defect, {rows_option('keep', [line])}."
        )


def _is_surface(table: Table) -> bool:
    if "area_um2" not in table or "volume_um3" not in table or _in_voxels(table, "volume_um3"):
        return False
    if "projected" in words(table.header("area_um2")):  # flat defects do cast such shadows
        return False
    used = dict(table.used)
    area = table.numbers("area_um2", gaps=True)
    shadow = sqrt_area_of_volume(_volumes(table)) ** 2
    table.used = used
    known = (area > 0) & (shadow > 0)
    return bool(known.any() and np.median(area[known] / shadow[known]) > _SURFACE_OVER_SHADOW)


def _volumes(table: Table) -> Floats:
    volume = table.numbers("volume_um3", gaps=True)
    if "volume_um3" in table.assumed_units:
        raise table.error(
            f"column {table.header('volume_um3')!r} states no unit. Put it in the header, or give "
            f"{unit_option('volume_um3', 'mm3')} or another. Voxels must be converted first."
        )
    return volume


def _sqrt_area(table: Table, role: str) -> Floats:
    if role == "diameter_um":
        table.notes.append("The size is √area of a circle of that diameter: 0.886 times it.")
        return sqrt_area_of_diameter(read_sizes(table, role))
    if role == "radius_um":
        table.notes.append("The size is √area of a circle of that radius: 1.772 times it.")
        return sqrt_area_of_diameter(2 * read_sizes(table, role))
    if role == "volume_um3":
        table.notes.append(
            "The size is √area of a sphere of that volume: 1.100 times its cube root. A flat or "
            "branched defect casts a larger shadow, so prefer a projected area."
        )
        return sqrt_area_of_volume(_volumes(table))
    if role == "size_um" and not is_length(table, role):
        table.notes.append("The size is taken to be √area.")
    return read_sizes(table, role)


def _counts(table: Table, size: Floats) -> Floats:
    """The defects of each row, if the rows are classes of size."""
    counts = read_counts(table, "count")
    if not table.chosen("count") and counts.max() > 1 and _rises_with(counts, size):
        raise table.error(
            f"column {table.header('count')!r} grows with the size, as a number of voxels does. If "
            f"it is one, give {column_option('count', '')}; if it counts the defects of each size, "
            f"{column_option('count', table.header('count'))}."
        )
    return counts


def _rises_with(counts: Floats, size: Floats) -> bool:
    larger = size > np.median(size)
    return bool(larger.any() and counts[larger].mean() > counts[~larger].mean())


def _check_extent(table: Table, scanned_volume_mm3: float) -> None:
    """Warn if the defects' positions fill too little of the volume in which they are to lie."""
    spans_mm = {}
    for k in table.free_columns():
        header = replace(roles.SIZE, fillers="x|y|z").parse(table.grid.headers[k])
        axis = _COORDINATE.fullmatch(" ".join(header.name))
        if axis and header.unit and roles.SIZE.takes(header.unit):
            positions = table.levels(k)
            if positions is not None:
                span = np.nanmax(positions) - np.nanmin(positions)
                spans_mm[axis[1]] = span * header.unit.factor / 1000
    box_mm3 = float(np.prod(list(spans_mm.values())))
    if len(spans_mm) == 3 and 0 < box_mm3 < scanned_volume_mm3 / 2:
        table.warnings.append(
            f"All the defects lie in a box of {box_mm3:.3g} mm³, but the scanned volume is given "
            f"as {scanned_volume_mm3:g} mm³. Check that volume. If the defects do cluster, the "
            "density where they lie is higher than the one fitted."
        )
