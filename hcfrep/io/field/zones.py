"""The zones of a part: from a name for each element, or from the element sets of an input deck."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hcfrep.arrays import Indices
from hcfrep.errors import InputError
from hcfrep.io.table import as_utf8, load

#: For the name of each zone, the positions of its elements.
Zones = dict[str, Indices]

ZONE_WORDS = "zone|zones|region|elset"
DECK_SUFFIXES = (".inp", ".nam")
MOST_ZONES = 200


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
    return {_title(name, source): np.flatnonzero(codes == k) for k, name in enumerate(distinct)}


def _title(name: Any, source: str) -> str:
    if isinstance(name, str):
        return name or "(no zone)"
    return "(no zone)" if np.isnan(name) else f"{source} {name:.15g}"


def read_element_sets(path: Path, labels: pd.Index | None) -> Zones:
    """The sets of a CalculiX or Abaqus deck that hold any of the labelled elements."""
    if labels is None:
        raise InputError(f"The sets of {path} need element numbers. Add a column named element.")
    if "part" in labels.names and labels.get_level_values("part").nunique() > 1:
        raise InputError(
            f"The sets of {path} cannot be matched to a table of several parts. Give the table a "
            "column named zone."
        )
    numbers = labels.get_level_values("element")
    sets: dict[str, list[NDArray[np.bool_]]] = {}
    spellings: dict[str, str] = {}  # the solvers ignore case; a name is shown as it first stands
    for keyword, options, lines in _cards(path):
        if keyword in ("ELSET", "ELEMENT") and "ELSET" in options:
            try:
                members = _members(keyword, options, lines, numbers, sets)
            except (ValueError, KeyError, OverflowError) as error:
                raise InputError(
                    f"{path}: the set {options['ELSET']!r:.80} cannot be read ({error!s:.80}). "
                    "Give the deck that was solved."
                ) from None
            name = options["ELSET"].upper()
            spellings.setdefault(name, options["ELSET"])
            sets.setdefault(name, []).extend(members)
    held = {spellings[name]: np.any(members, axis=0) for name, members in sets.items()}
    zones = {name: np.flatnonzero(mask) for name, mask in held.items() if mask.any()}
    if not 0 < len(zones) <= MOST_ZONES:
        raise InputError(
            f"{path} has {len(zones):,} element sets among these elements. Give the deck that was "
            f"solved, or a file with 1 to {MOST_ZONES} *ELSET cards."
        )
    return zones


def _members(
    keyword: str,
    options: dict[str, str],
    lines: list[str],
    numbers: pd.Index,
    sets: dict[str, list[NDArray[np.bool_]]],
) -> list[NDArray[np.bool_]]:
    """Masks whose union is the elements of one card."""
    rows = [re.findall(r"[^,\s]+", line) for line in lines]
    if keyword == "ELEMENT":
        return [numbers.isin(_element_numbers(options.get("TYPE", "").upper(), rows))]
    if "GENERATE" in options:
        given = numbers.to_numpy(int)
        masks = []
        for first, last, *step in ([int(word) for word in row] for row in rows):
            on_step = (given - first) % max([*step, 1]) == 0
            masks.append((given >= first) & (given <= last) & on_step)
        return masks
    words = [word for row in rows for word in row]
    nested = [mask for word in words if not word.isdigit() for mask in sets[word]]
    return [numbers.isin([int(word) for word in words if word.isdigit()]), *nested]


def _element_numbers(kind: str, rows: list[list[str]]) -> list[int]:
    """The first number of each element. The nodes of a large solid run over several lines."""
    if solid := re.match(r"C3D(\d+)", kind):
        words = [word for row in rows for word in row]
        return [int(word) for word in words[:: int(solid[1]) + 1]]
    return [int(row[0]) for row in rows if row]


def _cards(path: Path) -> Iterator[tuple[str, dict[str, str], list[str]]]:
    """Each keyword with its options and its lines of data. All but values are in capitals."""
    card: tuple[str, dict[str, str], list[str]] = ("", {}, [])
    for line in _lines(path, ()):
        if line.startswith("*"):
            yield card
            keyword, *options = line.removeprefix("*").replace(" ", "").split(",")
            pairs = (option.partition("=") for option in options)
            card = (keyword.upper(), {key.upper(): value.strip('"') for key, _, value in pairs}, [])
        else:
            card[2].append(line.upper())
    yield card


def _lines(path: Path, parents: tuple[Path, ...]) -> Iterator[str]:
    """The lines of a deck and of the files that it includes, less comments."""
    if path.resolve() in parents:
        raise InputError(f"{path} includes itself. Give the deck that was solved.")
    try:
        text, _ = as_utf8(load(path), None)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for line in map(str.strip, text.decode().splitlines()):
        if included := re.fullmatch(r'\*INCLUDE\s*,\s*INPUT\s*=\s*"?(.+?)"?', line, re.IGNORECASE):
            yield from _lines(path.parent / included[1], (*parents, path.resolve()))
        elif line and not line.startswith("**"):
            yield line
