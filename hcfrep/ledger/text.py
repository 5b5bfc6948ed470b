"""The ledger as plain text, for a terminal."""

from collections.abc import Iterable, Sequence
from textwrap import fill, shorten

from hcfrep.ledger.claims import Claim, Outcome
from hcfrep.ledger.conclusions import ONLY_FITTED, STATUSES, headline
from hcfrep.ledger.markdown import count, number, paragraphs
from hcfrep.ledger.papers import Paper
from hcfrep.ledger.parameters import mixed_sets
from hcfrep.ledger.run import Run

_WIDTH = 100
_STATUS_WIDTH = max(map(len, STATUSES)) + 4


def judged_runs(runs: Sequence[Run], every_claim: bool) -> str:
    """The conclusions of every run, then its claims, then the counts."""
    parts = [_conclusions(run, explain=every_claim) for run in runs]
    parts.append(headline([each for run in runs for _, each in run.paper.standings(run.outcomes)]))
    for run in runs:
        listed = [
            claim
            for claim in run.paper.claims.values()
            if every_claim or _outcome(run, claim).digitised
        ]
        verdicts = [_verdict(claim, _outcome(run, claim)) for claim in listed]
        parts.append(_claims(run, listed, "verdict", verdicts))
        if every_claim:
            parts.append(_results(run))
    counts = count([run.paper for run in runs], {run.paper.name: run.outcomes for run in runs})
    parts.append(counts.replace(". ", ".\n") + "." if counts else "")
    if not every_claim:
        parts.append("Name one paper, or add --claims, for the reasons and every claim.")
    return paragraphs(*parts)


def changed_runs(runs: Sequence[Run]) -> str:
    """The results of runs with other inputs, and their claims beside the values on record."""
    parts = []
    for run in runs:
        claims = [claim for claim in run.paper.claims.values() if _has_value(run, claim)]
        before = [number(run.paper.recorded.get(claim.id, Outcome()).value) for claim in claims]
        parts += [_title(run), _mixture(run), _results(run)]
        parts.append(_claims(run, claims, "without -p", before))
    closing = "Parameters were changed, so there are no verdicts and no conclusion has a status."
    return paragraphs(*parts, closing)


def figures(papers: Iterable[Paper]) -> str:
    """Every file of points that a reader could give."""
    parts = []
    for paper in papers:
        for name, figure in paper.figures.items():
            lines = [
                f"{figure.figure}: {figure.what} ({figure.count})",
                f"x: {figure.x.describe()}",
                f"y: {figure.y.describe()}",
                f"settles: {' '.join(figure.settles.split())}",
            ]
            wrapped = [_hanging("  ", line, indent=4) for line in lines]
            parts.append("\n".join([f"{paper.name}/{name}.csv", *wrapped]))
    closing = "Save each as DIR/PAPER/NAME.csv, and run: hcfrep reproduce PAPER --figures DIR"
    return paragraphs(*parts, closing) if parts else "No figure would settle a claim."


def _title(run: Run) -> str:
    return f"{run.paper.label} ({run.seconds:.0f} s)"


def _mixture(run: Run) -> str:
    """A line that stays with the numbers when they are saved without the warnings."""
    mixed = mixed_sets(run.paper.together, run.parameters)
    if not mixed:
        return ""
    return _hanging(
        "", f"WARNING: your values are mixed with the paper's for {'; '.join(mixed)}.", 2
    )


def _conclusions(run: Run, explain: bool) -> str:
    lines = [_title(run)]
    findings = run.paper.findings(run.outcomes)
    for conclusion, standing in run.paper.standings(run.outcomes):
        status = f"  {standing.status or 'no status'}".ljust(_STATUS_WIDTH)
        text = conclusion.what
        if standing.tally:
            source = ", with your points" if standing.digitised else ""
            only_fitted = conclusion.agrees_only_where_fitted(run.paper.claims, findings)
            caveat = f"; {ONLY_FITTED}" if only_fitted else ""
            text += f" ({standing.tally}{source}{caveat})"
        lines.append(_hanging(status, text, _STATUS_WIDTH))
        if explain and standing.why:
            lines.append(_hanging(" " * _STATUS_WIDTH, standing.why, _STATUS_WIDTH))
    return "\n".join(lines)


def _claims(run: Run, claims: Sequence[Claim], last_header: str, last: Sequence[str]) -> str:
    if not claims:
        return ""
    rows = [[f"{run.paper.name}: claim", "where", "printed", "recomputed", "unit", last_header]]
    for claim, last_cell in zip(claims, last, strict=True):
        outcome = _outcome(run, claim)
        printed = claim.published if outcome.plotted is None else number(outcome.plotted)
        rows.append(
            [
                claim.id,
                shorten(claim.locator, 20, placeholder=" ..."),
                shorten(printed, 22, placeholder=" ..."),
                number(outcome.value),
                "" if claim.unit == "1" else claim.unit,
                last_cell,
            ]
        )
    return _columns(rows)


def _results(run: Run) -> str:
    if not run.results:
        return ""
    notes = []
    rows = [[f"{run.paper.name}: beyond the paper", "this run"]]
    for result in run.results.values():
        if len(str(result)) > _WIDTH:
            notes.append(_hanging(f"{result.what}: ", str(result), indent=2))
        else:
            rows.append([result.what, str(result)])
    return paragraphs(*notes, _columns(rows))


def _verdict(claim: Claim, outcome: Outcome) -> str:
    verdict = outcome.verdict or "no value"
    if outcome.digitised:
        return f"{verdict} (on your points: {number(outcome.low)} to {number(outcome.high)})"
    if claim.kind == "check":
        return f"{verdict} (our check)"
    return f"{verdict} (counted with {claim.same_as})" if claim.same_as else verdict


def _outcome(run: Run, claim: Claim) -> Outcome:
    return run.outcomes.get(claim.id, Outcome())


def _has_value(run: Run, claim: Claim) -> bool:
    return claim.verdict != "unverifiable" or _outcome(run, claim).value is not None


def _hanging(start: str, text: str, indent: int) -> str:
    return fill(text, _WIDTH, initial_indent=start, subsequent_indent=" " * indent)


def _columns(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
