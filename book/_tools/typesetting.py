"""Sphinx extension: what a notebook must write one way, and a web page should show another."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

TAG = re.compile(r"\\tag\{([^{}$\\]*)\}")
TEX_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", flags=re.DOTALL)
OPENERS = {"{", r"\begin", r"\left"}
CLOSERS = {"}", r"\end", r"\right"}
OPENING_MARKS = re.compile(r"[(\[“‘]*\Z")
CLOSING_MARKS = re.compile(r"[.,;:!?)\]”’]*")


def split_at_wide_spaces(tex: str) -> list[str]:
    r"""The formulas that stand side by side: those parted by a ``\qquad`` outside any group."""
    formulas, depth = [""], 0
    for token in TEX_TOKEN.findall(tex):
        if token in OPENERS:
            depth += 1
        elif token in CLOSERS:
            depth -= 1
        if token == r"\qquad" and depth == 0:
            formulas.append("")
        else:
            formulas[-1] += token
    return [formula.strip() for formula in formulas if formula.strip()]


def loosen_equations(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Make each formula of a display, and its number, a box that can move to the next line.

    MathJax 3 breaks no lines, and cuts off a number for which it finds no room.
    """
    for display in list(tree.findall(nodes.math_block)):
        tex = display.astext()
        tags = TAG.findall(tex)
        if display.get("number") or display.get("nowrap") or len(tags) > 1:
            continue
        formulas = nodes.container(classes=["formulas"], is_div=True)
        for formula in split_at_wide_spaces(TAG.sub("", tex)):
            formulas += nodes.math_block(formula, formula, nowrap=False, number=None)
        equation = nodes.container("", formulas, classes=["equation"], is_div=True)
        if tags:
            equation += nodes.inline("", f"({tags[0]})", classes=["equation-number"])
        display.replace_self(equation)


def show_shell_commands(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Show a cell of ``!commands`` as a shell takes them, so that they can be pasted into one."""
    for code in list(tree.findall(nodes.literal_block)):
        if code.parent.get("nb_element") != "cell_code_source":
            continue
        lines = code.astext().replace("\\\n", "").splitlines()
        commands = [line for line in lines if line.startswith("!")]
        if not commands:
            continue
        if commands != lines or any("{" in command for command in commands):
            logging.getLogger(__name__).warning(
                "a cell of shell commands may hold no Python and no {name}: %s",
                commands[0],
                location=page,
            )
        script = re.sub(r"^!", "", code.astext(), flags=re.MULTILINE)
        code.replace_self(nodes.literal_block(script, script, language="bash"))


def wrap_printed_lines(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Let printed sentences wrap. Printed columns, which runs of spaces give away, must not."""
    for printed in list(tree.findall(nodes.literal_block)):
        if {"stream", "text_plain"}.isdisjoint(printed["classes"]):
            continue
        block = nodes.literal_block(classes=[*printed["classes"], "printed"])
        for line in printed.astext().rstrip().splitlines():
            kind = "columns" if re.search(r"\S {2,}\S", line) else "sentence"
            block += nodes.inline("", f"{line}\n", classes=[kind])
        printed.replace_self(block)


def keep_percent_signs(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Keep a line of prose from breaking between a number and its percent sign."""
    for text in list(tree.findall(nodes.Text)):
        if " %" in text and isinstance(text.parent, nodes.paragraph | nodes.strong):
            tied = re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", text)
            text.parent.replace(text, nodes.Text(tied))


def keep_punctuation(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Keep a line from breaking between a formula and the punctuation that touches it."""
    for formula in list(tree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        opening = closing = ""
        if place > 0 and isinstance(before := parent[place - 1], nodes.Text):
            opening = OPENING_MARKS.search(before)[0]
            parent[place - 1] = nodes.Text(before.removesuffix(opening))
        if place + 1 < len(parent) and isinstance(after := parent[place + 1], nodes.Text):
            closing = CLOSING_MARKS.match(after)[0]
            parent[place + 1] = nodes.Text(after.removeprefix(closing))
        if opening or closing:
            parts = nodes.Text(opening), formula, nodes.Text(closing)
            parent[place] = nodes.inline("", "", *parts, classes=["unbroken"])


def setup(app: Sphinx) -> None:
    for change in (
        loosen_equations,
        show_shell_commands,
        wrap_printed_lines,
        keep_percent_signs,
        keep_punctuation,
    ):
        app.connect("doctree-resolved", change)
