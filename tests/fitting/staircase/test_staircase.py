import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import minimize

from hcfrep import InputError, NoEstimateError, fit_staircase
from hcfrep.fitting.staircase import simulate_staircase, staircase_modulus
from hcfrep.fitting.staircase.calibration import calibrate
from hcfrep.models.distributions import Normal, Weibull

# Simulated here, from a normal law of 300 ± 15 MPa.
_TEST = simulate_staircase(Normal(300, 15), 310, 15, 30, 1, np.random.default_rng(0))
STRESS, FAILED = _TEST.stress_mpa[0], _TEST.failed[0]
SEPARATED = np.resize([290.0, 300.0], 15), np.resize([False, True], 15)


def scipy_log_likelihood(law, stress=STRESS, failed=FAILED):
    return np.where(failed, law.logcdf(stress), law.logsf(stress)).sum(axis=-1)


def normal_grid(stress, failed):
    """Means, standard deviations and the depth √(2·fall) below the best, by brute force."""
    mean, std = np.meshgrid(np.arange(270, 340, 0.25), np.geomspace(0.2, 150, 330))
    law = stats.norm(mean[..., None], std[..., None])
    kinds, counts = np.unique(np.c_[stress, failed], axis=0, return_counts=True)
    height = np.where(kinds[:, 1], law.logcdf(kinds[:, 0]), law.logsf(kinds[:, 0])) @ counts
    return mean, std, np.sqrt(2 * (height.max() - height))


@pytest.mark.parametrize(
    ("model", "family"),
    [
        ("normal", lambda x: stats.norm(300 * x[0], 15 * x[1])),
        ("lognormal", lambda x: stats.lognorm(0.05 * x[1], scale=300 * x[0])),
        ("weibull", lambda x: stats.weibull_min(20 * x[1], scale=300 * x[0])),
    ],
)
def test_agrees_with_scipy(model, family):
    best = minimize(
        lambda x: -scipy_log_likelihood(family(x)), [1, 1], method="Nelder-Mead", tol=1e-7
    )
    fit, law = fit_staircase(STRESS, FAILED, model=model), family(best.x)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)
    assert fit.parameters["mean"] == pytest.approx(law.mean(), rel=1e-6)
    assert fit.parameters["std"] == pytest.approx(law.std(), rel=1e-5)
    assert fit.law.quantile(0.1) == pytest.approx(law.ppf(0.1), rel=1e-5)
    same_scatter = stats.weibull_min(fit.parameters["modulus"])
    assert same_scatter.std() / same_scatter.mean() == pytest.approx(law.std() / law.mean(), 1e-5)


@pytest.mark.parametrize("tests", [(STRESS, FAILED), SEPARATED])
def test_bounds_are_those_of_a_brute_force_grid(tests):
    fit, (mean, std, depth) = fit_staircase(*tests), normal_grid(*tests)
    found, inside = fit.intervals(), depth < 1.96
    assert found["mean"].lower == pytest.approx(mean[inside].min(), abs=0.4)
    assert found["mean"].upper == pytest.approx(mean[inside].max(), abs=0.4)
    assert found["std"].upper == pytest.approx(std[inside].max(), rel=0.03)
    inside = depth < calibrate("normal", len(tests[0]), 1 - 0.9, 0.95).root
    assert fit.design().lower == pytest.approx((mean - 1.2816 * std)[inside].min(), rel=0.01)
    assert found["modulus"].lower < (found["modulus"].upper or np.inf)


def test_design_bound_keeps_its_confidence_where_the_large_sample_one_does_not():
    # Fresh staircases, scored on a grid that shares no code with the calibration.
    tests = simulate_staircase(Normal(300, 15), 302, 7.5, 15, 1500, np.random.default_rng(1))
    levels = np.unique(tests.stress_mpa)
    at = tests.stress_mpa[..., None] == levels
    counts = np.hstack([(at & o[..., None]).sum(axis=1) for o in (tests.failed, ~tests.failed)])
    truth = 300 - 1.2816 * 15
    tenth, std = np.meshgrid(truth + np.arange(-60, 50), np.geomspace(0.5, 200, 50))
    z = (levels[:, None] - tenth.ravel()) / std.ravel() - 1.2816
    height = counts @ np.vstack([stats.norm.logcdf(z), stats.norm.logsf(z)])
    depth = np.sqrt(2 * (height.max(axis=1) - height[:, tenth.ravel() <= truth].max(axis=1)))
    assert (depth < 1.645).mean() < 0.87
    assert 0.94 < (depth < calibrate("normal", 15, 1 - 0.9, 0.95).root).mean() < 0.985


@given(st.sampled_from([1e-6, 1e-3, 1e6]), st.permutations(range(30)))
def test_unit_and_order_do_not_matter(factor, order):
    plain, moved = (
        fit_staircase(STRESS, FAILED),
        fit_staircase(factor * STRESS[order], FAILED[order]),
    )
    assert moved.parameters["mean"] == pytest.approx(factor * plain.parameters["mean"])
    assert moved.parameters["modulus"] == pytest.approx(plain.parameters["modulus"], rel=1e-5)
    assert moved.dixon_mood.std == pytest.approx(factor * plain.dixon_mood.std)


@pytest.mark.parametrize("model", ["normal", "weibull"])
@pytest.mark.parametrize(("stress", "failed"), [(50, False), (900, True)])
def test_a_test_far_from_the_limit_changes_nothing(model, stress, failed):
    without = fit_staircase(STRESS, FAILED, model=model)
    stray = fit_staircase([*STRESS, stress], [*FAILED, failed], model=model)
    assert stray.parameters == pytest.approx(without.parameters, rel=1e-5)
    assert stray.dixon_mood == without.dixon_mood
    assert stray.design().lower == pytest.approx(without.design().lower, rel=2e-3)


@pytest.mark.parametrize(
    ("tests", "bracket", "mean"),
    [(SEPARATED, (290, 300), 295), (([300, 290, 300, 310, 300], [1, 0, 0, 1, 1]), (300, 300), 300)],
)
def test_separated_outcomes_give_dixon_mood_and_a_bracket_but_no_scatter(tests, bracket, mean):
    fit = fit_staircase(*tests)
    result = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert fit.bracket == bracket
    assert result["dixon_mood"]["mean"] == pytest.approx(mean)
    assert result["parameters"]["std"]["estimate"] is result["parameters"]["std"]["lower"] is None
    assert result["design"]["estimate"] is None
    assert "No failure lies below a run-out" in fit.warnings[0]
    with pytest.raises(NoEstimateError, match="give the scatter"):
        fit.law.quantile(0.01)


@pytest.mark.parametrize("model", ["normal", "lognormal", "weibull"])
def test_a_known_scatter_gives_a_low_quantile_from_separated_outcomes(model):
    fit = fit_staircase(*SEPARATED, model=model, cov=0.05, survival=0.99)
    assert fit.law.std() / fit.law.mean() == pytest.approx(0.05, rel=1e-4)
    design = fit.design()
    assert design.lower < design.estimate == pytest.approx(fit.law.quantile(0.01))
    if model == "normal":
        means = np.arange(270, 320, 0.01)
        height = scipy_log_likelihood(stats.norm(means[:, None], 0.05 * means[:, None]), *SEPARATED)
        least = means[height > height.max() - 1.645**2 / 2].min()
        assert design.lower == pytest.approx(least * (1 - 2.3263 * 0.05), abs=0.03)


def test_an_unbounded_scatter_leaves_no_bound_on_anything_it_drives():
    fit = fit_staircase([300, 310, 320, 310, 300, 290, 300], [0, 0, 1, 1, 1, 0, 1], model="weibull")
    result = fit.to_dict()
    assert result["design"]["lower"] is None
    assert result["parameters"]["mean"]["lower"] is result["parameters"]["std"]["upper"] is None
    assert "no lower bound" in result["warnings"][-1]


@pytest.mark.parametrize("cov", [None, 0.05])
def test_more_confidence_or_survival_lowers_the_design_bound(cov):
    fit = fit_staircase(STRESS, FAILED, cov=cov)
    assert fit.design().estimate > fit.design(0.5).lower > fit.design(0.95).lower
    assert fit.design(0.95).lower > fit.design(0.95, survival=0.99).lower


def test_batched_modulus_equals_single_fits():
    tests = simulate_staircase(Weibull(300, 20), 290, 15, 15, 25, np.random.default_rng(0))
    pairs = zip(tests.stress_mpa, tests.failed, strict=True)
    single = [fit_staircase(*pair, model="weibull").parameters["modulus"] for pair in pairs]
    batch = staircase_modulus(tests.stress_mpa, tests.failed)
    assert 0 < np.isinf(batch).sum() < 25
    assert batch == pytest.approx(np.nan_to_num(single, nan=np.inf), rel=1e-3)
    assert np.isnan(staircase_modulus([300, 290], [1, 1]))


@pytest.mark.parametrize(
    ("stress", "failed", "options", "message"),
    [
        ([300, 310], [1, 1], {}, "Every specimen failed"),
        ([300, 310], [0, 0], {}, "Every specimen ran out"),
        ([300, 300], [0, 1], {}, "Add other levels"),
        (STRESS, ~FAILED, {}, "Check that 1 means failed"),
        (STRESS, ~FAILED, {"cov": 0.05}, "Check that 1 means failed"),
        ([], [], {}, "between 1 and"),
        ([300, 310], [0], {}, "one value for each"),
        ([300, -1], [0, 1], {}, "above 0"),
        ([300, 310], [0, 2], {}, "1 for a failure"),
        ([300, 310], [0, 1], {"count": [1.5, 1]}, "whole numbers"),
        ([300, 310], [0, 1], {"count": [1e12, 1]}, "whole numbers"),
        ([300, 310], [0, 1], {"cov": 5}, "a fraction"),
        ([300, 310], [0, 1], {"survival": 90}, "a fraction"),
        ([300, 310], [0, 1], {"model": "gamma"}, "one of normal"),
    ],
)
def test_refusals_name_the_cause(stress, failed, options, message):
    with pytest.raises(InputError, match=message):
        fit_staircase(stress, failed, **options)


def test_a_short_test_gives_the_real_coverage_beside_its_bound():
    stress = [300, 280, 300, 280, 300, 320, 300, 280, 300, 280, 300, 320, 300, 280, 300]
    failed = [1, 0, 1, 0, 0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 1]
    result = fit_staircase(stress, failed).to_dict()
    coverage = result["design"]["coverage"]
    assert result["design"]["lower"] is not None
    assert 0.4 < coverage["quarter_std"] < coverage["half_std"] < 0.92
    assert "assumes that the step was about as large" in result["warnings"][-1]
    assert fit_staircase(stress, failed, cov=0.05).design_coverage() == {}
