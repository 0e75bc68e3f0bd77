"""The formulas and numbers in chapters/generations.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from scipy.optimize import brentq, minimize_scalar

import mathbio as mb

USA = mb.data.load("leslie_usa_1966")
L = np.diag(USA["survival"][:-1], k=-1)
L[0] = USA["fertility"]
REACH = np.cumprod([1, *USA["survival"][:-1]])
AGES = np.arange(10)
BOX = {"H": (1, 500), "P": (1, 500)}


def growth(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def seed_multipliers(**params):
    return mb.models.seed_bank(**params).fixed_points({"P": (0, 1), "S": (0, 1)})[0].multipliers


def test_the_seed_bank():
    a, b = 0.8, 0.16
    roots = (a + np.array([1, -1]) * np.sqrt(a * a + 4 * b)) / 2
    assert seed_multipliers() == pytest.approx(roots)
    assert 100 * (1 - roots[0]) == pytest.approx(3.4, abs=0.05)
    weights = np.linalg.solve([[1, 1], roots], [100, 80])
    run = mb.models.seed_bank().iterate({"P": 100, "S": 0}, 20)
    np.testing.assert_allclose(run["P"], roots ** run.t[:, None] @ weights)
    threshold = 1 / (0.5 * 0.8 + 0.25 * 0.5 * 0.8**2)
    assert threshold == pytest.approx(2.08, abs=0.005)
    assert seed_multipliers(gamma=threshold)[0] == pytest.approx(1)


def test_waiting_makes_alternate_years_and_never_pays():
    assert seed_multipliers(alpha=0.05, beta=1) == pytest.approx([1.14, -1.06], abs=0.005)
    alpha, beta, sigma = sp.symbols("alpha beta sigma")
    slope = (alpha * sigma + beta * (1 - alpha) * sigma**2).diff(alpha)
    assert sp.expand(slope - sigma * (1 - beta * sigma)) == 0


@pytest.mark.parametrize(
    ("k", "kind"), [(0.24, "stable node"), (0.26, "stable spiral"), (1.01, "unstable spiral")]
)
def test_breathing(k, kind):
    lungs = mb.Map({"C": "C - V + m", "V": "k*C"}, {"k": k, "m": 1})
    (rest,) = lungs.fixed_points({"C": (0, 6), "V": (0, 2)})
    assert (rest.kind, rest.state) == (kind, pytest.approx({"C": 1 / k, "V": 1}))
    assert (rest.multipliers.sum(), rest.multipliers.prod()) == pytest.approx((1, k))
    edge = lungs.with_params(k=1).iterate({"C": 1.5, "V": 1}, 6)
    assert edge.final == {"C": 1.5, "V": 1}
    assert len(np.unique(edge.values, axis=1).T) == 6


def test_the_departures_obey_the_same_map_and_stay_in_view():
    lungs = mb.Map({"C": "C - V + m", "V": "k*C"}, {"k": 1.04, "m": 3})
    rest = np.array([[3 / 1.04], [3]])
    whole = lungs.iterate({"C": 3 / 1.04 + 1, "V": 3}, 30).values
    extra = mb.Map({"c": "c - v", "v": "1.04*c"}).iterate({"c": 1, "v": 0}, 30).values
    np.testing.assert_allclose(extra, whole - rest, atol=1e-12)
    assert 1.5 < abs(extra).max() < 2.2


def test_the_jury_conditions():
    matrices = np.random.default_rng(0).normal(size=(2000, 2, 2))
    trace, det = np.trace(matrices, axis1=1, axis2=2), np.linalg.det(matrices)
    stable = np.abs(np.linalg.eigvals(matrices)).max(axis=1) < 1
    assert (stable == (abs(trace) < 1 + det) & (det < 1)).all()


def test_the_1966_matrix():
    root = brentq(lambda x: USA["fertility"] @ (REACH * x ** -(AGES + 1.0)) - 1, 0.5, 2)
    assert root == pytest.approx(1.04975, abs=5e-6) == growth(L)
    shares = REACH * root**-AGES / (REACH @ root**-AGES)
    assert 100 * shares[[0, -1]] == pytest.approx([12.5, 7.6], abs=0.05)
    assert root**-9 < REACH[-1] ** 4  # growth, more than death, thins the older classes
    model = mb.models.leslie(USA["fertility"], USA["survival"][:-1])
    last = model.iterate(dict.fromkeys(model.variables, 1), 100).values[:, -1]
    np.testing.assert_allclose(last / last.sum(), shares)
    echo = sorted(np.roots([1, *-USA["fertility"] * REACH]), key=abs)[-2]
    assert abs(echo) / root == pytest.approx(0.75, abs=0.02)
    assert 10 * np.pi / abs(np.angle(echo)) == pytest.approx(27, abs=0.5)


def test_reproductive_value_is_the_share_of_the_distant_future():
    descendants = np.linalg.matrix_power(L, 200).sum(axis=0)
    assert USA["age"][descendants.argmax()] == 10
    assert descendants.max() / descendants[0] == pytest.approx(1.1, abs=0.01)
    np.testing.assert_allclose(descendants @ L, growth(L) * descendants)


def test_nicholson_and_bailey():
    R, a, c, H, P = sp.symbols("R a c H P", positive=True)
    rule = sp.Matrix([R * H * sp.exp(-a * P), c * H * (1 - sp.exp(-a * P))])
    hosts = R * sp.log(R) / (a * c * (R - 1))
    rest = {H: hosts, P: sp.log(R) / a}
    assert sp.simplify((rule - sp.Matrix([H, P])).subs(rest)).is_zero_matrix
    J = sp.Matrix([[1, -a * hosts], [c * (1 - 1 / R), a * c * hosts / R]])
    assert sp.simplify(rule.jacobian([H, P]).subs(rest) - J).is_zero_matrix
    assert sp.simplify(J.det() - R * sp.log(R) / (R - 1)) == 0
    run = mb.models.nicholson_bailey().iterate({"H": 25, "P": 12}, 25)
    assert (run["H"].argmax(), round(run["H"].max())) == (24, 495)
    assert run.final["H"] < 1
    assert round(float(hosts.subs({R: 2, a: 0.05, c: 1}))) == 28


def test_unequal_risk():
    exposure = stats.gamma(0.7, scale=1.3 / 0.7)
    assert exposure.expect(lambda x: np.exp(-x)) == pytest.approx((1 + 1.3 / 0.7) ** -0.7)
    z = np.array([0.5, 1, 4])
    assert np.ptp(exposure.pdf(z) / (z ** (0.7 - 1) * np.exp(-0.7 * z / 1.3))) < 1e-12
    assert exposure.std() / exposure.mean() == pytest.approx(0.7**-0.5)
    assert mb.models.clumped_parasitoids(k=0.5).fixed_points(BOX)[0].state["H"] == pytest.approx(60)


@pytest.mark.parametrize("R", [1.2, 2.5])
@pytest.mark.parametrize("k", [0.4, 0.98, 1.02, 20])
def test_stability_needs_k_below_one(R, k):
    (rest,) = mb.models.clumped_parasitoids(R=R, k=k).fixed_points(BOX)
    assert rest.multipliers.prod() == pytest.approx(k * R * (1 - R ** (-1 / k)) / (R - 1))
    assert rest.stable == (k < 1)


def test_fibonacci():
    plus, minus = (1 + 5**0.5) / 2, (1 - 5**0.5) / 2
    assert (plus**12 - minus**12) / 5**0.5 == pytest.approx(int(sp.fibonacci(12)))
    assert float(sp.fibonacci(38) / sp.fibonacci(40)) == pytest.approx(0.382, abs=5e-4)


def test_tablets():
    peaks = mb.Map({"C": "2^(-8/12)*C + 10"}).iterate({"C": 0}, 100)["C"]
    assert peaks[-1] == pytest.approx(27.0, abs=0.05)
    assert (peaks > 0.95 * peaks[-1]).argmax() == 7


def test_hedging():
    def loss(g):
        return -0.7 * np.log(5 * g + 0.8 * (1 - g)) - 0.3 * np.log(0.8 * (1 - g))

    best = minimize_scalar(loss, bounds=(0, 1)).x
    assert best == pytest.approx((0.7 * 5 - 0.8) / (5 - 0.8), abs=1e-4)
    assert round(best, 2) == 0.64


def test_waves():
    start = {"n0": 60, "n1": 0, "n2": 0}
    run = mb.models.leslie([0, 0, 6], [1 / 2, 1 / 3]).iterate(start, 3)
    assert run.values.sum(axis=0) == pytest.approx([60, 30, 10, 60])
    mixed = mb.models.leslie([0, 0.4, 6], [1 / 2, 1 / 3]).iterate(start, 200)
    assert mixed.evaluate("n0/(n0 + n1 + n2)")[-3:] == pytest.approx([0.62] * 3, abs=0.005)


def test_elasticities():
    def elasticity(entry):
        changed = L.copy()
        changed[entry] *= 1 + 1e-6
        return 1e6 * np.log(growth(changed) / growth(L))

    assert USA["fertility"].argmax() == 4
    assert [elasticity((1, 0)), elasticity((0, 4))] == pytest.approx([0.193, 0.060], abs=5e-4)


def test_a_solver_is_a_map():
    z, factor = sp.symbols("z factor")  # z is the step times the eigenvalue
    x, y = sp.symbols("x y", real=True)
    (implicit,) = sp.solve(factor - 1 - z * factor, factor)
    (trapezium,) = sp.solve(factor - 1 - z * (1 + factor) / 2, factor)
    assert sp.simplify(implicit - 1 / (1 - z)) == 0
    assert sp.simplify(trapezium - (2 + z) / (2 - z)) == 0

    def size_squared(multiplier):
        return multiplier.subs(z, x + sp.I * y) * multiplier.subs(z, x - sp.I * y)

    assert sp.simplify(size_squared(implicit).subs(x, 0) - 1 / (1 + y**2)) == 0
    assert abs(implicit.subs(z, 1.9)) > 1 > abs(implicit.subs(z, 2.1))
    assert sp.simplify(size_squared(trapezium) - 1 - 8 * x / ((2 - x) ** 2 + y**2)) == 0
    assert trapezium.subs(z, -1.9) > 0 > trapezium.subs(z, -2.1)
