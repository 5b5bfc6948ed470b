"""The report of a probabilistic Kitagawa diagram."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hcfrep.arrays import require_one
from hcfrep.errors import NoEstimateError
from hcfrep.fitting.core.result import Estimate
from hcfrep.fitting.kitagawa import KitagawaFit
from hcfrep.io.specimens import Specimens
from hcfrep.markup import percent
from hcfrep.models.material import Material
from hcfrep.models.part.uncertainty import bounds_of
from hcfrep.reports import fits
from hcfrep.reports.digits import supported
from hcfrep.reports.report import Report, Table, estimates_table

METHOD = (
    "The matrix, with a Weibull strength, competes with the defect, with a Weibull threshold of "
    "ΔK = 2 Y σa √(π size) and Y = {:g}. Both are fitted together by maximum likelihood, with "
    "profile-likelihood intervals widened for the number of specimens. A branch that the specimens "
    "do not reach is not fitted. El Haddad's curve, with a lognormal scatter, is fitted to the "
    "same specimens and predicts beside it. Murakami's is drawn for comparison."
)
ASSUMPTIONS = (
    "The specimens are independent, and share one load ratio, life and loaded volume.",
    "Each size is √area of the specimen's worst defect, which acts as a long crack.",
    "In a step test, the steps survived do no damage.",
    "The curves hold for the range of sizes tested.",
)
LABELS = {
    "matrix_scale_mpa": "matrix scale, MPa",
    "threshold_scale_mpa_sqrt_m": "threshold scale, MPa√m",
}


def kitagawa_report(
    fit: KitagawaFit,
    read_from: Specimens | None,
    confidence: float,
    *,
    stress_mpa: float | None = None,
    size_um: float | None = None,
    probability: float = 0.1,
) -> Report:
    """The competing model, with the allowable defect at a stress and the strength at a size."""
    tests = fit.diagram.tests
    count = len(tests.upper)
    measured = np.array_equal(tests.lower, tests.upper)  # strengths, which have no outcome
    stress = {"strength_mpa" if measured else "stress_mpa": fit.diagram.stress_mpa}
    fits.check_fitted(read_from, count, size_um=fit.diagram.size_um, **stress)
    data = fits.with_units(fit.to_dict(confidence), read_from, "MPa")
    tables = [fits.parameters_table("Competing model", data, LABELS)]
    probability = require_one("probability", probability, above=0, below=1)
    level = (probability, confidence)
    with fits.keeping_warnings(data):
        if stress_mpa is not None:
            stress_mpa = require_one("stress_mpa", stress_mpa)
            size = _both_models(fit.allowable_size, stress_mpa, *level)
            tables.append(_table(f"Allowable defect at {stress_mpa:g} MPa, µm", size, *level))
            data["allowable_size_um"] = size | {
                "probability": probability,
                "stress_mpa": stress_mpa,
            }
            if size["estimate"] == 0:
                data["warnings"].append(
                    f"At {stress_mpa:g} MPa the competing model's matrix alone is too weak, so "
                    "that model allows no defect. This rests on the tail of the matrix's law: see "
                    "whether any specimen with a small defect was really that weak."
                )
        if size_um is not None:
            size_um = require_one("size_um", size_um)
            strength = _both_models(fit.strength, size_um, *level)
            tables.append(_table(f"Strength with {size_um:g} µm, MPa", strength, *level))
            data["strength_mpa"] = strength | {"probability": probability, "size_um": size_um}
    failures = int(np.isfinite(tests.upper).sum())
    outcomes = f"{count:,} specimens." if measured else fits.outcomes(count, failures)

    def draw(ax: Any) -> None:
        from hcfrep.plots.kitagawa import plot_kitagawa

        plot_kitagawa(ax, fit, confidence=confidence)

    return Report(
        title="Kitagawa diagram",
        summary=f"{outcomes} Stresses are amplitudes; the shape factor is {fit.shape_factor:g}.",
        tables=tables,
        data=data,
        method=METHOD.format(fit.shape_factor),
        assumptions=ASSUMPTIONS,
        draw=draw,
        reading=read_from.reading if read_from else None,
    )


def with_material(report: Report, material: Material) -> Report:
    """The report with a table of the material that is saved, whose law may be El Haddad's."""
    confidence = min(report.data["confidence"], 0.99)  # the draws reach no further
    rows = []
    for mechanism in material.mechanisms:
        for key, draws in material.draws[mechanism.name].items():
            lower, upper = bounds_of(np.array(draws), confidence).tolist()
            cells = supported(getattr(mechanism, key), {"lower": lower, "upper": upper})
            rows.append((f"{mechanism.name}: {key}", *cells))
    notes = []
    if getattr(material.mechanisms[-1], "short_crack_um", 0):
        notes.append(
            "The threshold is that of El Haddad's curve with a Weibull scatter, which is preferred "
            "to the competing model for these tests."
        )
    if material.mechanisms[0].criterion == "dang_van":
        notes.append("The matrix's scale is of Dang Van's equivalent stress, not of the amplitude.")
    table = replace(estimates_table("Saved material", {}, confidence, " ".join(notes)), rows=rows)
    return replace(report, tables=[*report.tables, table])


def _both_models(
    predict: Callable[..., Estimate], at: float, probability: float, confidence: float
) -> dict[str, Any]:
    """The competing model's prediction, with El Haddad's (or None) under its own key."""
    competing = predict(at, probability, confidence).to_dict()
    try:
        el_haddad = predict(at, probability, confidence, model="el_haddad").to_dict()
    except NoEstimateError:  # it is not fitted, or would go beyond what the specimens show
        el_haddad = None
    return {**competing, "el_haddad": el_haddad}


def _table(title: str, found: dict[str, Any], probability: float, confidence: float) -> Table:
    rows = {"competing model": found}
    if found["el_haddad"]:
        rows["El Haddad's curve"] = found["el_haddad"]
    return estimates_table(title, rows, confidence, f"For {percent(probability)} failures.")
