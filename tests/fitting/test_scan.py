"""The fit of a scan, against closed forms, SciPy and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hcfrep import InputError, NoEstimateError, fit_defects, fit_scan
from hcfrep.fitting.scan import cut
from hcfrep.fitting.scan.tail import fit_tail

SIZES = 30 + np.random.default_rng(0).exponential(40, 800)


def said(fit, words):
    return any(words in warning for warning in fit.warnings)


def test_an_exponential_tail_has_the_closed_forms():
    fit = fit_scan(SIZES, 500, above_um=60, tail="exponential", volume_mm3=5e4)
    excess = SIZES[SIZES > 60] - 60
    n = len(excess)
    intervals = fit.intervals(0.9)
    density = intervals["density_per_mm3"]
    assert density.estimate == n / 500
    assert stats.poisson.sf(n - 1, 500 * density.lower) == pytest.approx(0.05)
    assert stats.poisson.cdf(n, 500 * density.upper) == pytest.approx(0.05)
    scale = intervals["tail_scale_um"]
    exact = 2 * excess.sum() / stats.chi2.ppf([0.95, 0.05], 2 * n)
    assert scale.estimate == pytest.approx(excess.mean())
    assert [scale.lower, scale.upper] == pytest.approx(exact, rel=3e-3)
    assert fit.log_likelihood == pytest.approx(stats.expon(0, excess.mean()).logpdf(excess).sum())
    gumbel = stats.gumbel_r(60 + excess.mean() * np.log(100 * n), excess.mean())
    assert fit.largest().estimate == pytest.approx(gumbel.args[0])
    assert fit.largest(probability=0.99).estimate == pytest.approx(gumbel.ppf(0.99))


@given(shape=st.floats(-0.3, 0.6), count=st.integers(150, 3000), seed=st.integers(0, 99))
def test_a_free_shape_is_scipys(shape, count, seed):
    sizes = 50 + stats.genpareto(shape, scale=20).rvs(count, random_state=seed)
    fit = fit_scan(sizes, 1e9, above_um=50, tail="pareto")
    found = stats.genpareto(fit.parameters["tail_shape"], 50, fit.parameters["tail_scale_um"])
    reference = stats.genpareto.fit(sizes, shape, floc=50, scale=20)
    assert fit.log_likelihood == pytest.approx(found.logpdf(sizes).sum(), abs=0.01)
    assert fit.log_likelihood > stats.genpareto(*reference).logpdf(sizes).sum() - 0.01


def test_the_largest_of_a_heavy_tail_is_that_of_simulated_pieces():
    rng = np.random.default_rng(0)
    fit = fit_scan(
        50 + stats.genpareto(0.3, scale=20).rvs(2000, random_state=rng), 1e4, volume_mm3=5e3
    )
    density, scale, shape = fit.parameters.values()
    assert shape > 0.15
    law = stats.genpareto(shape, fit.above_um, scale)
    largest = [law.rvs(n, random_state=rng).max() for n in rng.poisson(5e3 * density, 3000)]
    assert np.mean(largest < np.float64(fit.largest(probability=0.8).estimate)) == pytest.approx(
        0.8, abs=0.025
    )
    grid = np.linspace(100, 1500, 14_001)
    mode = grid[np.argmax(law.logpdf(grid) - 5e3 * density * law.sf(grid))]
    assert fit.largest().estimate == pytest.approx(mode, abs=0.1)


def test_the_safe_tail_is_never_bounded():
    sizes = stats.weibull_min(2, scale=80).rvs(2000, random_state=0)
    safe, free = (fit_scan(sizes, 1000, volume_mm3=1e5, tail=tail) for tail in ("safe", "pareto"))
    truth = stats.weibull_min(2, scale=80).isf(1 / 2e5)
    assert safe.parameters["tail_shape"] == 0 > free.parameters["tail_shape"]
    assert safe.largest().estimate > truth
    assert said(free, "no defect passes")
    assert said(fit_scan(sizes, 1000, above_um=100), "thin out faster")


def test_the_cut_rises_above_the_sizes_that_the_scanner_misses():
    rng = np.random.default_rng(0)
    sizes = rng.exponential(40, 8000)
    fit = fit_scan(sizes[rng.random(8000) < (sizes / 120) ** 6], 1e5)
    assert fit.above_um > 110
    assert fit.intervals()["tail_scale_um"].lower < 40 < fit.intervals()["tail_scale_um"].upper


def test_the_cut_rises_above_a_body_of_another_law():
    rng = np.random.default_rng(0)
    sizes = np.concatenate([rng.uniform(20, 100, 300), 100 + rng.exponential(10, 90)])
    fit = fit_scan(sizes, 1e4)
    assert not fit.cuts()["fits"].iloc[0]
    assert fit.above_um > 90


@given(length=st.floats(0.05, 20), volume=st.floats(1, 1e4), seed=st.integers(0, 99))
def test_units_and_order_do_not_matter(length, volume, seed):
    shuffled = np.random.default_rng(seed).permutation(SIZES)
    plain = fit_scan(SIZES, 1e5, volume_mm3=1e6).largest()
    scaled = fit_scan(length * shuffled, 1e5 * volume, volume_mm3=1e6 * volume).largest()
    assert np.divide(list(vars(scaled).values()), length) == pytest.approx(
        list(vars(plain).values()), rel=1e-4
    )


def test_the_upper_bound_holds_for_a_heavier_tail_than_the_estimate_has():
    law = stats.genpareto(0.1, 30, 30)
    truth = law.isf(-np.log(0.99) / 3000)
    rng = np.random.default_rng(1)
    holding = {"safe": 0, "exponential": 0}
    for _ in range(60):
        sizes = law.rvs(rng.poisson(300), random_state=rng)
        for tail in holding:
            fit = fit_scan(sizes, 1000, volume_mm3=1e4, tail=tail)
            holding[tail] += fit.largest(probability=0.99).upper > truth
    assert holding["safe"] >= 55
    assert holding["exponential"] < 30


@pytest.mark.parametrize(
    ("kind", "shape", "limit", "level"),
    [
        ("exponential", 0, cut.EXPONENTIAL_5_PERCENT, 0.05),
        ("exponential", 0, cut.EXPONENTIAL_1_PERCENT, 0.01),
        ("pareto", 0.1, cut.PARETO_5_PERCENT, 0.05),
    ],
)
def test_the_limits_of_the_misfit_have_their_levels(kind, shape, limit, level):
    samples = stats.genpareto(shape).rvs((800, 150), random_state=0)
    misfits = np.array([cut._misfit(fit_tail(each, 0, kind).hazards) for each in samples])
    assert stats.binomtest(int(np.sum(misfits > limit)), 800, level).pvalue > 0.01


def test_a_scan_and_the_maxima_of_its_fields_agree():
    rng = np.random.default_rng(0)
    sizes = 30 + rng.exponential(40, (100, 60))
    scan = fit_scan(sizes.ravel(), 1e4, volume_mm3=1e5).largest()
    fields = fit_defects(sizes.max(axis=1), inspected_volume_mm3=100, volume_mm3=1e5).largest()
    assert fields.lower < scan.estimate < fields.upper


@pytest.mark.parametrize("step", [5, 10, 20])
def test_rounding_does_not_drive_the_cut_up(step):
    exact = fit_scan(SIZES, 1e4, volume_mm3=1e5)
    fit = fit_scan(step * np.round(SIZES / step), 1e4, volume_mm3=1e5)
    assert fit.above_um == pytest.approx(exact.above_um, abs=step)
    assert fit.largest().estimate == pytest.approx(exact.largest().estimate, rel=0.03)
    assert not said(fit, "depart from")


def test_rounding_does_not_hide_a_misfit():
    sizes = 5 * np.round(np.random.default_rng(0).uniform(6, 18, 500))
    assert said(fit_scan(sizes, 1e4, above_um=42.5), "depart from")


@pytest.mark.parametrize("above_um", [60, 79])
def test_a_cut_off_the_middle_of_two_rounded_sizes_is_questioned(above_um):
    sizes = 20 * np.round(SIZES / 20)
    assert said(fit_scan(sizes, 1e4, above_um=above_um), "halfway, at 70 µm")
    assert not fit_scan(sizes, 1e4, above_um=70).warnings


def test_a_size_below_the_cut_is_not_guessed():
    fit = fit_scan(SIZES, 1e4, above_um=100, volume_mm3=5)
    assert (fit.largest().estimate, fit.largest().lower) == (100, 0)
    assert said(fit, "Lower the cut")


@pytest.mark.parametrize(
    ("sizes", "options", "words"),
    [
        (30 + stats.genpareto(0.4).rvs(900, random_state=0), {"tail": "exponential"}, "too small"),
        (SIZES, {"above_um": 10}, "below the smallest defect"),
        (np.append(SIZES, 900), {"tail": "exponential"}, "cannot account for the largest"),
        (np.random.default_rng(0).uniform(30, 90, 500), {"above_um": 40}, "depart from"),
        (SIZES, {"scanned_volume_mm3": 3}, "% of the scanned volume"),
        (SIZES[:60], {"volume_mm3": 1e7}, "cannot rule out a much heavier tail"),
        (30 + stats.genpareto(0.5, scale=5).rvs(2000, random_state=0), {}, "very heavy"),
    ],
)
def test_warnings(sizes, options, words):
    assert said(fit_scan(sizes, **{"scanned_volume_mm3": 1e4} | options), words)
    assert not fit_scan(SIZES, 1e4).warnings


@pytest.mark.parametrize(
    ("sizes", "options", "error", "words"),
    [
        ([50], {}, NoEstimateError, "Scan more metal"),
        (SIZES[:25], {}, NoEstimateError, "at least 15 defects"),
        (SIZES[:25], {}, NoEstimateError, "give that as the cut"),
        ([50] * 99, {}, NoEstimateError, "of 1 sizes"),
        (SIZES, {"above_um": 400}, NoEstimateError, "Lower the cut"),
        (SIZES, {"scanned_volume_mm3": 0.1}, InputError, "more than the scanned volume"),
        (SIZES, {"scanned_volume_mm3": 0}, InputError, "scanned_volume_mm3"),
        (SIZES, {"tail": "normal"}, InputError, "one of safe"),
        (SIZES, {"hardness_hv": 100}, InputError, "target volume"),
        (np.append(SIZES, np.nan), {}, InputError, "size_um"),
    ],
)
def test_errors(sizes, options, error, words):
    with pytest.raises(error, match=words):
        fit_scan(sizes, **{"scanned_volume_mm3": 1e4} | options)


def test_an_exponential_estimate_keeps_the_lower_bound_of_an_exponential_tail():
    """Half the draws or more are exponential, so 2.5 % of all is at most 5 % of those."""
    heavier = stats.genpareto(0.08, 30, 30).ppf((np.arange(400) + 0.5) / 400)  # too few to prove it
    safe, plain = (
        fit_scan(heavier, 1000, above_um=30, tail=tail, volume_mm3=1e6)
        for tail in ("safe", "exponential")
    )
    assert safe.parameters["tail_shape"] == 0
    assert safe.largest(0.95).lower < plain.largest(0.89).lower


def test_the_bound_holds_for_large_scans_of_lognormal_sizes():
    """With half of the defects in the tail, it would hold in about four scans of five."""
    law = stats.lognorm(0.4, scale=60)
    truth = law.isf(-np.log(0.99) / 30_000)
    fits = [fit_scan(sizes, 1000, volume_mm3=1e4) for sizes in law.rvs((100, 3000), random_state=0)]
    assert sum(fit.largest(probability=0.99).upper > truth for fit in fits) >= 88
