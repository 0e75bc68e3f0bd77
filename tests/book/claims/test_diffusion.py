"""The formulas and numbers in chapters/diffusion.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import binom

import mathbio as mb

x = sp.Symbol("x", real=True)
t, D, L, N, r, k, v = sp.symbols("t D L N r k v", positive=True)
BELL = N / sp.sqrt(4 * sp.pi * D * t) * sp.exp(-(x**2) / (4 * D * t))
ODD = np.arange(1, 200, 2)


def vanishes(expression):
    return sp.simplify(expression) == 0


def slab(places, time):
    terms = np.exp(-((ODD * np.pi) ** 2) * time) / ODD
    return 1 - 4 / np.pi * np.sin(np.pi * np.multiply.outer(places, ODD)) @ terms


def cooking_time():
    return brentq(lambda time: slab(0.5, time) - 0.7, 0.01, 1)


def steady_peak(width):
    """The middle of the reserve, from the first integral of u'' + u(1 - u) = 0."""

    def half_width(top):
        def step(angle):
            u = top * np.sin(angle)
            mean_rate = (top + u) / 2 - (top**2 + top * u + u**2) / 3
            return np.sqrt((top + u) / (2 * mean_rate))

        return quad(step, 0, np.pi / 2)[0]

    return brentq(lambda top: 2 * half_width(top) - width, 1e-3, 0.999)


def test_the_walk_has_variance_2dt_and_tends_to_the_bell_curve():
    places, chances = 2 * np.arange(401) - 400, binom.pmf(np.arange(401), 400, 0.5)
    assert chances @ places**2 == pytest.approx(2 * 0.5 * 400)
    assert chances / 2 == pytest.approx(mb.models.point_release(places, 400, D=0.5), abs=2e-5)


def test_the_average_of_the_neighbours():
    u = sp.exp(k * x)
    average = (u.subs(x, x - L) + u.subs(x, x + L)) / 2
    assert vanishes(average.series(L, 0, 4).removeO() - u - L**2 / 2 * u.diff(x, 2))


def test_the_modes_between_walls():
    n = sp.Symbol("n", integer=True, positive=True)
    mode = sp.exp(-D * (n * sp.pi / L) ** 2 * t) * sp.cos(n * sp.pi * x / L)
    assert vanishes(mode.diff(t) - D * mode.diff(x, 2))
    assert [mode.diff(x).subs(x, end) for end in (0, L)] == [0, 0]
    shapes = np.cos(np.pi * np.outer(np.arange(1, 5), np.arange(0.5, 50) / 50))
    assert shapes @ shapes.T / 50 == pytest.approx(np.eye(4) / 2, abs=1e-12)


def test_the_long_ripple_outlives_the_short():
    tube = mb.ReactionDiffusion({"u": "0"}, diffusion={"u": 0.01}, domain=(0, 1))
    end = np.log(10) / (0.01 * (6 * np.pi) ** 2)
    run = tube.solve({"u": "1 + cos(pi*x) + cos(6*pi*x)"}, t=(0, end))
    long, short = (2 * run.total(f"u*cos({n}*pi*x)")[-1] for n in (1, 6))
    assert short == pytest.approx(0.1, rel=0.005)
    assert long == pytest.approx(10 ** (-1 / 36), rel=1e-4)
    assert round(long, 2) == 0.94


def test_the_slab():
    run = mb.models.cooking().solve(t=[0, 0.05, cooking_time()])
    assert run.at(0.05)["u"] == pytest.approx(slab(run.x, 0.05), abs=1e-4)
    assert run.final["u"].min() == pytest.approx(0.7, abs=1e-4)
    assert np.log(4 / (0.3 * np.pi)) / np.pi**2 == pytest.approx(cooking_time(), rel=1e-4)
    assert round(cooking_time(), 3) == 0.146
    one_term = 1 - 4 / np.pi * np.exp(-(np.pi**2) * 0.05) * np.sin(np.pi * run.x)
    assert np.abs(one_term - slab(run.x, 0.05)).max() == pytest.approx(0.005, abs=1e-5)
    assert round(1 - 4 / np.pi, 2) == -0.27
    thicker = mb.models.cooking(L=2**0.5).solve(t=(0, 2 * cooking_time()))
    assert thicker.final["u"].min() == pytest.approx(0.7, abs=1e-4)


def test_the_times_for_heat_and_oxygen():
    assert [round(cooking_time() * mm**2 / 0.14 / 60) for mm in (20, 40)] == [7, 28]
    assert round(2 ** (2 / 3), 1) == 1.6
    assert round(cooking_time() * 0.5**2 / 0.002) == 18
    assert 7 < cooking_time() * 100**2 / 0.002 / 86400 < 9


def test_the_point_release():
    assert vanishes(BELL.diff(t) - D * BELL.diff(x, 2))
    shape = sp.exp(-(x**2) / 4)
    assert vanishes(shape.diff(x, 2) + (x * shape).diff(x) / 2)
    places = np.arange(-60, 61)
    bell = sp.lambdify(x, BELL.subs({N: 5, D: 2, t: 3}))(places)
    assert [bell.sum(), bell @ places**2] == pytest.approx([5, 5 * 2 * 2 * 3])


def test_the_two_sides_of_the_similarity_equation():
    xi = sp.Symbol("xi")
    shape = sp.cos(xi) + xi**3  # any shape will do
    u = N / sp.sqrt(D * t) * shape.subs(xi, x / sp.sqrt(D * t))
    factor = N / (t * sp.sqrt(D * t))
    left, right = (side.subs(x, xi * sp.sqrt(D * t)) for side in (u.diff(t), D * u.diff(x, 2)))
    assert vanishes(left + factor * (shape + xi * shape.diff(xi)) / 2)
    assert vanishes(right - factor * shape.diff(xi, 2))


def test_any_start_is_a_row_of_point_releases():
    run = mb.models.diffusion().solve({"u": "max(0, 1 - x^2)"}, t=(0, 1), cells=400)
    for cell in (200, 230, 260):
        place = run.x[cell]
        added = quad(lambda y, at: (1 - y**2) * np.exp(-((at - y) ** 2) / 4), -1, 1, (place,))[0]
        assert run.final["u"][cell] == pytest.approx(added / np.sqrt(4 * np.pi), rel=1e-3)


def test_the_critical_patch():
    mode = sp.exp((r - D * (sp.pi / L) ** 2) * t) * sp.sin(sp.pi * x / L)
    assert vanishes(mode.diff(t) - D * mode.diff(x, 2) - r * mode)
    lion = mb.models.critical_patch(r=0.1, D=10)
    width = lion.turing_threshold("L", (10, 60), {"u": 0}, finite=True).value
    assert width == pytest.approx(np.pi * np.sqrt(10 / 0.1))
    assert round(width) == 31
    assert 50 / 2 < width < 50


def test_even_a_crowd_dies_in_a_small_reserve():
    run = mb.models.critical_patch(L=2.8).solve({"u": 5}, t=(0, 20))
    weighted, rate = run.total("u*sin(pi*x/L)"), 1 - (np.pi / 2.8) ** 2
    assert rate < 0
    assert (np.diff(np.log(weighted)) < rate * np.diff(run.t)).all()


def test_the_reserve_in_the_figure():
    for width, peak in [(4, 0.45), (10, 0.98)]:
        found = mb.models.critical_patch(L=width).solve(t=(0, 30)).final["u"].max()
        assert found == pytest.approx(steady_peak(width), abs=2e-4)
        assert round(found, 2) == peak
    assert round(np.pi * 2**0.5, 2) == 4.44
    assert mb.models.critical_patch(D=2).solve(t=(0, 30)).final["u"].max() < 1e-3


def test_the_parabola():
    edge = (9 * D * N * t / 2) ** sp.Rational(1, 3)
    u = 3 * N / (4 * edge) * (1 - x**2 / edge**2)
    assert vanishes(u.diff(t) - (D * u * u.diff(x)).diff(x))
    assert vanishes(sp.integrate(u, (x, -edge, edge)) - N)


@pytest.mark.parametrize(("released", "reach"), [(1, 3), (8, 6)])
def test_the_front_goes_as_the_cube_root_of_the_release(released, reach):
    start = {"u": f"0.75*{released}*max(0, 1 - x^2)"}
    run = mb.models.crowded_diffusion().solve(start, t=(0, 6), rtol=1e-5)
    edge = (1 + 4.5 * released * 6) ** (1 / 3)
    assert edge == pytest.approx(reach, abs=0.05)
    assert run.front(level=1e-3)[-1] == pytest.approx(edge, abs=0.1)
    assert run.final["u"][np.abs(run.x) > edge + 0.3].max() < 1e-9


def test_exercise_the_longest_safe_step():
    stepped = sp.cos(x) + r * (sp.cos(x - k) - 2 * sp.cos(x) + sp.cos(x + k))
    assert vanishes(stepped - (1 - 4 * r * sp.sin(k / 2) ** 2) * sp.cos(x))
    second = np.diff(np.pad(np.diff(np.eye(50), axis=0), ((1, 1), (0, 0))), axis=0)
    ratios = np.array([0.00016, 0.00025]) / 0.02**2
    assert ratios == pytest.approx([0.4, 0.625])
    worst = [np.abs(np.linalg.eigvalsh(np.eye(50) + s * second)).max() for s in ratios]
    assert worst == pytest.approx([1, 1.5], abs=0.005)


def test_exercise_flatworm():
    thickest = np.sqrt(8 * 0.002 * 60)
    worm = mb.ReactionDiffusion(
        {"u": "-1/60"}, diffusion={"u": 0.002}, domain=(0, thickest), boundary={"u": 1}
    )
    assert worm.solve({"u": 1}, t=(0, 1000)).final["u"].min() == pytest.approx(0, abs=1e-4)
    assert (round(thickest, 2), round(2**0.5 * thickest, 1)) == (0.98, 1.4)
    y = sp.Symbol("y")
    disc = 1 - r * (L**2 / 4 - x**2 - y**2) / (4 * D)
    assert vanishes(D * (disc.diff(x, 2) + disc.diff(y, 2)) - r)
    assert sp.solve(disc.subs({x: 0, y: 0}), L) == [sp.sqrt(16 * D / r)]


def test_exercise_gradient():
    length = sp.sqrt(D / r)
    u = N / sp.sqrt(D * r) * sp.exp(-x / length)
    assert vanishes(D * u.diff(x, 2) - r * u)
    assert vanishes(-D * u.diff(x).subs(x, 0) - N)
    head = length * sp.log(N / (k * sp.sqrt(D * r)))
    assert vanishes(u.subs(x, head) - k)
    assert vanishes(head.subs(N, 2 * N) - head - length * sp.log(2))


def test_exercise_egg():
    n = np.arange(1, 30)
    done = brentq(lambda s: 0.3 + 2 * (-1) ** n @ np.exp(-((n * np.pi) ** 2) * s), 0.05, 1)
    run = mb.models.cooking().replace(boundary={"u": 0}).solve({"u": "x"}, t=(0, done))
    assert run.final["u"][0] / run.x[0] == pytest.approx(0.3, abs=1e-4)
    minutes = done * 22**2 / 0.14 / 60
    assert round(minutes) == 11
    assert minutes * 25 ** (2 / 3) == pytest.approx(90, abs=5)
    assert round(4 * cooking_time() / done) == 3


def test_exercise_stream():
    width = 2 * sp.pi * D / sp.sqrt(4 * D * r - v**2)
    u = sp.exp(v * x / (2 * D)) * sp.sin(sp.pi * x / width)
    assert vanishes(D * u.diff(x, 2) - v * u.diff(x) + r * u)


def test_exercise_just_big_enough():
    shape = sp.sin(sp.pi * x)
    assert sp.integrate(shape**3, (x, 0, 1)) / sp.integrate(shape**2, (x, 0, 1)) == 8 / (3 * sp.pi)
    for width, error in [(3.3, 0.002), (4, 0.01), (6, 0.04)]:
        estimate = 3 * np.pi / 8 * (1 - (np.pi / width) ** 2)
        assert estimate == pytest.approx(steady_peak(width), rel=error)
    fenced = mb.models.critical_patch().replace(boundary={"right": {"u": 0}})
    assert fenced.turing_threshold("L", (1, 4), {"u": 0}, finite=True).value == pytest.approx(
        np.pi / 2
    )


def test_a_fence_is_a_mirror():
    fenced = mb.ReactionDiffusion(
        {"u": "u*(1 - u)"},
        diffusion={"u": 1},
        domain=(0, 2),
        boundary={"left": "no-flux", "right": {"u": 0}},
    )
    peak = fenced.solve({"u": "0.2*sin(pi*x/2)"}, t=(0, 50)).final["u"].max()
    assert peak == pytest.approx(steady_peak(4), abs=2e-4)
