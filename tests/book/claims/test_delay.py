"""The formulas and numbers in chapters/delay.md, in the order in which they appear."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import cumulative_simpson
from scipy.optimize import brentq
from scipy.signal import find_peaks
from scipy.special import lambertw

import mathbio as mb

t, k = sp.symbols("t k", positive=True)
sigma, omega = sp.symbols("sigma omega", real=True)
PER_DELAY = 400


@cache
def by_steps(product, history=0.5, delays=400):
    """The solution for T = 1 from the chapter's integral formula, without the library."""
    pieces = [np.full(PER_DELAY + 1, history)]
    for _ in range(delays):
        rise = cumulative_simpson(1 - pieces[-1], dx=1 / PER_DELAY, initial=0)
        pieces.append(pieces[-1][-1] * np.exp(product * rise))
    return np.concatenate([[history], *(piece[1:] for piece in pieces[1:])])


def cycle(product, history=0.5):
    """The period, and the values over a whole number of late cycles."""
    late = by_steps(product, history)[300 * PER_DELAY :]
    peaks, _ = find_peaks(late)
    return np.diff(peaks).mean() / PER_DELAY, late[peaks[0] : peaks[-1]]


def test_only_the_product_matters():
    times = np.arange(21)
    run = mb.models.hutchinson(alpha=0.4, T=5).solve({"x": 0.5}, 5 * times)
    assert run["x"] == pytest.approx(by_steps(2)[times * PER_DELAY], rel=1e-6)


def test_the_first_two_steps():
    first, second = sp.exp(t) / 2, sp.exp(2 * t - sp.exp(t - 1)) / 2
    assert first.diff(t) == 2 * first * (1 - sp.Rational(1, 2))
    assert sp.simplify(second.diff(t) - 2 * second * (1 - first.subs(t, t - 1))) == 0
    assert first.subs(t, 1) == second.subs(t, 1)
    assert first.subs(t, sp.log(2)) == 1
    assert [sp.simplify(f.subs(t, 1 + sp.log(2))) for f in (second, second.diff(t))] == [2, 0]


def test_the_values_at_ten_and_twenty():
    expected = pytest.approx([2.824689, 0.124613], abs=1e-6)
    assert by_steps(2)[[10 * PER_DELAY, 20 * PER_DELAY]] == expected
    assert mb.models.hutchinson().solve({"x": 0.5}, [0, 10, 20])["x"][1:] == expected


def test_the_buttons_show_three_kinds_of_behaviour():
    assert (np.diff(by_steps(0.3, delays=40)) > 0).all()
    assert 1 < by_steps(0.5, delays=40).max() < 1.03
    assert 1.05 < by_steps(0.7, delays=40).max() < 1.1  # small, but large enough to see
    for product in (1, 1.5):
        assert len(find_peaks(by_steps(product)[: 40 * PER_DELAY], height=1.001)[0]) > 3
        assert by_steps(product)[-1] == pytest.approx(1, abs=1e-4)
    assert cycle(2, 0.95)[1].max() == pytest.approx(cycle(2)[1].max(), rel=1e-5)


def test_the_characteristic_equation_and_its_parts():
    z = sigma + sp.I * omega
    mode = sp.exp(z * t)
    residual = (mode.diff(t) + k * mode.subs(t, t - 1)) * sp.exp(z) / mode
    assert sp.simplify(residual - z * sp.exp(z) - k) == 0
    size = k * sp.exp(-sigma)
    assert (-k * sp.exp(-z)).as_real_imag() == (-size * sp.cos(omega), size * sp.sin(omega))


def test_real_roots_end_at_one_over_e():
    assert sp.minimum(sigma * sp.exp(sigma), sigma) == -1 / sp.E
    below, above = (mb.models.hutchinson(alpha=a).roots({"x": 1}, count=2) for a in (0.367, 0.369))
    assert below.imag == pytest.approx([0, 0])
    assert below.real == pytest.approx([-1, -1], abs=0.08)
    assert (abs(above.imag) > 0.05).all()
    assert lambertw(-1e-4) == pytest.approx(-1e-4, rel=1e-3)
    products = np.linspace(0.2, 10, 9801)
    assert products[lambertw(-products).real.argmin()] == pytest.approx(1 / np.e, abs=1e-3)


def test_only_every_other_odd_multiple_is_a_crossing():
    for odd in (1, 3, 5, 7, 9):
        z = sp.I * odd * sp.pi / 2
        assert z * sp.exp(z) == (-1 if odd % 4 == 1 else 1) * odd * sp.pi / 2
    assert lambertw(-5 * np.pi / 2, 1) == pytest.approx(2.5j * np.pi)


def test_the_threshold_and_the_growing_root_of_the_proof():
    (change,) = mb.models.hutchinson().stability_changes("alpha", (0.1, 9), {"x": (0.5, 2)})
    assert (change.value, 2 * np.pi / change.frequency) == pytest.approx((np.pi / 2, 4))
    angle = np.linspace(np.pi / 2, 3, 20)
    growth = -angle / np.tan(angle)
    assert lambertw(-angle * np.exp(growth) / np.sin(angle)) == pytest.approx(growth + 1j * angle)


def test_the_library_finds_lamberts_roots():
    roots = mb.models.hutchinson().roots({"x": 1})
    assert roots == pytest.approx(lambertw(-2, [0, -1, 1, -2, 2, -3]))
    assert roots.real[:4].round(2).tolist() == [0.17, 0.17, -1.36, -1.36]


def test_at_the_second_crossing_there_are_two_booms_and_no_recovery():
    x = mb.models.hutchinson(alpha=5 * np.pi / 2).solve({"x": 1.1}, t=(0, 25))["x"]
    assert len(find_peaks(x, height=2)[0]) == 2
    assert x.max() > 100
    assert x[-1] < 1e-100


@pytest.mark.parametrize(("product", "period"), [(1.6, 4.02), (2, 4.403), (3, 7.067)])
def test_the_cycles(product, period):
    measured, values = cycle(product)
    assert measured == pytest.approx(period, abs=1e-3)
    assert values.max() < np.exp(product)
    assert values.mean() == pytest.approx(1, abs=1e-3)
    assert values[values.argmax() - PER_DELAY] == pytest.approx(1, abs=0.01)


def test_the_violent_cycle():
    _, values = cycle(3)
    assert values.max() == pytest.approx(7.6, abs=0.05)
    assert values.min() == pytest.approx(1.7e-6, abs=5e-8)
    assert -np.log(values.min()) == pytest.approx(13.3, abs=0.05)
    assert np.diff(np.log(values)).max() * PER_DELAY == pytest.approx(3, rel=1e-4)


def test_the_hares():
    pelts = mb.data.load("hare_lynx_1845_1935")
    year, hare = pelts["year"], pelts["hare"]
    peaks, _ = find_peaks(hare, distance=6, prominence=25)
    assert (len(peaks), np.diff(year[peaks]).mean()) == (9, 10)
    height = hare[peaks].mean() / hare.mean()
    product = brentq(lambda k: cycle(k)[1].max() - height, 1.7, 1.8, xtol=1e-3)
    period, values = cycle(product)
    delay = 10 / period
    assert delay == pytest.approx(2.5, abs=0.1)
    assert round(hare.mean() * values.min()) == 11
    assert (np.minimum.reduceat(hare, peaks)[:-1] < 11).sum() == 6
    assert hare[peaks].max() > 2 * hare[peaks].min()
    model, _ = find_peaks(by_steps(product, hare[3] / hare.mean(), 36))
    assert np.round(1848 + model * delay / PER_DELAY) == pytest.approx(year[peaks], abs=3)


def test_exercise_steps_by_hand():
    pieces = [sp.Integer(1), 1 - t, 1 - t + (t - 1) ** 2 / 2]
    pieces.append(pieces[-1] - (t - 2) ** 3 / 6)
    for n in range(3):
        old, new = pieces[n : n + 2]
        assert sp.expand(new.diff(t) + old.subs(t, t - 1)) == 0
        jumps = [(new - old).diff(t, order).subs(t, n) for order in range(n + 2)]
        assert [abs(jump) for jump in jumps] == [0] * (n + 1) + [1]
    assert [6 * pieces[n].subs(t, n) for n in (1, 2, 3)] == [0, -3, -1]


def test_exercise_barnacles():
    shore = mb.DDE({"x": "2*x(t - 1)*(1 - x)"})
    assert shore.roots({"x": 1}) == pytest.approx([-2])
    x = shore.solve({"x": 1e-12}, [0, 14, 15])["x"]
    assert np.log(x[2] / x[1]) == pytest.approx(lambertw(2).real, rel=1e-5)
    assert round(lambertw(2).real, 2) == 0.85
    assert shore.solve({"x": 0.5}, t=(0, 8))["x"].max() < 1


def test_exercise_cull():
    alpha, h, K, past = sp.symbols("alpha h K past")
    steady = K * (1 - h / alpha)
    assert sp.simplify(alpha * (1 - past / K) - h - (alpha - h) * (1 - past / steady)) == 0
    assert sp.solve((h * steady).diff(h), h) == [alpha / 2]
    assert (h * steady).subs({alpha: 0.6, h: 0.3, K: 800}) == pytest.approx(120)
    herd = mb.DDE({"N": "0.6*N*(1 - N(t - 3)/800) - h*N"}, params={"h": 0})
    (change,) = herd.stability_changes("h", (0, 0.5), {"N": (1, 1000)})
    assert change.value == pytest.approx(0.6 - np.pi / 6)
    assert round(change.value, 3) == 0.076


def test_exercise_hiding():
    z, times = lambertw(-2, 1), np.linspace(0, 60, 3001)
    x = mb.DDE({"x": "-2*x(t - 1)"}).solve({"x": lambda t: np.exp(z * t).real}, times)["x"]
    assert x[:400] == pytest.approx(np.exp(z * times[:400]).real, abs=1e-7)
    late, _ = find_peaks(x[1500:])
    assert np.polyfit(times[late], np.log(x[1500:][late]), 1)[0] == pytest.approx(0.17, abs=0.005)


def test_exercise_amplitude():
    excess = np.array([0.02, 0.03, 0.045, 0.07])
    amplitude = np.array([np.ptp(cycle(np.pi / 2 + e)[1]) / 2 for e in excess])
    assert np.polyfit(np.log(excess), np.log(amplitude), 1)[0] == pytest.approx(0.5, abs=0.02)
    # The leading term of the Poincaré-Lindstedt series.
    assert amplitude[0] == pytest.approx(np.sqrt(40 * excess[0] / (3 * np.pi - 2)), rel=0.01)
    assert amplitude[1] == pytest.approx(0.4, abs=0.01)


def test_exercise_blurred_memory():
    def growth(n, product):
        jacobian = n * (np.eye(n + 1, k=-1) - np.diag([0] + [1] * n))
        jacobian[0, n] = -product
        return np.linalg.eigvals(jacobian).real.max()

    threshold = k * sp.tan(sp.pi / (2 * k)) / sp.cos(sp.pi / (2 * k)) ** k
    for n in (2, 3, 5, 10):
        assert growth(n, float(threshold.subs(k, n))) == pytest.approx(0, abs=1e-10)
    assert threshold.subs(k, 2) == 4
    assert float(threshold.subs(k, 1e6)) == pytest.approx(np.pi / 2, rel=1e-5)
    assert growth(1, 1000) < 0
