"""The marks that figures share, read back from the axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from hcfrep.models.distributions import Weibull
from hcfrep.plots import drawing


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_band_spans_10_to_90_percent_of_a_weibull_law(ax):
    scales = np.array([100.0, 200.0])
    drawing.scatter_band(ax, [1, 2], Weibull(scales, 5))
    np.testing.assert_allclose(ax.lines[0].get_ydata(), scales * np.log(2) ** 0.2)
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert heights.min() == pytest.approx(100 * (-np.log(0.9)) ** 0.2)
    assert heights.max() == pytest.approx(200 * np.log(10) ** 0.2)


def test_calibration_points_are_open_and_bars_span_the_error(ax):
    drawing.points(ax, 1, 10, error=2, hollow=True)
    marker, _, (bar,) = ax.containers[0]
    assert marker.get_markerfacecolor() == "white"
    assert bar.get_segments()[0].tolist() == [[1, 8], [1, 12]]


@pytest.mark.parametrize(
    ("side", "direction"),
    [("above", (0, 1)), ("below left", (-1, -1)), ("right", (1, 0)), ("centre", (0, 0))],
)
def test_a_label_lies_wholly_on_its_side(ax, side, direction):
    drawing.label_point(ax, (0.5, 0.5), "label", side)
    ax.figure.draw_without_rendering()
    corners = ax.texts[0].get_window_extent().get_points() - ax.transData.transform((0.5, 0.5))
    assert tuple(np.sign(corners).mean(axis=0)) == direction


def test_lines_of_probability_differ_in_their_dashes_and_the_median_is_solid(ax):
    lines = drawing.probability_lines(ax, [0.1, 0.5, 0.9])
    assert [line.get_linestyle() for line in lines] == ["--", "-", ":"]
    assert [line.get_label() for line in lines] == ["10 % fail", "50 % fail", "90 % fail"]


def test_an_unknown_side_is_refused(ax):
    with pytest.raises(ValueError, match="above, below"):
        drawing.label_point(ax, (0, 0), "label", "top")


def test_an_arrow_points_to_its_end_and_is_labelled_at_its_middle(ax):
    drawing.arrow(ax, (0, 0), (2, 4), "load")
    shaft, label = ax.texts
    assert (shaft.xyann, shaft.xy, label.xy) == ((0, 0), (2, 4), (1, 2))


def test_the_parity_band_is_relative_to_the_measurement(ax):
    drawing.parity_axes(ax, (50, 100), band=0.2)
    corners = {tuple(corner) for corner in ax.collections[0].get_paths()[0].vertices}
    assert corners == {(50, 40), (50, 60), (100, 80), (100, 120)}
