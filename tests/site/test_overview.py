"""A reader learns in one screen which conclusions stand."""

import pytest

from hcfrep.ledger.papers import all_papers

pytestmark = pytest.mark.site


@pytest.mark.parametrize("name", ["book/index.html", "book/scoreboard.html"])
def test_every_conclusion_is_on_the_first_screen(visit, name):
    page = visit(name)
    lines = page.locator(".overview li")
    assert lines.count() == sum(len(paper.conclusions) for paper in all_papers())
    last = lines.last.bounding_box()
    assert last["y"] + last["height"] <= page.viewport_size["height"]
