"""The formulas and numbers in chapters/wolbachia.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar

import mathbio as mb

x, y, x0, y0, p, n, s, q = sp.symbols("x y x0 y0 p n s q", positive=True)
r, d, f, mu, eps, h, leak = sp.symbols("r d f mu epsilon h ell", positive=True)
RATES = sp.Matrix([x * (x0 - y / (x + y) - (x + y)), y * (y0 - (x + y))])
CAPACITIES = {x0: 1 - d / r, y0: f - mu * d / r}
EXAMPLE = {x0: 0.5, y0: 0.2}
G = (1 - p) * (x0 - p) + p * y0
BOX = {"x": (0, 0.7), "y": (0, 0.5)}


def vanishes(expression):
    return sp.simplify(sp.Matrix([expression])).is_zero_matrix


def in_p_and_n(rates):
    change = sp.Matrix([y / (x + y), x + y]).jacobian([x, y])
    return (change * rates).subs({x: (1 - p) * n, y: p * n})


def follow(start, end, *, x0=0.5, y0=0.2, s=0, **options):
    def rates(_, z):
        return [z[0] * (x0 - z[1] / z.sum() - z.sum()), z[1] * (y0 - z.sum()) + s]

    return solve_ivp(rates, (0, end), start, "LSODA", rtol=1e-9, atol=1e-13, **options)


def share(start, end=300, **options):
    last = follow(start, end, **options).y[:, -1]
    return last[1] / last.sum()


def test_the_table_of_matings_scales_to_two_parameters():
    births = sp.diag(x, y) * sp.Matrix([[r, 0], [f * r, f * r]]) * sp.Matrix([x, y]) / (x + y)
    full = births - sp.Matrix([d * x, mu * d * y]) - eps * (x + y) * sp.Matrix([x, y])
    assert vanishes(full.subs({x: (r - d) / eps, y: 0}))
    assert vanishes(full.subs({x: 0, y: (f * r - mu * d) / eps}))
    scaled = full.subs({x: r * x / eps, y: r * y / eps}) * eps / r**2
    assert vanishes(scaled - RATES.subs(CAPACITIES))
    values = {r: 1, d: 0.5, f: 0.8, mu: 1.2}
    assert [float(v.subs(values)) for v in CAPACITIES.values()] == pytest.approx([0.5, 0.2])


@pytest.mark.parametrize(
    ("point", "values"),
    [
        ((x0, 0), (-x0, y0 - x0)),
        ((0, y0), (x0 - 1 - y0, -y0)),
        ((y0 * (1 - x0 + y0), y0 * (x0 - y0)), (-y0, (x0 - y0) * (1 - x0 + y0))),
    ],
)
def test_the_fixed_points_and_their_eigenvalues(point, values):
    there = dict(zip((x, y), point, strict=True))
    J = RATES.jacobian([x, y]).subs(there)
    assert vanishes(RATES.subs(there))
    assert vanishes([J.trace() - sum(values), J.det() - sp.prod(values)])


def test_the_example_has_a_saddle_and_no_point_at_the_origin():
    points = mb.models.wolbachia_scaled().fixed_points(BOX)
    assert [point.kind for point in points] == ["stable node", "saddle", "stable node"]
    assert points[1].state == pytest.approx({"x": 0.14, "y": 0.06})
    assert sorted(points[1].eigenvalues) == pytest.approx([-0.2, 0.21])


def test_the_fraction_and_the_total_with_and_without_steady_releases():
    expected = [p * (1 - p) * (p - x0 + y0) + s * (1 - p) / n, n * (G - n) + s]
    assert vanishes(in_p_and_n(RATES + sp.Matrix([0, s])) - sp.Matrix(expected))
    assert vanishes([G.subs(p, 0) - x0, G.subs(p, x0 - y0) - y0, G.subs(p, 1) - y0])


@pytest.mark.parametrize(
    ("capacity", "fails", "works"),
    [(0.2, 0.15, 0.25), (0.2, 0.214, 0.2145), (0.2, 0.42 / 2, 0.43 / 2), (0.4, 0.11 / 2, 0.12 / 2)],
)
def test_the_least_release(capacity, fails, works):
    assert share((0.5, fails), y0=capacity) == pytest.approx(0, abs=1e-6)
    assert share((0.5, works), y0=capacity) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("capacity", "slope"), [(0.2, 3 / 7), (0.4, 1 / 9)])
def test_the_wild_basin_is_a_triangle(capacity, slope):
    basins = mb.models.wolbachia_scaled(y0=capacity).basins(BOX)
    (wild,) = (i for i, point in enumerate(basins.attractors) if point.state["x"] > 0.4)
    assert basins.shares[wild] == pytest.approx(0.7 * slope, abs=0.003)


def test_spraying_leaves_the_fraction_alone_and_the_total_dips():
    start = 0.75 * np.array([0.65, 0.35])
    assert share(start, 10) == pytest.approx(share(start / 10, 10))
    totals = follow(start, 100).y.sum(axis=0)
    assert totals.min() < 0.16
    assert totals[-1] == pytest.approx(0.2)
    least = minimize_scalar(sp.lambdify(p, G.subs(EXAMPLE)))
    assert (least.x, least.fun) == pytest.approx((0.65, 0.0775))


def test_eggs_matter_more_than_deaths():
    threshold = (x0 - y0).subs(CAPACITIES)
    assert vanishes(threshold - (1 - f) - (mu - 1) * d / r)
    assert vanishes(-f * threshold.diff(f) - mu * threshold.diff(mu) - CAPACITIES[y0])
    for eggs, deaths, expected in [(0.8, 1.2, 0.3), (0.88, 1.2, 0.22), (0.8, 1.08, 0.24)]:
        assert float(threshold.subs({r: 2 * d, f: eggs, mu: deaths})) == pytest.approx(expected)
        assert round(share((0.45, 0.15), y0=eggs - deaths / 2)) == (expected < 0.25)


def test_a_trickle_stalls_below_the_fold():
    hump = p * (x0 - p) * (x0 - y0 - p)
    assert vanishes(in_p_and_n(RATES + sp.Matrix([0, hump])).subs(n, x0 - p))
    top = (0.8 - np.sqrt(0.19)) / 3
    assert float(hump.subs(EXAMPLE).diff(p).subs(p, top)) == pytest.approx(0, abs=1e-12)
    assert float(hump.subs(EXAMPLE).subs(p, top)) == pytest.approx(0.00821, abs=5e-6)
    assert share((0.5, 0), 5000, s=0.0082) < top
    assert share((0.5, 0), 5000, s=0.00822) == pytest.approx(1)


@pytest.mark.parametrize(("rate", "time", "used"), [(0.0085, 128, 1.09), (0.015, 17, 0.26)])
def test_slow_releases_use_more(rate, time, used):
    (when,) = follow((0.5, 0), 300, s=rate, events=lambda _, z: z[1] / sum(z) - 0.3).t_events[0]
    assert (round(when), round(rate * when, 2)) == (time, used)


def test_the_time_to_take_over():
    integral = sp.log(p - q) / (q * (1 - q)) - sp.log(p) / q - sp.log(1 - p) / (1 - q)
    assert vanishes(integral.diff(p) * p * (1 - p) * (p - q) - 1)
    times = [quad(lambda p: 1 / (p * (1 - p) * (p - 0.3)), first, 0.95)[0] for first in (0.31, 0.5)]
    assert times == pytest.approx([19.9, 6.8], abs=0.05)


def test_lapses_in_incompatibility_and_inheritance():
    hatch = 1 - h * y / (x + y)
    births = sp.Matrix([(x + leak * f * y) * hatch, (1 - leak) * f * y])
    rates = births - sp.Matrix([x * (1 - x0 + x + y), y * (f - y0 + x + y)])
    change = in_p_and_n(rates)[0]
    assert vanishes(change.subs(leak, 0) - p * (1 - p) * (h * p - x0 + y0))
    brackets = sp.Matrix([(1 - p) * (x0 - (1 - leak * f) * p - n), p * (y0 - leak * f - n)])
    assert vanishes(rates.subs({h: 1, x: (1 - p) * n, y: p * n}) - n * brackets)

    change = sp.factor(change).subs(EXAMPLE | {f: 0.8, leak: 0.1})
    assert change.subs({h: 1, p: 0.41}) < 0 < change.subs({h: 1, p: 0.415})
    assert change.subs({h: 1, p: 0.999}) > 0
    assert change.subs({h: 0.9, p: 0.999}) < 0 < change.subs({h: 0.9, p: 0.7})


def test_males_alone_must_exceed_a_fold():
    wild = np.linspace(0, 0.5, 5001)
    most = (wild / (0.5 + wild) - wild).max()
    assert most == pytest.approx((1 - np.sqrt(0.5)) ** 2)
    assert (round(most, 3), round(most / 0.5, 2)) == (0.086, 0.17)


@pytest.mark.parametrize(("town", "limit"), [(0, 0.1225), (1, 0.0225)])
def test_the_migration_that_overturns_a_village(town, limit):
    village = mb.ODE({"p": "p*(1 - p)*(p - 0.3) + m*(town - p)"}, {"m": 0, "town": town})
    for factor in (0.99, 1.01):
        end = village.with_params(m=factor * limit).solve({"p": 1 - town}, t=[0, 5000]).final
        assert (abs(end["p"] - town) < 1e-6) == (factor > 1)


def test_a_single_release_as_large_as_seven_batches_fails():
    assert follow([0.5, 7 * 0.03], 300).y[:, -1] == pytest.approx([0.5, 0], abs=1e-6)


@pytest.mark.parametrize(("interval", "needed"), [(1, 7), (2, 9), (5, None)])
def test_batches(interval, needed):
    state, shares = np.array([0.5, 0]), []
    for _ in range(40):
        state[1] += 0.03
        shares.append(state[1] / state.sum())
        state = follow(state, interval).y[:, -1]
    assert next((i + 1 for i, p in enumerate(shares) if p > 0.3), None) == needed
    if needed is None:
        assert shares[-1] == pytest.approx(shares[-2], abs=1e-6)
        assert round(shares[-1], 1) == 0.1
