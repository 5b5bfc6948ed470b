"""Where a line may break at a formula. These tests need no built site."""

import pytest

pytest.importorskip("sphinx")
from docutils import nodes
from typesetting import keep_punctuation, split_at_wide_spaces


@pytest.mark.parametrize(
    ("tex", "formulas"),
    [
        (r"a = 1, \qquad b = 2", ["a = 1,", "b = 2"]),
        (r"a \quad b", [r"a \quad b"]),
        (r"a \rightarrow \{b \qquad c", [r"a \rightarrow \{b", "c"]),
        (r"\left( a \qquad b \right) \qquad c", [r"\left( a \qquad b \right)", "c"]),
        (r"\frac{a \qquad b}{c}", [r"\frac{a \qquad b}{c}"]),
        (r"\begin{cases} a \qquad b \end{cases}", [r"\begin{cases} a \qquad b \end{cases}"]),
    ],
)
def test_a_display_breaks_only_outside_groups(tex, formulas):
    assert split_at_wide_spaces(tex) == formulas


@pytest.mark.parametrize(
    ("pieces", "unbroken"),
    [
        (["Let ", "a", ", then"], ["a,"]),
        (["a size (", "a", "). Then"], ["(a)."]),
        (["", "a", ", (", "b", ")"], ["a,", "(b)"]),
        (["Let. ", "a", " be (so)"], []),
    ],
)
def test_a_formula_is_tied_to_the_punctuation_that_touches_it(pieces, unbroken):
    parts = [nodes.math(p, p) if p in ("a", "b") else nodes.Text(p) for p in pieces if p]
    sentence = nodes.paragraph("", "", *parts)
    keep_punctuation(None, sentence, "page")
    assert [node.astext() for node in sentence.findall(nodes.inline)] == unbroken
    assert sentence.astext() == "".join(pieces)
