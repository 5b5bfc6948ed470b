"""From a mesh file to a mesh in mm and MPa, with an account of every decision."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict, Unpack
from urllib.parse import unquote

import numpy as np

from hcfrep.arrays import Floats, Indices
from hcfrep.errors import InputError
from hcfrep.io.field import tensor, units
from hcfrep.io.field.formats import MESH_FORMATS, open_mesh
from hcfrep.io.field.formats.raw_mesh import RawMesh
from hcfrep.io.field.solids import Mask, Solids, as_elements, each_once, solid_cells
from hcfrep.io.field.steps import Choice, Remarks
from hcfrep.io.field.zones import MOST_ZONES, ZONE_WORDS, Zones, with_the_rest, zones_of
from hcfrep.io.reading import Reading
from hcfrep.models.part import Mesh
from hcfrep.models.part.assessment import IMPLAUSIBLE_MPA

_SLICE_DEGREES = 2.0  # of the slice about y that stands for an axisymmetric model in CalculiX


class MeshOptions(TypedDict, total=False):
    """The keywords for a mesh file; each is also a flag of ``hcfrep part``."""

    length_unit: str | None
    stress_unit: str | None
    field: str | None
    order: str | None
    step: int | None
    increment: int | None
    fibre_field: str | None
    cuts: Sequence[tuple[str, float]] | None
    any_orientation: bool | None


class MeshReading(Reading):
    """The account of a mesh file, which has fields and elements for columns and rows."""

    def facts(self) -> list[tuple[str, str]]:
        groups = {
            "File": [f"{self.source} ({self.form})"],
            "Comment": self.comments[:10],
            "Fields": [f"{name!r} as {use}" for name, use in self.columns.items()],
            "Elements": [f"{self.rows_used:,} used"],
            "Read as": self.notes,
        }
        return [
            ("" if number else label, line)
            for label, lines in groups.items()
            for number, line in enumerate(lines)
        ]


@dataclass(frozen=True)
class MeshFile:
    """The solid elements of a file with their stresses, labels and zones, and the account."""

    mesh: Mesh
    labels: Indices
    reading: Reading
    zones: Zones | None


def read_mesh(path: Path, zones: str | None = None, **options: Unpack[MeshOptions]) -> MeshFile:
    """Read one step of a mesh file. ``zones`` names a cell array."""
    form = MESH_FORMATS[path.suffix.lower()]
    remarks = Remarks()
    raw = open_mesh(path, Choice(options.get("step"), options.get("increment"), remarks))
    kept = solid_cells(raw, remarks)
    name, at, stress = tensor.find_stress(raw.fields, options.get("field"))
    kept = _with_stress(raw, kept, name, remarks)
    solids = as_elements(raw, each_once(raw, kept, stress, at, remarks))
    labels = solids.index if raw.labels is None else raw.labels[solids.index]
    used = np.zeros(len(raw.points), dtype=bool)
    for nodes in solids.cells.values():
        used[nodes] = True
    # Nodes that only beams or shells use often hold no stress.
    stress = np.where(used[:, None], stress, 0) if at == "nodes" else stress[solids.index]
    if (bad := ~np.isfinite(stress).all(axis=1)).any():
        first = bad.argmax() if at == "nodes" else solids.index[bad].min()
        raise InputError(
            f"{name!r} is not finite at {bad.sum()} of the {at}, the first being number "
            f"{first} (counted from 0). Write the stresses for the whole part."
        )
    components = raw.component_names.get((name, at))
    stress, order = tensor.in_order(
        stress, name, components, options.get("order"), name in raw.by_rows, remarks
    )
    extent = np.ptp(raw.points[used], axis=0)
    to_mm, to_mpa = _units(extent.max(), np.abs(stress).max(), options, remarks)
    columns = {
        unquote(name): f"stress at the {at}, in {options.get('stress_unit') or 'MPa'}, {order}"
    }
    in_elements: tensor.Fields = {k: v for k, v in raw.fields.items() if k[1] == "elements"}
    named = _zones(in_elements, zones, solids.index, columns)
    named = named or _zones_of_sets(raw.sets, solids.index, remarks)
    fibre = None
    if wanted := options.get("fibre_field"):
        fibre = tensor.find_field(in_elements, wanted)[2][solids.index]
        columns[wanted] = "the fibre of each element"
    mesh = Mesh(
        raw.points * to_mm,
        solids.cells,
        stress * to_mpa,
        at=at,
        fibre=fibre,
        cuts=[(axis, position * to_mm) for axis, position in options.get("cuts") or ()],
        any_orientation=bool(options.get("any_orientation")),
        slice_degrees=_slice_degrees(raw.points, used, solids),
    )
    _describe_size(mesh, extent * to_mm, bool(options.get("length_unit")), remarks)
    if path.suffix.lower() == ".frd" and not mesh.slice_degrees:
        _warn_if_plane(mesh, extent[2] / 2, to_mm, remarks)
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    reading = MeshReading(
        source=str(path),
        sha256=checksum,
        form=f"{form.name}: {solids.description}",
        columns=columns,
        unused_columns=(),
        rows_used=len(labels),
        left_out={},
        comments=_comments(path),
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
    )
    return MeshFile(mesh, labels, reading, named)


def _zones(
    fields: tensor.Fields, wanted: str | None, solids: Indices, columns: dict[str, str]
) -> Zones | None:
    """The zones in the cell array that is wanted, or else in one that is named as zones are."""
    pattern = f"({ZONE_WORDS})[ _]?(ids?)?"
    scalars = [name for (name, _), values in fields.items() if values.shape[1] == 1]
    likely = [name for name in scalars if re.fullmatch(pattern, name, re.IGNORECASE)]
    if not wanted and len(likely) != 1:
        return None
    if wanted and wanted not in [*scalars, *map(unquote, scalars)]:
        raise InputError(
            f"it has no cell array {wanted!r} with one number for each element. Give --zones one "
            f"of {scalars} or, for a .frd file, the .inp file whose element sets are the zones. "
            "The sets of an XDMF file need no flag."
        )
    name, _, values = tensor.find_field(fields, wanted or likely[0])
    zones = zones_of(values[solids, 0], unquote(name), asked=bool(wanted))
    if zones:
        columns[unquote(name)] = "the zone of each element"
    return zones


def _zones_of_sets(sets: Mapping[str, Indices], solids: Indices, remarks: Remarks) -> Zones | None:
    """The file's own sets of cells, as far as they hold solids."""
    zones = {name: np.flatnonzero(np.isin(solids, cells)) for name, cells in sets.items()}
    held = {name: positions for name, positions in zones.items() if len(positions)}
    if len(held) > MOST_ZONES:
        remarks.notes.append(f"Its {len(held):,} sets are too many to list as zones")
    if not 0 < len(held) <= MOST_ZONES:
        return None
    remarks.notes.append("The zones are its sets of cells")
    return with_the_rest(held, len(solids))


def _with_stress(raw: RawMesh, kept: Mask, name: str, remarks: Remarks) -> Mask:
    """The kept cells that have the field at every node. A solver may write it for some only."""
    if name not in raw.absent:
        return kept
    lacking = kept & (raw.sum_over_nodes(raw.absent[name]) > 0)
    if lacking.any():
        remarks.warnings.append(
            f"{raw.absent[name].sum():,} nodes hold no stress. Was it written for a node set only? "
            f"Left out, with any risk in them: {lacking.sum():,} element(s) on those nodes."
        )
    return np.asarray(kept & ~lacking)


def _units(size: float, peak: float, options: MeshOptions, remarks: Remarks) -> list[float]:
    """Factors to mm and MPa. A mesh file states no units: these are assumed only if plausible."""
    factors = []
    for kind, target, given, plausible, what in (
        ("length", "mm", options.get("length_unit"), size >= 1, f"a size of {size:.4g}"),
        ("stress", "MPa", options.get("stress_unit"), peak < IMPLAUSIBLE_MPA, f"up to {peak:.4g}"),
    ):
        unit = units.unit_of(kind, given or target)
        factors.append(unit.factor / units.unit_of(kind, target).factor)
        if not given and not plausible:
            raise units.unlikely(kind, what, target)
        if not given:
            remarks.warnings.append(
                f"No {kind} unit is stated: {what} {target} is assumed (--{kind}-unit)."
            )
    return factors


def _describe_size(mesh: Mesh, extent_mm: Floats, unit_given: bool, remarks: Remarks) -> None:
    volume = float(mesh.volume_mm3.sum())
    sides = " × ".join(f"{side:.4g}" for side in extent_mm)
    remarks.notes.append(f"{sides} mm overall, with a volume of {volume:.6g} mm³")
    if mesh.slice_degrees:
        slices = 360 / mesh.slice_degrees
        volume *= slices
        remarks.notes.append(
            f"A {mesh.slice_degrees:g}° slice of an axisymmetric model. The part is {slices:g} "
            f"slices, {volume:.6g} mm³, and their flat sides are not free surface"
        )
    if not unit_given and volume < units.SMALL_PART_MM3:
        raise units.unlikely("length", f"a volume of {volume:.3g}", "mm³")


def _slice_degrees(points: Floats, used: Mask, solids: Solids) -> float | None:
    """The angle of the slice, if the mesh is an axisymmetric model as CalculiX expands it.

    Its elements then span from −1° to 1° about y. Plane elements among them are thinner.
    """
    x, _, z = points[used].T
    side = x * np.tan(np.radians(_SLICE_DEGREES / 2))
    tolerance = 1e-4 * side.max()
    on_side = np.abs(np.abs(z) - side) < tolerance
    within = (np.abs(z) < side + tolerance).all()
    if within and on_side.sum() >= 6 and _is_one_layer(points, solids.cells):
        return _SLICE_DEGREES
    return None


def _is_one_layer(points: Floats, cells: Mapping[str, Indices]) -> bool:
    """Whether every element reaches as far below z = 0 as above."""
    for nodes in cells.values():
        z = points[:, 2][nodes]
        if not np.allclose(z.max(axis=1), -z.min(axis=1), rtol=1e-4, atol=0):
            return False
    return True


def _warn_if_plane(mesh: Mesh, half: float, to_mm: float, remarks: Remarks) -> None:
    """``half`` is half the thickness, in the unit of the file."""
    if _is_one_layer(mesh.points_mm, mesh.cells):
        remarks.warnings.append(
            "It is one layer, as CalculiX writes plane and shell elements, so the part is taken to "
            f"be {2 * half * to_mm:.4g} mm thick, with both faces free. If it is a section of a "
            f"longer part, give --copies, and --cut z={half:g} --cut z={-half:g}."
        )


def _comments(path: Path) -> tuple[str, ...]:
    """The XML comments at the head of a file, or the *HEADING that CalculiX copies there."""
    with path.open("rb") as file:
        head = file.read(2000).decode(errors="replace")
    if heading := re.match(r" {4}1C\s*?\n((?: {4}1U.*\n)*?) {4}1UUSER", head):
        return tuple(filter(None, (line[6:].strip() for line in heading[1].splitlines())))
    return tuple(re.findall(r"<!--\s*(.*?)\s*-->", head))
