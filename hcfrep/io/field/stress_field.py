"""Read a stress field from a mesh file or from a table of elements."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hcfrep.arrays import Floats, Indices
from hcfrep.errors import InputError
from hcfrep.io.field.element_sets import DECK_SUFFIXES, read_element_sets
from hcfrep.io.field.element_table import Elements, read_elements
from hcfrep.io.field.formats import MESH_FORMATS, OTHER_FORMATS
from hcfrep.io.field.matching import matched_stress
from hcfrep.io.field.mesh_file import MeshFile, MeshOptions, read_mesh
from hcfrep.io.field.steps import Remarks
from hcfrep.io.reading import Reading
from hcfrep.io.table import Source
from hcfrep.models.material import Material
from hcfrep.models.part import Assessment, Mesh, assess_mesh, assess_part

_SHARED_OPTIONS = ("length_unit", "stress_unit", "step", "increment", "zones")
_OF_THE_AMPLITUDE_ONLY = ("step", "increment", "zones", "fibre_field", "skip_rows", "keep_rows")


@dataclass(frozen=True, eq=False)
class Field:
    """A stress field from a file, as :func:`read_field` returns it.

    Attributes
    ----------
    reading
        How the file was understood.
    mesh
        The elements and their stresses, in mm and MPa, if the file is a mesh.
    data
        If the file is a table, the arguments of :func:`hcfrep.assess_part` that it gives:
        ``stress_mpa``, ``volume_mm3``, ``fibre`` and perhaps ``area_mm2``.
    centres_mm
        The x, y and z of each row in mm, if the file is a table with coordinates.
    cuts
        The planes that are not free surface, as they were given: in the file's length unit.
    labels
        What the file calls each element, in the order of ``volume_mm3``: the solver's number, or
        for VTK and XDMF the cell's number from 0. A table gives its ``part``, ``element`` and
        ``point`` as far as it has them, and None if it has no element labels.
    zones
        For the name of each zone, the positions of its elements; None if the file names none.
    mean_mpa
        The static stress in MPa, shaped as the amplitudes are; None if there is none.
    mean_reading
        How the file of the static stress was understood, if it was read apart.
    between
        The two steps that are the ends of the cycle, if it was read from them.
    """

    reading: Reading
    mesh: Mesh | None = None
    data: dict[str, Any] | None = None
    centres_mm: Floats | None = None
    cuts: tuple[tuple[str, float], ...] = ()
    labels: pd.Index | None = None
    zones: dict[str, Indices] | None = None
    mean_mpa: Floats | None = None
    mean_reading: Reading | None = None
    between: tuple[int, ...] | None = None

    @property
    def volume_mm3(self) -> Floats:
        """The volume of each element, in mm³."""
        if self.mesh:
            return self.mesh.volume_mm3
        return np.asarray((self.data or {})["volume_mm3"])

    @property
    def _stress_mpa(self) -> Floats:
        return self.mesh.stress_mpa if self.mesh else np.asarray((self.data or {})["stress_mpa"])

    def assess(self, material: Material, *, fibre: Any = None, **case: Any) -> Assessment:
        """Find the failure probability of the part.

        Parameters
        ----------
        material
            The mechanisms that compete.
        fibre
            One fibre direction, or one for each element. It overrides the field's own.
        **case
            ``ratio``, ``load``, ``copies`` and ``progress``, as in :func:`hcfrep.assess_part`.

        Returns
        -------
        Assessment
            The probability, the share of each mechanism and the risk in each element.
        """
        case = {"mean_mpa": self.mean_mpa} | case
        if self.mesh:
            mesh = self.mesh if fibre is None else replace(self.mesh, fibre=fibre)
            return assess_mesh(mesh, material, **case)
        arguments = dict(self.data or {})
        if fibre is not None:
            arguments["fibre"] = fibre
        return assess_part(material=material, **arguments, **case)

    def _repr_html_(self) -> str:
        return self.reading._repr_html_()


def read_field(source: Source, **options: Any) -> Field:
    """Read one step of a mesh file, of a solver's listing or of a table of elements.

    A mesh ends in .vtu, .pvtu, .pvd, .vtk, .xdmf, .xmf or .frd. Any other file is an Abaqus
    report, an Ansys element table listing or a table. Whatever had to be assumed gives a warning.

    Parameters
    ----------
    source
        The path of the file, or "-" for a table on standard input.
    **options
        The flags of ``hcfrep part``, as keywords. Every file takes these:

        ``length_unit``, ``stress_unit``
            The units of the file, such as "m" and "Pa". By default, mm and MPa if plausible.
        ``step``
            The solver's step, if the file holds several. For VTK and XDMF, the time's number
            from 1.
        ``increment``
            The increment or the mode within that step. By default, the last increment.
        ``mean``, ``mean_step``, ``mean_field``
            A file with a static stress on the same elements, its step and, in a mesh, the name of
            its tensor. It is read with the same other options.
        ``between``
            Two steps, which are the ends of the cycle. Half their difference is the amplitude, and
            their average is the static stress.
        ``zones``
            The column or the cell array that names each element's zone, or an .inp file whose
            element sets are the zones. One named zone, region or elset is found unasked, and so
            are the sets of an XDMF file.

        A table takes ``columns``, ``units``, ``where``, ``sheet``, ``decimal``, ``encoding``,
        ``skip_rows`` and ``keep_rows``, as every reader of tables does, and:

        ``volume_is``
            "element" or "point": whose volume a row gives, where an element has several rows.

        A mesh takes these:

        ``field``
            The name of the stress tensor, or the names of its six components joined by commas.
        ``order``
            The order of the components in the file, such as "xx,yy,zz,xy,xz,yz".
        ``fibre_field``
            The name of a field that holds a fibre direction for each element.
        ``cuts``
            Planes that are not free surface, such as ``[("x", 0.0)]``, in the file's length unit.
        ``any_orientation``
            Whether the solver numbers the nodes of its elements either way round.

    Returns
    -------
    Field
        The stresses in MPa and the elements in mm, with the account of how they were read.

    Examples
    --------
    >>> from hcfrep import example_path
    >>> read_field(example_path("notched_bar.csv")).data["stress_mpa"].shape[1]
    6
    """
    # A flag that was not given arrives as None, False or empty. A step of 0 was given.
    given: dict[str, Any] = {name: v for name, v in options.items() if v or type(v) is int}
    mean = given.pop("mean", None)
    of_mean = {key: given.pop(f"mean_{key}") for key in ("step", "field") if f"mean_{key}" in given}
    between = given.pop("between", None)
    has_deck = str(given.get("zones")).lower().endswith(DECK_SUFFIXES)
    deck = Path(given.pop("zones")).expanduser() if has_deck else None
    if of_mean and not mean:
        raise InputError(
            f"--mean-{next(iter(of_mean))} belongs to the static stress. Name its file with "
            "--mean, even if that is the same file."
        )
    if between and (mean or "step" in given or "increment" in given):
        raise InputError(
            "--between takes both the amplitude and the static stress from the ends of two steps. "
            "Leave out --mean, --step and --increment."
        )
    if between:
        field = _between(source, between, given)
    elif mean:
        field = _with_mean(source, mean, of_mean, given)
    else:
        field = _as_field(_read(source, given), given)
    if deck:
        field = _with_element_sets(field, deck)
    for warning in field.reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return field


def _read(source: Source, given: dict[str, Any]) -> MeshFile | Elements:
    path = Path(source).expanduser()
    suffix = path.suffix.lower()
    if suffix in OTHER_FORMATS:
        raise InputError(f"{source}: a {suffix} file is not read. {OTHER_FORMATS[suffix]}")
    is_mesh = suffix in MESH_FORMATS
    for name in given:
        if name not in _SHARED_OPTIONS and (name in MeshOptions.__annotations__) != is_mesh:
            kind = "mesh" if is_mesh else f"table (a mesh ends in {', '.join(MESH_FORMATS)})"
            raise InputError(f"{source}: the option {name!r} does not apply to a {kind}.")
    if not is_mesh:
        return read_elements(source, **given)
    try:
        return read_mesh(path, **given)
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def _as_field(file: MeshFile | Elements, given: dict[str, Any]) -> Field:
    if isinstance(file, Elements):
        return Field(
            file.reading, None, file.data, file.centres_mm, labels=file.labels, zones=file.zones
        )
    labels = pd.Index(file.labels, name="element")
    cuts = tuple(given.get("cuts", ()))
    return Field(file.reading, file.mesh, cuts=cuts, labels=labels, zones=file.zones)


def _matched(first: MeshFile | Elements, second: MeshFile | Elements, names: str) -> Floats:
    """The stresses of the second file, in the order of the first."""
    pair = [file.mesh if isinstance(file, MeshFile) else file for file in (first, second)]
    try:
        return matched_stress(*pair)
    except InputError as error:
        raise InputError(
            f"{names} do not match: {error}. Write both from the same mesh, in the same form."
        ) from None


def _with_element_sets(field: Field, deck: Path) -> Field:
    source = field.reading.source
    if field.mesh and not source.lower().endswith(".frd"):
        raise InputError(
            f"{source} does not keep the solver's element numbers, so the sets of {deck} cannot be "
            "matched to it. Give the .frd file, or name a cell array that numbers the zones."
        )
    remarks = Remarks(list(field.reading.notes), list(field.reading.warnings))
    zones = read_element_sets(deck, field.labels, remarks)
    reading = replace(field.reading, notes=tuple(remarks.notes), warnings=tuple(remarks.warnings))
    return replace(field, reading=reading, zones=zones)


def _with_mean(
    source: Source, mean: Source, of_mean: dict[str, Any], given: dict[str, Any]
) -> Field:
    """``of_mean`` holds the options in which the file of the static stress differs."""
    cyclic = _read(source, given)
    field = _as_field(cyclic, given)
    shared = {key: v for key, v in given.items() if key not in _OF_THE_AMPLITUDE_ONLY}
    try:
        static = _read(mean, shared | of_mean)
    except InputError as error:
        message = re.sub(r"--(step|field)\b", r"--mean-\1", str(error))
        raise InputError(f"The static stress, {message.replace('step=', 'mean_step=')}") from None
    mean_mpa = _matched(cyclic, static, f"The amplitudes in {source} and the mean in {mean}")
    notes = [f"The static stress: {text}" for text in static.reading.warnings]
    is_one_file = cyclic.reading.sha256 == static.reading.sha256
    if is_one_file and "step" in of_mean and of_mean["step"] != given.get("step"):
        notes.append(
            "The amplitudes and the static stress are two steps of one file. If the step of the "
            "amplitudes still carries the preload, give --between instead."
        )
    elif np.array_equal(mean_mpa, field._stress_mpa):
        notes.append(
            "The static stress equals the amplitude, which makes R = 0. --field, --where and "
            "--sheet choose the same in both files: if you meant another, give --mean-field, "
            "--mean-step or a file of its own."
        )
    reading = replace(cyclic.reading, warnings=(*cyclic.reading.warnings, *notes))
    return replace(field, reading=reading, mean_mpa=mean_mpa, mean_reading=static.reading)


def _between(source: Source, steps: Sequence[int], given: dict[str, Any]) -> Field:
    if len(steps) != 2 or steps[0] == steps[1]:
        raise InputError(f"--between needs two different steps; got {steps}.")
    if source == "-":
        raise InputError("--between reads its file twice. Give a file, not standard input.")
    names = f"Steps {steps[0]} and {steps[1]}"
    first, second = (_read(source, given | {"step": step}) for step in steps)
    field = _as_field(first, given)
    start = field._stress_mpa
    end = _matched(first, second, f"{names} of {source}")
    amplitude = (end - start) / 2
    if not amplitude.any():
        raise InputError(f"{names} of {source} have the same stresses. Name the ends of the cycle.")
    cycle = f"{names} are the ends of the cycle: the amplitude is half their difference"
    unused = {line for lines in second.reading.left_out.values() for line in lines}
    left_out = {
        why: tuple(line for line in lines if line in unused)
        for why, lines in first.reading.left_out.items()
    }
    is_table = isinstance(first, Elements)
    reading = replace(
        first.reading,
        rows_used=first.reading.rows_used * (2 if is_table else 1),
        left_out={why: lines for why, lines in left_out.items() if lines},
        notes=tuple(dict.fromkeys([*first.reading.notes, *second.reading.notes, cycle])),
        warnings=tuple(dict.fromkeys([*first.reading.warnings, *second.reading.warnings])),
    )
    field = replace(field, reading=reading, mean_mpa=(start + end) / 2, between=tuple(steps))
    if field.mesh:
        return replace(field, mesh=replace(field.mesh, stress_mpa=amplitude))
    return replace(field, data=(field.data or {}) | {"stress_mpa": amplitude})
