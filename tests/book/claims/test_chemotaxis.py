"""The formulas and numbers in chapters/chemotaxis.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import trapezoid
from scipy.signal import find_peaks

import mathbio as mb

x = sp.Symbol("x", real=True)
D, Dc, chi, alpha, beta, n0, k, M, Q, r, s = sp.symbols(
    "D D_c chi alpha beta n0 k M Q r s", positive=True
)
RIPPLE = sp.Matrix([[-D * k**2, chi * n0 * k**2], [alpha, -beta - Dc * k**2]])
AMOEBAE = mb.models.keller_segel(chi=2).replace(
    cells=500, start={"n": "n0*(1 + 0.05*noise)", "c": "alpha*n0/beta"}
)
COLONY = mb.ReactionDiffusion(
    {"n": "r*n*(1 - n)", "c": "n - c"},
    {"chi": 5, "r": 1},
    diffusion={"n": 1, "c": 1},
    taxis={"n": {"c": "chi"}},
    domain=(0, 25),
    cells=250,
    start={"n": 1, "c": "1 + 0.05*noise"},
)


def vanishes(expression):
    return sp.simplify(expression) == 0


def two_sources(sensitivity, end):
    dish = mb.ReactionDiffusion(
        {"n": "0", "c": "0"}, diffusion={"n": 1}, taxis={"n": {"c": sensitivity}}, domain=(0, 10)
    )
    start = {"n": 1, "c": "0.6*exp(-(x - 2.5)^2) + exp(-(x - 7.5)^2)"}
    return dish.solve(start, t=[0, end], rtol=1e-5).final


def better_half(density):
    return density[len(density) // 2 :].sum() / density.sum()


def test_cells_settle_to_an_exponential_of_the_attractant():
    end = two_sources(4, 2000)
    weights = np.exp(4 * end["c"])
    assert end["n"] == pytest.approx(weights / weights.mean(), rel=0.01)


def test_keener_cells_are_trapped():
    assert better_half(two_sources(4, 200)["n"]) == pytest.approx(0.75, abs=0.03)
    keen = two_sources(15, 200)
    assert 0.5 < better_half(keen["n"]) < 0.53
    assert better_half(np.exp(15 * keen["c"])) > 0.99


def test_the_threshold():
    assert vanishes(RIPPLE.det() - k**2 * (D * (beta + Dc * k**2) - chi * alpha * n0))
    model = mb.models.keller_segel(chi=3, D=0.7, D_c=5, alpha=2, beta=1.3, L=9)
    expected = 0.7 * 1.3 / (3 * 2) * (1 + 5 / 1.3 * (np.pi / 9) ** 2)
    assert model.turing_threshold("n0", (0.05, 2), finite=True).value == pytest.approx(expected)
    assert round(AMOEBAE.turing_threshold("n0", (0.1, 2), finite=True).value / 0.5, 3) == 1.016


def test_the_fastest_ripple():
    growth = -(k**2) + (sp.sqrt(1 + 4 * Q * k**2) - 1) / 2
    example = RIPPLE.subs({D: 1, Dc: 1, beta: 1, chi: Q / (alpha * n0)})
    assert sp.expand((example - growth * sp.eye(2)).det()) == 0
    for gain in (1.1, 2, 3):
        relation = AMOEBAE.with_params(n0=gain / 2).dispersion()
        assert relation.fastest**2 == pytest.approx((gain**2 - 1) / (4 * gain), rel=1e-5)
        assert relation.growth(relation.fastest) == pytest.approx((gain - 1) ** 2 / (4 * gain))
    assert round(AMOEBAE.dispersion().wavelength, 1) == 10.3
    assert 4 * 1.1 / 0.1**2 > 400


def test_the_gathering():
    slow, usual, dense = (
        AMOEBAE.with_params(n0=n).solve(t=(0, 150), rtol=1e-4) for n in (0.55, 1, 1.5)
    )
    assert np.ptp(slow.final["n"]) < 0.02
    assert len(find_peaks(np.pad(usual.final["n"], 1), height=5)[0]) in (2, 3)
    assert 0 < (dense["n"].max(axis=1) > 5).argmax() < (usual["n"].max(axis=1) > 5).argmax()
    assert usual.total() == pytest.approx(usual.total()[0])


def test_the_shape_of_a_clump():
    width = 4 * D * Dc / (chi * alpha * M)
    n = M / (2 * width) / sp.cosh(x / width) ** 2
    assert vanishes(sp.log(n).diff(x, 2) + chi * alpha / (D * Dc) * n)
    assert vanishes((M / 2 * sp.tanh(x / width)).diff(x) - n)
    assert vanishes(sp.tanh(x).diff(x) - 1 / sp.cosh(x) ** 2)
    assert sp.tanh(sp.oo) - sp.tanh(-sp.oo) == 2
    misses = []
    for cells in (40, 80):
        start = {"n": f"{cells}*exp(-x^2)/sqrt(pi)", "c": 0}
        run = AMOEBAE.replace(domain=(0, 2)).solve(start, t=[0, 20], cells=800, rtol=1e-4)
        misses.append(1 - run.final["n"].max() / (cells**2 / 4))
    assert 0 < misses[1] < 0.6 * misses[0] < 0.06


@pytest.mark.parametrize("mass", [10, 8 * np.pi, 40])
def test_the_critical_mass_for_a_clump_of_any_shape(mass):
    radius = np.linspace(1e-6, 12, 6000)
    n = (1 + radius**2) * np.exp(-(radius**2))
    within = np.cumsum(radius * n) - radius * n / 2
    n *= mass / trapezoid(2 * np.pi * radius * n, radius)
    flux = -np.gradient(n, radius) - n * mass * within / within[-1] / (2 * np.pi * radius)
    change = trapezoid(-np.gradient(radius * flux, radius) * 2 * np.pi * radius**2, radius)
    assert change == pytest.approx(4 * mass * (1 - mass / (8 * np.pi)), abs=0.01)


def test_the_threshold_with_growth():
    for rate in (0.3, 1, 3):
        found = COLONY.with_params(r=rate).turing_threshold("chi", (1, 12))
        assert (found.value, found.k) == pytest.approx(((1 + rate**0.5) ** 2, rate**0.25), rel=1e-5)
    assert round(COLONY.turing_threshold("r", (1, 3)).value, 2) == 1.53


def test_steady_peaks_and_restless_ones():
    steady, restless = (COLONY.with_params(chi=c).solve(t=(0, 100), rtol=1e-4) for c in (5, 10))
    peaks = steady.x[find_peaks(steady.final["n"])[0]]
    assert np.diff(peaks) == pytest.approx([2 * 25 / 9] * 3, abs=0.1)  # mode 9
    later = COLONY.solve(steady.final, t=[0, 1000, 1100], rtol=1e-6)["n"]
    assert later[2] == pytest.approx(later[1], abs=1e-3)
    assert steady.x[find_peaks(later[2])[0]] == pytest.approx(peaks, abs=0.25)
    assert round(COLONY.dispersion().wavelength, 1) == 5.6
    counts = [len(find_peaks(row, height=1.2)[0]) for row in restless["n"][100:]]
    assert {-1, 1} <= set(np.diff(counts))


def test_exercise_run_and_tumble():
    n, q, slope = (sp.Function(name)(x) for name in ("n", "q", "slope"))
    right, left = (n + q / s) / 2, (n - q / s) / 2
    turning = (r + k * s * slope) * left - (r - k * s * slope) * right
    change = s * ((turning - s * right.diff(x)) - (-turning + s * left.diff(x)))
    assert vanishes(change + s**2 * n.diff(x) + 2 * r * q - 2 * k * s**2 * n * slope)
    assert vanishes(change.subs(q, -(s**2) / (2 * r) * n.diff(x) + k * s**2 / r * n * slope).doit())


@pytest.mark.parametrize("density", [0.01, 5])
def test_exercise_sensing_ratios(density):
    model = AMOEBAE.replace(taxis={"n": {"c": "chi/c"}}).with_params(n0=density)
    found = model.turing_threshold("chi", (0.5, 2), finite=True)
    assert found.value == pytest.approx(1 + (np.pi / 25) ** 2)


def test_exercise_no_more_room():
    bulky = AMOEBAE.replace(taxis={"n": {"c": "chi*(1 - n/4)"}}).with_params(chi=4)
    edges = [bulky.turing_threshold("n0", span).value for span in [(0.1, 2), (2, 3.9)]]
    assert edges == pytest.approx([2 - 3**0.5, 2 + 3**0.5], rel=1e-4)
    assert 3.7 < bulky.solve(t=[0, 100], rtol=1e-4).final["n"].max() < 4


def test_exercise_once_gathered():
    calm = AMOEBAE.with_params(chi=0.8)
    assert np.ptp(calm.solve(t=[0, 200], rtol=1e-4).final["n"]) < 0.01
    heap = calm.solve({"n": "L*exp(-(x - L/2)^2)/sqrt(pi)", "c": 0}, t=[0, 200], rtol=1e-4)
    n, c = heap.final["n"], heap.final["c"]
    assert n == pytest.approx(np.exp(0.8 * c) / np.exp(0.8 * c).mean(), rel=0.05, abs=0.01)
    assert 4 / (0.8 * 25) < 25 / (2 * n.max()) < 0.35  # decay widens it, but within the range, 1


def test_exercise_the_travelling_band():
    fresh = k * M / s  # k is the rate of eating, and M the number of bacteria
    c = fresh / (1 + sp.exp(-s * x / D))
    n = (M * s / (4 * D) / sp.cosh(s * x / (2 * D)) ** 2).rewrite(sp.exp)
    assert vanishes(s * c.diff(x) - k * n)
    assert vanishes(-D * n.diff(x) / n + 2 * D * c.diff(x) / c - s)


def test_exercise_repellent():
    discriminant = RIPPLE.trace() ** 2 - 4 * RIPPLE.det()
    assert vanishes(discriminant - (beta + (Dc - D) * k**2) ** 2 - 4 * chi * alpha * n0 * k**2)
    relation = AMOEBAE.with_params(chi=-10).dispersion()
    assert relation.bands == []
    assert relation.eigenvalues(1).imag.any()
