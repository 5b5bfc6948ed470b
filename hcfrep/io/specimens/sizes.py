"""Defect sizes as √area in µm, from a column of lengths or of areas."""

import re

import numpy as np

from hcfrep.arrays import Floats
from hcfrep.io.specimens.roles import AREA, LENGTHS
from hcfrep.io.table import Table, find_unit, unit_option, words

_LARGEST_UM = 1e4  # a median above this has lost the µ of its unit


def find_size(table: Table) -> str:
    """The role that holds the sizes. An area is preferred to a diameter or a length."""
    if "area_um2" not in table and "size_um" in table and _is_given_as_area(table):
        table.positions["area_um2"] = table.positions.pop("size_um")
    has_size = "size_um" in table and (table.chosen("size_um") or not is_length(table, "size_um"))
    use_area = "area_um2" in table and (table.chosen("area_um2") or not has_size)
    role = "area_um2" if use_area else "size_um"
    table.require(role)
    header = table.header(role)
    parsed = table.roles[role].parse(header)
    given = role in (table.options.get("units") or {}) or table.chosen(role)
    settled = table.roles[role].takes(parsed.unit) or given or {"sqrt", "root"} & set(parsed.name)
    if "area" in parsed.name and not settled:
        raise table.error(
            f"column {header!r} may hold an area or its square root. For an area give "
            f"{unit_option('area_um2', 'um2')}, or its other unit (pixels must be calibrated); "
            f"for √area, {unit_option('size_um', 'um')}."
        )
    return role


def _is_given_as_area(table: Table) -> bool:
    units = dict(table.options.get("units") or {})
    if AREA.takes(find_unit(units.get("size_um", ""))):
        units["area_um2"] = units.pop("size_um")
        table.options["units"] = units
    header = table.header("size_um") if "size_um" not in table.rivals else ""
    return "area_um2" in units or AREA.takes(AREA.parse(header).unit)


def is_length(table: Table, role: str) -> bool:
    header = table.grid.headers[table.positions[role]]
    return any(re.fullmatch(LENGTHS, word) for word in words(header))


def read_sizes(table: Table, role: str) -> Floats:
    size = table.numbers(role, gaps=True)
    table.refuse(role, size < 0, "is below 0. Correct it or remove the row.")
    if role == "area_um2":
        table.notes.append("The size is the square root of the area.")
        size = np.sqrt(size)
    elif role == "size_um" and is_length(table, role):
        table.notes.append("The size is used as it stands; formulas for strength expect √area.")
    typical = np.median(size[size > 0]) if (size > 0).any() else 0
    if typical > _LARGEST_UM and role not in (table.options.get("units") or {}):
        raise table.error(
            f"column {table.header(role)!r} gives defects of {typical / 1e3:,.0f} mm. If a µ was "
            f"lost, give {unit_option(role, 'um2' if role == 'area_um2' else 'um')}; if not, "
            f"{unit_option(role, table.units[role].label)}."
        )
    return size
