"""The formulas and numbers in chapters/models-meet-data.md, in the order in which they appear.

The reference fits use SciPy alone, on closed forms wherever there are any.
"""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from scipy.integrate import odeint
from scipy.optimize import brentq, curve_fit, minimize_scalar
from scipy.signal import find_peaks, periodogram

import mathbio as mb

CULTURE, CENSUS, PELTS, SCHOOL, ASSAY = map(
    mb.data.load, ("yeast", "us_census", "hare_lynx_1900_1920", "school_influenza", "puromycin")
)
HOUR, YEAST = CULTURE["hour"], CULTURE["yeast"]
LOG_PELTS = np.log([PELTS["hare"], PELTS["lynx"]]).ravel()
YEARS = np.arange(21.0)


def reference(curve, x, y, guess):
    """The estimates, their covariance and the residuals."""
    values, covariance = curve_fit(curve, x, y, p0=guess)
    return values, covariance, y - curve(x, *values)


def errors(covariance):
    return np.sqrt(np.diag(covariance))


def logistic(t, r, K, N0):
    return N0 * np.exp(r * t) / (1 + N0 * np.expm1(r * t) / K)


def yeast_until(last):
    return reference(logistic, HOUR[: last + 1], YEAST[: last + 1], (0.5, 600, 10))


def misses_with_capacity(K, last=6):
    def held(t, r, N0):
        return logistic(t, r, K, N0)

    return reference(held, HOUR[: last + 1], YEAST[: last + 1], (0.5, 10))[2]


def library_fit(table):
    model = mb.models.logistic(r=0.4, K=500)
    setup = {"time": "hour", "observe": {"N": "yeast"}, "start": {"N": 20}}
    return mb.fit(model, table, free=["r", "K", "N"], **setup)


def runs(residuals):
    """The lengths of the stretches of one sign."""
    changes = np.flatnonzero(np.diff(np.sign(residuals))) + 1
    return np.diff([0, *changes, len(residuals)]).tolist()


def log_pelts(years, a, b, c, d, x, y):
    def rates(logs, _):
        return [a - b * np.exp(logs[1]), d * np.exp(logs[0]) - c]

    return odeint(rates, np.log([x, y]), years, rtol=1e-11, atol=1e-11).T.ravel()


@cache
def forest():
    return reference(log_pelts, YEARS, LOG_PELTS, (0.55, 0.028, 0.8, 0.024, 33, 6))


def rate(S, V, K):
    return V * S / (K + S)


def enzyme(state):
    rows = ASSAY[ASSAY["state"] == state]
    return reference(rate, rows["conc"], rows["rate"], (100, 0.1))


def test_the_yeast():
    values, covariance, misses = yeast_until(18)
    stderr = errors(covariance)
    assert [*map(round, values, (4, 1, 2))] == [0.5470, 663.0, 9.14]
    assert [*map(round, stderr, (4, 1, 2))] == [0.0056, 1.7, 0.38]
    assert round(misses @ misses) == 194
    assert round(covariance[0, 2] / stderr[0] / stderr[2], 2) == -0.97
    assert max(runs(misses)) == 4
    best = library_fit(CULTURE)
    assert [*best.values.values(), *best.stderr.values()] == pytest.approx(
        [*values, *stderr], rel=1e-4
    )


def test_gauss_newton_steps_reach_the_fit_and_give_its_covariance():
    t, *unknowns = sp.symbols("t r K N0")
    r, K, N0 = unknowns
    curve = K / (1 + (K / N0 - 1) * sp.exp(-r * t))
    slopes = sp.lambdify([t, *unknowns], [curve.diff(name) for name in unknowns])
    theta = np.array([0.5, 600, 12])
    for _ in range(12):
        X, e = np.transpose(slopes(HOUR, *theta)), YEAST - logistic(HOUR, *theta)
        theta += np.linalg.solve(X.T @ X, X.T @ e)
    values, covariance, _ = yeast_until(18)
    assert theta == pytest.approx(values, rel=1e-6)
    assert e @ e / 16 * np.linalg.inv(X.T @ X) == pytest.approx(covariance, rel=1e-3)


def test_the_gradient_and_the_covariance_of_a_linear_fit():
    X = sp.Matrix([[1, 0], [1, 2], [1, 5]])
    e, delta = sp.Matrix(sp.symbols("e:3")), sp.Matrix(sp.symbols("delta:2"))
    left = e - X * delta
    assert ((left.T * left).jacobian(delta).T + 2 * X.T * left).expand().is_zero_matrix
    M = (X.T * X).inv() * X.T
    assert (X.T * X).inv() == M * M.T


def test_the_census():
    years, millions = CENSUS["year"] - 1790, CENSUS["population"]
    old, new = (reference(logistic, years[:n], millions[:n], (0.03, 300, 4)) for n in (16, 22))
    found = [(round(values[1]), round(errors(C)[1])) for values, C, _ in (old, new)]
    assert found == [(186, 5), (441, 35)]
    assert new[0][1] - old[0][1] > 50 * errors(old[1])[1]
    assert runs(new[2]) == [9, 6, 6, 1]


def test_six_hours_leave_the_capacity_open():
    values, covariance, misses = yeast_until(6)
    assert values[1] == pytest.approx(656.69, abs=0.02)
    assert values[1] + np.array([-2, 2]) * errors(covariance)[1] == pytest.approx(
        [160, 1160], abs=5
    )
    q = stats.t.ppf(0.975, 4)
    allowed = misses @ misses * (1 + q**2 / 4)
    assert (round(q, 2), round(allowed)) == (2.78, 63)
    lowest = brentq(lambda K: np.sum(misses_with_capacity(K) ** 2) - allowed, 250, 600)
    assert round(lowest, -1) == 350
    assert np.sum(misses_with_capacity(np.inf) ** 2) < allowed
    assert library_fit(CULTURE[:7]).interval("K") == pytest.approx((lowest, np.inf), rel=1e-3)
    assert round(yeast_until(7)[0][1]) == 866


@pytest.mark.parametrize("K", [400, 657, 5000])
def test_three_forecasts_fit_the_first_six_hours(K):
    misses = misses_with_capacity(K)
    assert round(np.abs(misses).max()) <= 5
    assert misses @ misses < 63


def test_the_profile_of_a_linear_model_gives_q_standard_errors():
    line = mb.fit_curve("a + b*t", CULTURE[6:11], x="hour", y="yeast", params={"a": -100, "b": 50})
    exact = stats.linregress(HOUR[6:11], YEAST[6:11])
    reach = stats.t.ppf(0.975, 3) * exact.stderr
    assert line.interval("b") == pytest.approx((exact.slope - reach, exact.slope + reach), rel=1e-4)


def test_the_likelihoods():
    misses = yeast_until(18)[2]
    assert -2 * stats.norm.logpdf(misses, scale=3).sum() == pytest.approx(
        misses @ misses / 9 + 19 * np.log(2 * np.pi * 9)
    )
    y, m = 7, 4.5
    assert 2 * (stats.poisson.logpmf(y, y) - stats.poisson.logpmf(y, m)) == pytest.approx(
        2 * (m - y + y * np.log(y / m))
    )


def test_hares_and_lynx():
    values, _, misses = forest()
    assert [*map(round, values, (3, 4, 3, 4))] == [0.538, 0.0271, 0.800, 0.0238]
    assert np.expm1(misses.std()) == pytest.approx(0.25, abs=0.015)
    assert np.corrcoef(misses[:20], misses[1:21])[0, 1] > 0.5
    for species in ("hare", "lynx"):
        frequencies, power = periodogram(mb.data.load("hare_lynx_1845_1935")[species], nfft=4096)
        assert round(1 / frequencies[power.argmax()], 1) == 9.8


def test_the_false_valley():
    def error(k):
        return np.sum((log_pelts(k * YEARS, *forest()[0]) - LOG_PELTS) ** 2)

    false = minimize_scalar(error, bounds=(1.4, 1.8))
    assert (round(false.x, 2), round(false.fun), round(error(1))) == (1.64, 27, 2)
    assert (np.diff([error(k) for k in np.linspace(false.x, 1.8, 9)]) > 0).all()
    assert round(max(error(k) for k in np.linspace(1.2, 1.5, 31))) == 43
    peaks, _ = find_peaks(log_pelts(false.x * YEARS, *forest()[0])[:21])
    assert peaks[2] == pytest.approx(10 + PELTS["hare"][10:].argmax(), abs=1)


def test_the_lynx_cannot_separate_the_hares_number_from_their_worth():
    a, b, c, d, x, y = forest()[0]
    lynx = log_pelts(YEARS, a, b, c, d, x, y)[21:]
    assert log_pelts(YEARS, a, b, c, d / 2, 2 * x, y)[21:] == pytest.approx(lynx, abs=1e-7)


def test_which_model():
    def gompertz(t, r, K, log_start):
        return K * np.exp((log_start - np.log(K)) * np.exp(-r * t))

    def flexible(t, r, K, N0, h):
        return logistic(t, r * h, K**h, N0**h) ** (1 / h)

    fits = [
        yeast_until(18),
        reference(gompertz, HOUR, YEAST, (0.35, 690, -3)),
        reference(flexible, HOUR, YEAST, (0.5, 660, 9, 1.1)),
    ]
    aic = np.array([19 * np.log(misses @ misses) + 2 * len(values) for values, _, misses in fits])
    assert np.round(aic - aic[0]).tolist() == [0, 57, 2]
    assert (round(fits[2][0][3], 2), round(errors(fits[2][1])[3], 2)) == (1.00, 0.07)


def test_the_saved_file_holds_carlsons_numbers():
    assert YEAST[[0, 3, 6, 9, 12, 18]].tolist() == [9.6, 47.2, 174.6, 441.0, 594.8, 661.8]


def test_exercise_when_to_measure():
    def variance(times):
        X = np.vander(times, 2)
        return np.linalg.inv(X.T @ X)[0, 0]

    ends, even = variance([0, 0, 0, 10, 10, 10]), variance([0, 2, 4, 6, 8, 10])
    assert (ends, even) == pytest.approx((1 / 150, 1 / 70))
    assert round(np.sqrt(even / ends), 2) == 1.46
    assert min(map(variance, np.random.default_rng(0).uniform(0, 10, (200, 6)))) > ends


def test_exercise_school():
    def ill(days, beta, nu):
        def rates(x, _):
            return [-beta * x[0] * x[1] / 763, (beta * x[0] / 763 - nu) * x[1]]

        return odeint(rates, [762, 1], [0, *days], rtol=1e-11, atol=1e-11)[1:, 1]

    day, in_bed = SCHOOL["day"], SCHOOL["in_bed"]
    values, covariance, _ = reference(ill, day, in_bed, (1.5, 0.4))
    assert values == pytest.approx([1.669, 0.4435], abs=3e-4)
    assert [*map(round, errors(covariance), (3, 4))] == [0.026, 0.0156]
    # Fitting R0 itself checks the formula for the error of a ratio.
    (R0, _), direct, _ = reference(lambda t, R0, nu: ill(t, R0 * nu, nu), day, in_bed, (3, 0.5))
    slope = np.array([1, -1]) / values
    assert R0**2 * slope @ covariance @ slope == pytest.approx(direct[0, 0], rel=1e-2)
    assert (round(R0, 2), round(errors(direct)[0], 2)) == (3.76, 0.12)
    (beta, nu), *_ = reference(lambda *all: np.log(ill(*all)), day, np.log(in_bed), (1.5, 0.4))
    assert round(beta / nu, 2) == 2.95
    assert R0 - beta / nu > 6 * errors(direct)[0]


def test_the_two_enzymes_apart():
    (treated, first, _), (untreated, second, _) = enzyme("treated"), enzyme("untreated")
    assert [*map(round, [*treated, *errors(first)], (2, 4, 2, 4))] == [212.68, 0.0641, 6.95, 0.0083]
    assert ((treated - untreated) / errors(first + second)).round(1).tolist() == [5.5, 1.4]


def test_exercise_drug():
    S, y, drug = ASSAY["conc"], ASSAY["rate"], ASSAY["state"] == "treated"

    def aic(curve, guess):
        misses = y - curve(S, *curve_fit(curve, S, y, guess)[0])
        return len(y) * np.log(misses @ misses) + 2 * len(guess)

    nothing = aic(rate, [180, 0.05])
    only_V = aic(lambda S, V, W, K: rate(S, np.where(drug, V, W), K), [180, 180, 0.05])
    only_K = aic(lambda S, V, K, L: rate(S, V, np.where(drug, K, L)), [180, 0.05, 0.05])
    separate = sum(np.sum(enzyme(state)[2] ** 2) for state in ("treated", "untreated"))
    both = len(y) * np.log(separate) + 8
    assert len(y) == 23
    assert min(nothing, only_K) - max(only_V, both) > 17
    assert abs(only_V - both) < 0.1


def test_exercise_coverage():
    truth, _, misses = enzyme("treated")
    S = ASSAY["conc"][ASSAY["state"] == "treated"]
    fakes = np.random.default_rng(0).normal(
        rate(S, *truth), np.sqrt(misses @ misses / 10), (2000, 12)
    )
    fits = (curve_fit(rate, S, fake, p0=truth) for fake in fakes)
    out = np.array([abs(values[1] - truth[1]) / errors(C)[1] for values, C in fits])
    assert round(stats.t.ppf(0.975, 10), 2) == 2.23
    assert [np.mean(out < 2), np.mean(out < 2.23)] == pytest.approx([0.93, 0.95], abs=0.015)


def test_exercise_tablet():
    a, k, D, V, t = sp.symbols("a k D V t", positive=True)
    blood = D * a * (sp.exp(-k * t) - sp.exp(-a * t)) / (a - k)
    assert sp.simplify(blood.diff(t) - a * D * sp.exp(-a * t) + k * blood) == 0
    assert blood.subs(t, 0) == 0
    swapped = (blood / V).subs({a: k, k: a, V: V * k / a}, simultaneous=True)
    assert sp.simplify(swapped - blood / V) == 0
