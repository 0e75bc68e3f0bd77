"""The formulas and numbers in chapters/universality.md, in the order in which they appear."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import mathbio as mb
from mathbio.models import henon, logistic_map, ricker, sine_map

DELTA, ALPHA, EDGE = 4.669202, 2.502908, 3.5699457
r, x, mu = sp.symbols("r x mu")


def miss(r, steps):
    return logistic_map(r=r).iterate({"x": 0.5}, steps).final["x"] - 0.5


@cache
def superstable(n):
    if n < 2:
        return (2, 1 + 5**0.5)[n]
    last, gap = superstable(n - 1), superstable(n - 1) - superstable(n - 2)
    return brentq(miss, last + gap / 5, last + gap / 4.4, args=(2**n,), xtol=1e-15)


def renormalised(mu, times, places):
    def repeat(x):
        for _ in range(2**times):
            x = 1 - mu * x * x
        return x

    return repeat(repeat(0) * places) / repeat(0)


def test_both_constants_by_two_methods():
    assert miss(1 + 5**0.5, 2) == pytest.approx(0, abs=1e-14)
    a, b, c = map(superstable, (10, 11, 12))
    measured = (b - a) / (c - b), -miss(a, 2**9) / miss(b, 2**10)
    constants = mb.feigenbaum()
    assert measured == pytest.approx((DELTA, ALPHA), abs=2e-6)
    assert (constants.delta, constants.alpha) == pytest.approx((DELTA, ALPHA), abs=5e-7)
    assert c + (c - b) / (DELTA - 1) == pytest.approx(EDGE, abs=5e-8)


def test_the_zooms_show_one_tree_turned_over():
    places = [(superstable(n + 1) - EDGE) * DELTA**n for n in (4, 5, 6)]
    heights = [miss(superstable(n + 1), 2**n) * (-ALPHA) ** n for n in (4, 5, 6)]
    assert np.ptp(places) < 1e-3
    assert np.ptp(heights) < 1e-3
    assert pytest.approx(1e4, rel=0.05) == DELTA**6


@pytest.mark.parametrize(
    ("model", "where"),
    [
        (ricker(), ("r", (1, 3), {"x": 0.5})),
        (sine_map(), ("r", (0.5, 1), {"x": 0.5})),
        (henon(), ("a", (0.1, 1.4), {"x": 0, "y": 0})),
        (logistic_map(), ("r", (3.835, 3.86), {"x": 0.5})),
    ],
)
def test_other_cascades_share_them(model, where):
    cascade = model.period_doublings(*where, count=11)
    assert (cascade.delta, cascade.alpha) == pytest.approx((DELTA, ALPHA), abs=4e-5)


def test_the_valley_holds_its_orbits():
    fixed = 1 - 1 / 3.5
    places = np.linspace(1 - fixed, fixed, 101)[1:-1]
    for _ in range(2):
        places = 3.5 * places * (1 - places)
    assert 1 - fixed < places.min() < places.max() < fixed


def test_the_centred_map():
    s = (r - 2) / 4
    old = sp.S.Half + s * x
    assert sp.cancel((r * old * (1 - old) - sp.S.Half) / s - (1 - r * (r - 2) / 4 * x**2)) == 0
    assert pytest.approx(1.401155, abs=5e-7) == EDGE * (EDGE - 2) / 4
    (cycle,) = mb.Map({"x": "1 - 1.38*x^2"}).cycles(8, {"x": (-1, 1)})
    assert cycle.stable


def test_the_renormalised_curves():
    places = np.linspace(-1, 1, 21)
    assert renormalised(1.401155, 2, places) == pytest.approx(mb.feigenbaum().g(places), abs=1e-3)
    below, above = (np.array([renormalised(m, n, 1) for n in range(3)]) for m in (1.38, 1.42))
    assert (np.diff(below) > 0).all()
    assert (np.diff(above) < 0).all()
    moved = below - above
    assert moved[1:] / moved[:-1] == pytest.approx([DELTA] * 2, rel=0.1)


def test_the_pencil_estimate():
    f, a = sp.Lambda(x, 1 - mu * x**2), 1 - mu
    new = 2 * mu**2 * (mu - 1)
    assert sp.cancel(f(f(a * x)) / a - (1 - new * x**2 + mu**3 * (mu - 1) ** 3 * x**4)) == 0
    fixed = max(sp.solve(new - mu))
    assert sp.expand(fixed - (1 + sp.sqrt(3)) / 2) == 0
    alpha, delta = float(1 / (fixed - 1)), float(new.diff(mu).subs(mu, fixed))
    assert (round(alpha, 2), round(delta, 2)) == (2.73, 5.73)
    assert (round(alpha / ALPHA, 2), round(delta / DELTA, 2)) == (1.09, 1.23)
    assert 0.97 < fixed / 1.401155 < 1


def test_a_flat_top():
    cascade = mb.Map({"x": "1 - r*x^4"}, {"r": 1}).period_doublings(
        "r", (0.3, 2), {"x": 0.1}, count=10
    )
    assert (round(cascade.deltas[-1], 2), round(cascade.alphas[-1], 2)) == (7.28, 1.69)
    f, a = sp.Lambda(x, 1 - mu * x**4), 1 - mu
    new = -sp.factor(sp.expand(f(f(a * x))).coeff(x, 4) / a)
    assert sp.expand(new - 4 * mu**2 * (mu - 1) ** 3) == 0
    fixed = sp.nsolve(new - mu, 1.5)
    assert float(new.diff(mu).subs(mu, fixed)) == pytest.approx(10.5, abs=0.05)
    assert float(1 / (fixed - 1)) == pytest.approx(1.84, abs=0.005)


def test_a_tent_has_no_cascade():
    tent = mb.Map({"x": "1 - 1.05*abs(x)"})
    assert tent.lyapunov({"x": 0.1}, 100) == pytest.approx(np.log(1.05))


def test_the_forecast():
    values = ricker().period_doublings("r", (1, 3), {"x": 0.5}, count=7).values.round(3)
    assert values[[0, 1, 2, 3, 6]].tolist() == [2, 2.526, 2.656, 2.685, 2.692]
    assert (2.656 + 0.13 / np.array([DELTA, DELTA - 1])).round(3).tolist() == [2.684, 2.691]


def test_the_exponent_halves_at_each_level():
    values = EDGE + np.outer(DELTA ** -np.arange(4), np.linspace(0.01, 0.02, 200))
    sweep = logistic_map().sweep("r", values.ravel(), {"x": 0.4}, steps=2048)
    means = sweep.exponents.clip(0).reshape(4, -1).mean(axis=1)
    assert means[:-1] / means[1:] == pytest.approx([2] * 3, rel=0.05)
    assert round(np.log(2) / np.log(DELTA), 2) == 0.45


def test_noise_hides_all_but_a_few_doublings():
    def is_visible(n, sigma):
        x, values = 0.5, []
        for luck in np.random.default_rng(n).normal(1, sigma, 100 * 2**n):
            values.append(x := superstable(n) * x * (1 - x) * luck)
        years = np.reshape(values, (100, -1))
        return (np.diff(np.sort(years, axis=0)[[0, -1]][:, years[0].argsort()].T.ravel()) > 0).all()

    levels = [max(n for n in range(1, 8) if is_visible(n, 10.0**-k)) for k in (2, 3, 4, 5)]
    assert levels[0] in (1, 2)
    assert levels[-1] - levels[0] in (3, 4)
