"""The formulas and numbers in chapters/blowflies-and-breathing.md, in their order there."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.signal import find_peaks
from scipy.special import lambertw

import mathbio as mb

x, past, a, b, m, p, q, T, mu, beta, omega = sp.symbols(
    "x past a b m p q T mu beta omega", positive=True
)
HILL = past**m / (1 + past**m)


def rightmost(p, q, delay):
    """The leading root of the characteristic equation, by Lambert's function."""
    return lambertw(-q * delay * np.exp(p * delay)) / delay - p


def critical_delay(p, q):
    return np.arccos(-p / q) / np.sqrt(q**2 - p**2)


def period(times, values):
    """The time between the last two upward crossings of the mean."""
    (crossings,) = np.nonzero(np.diff((values > values.mean()).astype(int)) == 1)
    return np.diff(times[crossings])[-1]


@cache
def cage(laying):
    times = np.linspace(500, 700, 4001)
    return times, mb.models.blowflies(P0=laying).solve({"N": 100}, np.r_[0, times])["N"][1:]


def breathe(steepness, delay):
    times = np.linspace(0, 30, 15001)
    return times, mb.models.breathing(m=steepness, T=delay).solve({"C": 0.8}, times)["C"]


def test_the_rich_diet_gives_two_bursts_of_eggs_and_two_summits():
    times, adults = cage(8)
    assert adults.min() == pytest.approx(190, abs=2)
    assert round(period(times, adults)) == 39
    assert round(period(times, adults) / 15, 1) == 2.6
    bursts, _ = find_peaks(adults * np.exp(-adults / 500), height=10)
    assert adults[bursts] == pytest.approx(500, rel=0.03)
    for peaks in (bursts, find_peaks(adults)[0]):
        assert times[peaks[2:]] - times[peaks[:-2]] == pytest.approx(38.6, abs=0.15)


def test_the_other_diets():
    times, adults = cage(2.5)
    assert adults.min() > 500
    assert np.diff(times[find_peaks(adults)[0]]) == pytest.approx(period(times, adults), abs=0.1)
    assert cage(1.2)[1] == pytest.approx(500 * np.log(6), rel=1e-5)


def test_the_scaled_cage():
    times, adults = cage(8)
    scaled = mb.models.blowflies_scaled(a=3, b=120).solve({"x": 0.2}, np.r_[0, 0.2 * times])
    assert 500 * scaled["x"][1:] == pytest.approx(adults, rel=1e-5)
    laying, steady = b / a * x * sp.exp(-x), sp.log(b / a)
    assert sp.solve(laying.diff(x), x) == [1]
    assert (laying - x).subs(x, steady) == 0
    assert sp.simplify(laying.diff(x).subs(x, steady) - (1 - steady)) == 0


@pytest.mark.parametrize("delay", [0.01, 1, 100])
def test_a_gain_below_one_is_safe_and_a_runaway_is_not(delay):
    assert (rightmost(1, np.linspace(-0.999, 0.999, 40), delay).real < 0).all()
    assert rightmost(1, -1.01, delay).real > 0


@pytest.mark.parametrize("gain", [1.01, 1.5, 3, 50])
def test_the_critical_delay(gain):
    delay, frequency = critical_delay(2, 2 * gain), 2 * np.sqrt(gain**2 - 1)
    assert rightmost(2, 2 * gain, delay) == pytest.approx(1j * frequency)
    factors = np.geomspace(0.05, 20, 30)
    assert ((rightmost(2, 2 * gain, factors * delay).real > 0) == (factors > 1)).all()
    theta = frequency * delay
    assert 2 < 2 * np.pi / theta < 4
    assert np.tan(theta) == pytest.approx(-theta / (2 * delay))
    assert np.hypot(2, theta / delay) == pytest.approx(2 * gain)


def test_every_crossing_is_to_the_right():
    root = sp.Symbol("lambda")
    equation = root + p + q * sp.exp(-root * T)
    inverse = (-equation.diff(root) / equation.diff(T)).subs(q, -(root + p) * sp.exp(root * T))
    assert sp.simplify(inverse + 1 / (root * (root + p)) + T / root) == 0
    assert sp.simplify(sp.re(inverse.subs(root, sp.I * omega)) - 1 / (p**2 + omega**2)) == 0


def test_the_limits_of_the_period():
    ratios = [2 * np.pi / rightmost(p, 1, critical_delay(p, 1)).imag for p in (0, 0.9999)]
    assert ratios / critical_delay(np.array([0, 0.9999]), 1) == pytest.approx([4, 2], abs=0.01)


def test_the_verdict_on_the_flies():
    assert round(np.e**2, 2) == 7.39
    for offspring, stable in [(1.1, True), (7.38, True), (7.5, False)]:
        model = mb.models.blowflies_scaled(a=50, b=50 * offspring)
        assert (model.roots({"x": np.log(offspring)}, count=1)[0].real < 0) == stable
    delay = brentq(lambda T: rightmost(0.2, 0.2 * (np.log(40) - 1), T).real, 1, 15)
    assert (round(delay, 1), round(0.2 * delay, 2), round(np.log(40), 2)) == (3.9, 0.78, 3.69)
    quick = mb.models.blowflies_scaled(a=0.6, b=24).solve({"x": 0.2}, t=(0, 50))
    assert quick.final["x"] == pytest.approx(np.log(40), abs=1e-3)


def test_the_formula_that_shades_the_live_figures():
    gain, delay = np.meshgrid(np.linspace(0.05, 6, 41), np.linspace(0.1, 4, 43))
    capped = np.maximum(gain, 1)
    shaded = np.cos(np.minimum(delay * np.sqrt(capped**2 - 1), np.pi)) < -1 / capped
    assert (shaded == (rightmost(1, gain, delay).real > 0)).all()


def test_the_hill_function():
    assert HILL.subs(past, 1) == sp.Rational(1, 2)
    assert HILL.diff(past).subs(past, 1) == m / 4
    assert sp.simplify(HILL.diff(past) - m * HILL * (1 - HILL) / past) == 0
    bend = HILL.diff(past, 2).subs(past, 0.01)
    assert [bend.subs(m, power) > 0 for power in (0.5, 1, 1.1, 2)] == [False, False, True, True]


def test_scaling_and_linearising_the_lungs():
    alpha, k, A, most = sp.symbols("alpha k A V_max", positive=True)
    with_units = alpha - k * A * x * most * (A * past) ** m / (A**m + (A * past) ** m)
    rate = 1 - beta * x * HILL
    assert sp.simplify(with_units / alpha - rate.subs(beta, k * A * most / alpha)) == 0
    steady = {beta: (1 + x**m) / x ** (m + 1), past: x}
    assert sp.simplify(rate.subs(steady)) == 0
    assert sp.simplify(rate.diff(x).subs(steady) + 1 / x) == 0
    assert sp.simplify(rate.diff(past).subs(steady) + m / (x * (1 + x**m))) == 0


def test_breathing_loses_stability():
    steepness = brentq(lambda m: rightmost(1, m / 2, 1).real, 2, 10)
    (change,) = mb.models.breathing().stability_changes("m", (1, 10), {"C": (0.1, 3)})
    assert [steepness, change.value] == pytest.approx([4.52365] * 2, abs=5e-6)
    assert round(2 * np.pi / change.frequency, 2) == 3.10
    assert 2 * np.hypot(1, [np.pi / 2, np.pi]) == pytest.approx([3.725, 6.595], abs=0.005)


@pytest.mark.parametrize(("power", "delay"), [(1.5, 1), (2, 1), (5, 0.4), (10, 2)])
def test_the_bracket_on_the_critical_steepness(power, delay):
    def steady(m):
        level = brentq(lambda C: power * C ** (m + 1) - 1 - C**m, 0, 5)
        return level, m / (1 + level**m)

    def growth(m):
        level, gain = steady(m)
        return rightmost(1 / level, gain / level, delay).real

    level, gain = steady(brentq(growth, 1, 30))
    assert (np.pi * level / (2 * delay)) ** 2 < gain**2 - 1 < (np.pi * level / delay) ** 2


def test_the_four_patients():
    assert breathe(4, 0.6)[1][-1] == pytest.approx(1, abs=1e-4)
    assert period(*breathe(10, 0.6)) == pytest.approx(2, abs=0.1)
    assert period(*breathe(4, 2)) == pytest.approx(5.5, abs=0.1)
    assert breathe(10, 2)[1].min() ** 10 < 0.002


def test_blood_cells_begin_to_oscillate():
    making = 2 * past / (1 + past**10) / 10
    assert [f.subs(past, 1) * 10 for f in (making, making.diff(past))] == [1, -4]
    assert round(brentq(lambda T: rightmost(0.1, 0.4, T).real, 1, 9), 2) == 4.71


@pytest.mark.parametrize(("delay", "heights"), [(7, 1), (14, 2)])
def test_blood_cells_double_their_period(delay, heights):
    times = np.r_[0, np.linspace(1500, 2000, 10001)]
    cells = mb.models.mackey_glass(T=delay).solve({"x": 1.2}, times)["x"][1:]
    assert len(set(cells[find_peaks(cells)[0]].round(2))) == heights


@pytest.mark.parametrize(
    ("delay", "least", "most"), [(4, 0, 1e-5), (7, 5e-4, 1e-3), (14, 1e-3, 0.02), (20, 0.5, 1.2)]
)
def test_only_the_longest_delay_parts_the_twins(delay, least, most):
    model, times = mb.models.mackey_glass(T=delay), np.r_[0, np.linspace(600, 800, 401)]
    gap = abs(model.solve({"x": 1.2}, times)["x"] - model.solve({"x": 1.201}, times)["x"])
    assert least <= gap[1:].max() < most


def test_exercise_ceiling():
    ceiling = 8 * 500 / (np.e * 0.2)
    for delay in (15, 100):
        adults = mb.models.blowflies(T=delay).solve({"N": 100}, t=(0, 600))["N"]
        assert 0 < adults.min() < 0.8 * ceiling < adults.max() < ceiling


def test_exercise_contest():
    laying = b * x / (1 + x / a)
    (steady,) = sp.solve(laying / x - mu, x)
    assert sp.simplify(1 + steady / a - b / mu) == 0
    assert sp.simplify(laying.diff(x).subs(x, steady) - mu**2 / b) == 0


def test_exercise_swatting():
    def growth(mu):
        return rightmost(mu, mu * (np.log(8 / mu) - 1), 15).real

    low, high = brentq(growth, 0.005, 0.2), brentq(growth, 0.2, 5)
    assert (round(low, 3), round(high, 2), round(8 / np.e**2, 3)) == (0.026, 1.06, 1.083)
    assert 1 / low == pytest.approx(40, rel=0.05)


def test_exercise_weak_lungs():
    bound = m * sp.exp(-a * m)  # a stands for ln(1/beta)
    assert sp.solve(bound.diff(m), m) == [1 / a]
    assert bound.subs(m, 1 / a) == 1 / (sp.E * a)
    assert round(np.exp(-1 / np.e), 2) == 0.69
    assert np.isinf(mb.models.breathing_boundary(np.geomspace(0.1, 100, 30), beta=0.69)).all()


@pytest.mark.parametrize(("power", "delay"), [(2, 1), (3, 0.7)])
def test_exercise_all_or_nothing(power, delay):
    times = np.linspace(0, 15, 15001)
    level = mb.models.breathing(beta=power, m=400, T=delay).solve({"C": 0.8}, times)["C"]
    fall = np.log(1 + power * delay / (power - 1)) / power
    dip = (1 - 1 / power) * (1 - np.exp(-power * delay))
    assert period(times, level) == pytest.approx(2 * delay + fall + dip, abs=0.005)
    assert (level.min(), level.max()) == pytest.approx((1 - dip, 1 + delay), abs=0.02)
    crossings = times[np.nonzero(np.diff(level > 1))]
    assert crossings[2] - crossings[1] == pytest.approx(delay + dip, abs=0.01)


def test_exercise_gene():
    assert (2 / (1 + past**m)).diff(past).subs(past, 1) == -m / 2
    decay = np.log(2) / 20
    steepness = brentq(lambda m: rightmost(decay, m * decay / 2, 30).real, 2, 10)
    assert (round(steepness, 1), round(30 * decay, 2)) == (4.4, 1.04)
    assert 2 * np.pi / rightmost(decay, steepness * decay / 2, 30).imag == pytest.approx(90, abs=3)


def test_the_slope_of_the_marrows_hump():
    cells, rate, power = sp.symbols("cells rate power", positive=True)
    slope = (rate * cells / (1 + cells**power)).diff(cells).subs(cells, 1)
    assert sp.expand(slope + rate * (power - 2) / 4) == 0
    assert slope.subs({rate: sp.Rational(1, 5), power: 10}) == -sp.Rational(2, 5)
