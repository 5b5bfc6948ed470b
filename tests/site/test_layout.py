"""Nothing is cut off, on a wide screen or on a phone."""

import pytest
from chromium import DESKTOP, PHONE, layout_report, pages
from playwright.sync_api import expect

from hcfrep.ledger.papers import all_papers

pytestmark = pytest.mark.site
CHAPTERS = [f"book/{paper.name}.html" for paper in all_papers()]
MOST_SCROLLING_EQUATIONS = 5


@pytest.fixture(scope="module")
def made_reports():
    return {}


@pytest.fixture
def report(visit, made_reports):
    """The layout report of a page at a width, which is made only once."""

    def get(name, width):
        if (name, width) not in made_reports:
            made_reports[name, width] = layout_report(visit(name, width=width))
        return made_reports[name, width]

    return get


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize("name", pages())
def test_everything_can_be_seen_and_read(report, name, width):
    assert report(name, width)["faults"] == []


def test_few_equations_of_the_chapters_scroll_on_a_phone(report):
    scrolling = [equation for name in CHAPTERS for equation in report(name, PHONE)["equations"]]
    assert len(scrolling) <= MOST_SCROLLING_EQUATIONS, scrolling


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (".equation-number { position: relative; left: 30px }", "sticks out"),
        ("div.math { max-width: 60px !important }", "is cut off"),
        (".scroll-cue { display: none }", "is cut off"),
        ("table { min-width: 600px }", "table"),
        ("figure.hcfrep { width: 250px }", "has text of"),
        (".prev-next-area a { max-width: 60px !important }", "at the foot"),
        (".unbroken { white-space: normal !important } .bd-article p { width: 4em }", "is parted"),
    ],
)
def test_the_report_sees_a_damaged_page(visit, damage, fault):
    page = visit(CHAPTERS[0], width=DESKTOP if "math" in damage else PHONE)
    page.add_style_tag(content=damage)
    assert any(fault in found for found in layout_report(page)["faults"])


@pytest.mark.parametrize("name", ["book/scoreboard.html", *CHAPTERS])
def test_every_cell_of_every_table_is_in_view_on_a_phone(visit, name):
    page = visit(name, width=PHONE)
    layout_report(page)  # opens every fold
    cells = page.locator("article td:visible")
    edges = cells.evaluate_all("(cells) => cells.map((c) => c.getBoundingClientRect().right)")
    assert len(edges) > 30
    assert max(edges) <= PHONE


def test_a_table_becomes_labelled_cards_only_while_it_does_not_fit(visit):
    page = visit("book/synthesis.html", width=PHONE)
    table = page.locator("#which-model-for-which-problem table").first
    head = table.locator("th").last.text_content()
    label = table.locator("tbody tr").first.locator(".cell-label").last
    expect(label).to_have_text(head)
    expect(label).to_be_visible()
    page.set_viewport_size({"width": DESKTOP, "height": 900})
    expect(label).to_be_hidden()
    expect(table.locator("th").last).to_be_visible()


def test_the_contents_drawer_closes_on_the_chosen_section(visit):
    page = visit(CHAPTERS[0], width=PHONE)
    page.locator("button.secondary-toggle:visible").click()
    link = page.locator("dialog[open] .toc-h2 > a").nth(2)
    heading = page.locator(f"{link.get_attribute('href')} > h2")
    link.click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(heading).to_be_in_viewport()
