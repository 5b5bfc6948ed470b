"""Every figure of every paper, digitised with each usual mistake. All points are simulated."""

import numpy as np
import pytest
from scipy import stats

from hcfrep import InputError
from hcfrep.ledger.papers import all_papers

FIGURES = {
    f"{paper.name}/{name}": figure
    for paper in all_papers()
    for name, figure in paper.figures.items()
}
LOGARITHMIC_CURVES = [
    name for name, figure in FIGURES.items() if figure.x.log and figure.y.log and figure.trend
]


def curve(x, function):
    return x, function(x)


def ranked(lives):
    return lives, 100 * (np.arange(len(lives)) + 0.5) / len(lives)


def gumbel(location_um, scale_um):
    reduced = stats.gumbel_r.ppf(np.arange(1, 41) / 41)
    return location_um + scale_um * reduced, reduced


def basquin(life_at_560_mpa):
    stress = np.linspace(460, 590, 10)
    return life_at_560_mpa * (stress / 560) ** -12, stress


def stromeyer(limit_mpa):
    stress = limit_mpa + np.linspace(5, 110, 14)
    return 3e9 / (limit_mpa * (stress - limit_mpa)), stress


def kitagawa(knee_um):
    return curve(np.geomspace(1, 1000, 24), lambda size: 476 * np.minimum(1, knee_um / size) ** 0.5)


def in_volume(radius_um, laws):
    """Miyazaki's Eq 2, for laws of Table 3: the number in a mm³, ν and λ."""
    return np.max([n * np.exp(-((radius_um / scale) ** nu)) for n, nu, scale in laws], axis=0)


def on_section(smallest_um, largest_um, laws):
    """Miyazaki's Eq 44."""
    radius = np.geomspace(smallest_um, largest_um, 12)
    depths_mm = [
        np.sqrt(2 * np.pi / nu) * scale * (radius / scale) ** (1 - nu / 2) / 1000
        for _, nu, scale in laws
    ]
    counts = [depth * in_volume(radius, [law]) for depth, law in zip(depths_mm, laws, strict=True)]
    return radius, np.max(counts, axis=0)


def notch_line(blunt_mpa):
    return curve(np.geomspace(0.2, 10, 12), lambda x: np.maximum(blunt_mpa - 12 * x, 84.7))


PORES = [(1e5, 0.3, 0.018), (120, 0.3, 0.18)]
PORE_RADII, PORE_SECTIONS = on_section(20, 300, PORES)
HEATING = curve(np.linspace(200, 300, 12), lambda stress: 0.05 + 10 * (stress / 300) ** 22)
SCORES = stats.norm.ppf((np.arange(50) + 0.5) / 50)
ANGLES = np.linspace(0, 90, 13)

# Points near what each paper's text leads one to expect.
POINTS = {
    "le/fig3_a": gumbel(70, 24),
    "le/fig3_b": gumbel(413, 49),
    "le/fig3_c": gumbel(12, 4),
    "le/fig8_pulsating": ([709], [36]),
    "le/fig8_reversed": ([709], [48]),
    "le/fig9_sdas": curve(np.linspace(25, 100, 6), lambda sdas: 3.8 + sdas / 60),
    "le/fig12_c": ([20], [85]),
    "pessard/fig2_0": basquin(1e5),
    "pessard/fig2_45": basquin(1e5),
    "pessard/fig2_90": basquin(2e4),
    "pessard/fig4b": curve(np.arange(5, 130, 10), lambda x: 100 * x / 15 * np.exp(1 - x / 15)),
    "pessard/fig6": (ANGLES, 1 - 0.34 * np.sin(np.radians(ANGLES)) ** 2),
    "pessard/fig7": kitagawa(26),
    "pessard/fig8": (ANGLES, np.interp(ANGLES, [0, 55, 90], [477, 475, 419])),
    "pessard/fig9": kitagawa(25),
    "nyahumwa/fig1_filtered": ranked(
        np.r_[np.geomspace(1.3e5, 6e5, 20), np.geomspace(1e6, 1e7, 12)]
    ),
    "nyahumwa/fig1_unfiltered": ranked(np.r_[np.linspace(6e4, 5e5, 29), 2e6, 4e6, 8e6]),
    "nyahumwa/fig5_filtered_oxide": ranked(np.linspace(1.5e5, 6e5, 20)),
    "nyahumwa/fig5_unfiltered_oxide": ranked(np.linspace(6e4, 5e5, 29)),
    "nyahumwa/fig5_slip": ranked(np.geomspace(1e6, 1e7, 15)),
    "nyahumwa/fig5_pores": ranked(np.linspace(6e4, 5e5, 12)),
    "nyahumwa/fig5_young_oxide": ranked(np.linspace(6e4, 3e5, 10)),
    "miyazaki/fig10": curve(np.linspace(97, 207, 6), lambda hardness: 5e-4 * hardness - 0.0164),
    "miyazaki/fig11": curve(np.linspace(40, 100, 6), lambda hardness: 0.5 + 0.03 * hardness),
    "miyazaki/fig13_pores": (PORE_RADII, PORE_SECTIONS),
    "miyazaki/fig13_silicon": on_section(1.5, 5, [(8.73e6, 1.6, 1.04)]),
    "miyazaki/fig13_iron": on_section(2, 15, [(2.2e7, 0.5, 0.1)]),
    "miyazaki/fig14": curve(np.geomspace(20, 400, 12), lambda radius: in_volume(radius, PORES)),
    "miyazaki/fig15": (1.6 * PORE_RADII, PORE_SECTIONS),  # a cut pore's √area is about 1.6 r
    "miyazaki/fig16": (91.8 + 22 * SCORES, SCORES),
    "miyazaki/fig18": curve(np.geomspace(0.2, 10, 12), lambda x: 70 - 2 * x),
    "miyazaki/fig19": (94 + 1.7 * SCORES, stats.norm.cdf(SCORES)),
    "miyazaki/fig20_50": notch_line(105),
    "miyazaki/fig20_90": notch_line(102),
    "miyazaki/fig20_99": notch_line(100),
    "doudard/fig1c": curve(np.linspace(0, 3000, 25), lambda n: 4 - 3.95 * np.exp(-n / 300)),
    "doudard/fig1d_first": HEATING,
    "doudard/fig1d_second": HEATING,
    "doudard/fig3": stromeyer(275),
    "doudard/fig5": HEATING,
    "doudard/fig7b": HEATING,
    "doudard/fig8a": stromeyer(275),
    "doudard/fig8b": stromeyer(325),
}

# By how much a true figure might contradict its paper, either way, by the unit of the axis.
CONTRADICTION = {"MPa": 1.2, "HV": 1.5, "HB": 1.3, "MPa√m": 1.8, "µm": 1.8, "mm": 3, "K": 3}
CONTRADICTION |= {"cycles": 2.5, "1/mm²": 5, "1/mm³": 5}

# Mistakes that leave points which could be true. book/guide/figures.md lists these.
CANNOT_BE_TOLD = {
    (f"le/{marker}", f"{letter} as linear")
    for marker in ("fig8_pulsating", "fig8_reversed", "fig12_c")
    for letter in "xy"
} | {("nyahumwa/fig5_slip", "x as linear")}


def as_linear(values, name, letter):
    """A log axis, read as a linear one between the powers of ten that hold the whole figure."""
    paper = name.split("/")[0]
    drawn = [
        POINTS[other]["xy".index(letter)]
        for other, figure in FIGURES.items()
        if other.startswith(paper) and figure.figure == FIGURES[name].figure
    ]
    low = np.floor(np.log10(np.concatenate(drawn).min()))
    high = np.ceil(np.log10(np.concatenate(drawn).max()))
    return np.interp(np.log10(values), [low, high], [10**low, 10**high])


def mistakes(name, points):
    """Yield each mistake's name, the points that it leaves, and what its message must say."""
    yield "swap", points[:, ::-1], "axes may be swapped"
    for column, letter in enumerate("xy"):
        axis = getattr(FIGURES[name], letter)
        if "in any scale" in axis.label:  # the chapter does not use these values
            continue
        values = points[:, column]
        positive = np.where(values > 0, values, np.nan)
        wrong = {
            "times 1000": (1000 * values, "may be 100 or 1000 times too large"),
            "over 1000": (values / 1000, "may be 100 or 1000 times too small"),
        }
        if values.min() >= 0:
            wrong["log10"] = (np.log10(positive), "may hold logarithms")
            wrong["ln"] = (np.log(positive), "may hold logarithms")
        if axis.unit == "1":
            wrong["in per cent"] = (100 * values, "may be 100 or 1000 times too large")
        if axis.unit == "%":
            wrong["as a fraction"] = (values / 100, "may be 100 or 1000 times too small")
        if axis.log:
            linear = as_linear(values, name, letter)
            wrong["as linear"] = (linear, "may have been calibrated as linear")
        for mistake, (changed, cause) in wrong.items():
            made = points.copy()
            made[:, column] = changed
            yield f"{letter} {mistake}", made[~np.isnan(changed)], f"{letter} {cause}"


@pytest.fixture
def refusal(tmp_path):
    """The message with which a figure refuses some points, or None."""

    def message(name, points):
        np.savetxt(tmp_path / "points.csv", points, delimiter=", ")
        try:
            FIGURES[name].read(tmp_path / "points.csv")
        except InputError as error:
            return str(error)
        return None

    return message


def points_of(name):
    return np.column_stack(POINTS[name]).astype(float)


@pytest.mark.parametrize("name", FIGURES)
def test_each_mistake_is_refused_with_its_cause(refusal, name):
    assert refusal(name, points_of(name)) is None
    for mistake, points, cause in mistakes(name, points_of(name)):
        message = refusal(name, points)
        if (name, mistake) in CANNOT_BE_TOLD:
            assert message is None, f"{mistake} is now refused: take it off the guide's list"
        else:
            assert cause in (message or "accepted"), mistake


@pytest.mark.parametrize("name", LOGARITHMIC_CURVES)
def test_half_of_a_logarithmic_curve_is_accepted_only_without_a_mistake(refusal, name):
    for half in np.array_split(points_of(name), 2):
        assert refusal(name, half) is None
        for mistake, points, _ in mistakes(name, half):
            assert refusal(name, points), mistake


@pytest.mark.parametrize("name", FIGURES)
def test_points_that_contradict_the_paper_are_accepted(refusal, name):
    figure = FIGURES[name]
    x_factor = CONTRADICTION.get(figure.x.unit, 1)
    y_factor = CONTRADICTION.get(figure.y.unit, 1)
    for factors in [(x_factor, 1), (1 / x_factor, 1), (1, y_factor), (1, 1 / y_factor)]:
        assert refusal(name, points_of(name) * factors) is None, factors
