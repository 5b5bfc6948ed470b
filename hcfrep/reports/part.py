"""The report of a part's failure probability."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hcfrep.arrays import Floats, require
from hcfrep.errors import InputError
from hcfrep.io.field import Field
from hcfrep.io.field.mesh_file import MeshReading
from hcfrep.io.field.zones import Zones
from hcfrep.io.material import load_material
from hcfrep.markup import percent
from hcfrep.models.material import Material, PorePopulation
from hcfrep.models.part import Assessment
from hcfrep.models.stress import principal_stresses
from hcfrep.paths import PathName
from hcfrep.reports.digits import rounded, supported
from hcfrep.reports.report import Fact, Report, Table, number

PROBABILITIES = (1e-6, 1e-4, 0.01, 0.1, 0.5)
METHOD = (
    "The weakest link: P = 1 - exp(-H), where H adds, for each mechanism, the integral of "
    "(equivalent stress / scale)^modulus over the volume or the free surface, divided by its "
    "reference size. Nodal stresses are integrated at Gauss points inside the elements."
)
POPULATION_METHOD = (
    " For a pore population, H is the expected number of pores whose stress intensity passes their "
    "threshold."
)
DRAWS_METHOD = " The bounds are order statistics of the results for each draw of the material."


def part_report(
    result: Assessment,
    read_from: Field | None,
    confidence: float = 0.95,
    *,
    probabilities: Sequence[float] = PROBABILITIES,
    material_file: PathName | None = None,
    crack_probability: float = 0.5,
) -> Report:
    """The mechanisms, the load factor for each probability, and any allowable pore."""
    material = result.material
    volume_mm3 = result.volume_mm3
    if material is None or volume_mm3 is None:
        raise InputError("The assessment must come from assess_part, assess_mesh or Field.assess.")
    if read_from is not None and not (
        isinstance(read_from, Field) and np.array_equal(read_from.volume_mm3, volume_mm3)
    ):
        raise InputError("read_from must be the field that was assessed, as read_field gave it.")
    has_pores = result.allowable_size_um is not None
    zones = read_from.zones if read_from and has_pores else None
    data = result.to_dict(
        require("probabilities", probabilities).ravel().tolist(),
        confidence=confidence,
        crack_probability=crack_probability,
        zones=zones,
    )
    data |= {"copies": result.copies, "worst_element": None}
    if read_from and read_from.mean_reading:
        data["mean_input"] = read_from.mean_reading.to_dict()
    if has_pores:
        _locate(data, result, zones or {}, read_from.labels if read_from else None)
    method = _method(material)
    if material_file is not None:
        file = Path(material_file).expanduser()
        if load_material(file) != material:
            raise InputError(f"{material_file} is not the material that was assessed.")
        checksum = hashlib.sha256(file.read_bytes()).hexdigest()
        data["material"] = {"source": str(material_file), "sha256": checksum}
        method += f" The material file has the SHA-256 checksum {checksum}."
    names = [str(name) for name in (material_file, material.name, material.source) if name]

    def draw(ax: Any) -> None:
        from hcfrep.plots.part import plot_part

        where = (read_from.mesh or read_from.centres_mm) if read_from else None
        plot_part(
            ax, result, where, result.copies * volume_mm3, zones, crack_probability, confidence
        )

    tables = [_mechanisms(result), _load_factors(data, _meaning_of_load(result, read_from))]
    if has_pores:
        tables.append(_allowable_sizes(data))
    return Report(
        title="Part",
        summary=_summary(data, material),
        tables=tables,
        data=data,
        method=method,
        assumptions=_assumptions(result, material),
        draw=draw,
        reading=read_from.reading if read_from else None,
        other_facts=[("Material", ". ".join(names) or "Unnamed."), *_load_case(result, read_from)],
    )


def _has_population(material: Material) -> bool:
    return any(isinstance(mechanism, PorePopulation) for mechanism in material.mechanisms)


def _method(material: Material) -> str:
    method = METHOD
    if _has_population(material):
        method += POPULATION_METHOD
    if material.draws:
        method += DRAWS_METHOD
    for mechanism in material.mechanisms:
        keys = [f"{key} = {v:.4g}" for key, v in vars(mechanism).items() if isinstance(v, float)]
        method += f" {mechanism.name!r} has {', '.join(keys)}."
    return method


def _locate(
    data: dict[str, Any], result: Assessment, zones: Zones, labels: pd.Index | None
) -> None:
    """Add each zone's share of the hazard, and the element that sets each allowable pore."""
    sizes = result.allowable_map(data["crack_probability"])
    risk = result.risk

    def label(position: int) -> str | None:
        if labels is None or np.isinf(sizes[position]):
            return None
        named = dict(zip(labels.names, labels[[position]].to_frame().iloc[0], strict=True))
        return ".".join(str(named[key]) for key in ("part", "element") if key in named)

    data["worst_element"] = label(int(sizes.argmin()))
    for row, elements in zip(data["zones"], zones.values(), strict=True):
        row["share"] = float(risk[elements].sum())
        row["worst_element"] = label(elements[sizes[elements].argmin()])


def _summary(data: dict[str, Any], material: Material) -> str:
    probability = data["failure_probability"]
    interval = data["failure_probability_interval"]
    estimate, *bounds = supported(probability, interval, fewest=1)
    if interval is None:
        estimate = rounded(probability, 2)
    if float(estimate) == 1:
        estimate = "over 0.99" if probability > 0.99 else rounded(probability, 2)
    if interval is None:
        return (
            f"The failure probability is {estimate}. The material states no uncertainty, so there "
            "is no interval, and even the first digit may be wrong."
        )
    summary = (
        f"The failure probability is {estimate}, with a {percent(data['confidence'])} interval "
        f"from {bounds[0]} to {bounds[1]}. That holds the uncertainty of the material alone."
    )
    if exact := [repr(m.name) for m in material.mechanisms if m.name not in material.draws]:
        summary += f" It states none for {', '.join(exact)}."
    return summary


def _assumptions(result: Assessment, material: Material) -> list[str]:
    stresses = (
        "The stresses are elastic amplitudes, all in phase, with one load ratio everywhere. There "
        "is no residual stress or separate static load."
    )
    if result.has_mean:
        stresses = (
            "The stresses are elastic amplitudes, all in phase, about a static stress that does "
            "not relax. Its effect is linear, in compression too."
        )
    parameters = "The material's parameters are taken as exact."
    if material.draws:
        parameters = "The intervals leave out the errors of the model, the stresses and the mesh."
    assumptions = [
        stresses,
        "Failure means a crack at the life and surface finish of the tests behind the material.",
        f"{parameters} Probabilities far below those tested rest on the tail of each law, and so "
        "does the size effect.",
    ]
    if _has_population(material):
        assumptions.append(
            "Pores lie at random, with one density and one law of size everywhere. Each acts "
            "alone, under the stress at its centre. Those below the cut are not counted."
        )
    if result.allowable_size_um is not None:
        assumptions.append(
            "An allowable pore is a crack in a uniform stress, which misjudges one as large as the "
            "notch or the wall that it lies in. It says nothing of the other mechanisms."
        )
    return assumptions


def _share(fraction: float) -> str:
    return "< 0.1 %" if 0 < fraction < 0.001 else f"{100 * fraction:.3g} %"


def _mechanisms(result: Assessment) -> Table:
    rows = []
    for mechanism in result.mechanisms:
        size = f"{number(mechanism.effective_volume_mm3)} mm³"
        if mechanism.effective_area_mm2 is not None:
            size = f"{number(mechanism.effective_area_mm2)} mm²"
        share = _share(mechanism.share)
        modulus = "-" if mechanism.modulus is None else f"{mechanism.modulus:.4g}"
        rows.append((mechanism.name, modulus, share, mechanism.peak_stress_mpa, size))
    note = "The share is of the hazard, and the peak is of the mechanism's equivalent stress."
    return Table("Mechanism", ("modulus", "share", "peak, MPa", "effective size"), rows, note)


def _meaning_of_load(result: Assessment, field: Field | None) -> str:
    if not result.has_mean:
        return "A load factor multiplies the stresses in the file, as --load does."
    meaning = "A load factor multiplies the amplitudes, as --load does, and not the static stress."
    if field and field.between:
        meaning += (
            " It widens the cycle about its middle, so it is not a factor on the service load, "
            "which would move the middle too."
        )
    return meaning


def _load_factors(data: dict[str, Any], note: str) -> Table:
    rows = []
    for row in data["load_factors"]:
        mark = " *" if row["small_pores_matter"] else ""
        rows.append(
            [f"{row['probability']:g}{mark}", *supported(row["load_factor"], row["interval"])]
        )
    if any(row["small_pores_matter"] for row in data["load_factors"]):
        note += " * Too high: pores below the cut would matter at that load."
    headings = ["load factor", *_bound_headings(data, "failure_probability_interval")]
    return Table("Failure probability", headings, rows, note)


def _allowable_sizes(data: dict[str, Any]) -> Table:
    whole = data | {"name": "whole part", "share": sum(m["share"] for m in data["mechanisms"])}
    zones: list[dict[str, Any]] = [*data["zones"], whole]
    rows = [
        [zone["name"], *supported(zone["allowable_size_um"], zone["allowable_size_interval"])]
        for zone in zones
    ]
    headings = ["√area, µm", *_bound_headings(data, "allowable_size_interval")]
    if data["worst_element"]:
        headings.append("element")
        rows = [[*row, zone["worst_element"] or "-"] for row, zone in zip(rows, zones, strict=True)]
    if data["zones"]:
        headings.append("hazard")
        rows = [[*row, _share(zone["share"])] for row, zone in zip(rows, zones, strict=True)]
    note = (
        "At the worst spot, a pore of this √area reaches the threshold or, if that scatters, "
        f"starts a crack with a probability of {data['crack_probability']:g}. It has no margin. "
        "The diameter of a round pore is 1.13 times its √area."
    )
    if data["allowable_size_um"] == 0:
        note += " At 0, the stress passes the limit that the threshold gives with no pore at all."
    if data["failure_probability_interval"] and not data["allowable_size_interval"]:
        note += " The material states no uncertainty of its threshold, so there are no bounds."
    return Table("Allowable pore", headings, rows, note)


def _bound_headings(data: dict[str, Any], interval: str) -> list[str]:
    level = percent(data["confidence"])
    return [f"{level} lower", f"{level} upper"] if data[interval] else []


def _load_case(result: Assessment, field: Field | None) -> list[Fact]:
    mean = "a static stress" if result.has_mean else f"R = {result.ratio:g}"
    load = f"{mean}; amplitudes × {result.load:g}"
    facts = [("Load", f"{load}; copies of the model: {result.copies:g}")]
    if field and field.mean_mpa is not None:
        facts.append(("Stresses", _stress_ranges(field, field.mean_mpa, result.load)))
    if field and (static := field.mean_reading):
        facts.append(("Mean", f"{static.source} (SHA-256 {static.sha256})"))
        if isinstance(static, MeshReading):
            facts += [("", f"{name!r} as {use}") for name, use in static.columns.items()]
        facts += [("", note) for note in static.notes]
    if result.fibre is not None:
        facts.append(("Fibre", ", ".join(f"{component:g}" for component in result.fibre)))
    if field:
        facts += [("Cut", f"{axis} = {position:g}") for axis, position in field.cuts]
    return facts


def _stress_ranges(field: Field, mean_mpa: Floats, load: float) -> str:
    """Figures to hold against the solver's, since neither stress need stand in the file."""
    amplitude = load * np.abs(principal_stresses(field._stress_mpa)).max()
    static = principal_stresses(mean_mpa)
    return (
        f"Principal amplitudes up to {amplitude:.3g} MPa; static principal stresses from "
        f"{static.min():z.3g} to {static.max():z.3g} MPa"
    )
