"""Material files: TOML whose keys are the fields of the mechanisms. Format 2 adds their draws."""

import math
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, asdict, fields
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tomli_w

from hcfrep.errors import InputError
from hcfrep.fitting.core.draws import Drawn
from hcfrep.io.table import as_utf8
from hcfrep.models.material import Material, Mechanism, PorePopulation

__all__ = ["load_material", "save_material"]

FORMAT = 1
_FORMAT_WITH_DRAWS = 2
_ON_DRAWS = "# The intervals come from these alone. If you change a value above, delete its draws."
_MAX_BYTES = 5_000_000
_CRITERIA = {kind.criterion: kind for kind in Mechanism.__subclasses__()}
# The keys of a pore population that its sizes fix. A file of pores holds these and no threshold.
_SIZES = ("density_per_mm3", "above_um", "tail_scale_um", "tail_shape")
_ANY_THRESHOLD = {"threshold_scale_mpa_sqrt_m": 1.0, "shape_factor": 1.0}

Content = TypeVar("Content")


def load_material(path: str | PathLike[str]) -> Material:
    """Read a material file. An unknown or missing key is an error.

    Parameters
    ----------
    path
        A TOML file with ``format = 1`` or ``2``, and one or more ``[[mechanism]]`` tables.

    Returns
    -------
    Material
        The mechanisms, in the order of the file.

    Examples
    --------
    >>> from hcfrep import example_path
    >>> [m.name for m in load_material(example_path("le_alloy_a.toml")).mechanisms]
    ['matrix', 'pores']
    """
    return _load(path, _material)


def load_pores(path: str | PathLike[str]) -> Drawn:
    """The sizes of the one pore population in a file, whether or not it has a threshold."""
    return _load(path, _pores)


def _load(path: str | PathLike[str], read: Callable[[dict[str, Any]], Content]) -> Content:
    file = Path(path)
    if not file.is_file():
        raise InputError(f"There is no material file {file}. `hcfrep example` lists some.")
    if file.stat().st_size > _MAX_BYTES:
        raise InputError(f"{file} is over 5 MB, so it is not a material file.")
    try:
        return read(_parsed(file.read_bytes()))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def save_material(material: Material, path: str | PathLike[str], *, force: bool = False) -> None:
    """Write a material file, which :func:`load_material` opens unchanged.

    It is in format 1, unless the material has draws.

    Parameters
    ----------
    material
        The mechanisms, with the material's name and source.
    path
        The file to write.
    force
        Whether to replace a file that exists.
    """
    tables = [
        ({"criterion": each.criterion, **asdict(each)}, material.draws.get(each.name, {}))
        for each in material.mechanisms
    ]
    _write(path, {"name": material.name, "source": material.source}, tables, force)


def save_pores(pores: Drawn, path: str | PathLike[str], *, force: bool = False) -> None:
    """Write a material file whose one mechanism is a pore population that lacks its threshold."""
    keys = {"criterion": PorePopulation.criterion, **pores.values}
    _write(path, {"source": pores.source}, [(keys, pores.draws)], force)


def _write(
    path: str | PathLike[str],
    labels: Mapping[str, str],
    tables: list[tuple[dict[str, Any], Mapping[str, Any]]],
    force: bool,
) -> None:
    """Write the keys and the draws of each mechanism."""
    if Path(path).exists() and not force:
        raise InputError(f"{path} exists. Choose another name, or force its replacement.")
    version = _FORMAT_WITH_DRAWS if any(draws for _, draws in tables) else FORMAT
    head = {"format": version, **labels}
    parts = [tomli_w.dumps({key: value for key, value in head.items() if value})]
    for keys, draws in tables:
        plain = {key: value for key, value in keys.items() if value is not None}
        parts.append("[[mechanism]]\n" + tomli_w.dumps(plain))
        if draws:
            lines = [f"{key} = {list(map(float, values))}\n" for key, values in draws.items()]
            parts.append(f"{_ON_DRAWS}\n[mechanism.draws]\n" + "".join(lines))
    Path(path).write_text("\n".join(parts), encoding="utf-8")


def _parsed(content: bytes) -> dict[str, Any]:
    """The tables of a file, in any encoding that an editor or a shell may have saved it in."""
    try:
        text, _ = as_utf8(content, None)
    except InputError:
        raise InputError("it is not TOML, which is plain text. Save it as UTF-8.") from None
    try:
        tables = tomllib.loads(text.decode())
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"it is not TOML: {error}. Write each line as `key = value`, with a decimal point, no "
            "unit, and text in straight quotes."
        ) from None
    except (ValueError, RecursionError):  # Python's own limits
        raise InputError("it holds an endless number or list. Correct it.") from None
    _refuse_absurd("the file", tables)
    return tables


def _refuse_absurd(key: str, value: object) -> None:
    """Refuse numbers at the edge of floating point, which overflow in the first product."""
    if isinstance(value, dict):
        for name, item in value.items():
            _refuse_absurd(name, item)
    elif isinstance(value, list):
        for item in value:
            _refuse_absurd(key, item)
    elif isinstance(value, int | float) and (
        1e300 < abs(value) < math.inf or 0 < abs(value) < 1e-300
    ):
        raise InputError(f"{key:.60} must lie between 1e-300 and 1e300 in size. Correct it.")


def _material(file: dict[str, Any]) -> Material:
    if "format" not in file:
        raise InputError(f"the first line must be `format = {FORMAT}`.")
    if type(file["format"]) is not int:
        raise InputError(
            f"format must be a whole number without quotes; got {file['format']!r:.60}."
        )
    if file["format"] not in (FORMAT, _FORMAT_WITH_DRAWS):
        raise InputError(
            f"this release reads formats 1 and 2, not {file['format']!r:.60}. Upgrade hcfrep if a "
            "later release wrote the file."
        )
    _refuse_unknown(file, ("format", "name", "source", "mechanism"), "key")
    tables = file.get("mechanism")
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("each mechanism needs its own [[mechanism]] heading, in double brackets.")
    mechanisms = []
    draws = []
    for number, table in enumerate(tables, 1):
        try:
            draws.append(_draws(table.pop("draws", {}), file["format"]))
            mechanisms.append(_mechanism(table))
        except InputError as error:
            raise InputError(f"mechanism {number}: {error}") from None
    labels = {key: _checked_value(key, file[key]) for key in ("name", "source") if key in file}
    named = Material(mechanisms).mechanisms
    by_name = {mechanism.name: keys for mechanism, keys in zip(named, draws, strict=True)}
    return Material(named, **labels, draws=by_name)


def _pores(file: dict[str, Any]) -> Drawn:
    tables = file.get("mechanism")
    for table in tables if isinstance(tables, list) else ():
        if isinstance(table, dict) and table.get("criterion") == PorePopulation.criterion:
            table |= _ANY_THRESHOLD | table  # so that the file is checked as a material
    material = _material(file)
    populations = [each for each in material.mechanisms if isinstance(each, PorePopulation)]
    if len(populations) != 1:
        raise InputError(
            f"it must hold one pore_population, and holds {len(populations)}. "
            "`hcfrep defects --save` writes such a file."
        )
    (pores,) = populations
    draws = material.draws.get(pores.name, {})
    values = {key: getattr(pores, key) for key in _SIZES}
    return Drawn(values, {k: np.array(draws[k]) for k in _SIZES if k in draws}, material.source)


def _draws(table: object, version: int) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError("the draws need their own heading, [mechanism.draws].")
    if table and version < _FORMAT_WITH_DRAWS:
        raise InputError(f"draws need `format = {_FORMAT_WITH_DRAWS}` in the first line.")
    return {key: _checked_value(key, values) for key, values in table.items()}


def _mechanism(table: dict[str, Any]) -> Mechanism:
    if "criterion" not in table:
        raise InputError(f"`criterion` is missing. Choose from: {', '.join(_CRITERIA)}.")
    criterion = _checked_value("criterion", table.pop("criterion"))
    _refuse_unknown([criterion], _CRITERIA, "criterion")
    keys = fields(_CRITERIA[criterion])
    _refuse_unknown(table, [key.name for key in keys], f"{criterion} key")
    if missing := [key.name for key in keys if key.default is MISSING and key.name not in table]:
        remedy = ""
        if criterion == PorePopulation.criterion and set(missing) == set(_ANY_THRESHOLD):
            remedy = (
                " The file holds only the sizes of the pores. Add their threshold with "
                "`hcfrep kitagawa TESTS --pores THIS_FILE --save MATERIAL.toml`."
            )
        raise InputError(f"{criterion} also needs {', '.join(missing)}.{remedy}")
    return _CRITERIA[criterion](**{key: _checked_value(key, value) for key, value in table.items()})


def _refuse_unknown(given: Collection[str], known: Collection[str], what: str) -> None:
    for word in given:
        if word not in known:
            near = get_close_matches(word.lower(), known, n=1)
            hint = f" Did you mean {near[0]}?" if near else ""
            raise InputError(f"unknown {what} {word!r:.60}.{hint} Choose from: {', '.join(known)}.")


def _checked_value(key: str, value: object) -> Any:
    if key in ("criterion", "name", "source"):
        if not isinstance(value, str):
            raise InputError(f"{key} must be text in quotes; got {value!r:.60}.")
        return value
    if isinstance(value, list):
        return tuple(_checked_value(key, item) for item in value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{key} must be a number, without quotes or a unit; got {value!r:.60}.")
    return value
