"""The formulas and numbers in chapters/epidemics.md, in the order in which they appear."""

from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint
from scipy.optimize import brentq, curve_fit
from scipy.special import lambertw

import mathbio as mb

S, I, N, s, i, t = sp.symbols("S I N s i t", positive=True)
beta, nu, mu, kappa, R0, a, m, r = sp.symbols("beta nu mu kappa R0 a m r", positive=True)
SCHOOL = mb.data.load("school_influenza")
DAY, IN_BED = SCHOOL["day"], SCHOOL["in_bed"]


def follow(R0, nu, start, times):
    """The shares susceptible and infected."""

    def rates(logs, _):
        s, i = np.exp(logs)
        return [-nu * R0 * i, nu * (R0 * s - 1)]

    return np.exp(odeint(rates, np.log(start), times, rtol=1e-11, atol=1e-11).T)


def escaping(R0):
    return -lambertw(-R0 * np.exp(-R0)).real / R0


def peak(R0):
    return 1 - (1 + np.log(R0)) / R0


def vanishes(expression):
    return sp.simplify(sp.Matrix([expression])).is_zero_matrix


def test_the_record():
    assert IN_BED[[0, 5, 13]].tolist() == [3, 298, 4]
    assert IN_BED.argmax() == 5


def test_the_two_events_give_the_equations():
    sir = mb.Reactions(["S + I -> 2 I : beta", "I -> R : nu"], params={"beta": 1, "nu": 1})
    rates = sp.Matrix(sir.ode().rhs).subs({sp.Symbol(x.name): x for x in (S, I, beta, nu)})
    assert vanishes(rates - sp.Matrix([-beta * S * I, beta * S * I - nu * I, nu * I]))
    assert vanishes(sum(rates))
    scaled = rates[:2, :].subs({S: N * s, I: N * i, beta: R0 * nu / N}) / N
    assert vanishes(scaled - sp.Matrix([-nu * R0 * s * i, nu * (R0 * s - 1) * i]))
    assert sp.integrate(t * nu * sp.exp(-nu * t), (t, 0, sp.oo)) == 1 / nu


@pytest.mark.parametrize(
    ("R0", "percent"),
    [(2, 50), (5, 80), (4, 75), (6, 83), (10, 90), (12, 92), (16, 94), (18, 94), (3, 67)],
)
def test_herd_immunity(R0, percent):
    assert round(100 * mb.vaccination_threshold(R0)) == percent
    below, above = (follow(R0, 1, (1 - percent / 100 + d, 1e-9), [0, 1])[1] for d in (0.01, -0.01))
    assert above[1] < 1e-9 < below[1]


def test_the_first_integral_and_the_peak():
    orbit = 1 - s + sp.log(s) / R0
    assert vanishes(orbit.diff(s) - nu * (R0 * s - 1) * i / (-nu * R0 * s * i))
    assert sp.solve(orbit.diff(s), s) == [1 / R0]
    assert vanishes(orbit.subs(s, 1 / R0) - 1 + (1 + sp.log(R0)) / R0)
    assert (round(100 * peak(1.5)), round(100 * peak(3))) == (6, 30)


def test_the_pace_and_a_third_immune():
    times = np.linspace(0, 300, 3001)
    slow, fast = follow(3, 0.2, (0.999, 0.001), times), follow(3, 0.4, (0.999, 0.001), times / 2)
    assert fast == pytest.approx(slow, abs=1e-8)
    assert (slow[1].max(), slow[0, -1]) == pytest.approx((0.30, 0.06), abs=0.005)
    left, ill = follow(3, 0.2, (0.667, 0.001), times)
    assert (ill.max(), left[-1] / 0.667) == pytest.approx((0.10, 0.20), abs=0.005)
    assert left[-1] == pytest.approx(0.135, abs=5e-4)
    assert follow(3, 0.2, (0.32, 0.001), times)[1].argmax() == 0


@pytest.mark.parametrize(("R0", "expected"), [(2, 0.203188), (3, 0.059520), (10, 0.000045)])
def test_the_escaping_fraction(R0, expected):
    solved = follow(R0, 1, (1 - 1e-10, 1e-10), np.linspace(0, 100, 11))[0, -1]
    assert [solved, escaping(R0), mb.escaping_fraction(R0)] == pytest.approx(
        [expected] * 3, abs=5e-7
    )
    assert np.exp(-R0) < solved < 1 / R0


def test_the_chance_that_every_contact_misses():
    assert sp.limit((1 - 1 / N) ** (N * a), N, sp.oo) == sp.exp(-a)


def test_large_r0_and_the_overshoot():
    assert escaping(10) == pytest.approx(np.exp(-10), rel=1e-3)
    assert round(1 / escaping(10), -3) == 22000
    assert round(100 * (1 / 3 - escaping(3))) == 27


def test_a_latent_period_leaves_the_final_size_alone():
    def seir(x, _):
        return [-3 * x[0] * x[2], 3 * x[0] * x[2] - 0.4 * x[1], 0.4 * x[1] - x[2]]

    end = odeint(seir, [1, 0, 1e-7], np.linspace(0, 150, 16), rtol=1e-10, atol=1e-14)[-1]
    assert end[0] == pytest.approx(escaping(3), rel=1e-5)


def ever_infected(cut, first):
    state = (0.9999, 0.0001)
    for span, R0 in zip(pairwise([0, first, first + 80, 3000]), (3, 3 * (1 - cut), 3), strict=True):
        state = follow(R0, 0.2, state, np.linspace(*span, 30))[:, -1]
    return 1 - state[0]


def test_the_lockdown():
    assert [round(100 * ever_infected(cut, 15)) for cut in (0, 0.45, 0.8)] == [94, 70, 92]
    totals = [ever_infected(c, T) for c in np.linspace(0, 0.9, 10) for T in (1, 15, 22, 40)]
    assert 2 / 3 < min(totals) < 0.7


def test_the_school():
    def boys(days, contact, nu):
        return 763 * follow(contact / nu, nu, (762 / 763, 1 / 763), [0, *days])[1, 1:]

    (contact, removal), _ = curve_fit(boys, DAY, IN_BED, p0=(1.5, 0.4))
    assert (contact, removal) == pytest.approx((1.669, 0.4435), abs=5e-4)
    assert round(contact / removal, 2) == 3.76
    assert brentq(lambda R0: peak(R0) - 298 / 763, 1, 20) == pytest.approx(3.8, abs=0.1)
    assert round(763 * (1 - escaping(contact / removal))) == 744
    best = mb.fit(
        mb.models.sir(beta=0.002, nu=0.4),
        SCHOOL,
        time="day",
        observe={"I": "in_bed"},
        start={"S": 762, "I": 1, "R": 0},
        t0=0,
    )
    assert (763 * best.values["beta"], best.values["nu"]) == pytest.approx(
        (contact, removal), rel=1e-4
    )


def test_half_of_the_school_immune():
    times = np.linspace(0, 20, 2001)
    full, half = (763 * follow(3.764, 0.4435, (n / 763, 1 / 763), times)[1] for n in (762, 381))
    assert (round(full.max()), round(half.max())) == (292, 51)
    assert round(times[half.argmax()]) == 14


def test_malaria():
    x, y = sp.symbols("x y")
    rates = sp.Matrix([m * a * y * (1 - x) - nu * x, a * x * (1 - y) - mu * y])
    F, V = sp.Matrix([[0, m * a], [a, 0]]), sp.diag(nu, mu)
    jacobian = rates.jacobian([x, y]).subs({x: 0, y: 0})
    assert jacobian == F - V
    generation = (F * (-V * t).exp()).integrate((t, 0, sp.oo))
    assert generation == F * V.inv() == sp.Matrix([[0, m * a / mu], [a / nu, 0]])
    number = sp.sqrt(m * a**2 / (mu * nu))
    assert set(generation.eigenvals()) == {number, -number}
    assert number**2 == (m * a / nu) * (a / mu)
    assert sp.solve(jacobian.det(), m) == [mu * nu / a**2]
    assert number.subs(a, a / 2) == number.subs(m, m / 4)


def test_exercise_just_over_the_threshold():
    assert 1 - escaping(1.001) == pytest.approx(2e-3, rel=2e-3)
    assert peak(1.001) == pytest.approx(0.5e-6, rel=2e-3)


def test_exercise_area():
    times = np.linspace(0, 60, 6001)
    left, ill = follow(3.764, 0.4435, (762 / 763, 1 / 763), times)
    area = np.trapezoid(ill, times)
    assert area == pytest.approx((1 - left[-1]) / 0.4435, rel=1e-5)
    assert 763 * area == pytest.approx(IN_BED.sum(), rel=0.08)
    assert IN_BED.sum() / 512 > 3 > 1 / 0.4435


def test_exercise_latent_period():
    linear = sp.Matrix([[-kappa, R0 * nu], [kappa, -nu]])
    assert vanishes((linear - r * sp.eye(2)).det().subs(R0, (1 + r / kappa) * (1 + r / nu)))
    growth = np.log(2) / 3
    numbers = [(1 + growth * latent) * (1 + growth * 5) for latent in (0, 3)]
    assert [round(100 * (1 - 1 / number)) for number in numbers] == [54, 73]


def test_exercise_two_vaccines():
    times = np.linspace(0, 200, 21)
    solid = 0.5 - follow(3, 1, (0.5, 1e-9), times)[0, -1]
    leaky = 1 - follow(1.5, 1, (1, 1e-9), times)[0, -1]
    assert leaky == pytest.approx(2 * solid)
    assert (round(100 * leaky), round(100 * solid)) == (58, 29)


def test_exercise_isolation():
    q, delta = sp.symbols("q delta", positive=True)
    F = sp.Matrix([[0, beta / 2, beta], [0, 0, 0], [0, 0, 0]])
    V = sp.Matrix([[kappa, 0, 0], [-q * kappa, nu, 0], [(q - 1) * kappa, 0, nu + delta]])
    number = (F * V.inv()).trace()
    assert vanishes(number - beta * (q / (2 * nu) + (1 - q) / (nu + delta)))
    ours = number.subs({beta: sp.Rational(3, 5), nu: sp.Rational(1, 5)})
    assert sp.solve(ours.subs(q, sp.Rational(2, 5)) - 1, delta) == [sp.Rational(7, 10)]
    assert sp.solve(sp.limit(ours, delta, sp.oo) - 1, q) == [sp.Rational(2, 3)]


def test_exercise_uneven_mixing():
    activity = np.array([1.6, 0.4])
    assert np.linalg.eigvalsh(np.outer(activity, activity) / 2).max() == pytest.approx(1.36)
    exposure = brentq(lambda x: x - 3 / 1.36 * np.mean(-activity * np.expm1(-activity * x)), 0.1, 5)
    assert np.mean(-np.expm1(-activity * exposure)) == pytest.approx(0.75, abs=0.01)
