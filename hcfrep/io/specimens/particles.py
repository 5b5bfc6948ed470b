"""A list of every particle is not a list of maxima: take the largest of each image, or ask."""

import re

import numpy as np
import pandas as pd

from hcfrep.arrays import Floats
from hcfrep.io.specimens.bookkeeping import is_bookkeeping, is_condition
from hcfrep.io.table import Mask, Table, column_option, option, phrase

_IMAGE = re.compile(
    r"(image|slice|field|frame|picture|photo|micrograph|file ?(name)?|bild|label)( (no|id|n\w+))?"
)
_FILE_NAME = re.compile(r".+\.(tiff?|png|jpe?g|bmp|gif|czi|dm3|lif|nd2)\b.*", re.IGNORECASE)
_OUTLINE = re.compile(r":\d{3,}-\d{3,}(-\d{3,})?")  # ImageJ adds the name of each particle's ROI
_OF_A_SCAN = re.compile(r"(centroid |cent(er|re) |position )?([xy])m?( \w+)?")
_OF_IMAGEJ = {"perim", "circ", "feret", "solidity", "round", "ar", "intden"}
_MANY = 100  # more fields than this are seldom inspected
_EACH_A_MAXIMUM = (
    f"if each row is the largest defect of its own field, {column_option('image', '')}"
)


def keep_maxima(table: Table, size: Floats) -> Mask:
    """Leave out all but the largest particle of each image. Returns the rows that are kept."""
    everything = np.ones(len(table), dtype=bool)
    if table.chosen("image") and "image" not in table:
        return everything
    columns, images = _images(table)
    if not columns:
        _check_one_scan(table)
        return everything
    if images.max() == 0:
        raise table.error(
            f"all {len(table):,} rows come from one image, so they are its particles and not the "
            f"maxima of fields. List several images or, {_EACH_A_MAXIMUM}."
        )
    largest = np.zeros_like(everything)
    largest[pd.Series(size).groupby(images).idxmax().to_numpy()] = True
    table.used |= dict.fromkeys(columns, "the image of each particle")
    if not largest.all():
        text = f"Only the largest particle of each of the {largest.sum():,} images is used"
        if table.chosen("image"):
            table.notes.append(f"{text}.")
        else:
            table.warnings.append(f"{text}; {_EACH_A_MAXIMUM}.")
    table.leave_out(~largest, "not the largest particle of its image")
    return largest


def _images(table: Table) -> tuple[list[int], np.ndarray]:
    """The columns that name the image of each row, and a number for each row's image."""
    headers = table.grid.headers
    if "image" in table:
        columns = [table.positions["image"]]
    else:
        first_row = table.grid.cells.iloc[0]
        columns = [k for k in table.free_columns() if _FILE_NAME.fullmatch(str(first_row[k]))]
    if columns:
        slices = [k for k in table.free_columns() if phrase(headers[k]) in ("slice", "frame")]
        keys = pd.DataFrame({k: _names(table, k) for k in columns + slices})
        return columns + slices, keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    for k in table.free_columns():
        column = table.grid.cells[k]
        if (
            2 * column.nunique() <= len(column)
            and k not in table.used
            and not is_condition(table, k)
        ):
            names = _names(table, k)
            runs = np.cumsum(names != np.roll(names, 1)) - 1
            if _groups_particles(table, k, names, runs):
                return [k], runs
    return [], np.array([])


def _names(table: Table, position: int) -> np.ndarray:
    codes, texts = pd.factorize(table.texts(position))
    return np.array([_OUTLINE.sub("", text) for text in texts], dtype=object)[codes]


def _groups_particles(table: Table, position: int, names: np.ndarray, runs: np.ndarray) -> bool:
    """Whether a column's runs of equal cells are images. It raises a question if they may be."""
    sizes = pd.Series(names).value_counts().to_numpy()
    if len(sizes) < 2 or "" in names:
        return False
    lengths = np.bincount(runs - runs.min())
    uneven = np.ptp(lengths) > 1 and lengths.mean() >= 3
    if _IMAGE.fullmatch(phrase(table.grid.headers[position])):
        if uneven and phrase(table.grid.headers[position]) != "label":
            return True
        by_plan = np.ptp(sizes) <= 1 and lengths.mean() < 2  # the same fields on each section
        possible = sizes.mean() >= 2 and len(sizes) > 2 and not by_plan
    else:
        fewest = 4 if uneven or len(sizes) >= 8 else 8  # a plan may have a few fields a section
        in_runs = len(lengths) == len(sizes) > 3 and lengths.mean() >= fewest
        possible = in_runs and not is_bookkeeping(table, position)
    if possible:
        name = table.name_of(position)
        raise table.error(
            f"column {name!r} has several rows for each of its {len(sizes):,} values. If they are "
            f"all the particles of an image, give {column_option('image', name)}; "
            f"{_EACH_A_MAXIMUM}."
        )
    return False


def _check_one_scan(table: Table) -> None:
    """Many defects, each with its position or its shape, are those of one image or scan."""
    headers = [phrase(header) for header in table.grid.headers]
    axes = {found[3] for header in headers if (found := _OF_A_SCAN.fullmatch(header))}
    of_imagej = not headers[0] and (bool(_OF_IMAGEJ & set(headers)) or "area_um2" in table)
    if len(table) >= _MANY and (len(axes) == 2 or of_imagej):
        raise table.error(
            f"its {len(table):,} rows seem to be every defect of an image or a scan, but the fit "
            "needs the largest defect of each of several equal fields. For a scan, give "
            f"{option('--scanned-volume MM3', 'read_scan')}. For a section, name the column that "
            f"tells the field with {column_option('image')} or, {_EACH_A_MAXIMUM}."
        )
