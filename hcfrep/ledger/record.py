"""For maintainers: ``python -m hcfrep.ledger.record [PAPER ...]`` puts today's values on record.

It then rewrites the README's conclusions and counts. ``--readme`` does only that.
"""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict

from hcfrep import resources
from hcfrep.errors import InputError
from hcfrep.ledger.markdown import count, readme_overview
from hcfrep.ledger.papers import Paper, all_papers, choose_papers, load_paper
from hcfrep.ledger.run import ChapterFailedError, run_chapter

README_START = "<!-- `make record` writes what follows, from data/*/claims.toml. -->"
README_END = "<!-- End of what `make record` writes. -->"


def record(paper: Paper) -> list[str]:
    """Rewrite recorded.json, and return the claims whose verdict is not that of claims.toml."""
    outcomes = run_chapter(paper).outcomes
    lines = []
    for key in paper.claims:
        entry = {
            field: float(f"{value:.7g}") if isinstance(value, float) else value
            for field, value in asdict(outcomes[key]).items()
            if value is not None and field != "digitised"
        }
        lines.append(f"  {json.dumps(key)}: {json.dumps(entry)}")
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (resources.DATA / paper.name / "recorded.json").write_text(text, "utf-8")
    return load_paper(paper.name).drift(outcomes)


def readme_block() -> str:
    """Every conclusion with its status, and the counts, between the README's two markers."""
    papers = all_papers()
    table = readme_overview(papers)
    return f"{README_START}\n\n{table}\n\n{count(papers)}.\n\n{README_END}"


def update_readme() -> None:
    """Rewrite the part of the README that comes from the ledger."""
    readme = resources.DATA.parent / "README.md"
    before, _, rest = readme.read_text("utf-8").partition(README_START)
    _, end, after = rest.partition(README_END)
    if not end:
        raise InputError(f"{readme} lacks the two markers of the ledger's part.")
    readme.write_text(before + readme_block() + after, "utf-8")


def main(arguments: Sequence[str]) -> list[str]:
    """Record the named papers, or all, and return what is wrong."""
    problems = []
    try:
        if list(arguments) != ["--readme"]:
            for paper in choose_papers(arguments):
                problems += record(paper)
        update_readme()
    except (InputError, ChapterFailedError) as error:
        problems.append(str(error))
    return problems


if __name__ == "__main__":
    sys.exit("\n".join(main(sys.argv[1:])) or 0)
