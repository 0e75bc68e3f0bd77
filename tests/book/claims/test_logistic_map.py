"""The formulas and numbers in chapters/logistic-map.md, in the order in which they appear."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import fsolve

import mathbio as mb
from mathbio.models import logistic_map, ricker

r, x = sp.symbols("r x")
F = r * x * (1 - x)
BOX, START = {"x": (0, 1)}, {"x": 0.1}
LYNX = mb.data.load("hare_lynx_1845_1935")["lynx"]
CHANGE = np.diff(np.log(LYNX))


def orbit(r, start=0.1, steps=2000):
    return logistic_map(r=r).iterate({"x": start}, steps)["x"]


@pytest.mark.parametrize(("r", "values"), [(2.8, 1), (3.2, 2), (3.5, 4), (3.84, 3), (3.9, 50)])
def test_the_periods_shown(r, values):
    assert len(set(orbit(r)[-50:].round(9))) == values


def test_fixed_points_and_the_cycle_of_two():
    assert sp.simplify(F.diff(x).subs(x, 1 - 1 / r)) == 2 - r
    quadratic = r**2 * x**2 - r * (r + 1) * x + r + 1
    assert sp.expand((F.subs(x, F) - x) - (F - x) * quadratic) == 0
    p, q = ((r + 1 + sign * sp.sqrt((r - 3) * (r + 1))) / (2 * r) for sign in (-1, 1))
    assert sp.expand(F.subs(x, p) - q) == 0
    multiplier = sp.expand(F.diff(x).subs(x, p) * F.diff(x).subs(x, q))
    assert multiplier == 4 + 2 * r - r**2
    assert multiplier.subs(r, sp.Rational("3.2")) == sp.Rational("0.16")
    assert sp.expand(multiplier.subs(r, 1 + sp.sqrt(6))) == -1


def test_the_doublings():
    def flip(unknowns):
        path = orbit(*unknowns, 4)
        return path[4] - path[0], np.prod(unknowns[0] * (1 - 2 * path[:4])) + 1

    third = fsolve(flip, (3.54, 0.52))[0]
    assert third == pytest.approx(3.544090, abs=5e-7)
    cascade = logistic_map().period_doublings("r", (2.5, 4), START, count=10)
    assert cascade.values[:3] == pytest.approx([3, 1 + 6**0.5, third])
    assert cascade.limit == pytest.approx(3.569946, abs=5e-7)


def test_the_window_of_period_three():
    assert not logistic_map(r=1 + 8**0.5 - 1e-6).cycles(3, BOX)
    assert len(logistic_map(r=1 + 8**0.5 + 1e-6).cycles(3, BOX)) == 2
    assert all(logistic_map(r=3.835).cycles(period, BOX) for period in (2, 4, 5, 7))


def test_forecasts():
    def lasts(r):
        wrong = np.abs(orbit(r) - orbit(r, 0.1000001)) > 0.05
        return wrong.argmax() if wrong.any() else np.inf

    assert lasts(3.9) == 22
    assert (np.abs(orbit(3.9) - orbit(3.9, 0.1000001)) > 0.1).argmax() == 24
    assert lasts(4) < lasts(3.9) < lasts(3.7) < lasts(3.84) == np.inf
    exponent = np.log(np.abs(3.9 * (1 - 2 * orbit(3.9, steps=100_000)))).mean()
    assert round(np.log(0.1 / 1e-7) / exponent) == 28
    assert 4 < np.log(10) / exponent < 5
    assert round(np.log(0.1 / 0.005) / exponent) == 6


def test_the_exact_solution():
    assert sp.simplify(F.subs({r: 4, x: sp.sin(x) ** 2}) - sp.sin(2 * x) ** 2) == 0
    assert logistic_map(r=4).lyapunov(START) == pytest.approx(np.log(2), abs=1e-4)


def test_rickers_map():
    assert (x * sp.exp(r * (1 - x))).diff(x).subs(x, 1) == 1 - r
    onset = ricker().period_doublings("r", (1, 3), START, count=7).values[-1]
    assert (round(onset, 3), round(np.exp(onset))) == (2.692, 15)
    assert ricker(r=2.69).lyapunov(START, 5000) < 0 < ricker(r=2.70).lyapunov(START, 5000)
    assert 100 * ricker(r=3.5).iterate(START, 5000)["x"].min() == pytest.approx(0.06, abs=0.005)


def test_the_lynx_do_not_overcompensate():
    line = np.polynomial.Polynomial.fit(LYNX[:-1], CHANGE, 1)
    assert 0 < line(0) < 0.3
    assert np.var(line(LYNX[:-1])) < 0.1 * CHANGE.var()


def test_beverton_and_holt_sample_the_logistic_curve():
    run = mb.models.beverton_holt(R=20, K=100).iterate({"N": 1}, 5)
    exact = mb.models.logistic_solution(run.t, N0=1, r=np.log(20), K=100)
    np.testing.assert_allclose(run["N"], exact)


def test_counting_cycles():
    sizes = [abs(cycle.multiplier) for cycle in logistic_map(r=4).cycles(6, BOX)]
    assert sizes == pytest.approx([64] * 9)


def test_the_climate():
    share = 2 / sp.pi * sp.asin(sp.sqrt(x))
    assert sp.simplify(share.diff(x) ** -2 - sp.pi**2 * x * (1 - x)) == 0
    assert float(share.subs(x, 0.1)) == pytest.approx(0.205, abs=5e-4)
    assert (orbit(4, steps=50_000) < 0.1).mean() == pytest.approx(0.205, abs=0.01)


def test_the_tent():
    assert Fraction(0.1).denominator == 2**55
    run = mb.Map({"x": "2*min(x, 1 - x)"}).iterate(START, 60)["x"]
    assert run[:6] == pytest.approx([0.1, 0.2, 0.4, 0.8, 0.4, 0.8])
    assert run[55:].tolist() == [1, 0, 0, 0, 0, 0]


def test_the_cull():
    pest = mb.Map({"x": "(1 - h)*x*exp(3*(1 - (1 - h)*x))"}, {"h": 0})
    none, light, steady, worst, thin, gone = pest.sweep(
        "h", [0, 0.625, 0.64, 0.86, 0.945, 0.955], {"x": 0.5}
    )["x"]
    assert steady.std() < 1e-6 < 0.1 < light.std()
    assert gone.max() < 1e-6 < 0.1 < thin.min()
    assert none.mean() == pytest.approx(1, abs=0.01)
    assert worst.mean() == pytest.approx((3 + np.log(0.14)) / (3 * 0.14))
    assert 2.4 < worst.mean() < 2.5
    h = np.linspace(0.64, 0.95, 32)
    assert h[((3 + np.log(1 - h)) / (1 - h)).argmax()] == pytest.approx(0.86)


def test_the_lynx_remember():
    terms = np.column_stack([np.ones(len(LYNX) - 2), LYNX[1:-1], LYNX[:-2]])
    a, b, c = np.linalg.solve(terms.T @ terms, terms.T @ CHANGE[1:])
    assert np.var(terms @ [a, b, c]) > 0.5 * CHANGE[1:].var()
    rest = -a / (b + c)
    root = np.roots([1, -1 - b * rest, -c * rest])[0]
    assert 0.9 < abs(root) < 1
    assert round(2 * np.pi / abs(np.angle(root))) == 9
