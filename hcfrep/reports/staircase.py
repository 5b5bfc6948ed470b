"""The report of a fatigue limit from failures and run-outs."""

from typing import Any

from hcfrep.fitting.staircase import StaircaseFit
from hcfrep.io.specimens import Specimens
from hcfrep.markup import percent
from hcfrep.reports import fits
from hcfrep.reports.report import Report, Table, bound

METHOD = (
    "The law of the strength is fitted to the failures and run-outs by maximum likelihood, with "
    "profile-likelihood intervals. The modulus is that of a Weibull law with the same ratio of "
    "standard deviation to mean. The design value has a one-sided likelihood-ratio bound, "
    "calibrated on simulated staircases of the same length. Dixon and Mood's estimate is given "
    "where the levels are evenly spaced."
)
ASSUMPTIONS = (
    "Each specimen has its own strength, and fails before the run-out life at any higher stress.",
    "The specimens are independent, and share one material, geometry, load ratio and run-out life.",
    "Far from the mean, the result rests on the chosen law, which the tests cannot check.",
)


def staircase_report(
    fit: StaircaseFit, read_from: Specimens | None, confidence: float, *, unit: str = "MPa"
) -> Report:
    """The law of the strength, the classical estimates and the design value."""
    fits.check_fitted(read_from, len(fit.failed), stress_mpa=fit.stress_mpa, failed=fit.failed)
    data = fits.with_units(fit.to_dict(confidence), read_from, unit)
    unit = data["unit"]
    labels = {"mean": f"mean, {unit}", "std": f"std, {unit}"}
    tables = [fits.parameters_table(f"{fit.model.capitalize()} law", data, labels)]
    if data["dixon_mood"]["mean"] is not None:
        tables.append(_dixon_mood(data["dixon_mood"], labels))
    if fit.bracket:
        rows = list(zip(("highest run-out", "lowest failure"), fit.bracket, strict=True))
        tables.append(Table("Bracket on the limit", [unit], rows))
    design = data["design"]
    headings = ("estimate", f"{percent(confidence)} one-sided bound")
    row = (f"{percent(fit.survival)} survive, {unit}", design["estimate"], bound(design["lower"]))
    note = ""
    shares = [share for share in design["coverage"].values() if share is not None]
    if design["lower"] is not None and len(shares) == 2:
        half, quarter = (f"{5 * round(20 * share)} %" for share in shares)
        note = (
            f"If the step was only half of the true standard deviation, about {half} of such "
            f"bounds hold; if a quarter, about {quarter}."
        )
    tables.append(Table("Design value", headings, [row], note))
    outcomes = fits.outcomes(len(fit.failed), int(fit.failed.sum()))

    def draw(ax: Any) -> None:
        from hcfrep.plots.staircase import plot_staircase

        plot_staircase(ax, fit, confidence=confidence, unit=unit)

    return Report(
        title="Fatigue limit",
        summary=f"{outcomes} Results are amplitudes in {unit}.",
        tables=tables,
        data=data,
        method=METHOD,
        assumptions=ASSUMPTIONS,
        draw=draw,
        reading=read_from.reading if read_from else None,
    )


def _dixon_mood(estimate: dict[str, Any], labels: dict[str, str]) -> Table:
    note = f"From the {'failures' if estimate['from_failures'] else 'run-outs'}. "
    spread = f"(NB - A²)/N² is {estimate['spread']:.2f}, and must reach 0.3"
    if estimate["valid"]:
        note += f"{spread}: the formula for std is valid."
    elif estimate["spread"] < 0.3:
        note += f"{spread}: the formula for std is not valid, and std is set to 0.53 steps."
    else:
        note += "Neither value is valid: the outcomes are not from one up-and-down test."
    rows = [(label, estimate[name]) for name, label in labels.items()]
    return Table("Dixon-Mood", ["estimate"], rows, note)
