"""Rerun chapters, and say which of the papers' conclusions stand.

Exits with 1 if a value or verdict no longer matches the recorded one. With -p there are values
and no verdicts. With --figures, your digitised points settle more claims.
"""

import argparse
import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from hcfrep.errors import InputError

if TYPE_CHECKING:
    from hcfrep.ledger.papers import Paper


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # argparse would take a value such as -1e-1 for a flag.
    parser._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help="le, pessard, ...; all if none is named")
    add(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="change a parameter, in each chosen chapter that has it",
    )
    add("--figures", metavar="DIR", help="read digitised points from DIR/PAPER/NAME.csv")
    add(
        "--error-factor",
        metavar="FACTOR",
        help="multiply the digitising errors that `hcfrep figures` lists",
    )
    add("--claims", action="store_true", help="list every claim, even for several papers")
    add("--output", type=Path, metavar="DIR", help="keep the executed notebooks in this folder")
    add("--force", action="store_true", help="replace notebooks that are already there")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    from hcfrep.ledger import text
    from hcfrep.ledger.rerun import Request, as_data
    from hcfrep.ledger.run import ChapterFailedError

    values = dict(args.parameters)
    if args.figures is not None:
        values["figures_dir"] = args.figures
    if args.error_factor is not None:
        values["figures_error_factor"] = args.error_factor
    request = Request(args.papers, values, typed=True)
    outputs = _outputs(request.papers, args.output, args.force)
    runs = []
    problems = []
    for number, paper in enumerate(request.papers, start=1):
        print(f"[{number}/{len(request.papers)}] running {paper.name}", file=sys.stderr)
        try:
            run = request.run(paper, output=outputs.get(paper.name), progress=sys.stderr.isatty())
        except ChapterFailedError as error:
            problems.append(str(error))
            continue
        runs.append(run)
        problems += request.regressions(run)
    if args.json:
        print(json.dumps(as_data(runs), indent=1, allow_nan=False))
    elif request.changes_inputs:
        print(text.changed_runs(runs))
    else:
        print(text.judged_runs(runs, every_claim=args.claims or len(request.papers) == 1))
        if not problems:
            print("All values and verdicts on record are matched.")
    sys.stdout.flush()  # the warnings come last, or a long table would scroll them out of sight
    for run in runs:
        for message in run.warnings:
            print(f"warning: {run.paper.name}: {message}", file=sys.stderr)
    for name, times in Counter(name for name, _ in args.parameters).items():
        if times > 1:
            print(
                f"warning: -p {name} was given {times} times, and only {values[name]} was run. "
                "For a sweep, run once for each value.",
                file=sys.stderr,
            )
    for problem in problems:
        print(f"hcfrep: regression: {problem}", file=sys.stderr)
    return 1 if problems else 0


def _outputs(papers: list["Paper"], folder: Path | None, force: bool) -> dict[str, Path]:
    if folder is None:
        return {}
    outputs = {paper.name: folder / paper.notebook.name for paper in papers}
    for paper in papers:
        path = outputs[paper.name]
        if path.exists() and path.samefile(paper.notebook):
            raise InputError(f"{path} is the chapter itself. Choose another folder for --output.")
        if path.exists() and not force:
            raise InputError(f"{path} exists. Choose another folder, or add --force to replace it.")
    folder.mkdir(parents=True, exist_ok=True)
    return outputs
