"""How often each command's bounds hold the truth. About 50 CPU-minutes for all.

``python benchmarks/bound_coverage.py life sn`` measures only those commands, and keeps the rows of
the others.
"""

import sys
import warnings
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from common import write_result  # isort: skip


import numpy as np
import pandas as pd
import trials

from hcfrep import NoEstimateError

COLUMNS = ["Command", "Specimens", "Bound", "Stated", "Holds", "Given", "Holds if given", "Samples"]
RESULT = Path(__file__).parent / "results" / "bound_coverage.md"


def percent(share):
    return f"{100 * share:.0f} %"


def measure(command):
    for name, repeats, trial in import_module(f"trials.{command}").cases():
        rng, scores = np.random.default_rng(0), defaultdict(list)
        for _ in range(repeats):
            try:
                for key, score in trial(rng).items():
                    scores[key].append(np.atleast_1d(score))
            except NoEstimateError:
                continue
        for (bound, stated), rows in scores.items():
            # Of several bounds, such as the four B-lives, the row shows the one that holds least.
            table = pd.DataFrame(rows)
            worst = table[table.fillna(1).mean().idxmin()]
            given = worst.notna().mean()
            withheld = [percent(given), percent(worst.mean())] if given < 0.995 else ["all", "–"]
            holding = percent(worst.fillna(1).mean())
            row = [command, name, bound, f"{100 * stated:g} %", holding, *withheld, len(worst)]
            print(*row, sep=" | ", flush=True)
            yield row


def rows_on_record():
    lines = RESULT.read_text("utf-8").splitlines()[2:] if RESULT.exists() else []
    return [line.strip("| ").split(" | ") for line in lines if line.startswith("|")]


warnings.simplefilter("ignore")
commands = sys.argv[1:] or [module.name for module in iter_modules(trials.__path__)]
rows = [row for command in commands for row in measure(command)]
rows += [row for row in rows_on_record() if row[0] not in commands]
write_result(
    "bound_coverage",
    pd.DataFrame(sorted(rows, key=lambda row: row[0]), columns=COLUMNS),
    """How often a bound holds the truth in simulated test campaigns. "Holds" counts a bound that
    is withheld as holding, since it states nothing false; "Holds if given" leaves those out. Where
    a row covers several bounds (B0.1, B1, B10 and B50, or the parameters), it shows the one that
    holds least often. Samples that fix no estimate are left out, and parameters are scored only
    where the fit found the true model. A figure near 95 % has a standard error of 1.5 points with
    200 samples, and of 1 point with 500. Run `python benchmarks/bound_coverage.py`.""",
)
