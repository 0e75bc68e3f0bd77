"""The formulas and numbers in chapters/limits-to-growth.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint
from scipy.signal import find_peaks

import mathbio as mb

x, y, u, v, a, b, c, d, m, h, K, R = sp.symbols("x y u v a b c d m h K R", positive=True)
alpha, mu1, mu2 = sp.symbols("alpha mu1 mu2", positive=True)
RATES = sp.Matrix([a * x * (1 - x / K) - b * x * y, d * x * y - c * y])
BALANCE = {x: c / d, y: a / b * (1 - c / (d * K))}
BOTH = sp.Matrix([u * (1 - v - mu1 * u), alpha * v * (u - 1 - mu2 * v)])
US, VS = (1 + mu2) / (1 + mu1 * mu2), (1 - mu1) / (1 + mu1 * mu2)
BOWL = alpha * (u - US - US * sp.log(u / US)) + v - VS - VS * sp.log(v / VS)
BOX = {"x": (0, 2200), "y": (0, 225)}


def vanishes(expression):
    return sp.Matrix([expression]).applyfunc(sp.cancel).is_zero_matrix


def along(function, rates, variables=(u, v)):
    return (sp.Matrix([function]).jacobian(variables) * rates)[0]


def follow(start, times, a=0.05, b=0.0005, c=0.02, d=0.00005, K=2000, h=0):
    def rates(state, _):
        x, y = state
        return [x * (a * (1 - x / K) - b * y - h), y * (d * x - c - h)]

    return odeint(rates, start, times, rtol=1e-11, atol=1e-11, mxstep=100_000).T


def eigenvalues(K, a=0.05):
    """At coexistence, from the general Jacobian rather than the chapter's short form."""
    x, y = 400, a / 0.0005 * (1 - 400 / K)
    return np.linalg.eigvals([[a - 2 * a * x / K - 0.0005 * y, -0.0005 * x], [0.00005 * y, 0]])


def test_the_populations_are_bounded():
    total = d * x + b * y
    parabola = d * x * (a + c - a * x / K)
    assert vanishes(along(total, RATES, [x, y]) + c * total - parabola)
    (top,) = sp.solve(parabola.diff(x), x)
    assert vanishes(parabola.subs(x, top) / c - d * K * (a + c) ** 2 / (4 * a * c))


def test_the_three_fixed_points():
    assert vanishes(RATES.subs(BALANCE))
    jacobian = RATES.jacobian([x, y])
    assert vanishes(jacobian - sp.Matrix([[a - 2 * a * x / K - b * y, -b * x], [d * y, d * x - c]]))
    assert jacobian.subs({x: 0, y: 0}) == sp.diag(a, -c)
    assert set(jacobian.subs({x: K, y: 0}).eigenvals()) == {-a, d * K - c}


def test_the_wood():
    empty, both, full = sorted(
        mb.models.logistic_prey().fixed_points(BOX), key=lambda point: point.state["x"]
    )
    assert (empty.kind, both.kind, full.kind) == ("saddle", "stable spiral", "saddle")
    assert both.state == pytest.approx({"x": 400, "y": 80})
    assert max(both.eigenvalues, key=np.imag) == pytest.approx(-0.005 + 0.027839j, abs=1e-6)


def test_the_foxes_invade_at_a_transcritical_point():
    (point,) = mb.models.logistic_prey().continuation("K", (200, 4000), BOX).points
    assert (point.kind, point.value) == ("transcritical", pytest.approx(400))


@pytest.mark.parametrize(
    ("capacity", "end"), [(300, (300, 0)), (500, (400, 20)), (2000, (400, 80)), (4000, (400, 90))]
)
def test_grass_feeds_the_foxes(capacity, end):
    assert follow((1500, 100), [0, 10_000], K=capacity)[:, -1] == pytest.approx(end, abs=1e-4)


def test_the_trace_determinant_and_eigenvalues():
    jacobian = RATES.jacobian([x, y]).subs(BALANCE).subs(K, R * c / d)
    assert vanishes(jacobian.trace() + a / R)
    assert vanishes(jacobian.det() - a * c * (1 - 1 / R))
    root = (-a + sp.sqrt(a**2 - 4 * a * c * R * (R - 1))) / (2 * R)
    assert vanishes(sp.expand(root**2 - jacobian.trace() * root + jacobian.det()))
    assert vanishes((4 * R * (R - 1) * c**2).subs(R, d * K / c) - 4 * d * K * (d * K - c))


def test_each_swing_is_a_third_of_the_last():
    times = np.linspace(0, 700, 14_001)
    excess = follow((400, 79.99), times)[0] - 400
    first, second = find_peaks(excess)[0][:2]
    assert round(times[second] - times[first]) == 226
    assert round(excess[second] / excess[first], 2) == 0.32


def test_the_node_becomes_a_spiral():
    border = 0.02 / (2 * 0.00005) * (1 + np.sqrt(1 + 0.05 / 0.02))
    assert border == pytest.approx(574.166, abs=5e-4)
    assert np.isreal(eigenvalues(border - 1e-4)).all()
    assert np.iscomplex(eigenvalues(border + 1e-4)).all()
    assert np.iscomplex(eigenvalues(1000, a=0.2999)).all()
    assert np.isreal(eigenvalues(1000, a=0.3001)).all()


def test_faster_breeders_boom_higher_and_dip_less():
    runs = [follow((300, 10), np.arange(1000), a=rate, K=1000)[0] for rate in (0.05, 0.1, 0.2)]
    dips = [400 - rabbits[rabbits.argmax() :].min() for rabbits in runs]
    assert runs[0].max() < runs[1].max() < runs[2].max()
    assert dips[0] > 40 > dips[1] > 1 > dips[2]


@pytest.mark.parametrize("start", [(300, 10), (1500, 100)])
def test_at_a_node_the_rabbits_overshoot_at_most_once(start):
    rabbits = follow(start, np.arange(1000), K=500)[0]
    assert np.count_nonzero(np.diff(rabbits > 400)) <= 1


def test_the_return_is_quickest_on_the_border():
    capacities = np.arange(410, 2500)
    waits = np.array([-1 / eigenvalues(capacity).real.max() for capacity in capacities])
    assert capacities[waits.argmin()] == pytest.approx(574.166, abs=1)
    assert waits.min() == pytest.approx(57.4, abs=0.2)
    spiral = capacities > 575
    assert waits[spiral] == pytest.approx(2 * capacities[spiral] / 400 / 0.05)


def test_a_small_term_drains_the_conserved_quantity():
    epsilon = sp.Symbol("epsilon")
    rates = sp.Matrix([u * (1 - v - epsilon * (u - 1)), alpha * v * (u - 1)])
    energy = alpha * (u - sp.log(u)) + v - sp.log(v)
    assert vanishes(along(energy, rates) + alpha * epsilon * (u - 1) ** 2)
    jacobian = rates.jacobian([u, v]).subs({u: 1, v: 1, alpha: 1})
    for size in (0.005, -0.005):
        root = np.linalg.eigvals(np.array(jacobian.subs(epsilon, size), float))[0]
        lap = np.exp(2 * np.pi * root.real / abs(root.imag))
        assert lap == pytest.approx(np.exp(-np.pi * size))
        assert abs(lap - 1) < 0.02


def test_scaling_with_both_species_crowded():
    rates = (RATES - sp.Matrix([0, m * y**2])).subs({x: c / d * u, y: a / b * v})
    groups = {alpha: c / a, mu1: c / (d * K), mu2: a * m / (b * c)}
    assert vanishes(sp.diag(d / c, b / a) * rates / a - BOTH.subs(groups))


def test_coexistence_with_both_species_crowded():
    balance = {u: US, v: VS}
    assert vanishes(BOTH.subs(balance))
    jacobian = BOTH.jacobian([u, v])
    short = sp.Matrix([[-mu1 * US, -US], [alpha * VS, -alpha * mu2 * VS]])
    assert vanishes(jacobian.subs(balance) - short)
    assert vanishes(short.det() - alpha * US * VS * (1 + mu1 * mu2))
    assert vanishes(jacobian.subs({u: 1 / mu1, v: 0})[1, 1] - alpha * (1 / mu1 - 1))
    assert vanishes(US - 1 - mu2 * VS)
    assert sp.factor(US.diff(mu1)).is_negative


def test_the_example_with_both_species_crowded():
    (point,) = mb.models.both_logistic().fixed_points({"u": (0.1, 3), "v": (0.1, 3)})
    assert point.state == pytest.approx({"u": 1.304, "v": 0.609}, abs=5e-4)
    root = max(point.eigenvalues, key=np.imag)
    assert (round(root.real, 3), round(root.imag, 3)) == (-0.272, 0.619)
    assert round(np.exp(2 * np.pi * root.real / root.imag), 2) == 0.06


def test_the_lyapunov_function():
    assert vanishes(along(BOWL, BOTH) + alpha * (mu1 * (u - US) ** 2 + mu2 * (v - VS) ** 2))
    assert BOWL.subs({u: US, v: VS}) == 0
    assert vanishes(sp.Matrix([BOWL]).jacobian([u, v]).subs({u: US, v: VS}))
    assert vanishes(sp.hessian(BOWL, [u, v]) - sp.diag(alpha * US / u**2, VS / v**2))


@pytest.mark.parametrize(("first", "second"), [(0.3, 0.5), (0.2, 0), (0, 0.5)])
def test_the_bowl_falls_along_the_figures_orbits(first, second):
    values = {"alpha": 0.5, "mu1": first, "mu2": second}
    run = mb.models.both_logistic(**values).solve({"u": 3, "v": 1.5}, t=np.linspace(0, 30, 300))
    height = sp.lambdify([u, v, alpha, mu1, mu2], BOWL)(run["u"], run["v"], **values)
    assert (np.diff(height) < 0).all()
    assert height[-1] < height[0] / 50


def test_the_model_falls_quiet_and_the_pelts_do_not():
    pelts = mb.data.load("hare_lynx_1845_1935")
    hare, usual = pelts["hare"], pelts["hare"].mean()
    assert pelts["year"][hare.argmax()] == 1863
    assert hare.max() < 5 * usual
    assert round(2 * 5 / 0.52) == 19
    years = np.linspace(1863, 1935, 721)
    start = (hare.max(), 1 - hare.max() / (5 * usual))
    model = follow(start, years, a=0.52, b=0.52, c=0.9, d=0.9 / usual, K=5 * usual)[0]
    assert np.ptp(model[years > 1910]) < np.ptp(hare[pelts["year"] > 1910]) / 5


def test_exercise_bell():
    sigma, omega = np.log(2) / 8, 2 * np.pi / 8
    ratio = 1.2 / (2 * sigma)
    death = (sigma**2 + omega**2) / (1.2 * (1 - 1 / ratio))
    assert [sigma, omega, sigma**2 + omega**2] == pytest.approx([0.0866, 0.785, 0.624], rel=1e-3)
    assert [ratio, 500 * ratio, death] == pytest.approx([6.92, 3460, 0.608], rel=1e-3)
    assert round(1 / death, 1) == 1.6
    times = np.linspace(0, 20, 4001)
    start = (500, 1.2 * (1 - 1 / ratio) - 1e-4)
    excess = follow(start, times, a=1.2, b=1, c=death, d=death / 500, K=500 * ratio)[0] - 500
    first, second = find_peaks(excess)[0][:2]
    assert times[second] - times[first] == pytest.approx(8, abs=0.01)
    assert excess[second] / excess[first] == pytest.approx(0.5, abs=1e-3)


def test_exercise_fishing():
    prey = (c + h) / d
    predators = (a * (1 - prey / K) - h) / b
    assert vanishes((RATES - h * sp.Matrix([x, y])).subs({x: prey, y: predators}))
    last = a * (d * K - c) / (a + d * K)
    assert vanishes(predators.subs(h, last))
    effort = float(last.subs({a: 0.05, c: 0.02, d: 0.00005, K: 2000}))
    assert (round(effort, 4), round((0.02 + effort) / 0.00005)) == (0.0267, 933)
    for tried, expected in [(0.02, 800), (0.03, 2000 * (1 - 0.03 / 0.05)), (0.06, 0)]:
        assert follow((400, 80), [0, 10_000], h=tried)[0, -1] == pytest.approx(expected, abs=1e-3)


def test_exercise_extinction():
    k = 1 / mu1
    bowl = alpha * (u - k - k * sp.log(u / k)) + v
    assert vanishes(along(bowl, BOTH) + alpha * mu1 * (u - k) ** 2 + alpha * v * (1 - k + mu2 * v))


def test_exercise_shrinking_areas():
    p, q = sp.symbols("p q", real=True)
    flow = (sp.diag(1 / u, 1 / v) * BOTH).subs({u: sp.exp(p), v: sp.exp(q)})
    assert vanishes(flow.jacobian([p, q]).trace() + mu1 * sp.exp(p) + alpha * mu2 * sp.exp(q))


def test_exercise_food_chain():
    g, r, p, q, m = sp.symbols("g r p q m", positive=True)
    rates = sp.Matrix([r * g * (1 - g / K) - p * g * x, x * (q * g - m - b * y), y * (d * x - c)])
    grass = K * (1 - p * c / (d * r))
    assert vanishes(rates.subs({g: grass, x: c / d, y: (q * grass - m) / b}))
    assert vanishes(rates.subs({g: m / q, x: r / p * (1 - m / (q * K)), y: 0}))


def test_exercise_weather():
    state, foxes = np.array([400.0, 80.0]), []
    for shock in np.exp(0.1 * np.random.default_rng(1).standard_normal(200)):
        state = follow(state * [shock, 1], [0, 20])[:, -1]
        foxes.append(state[1])
    rises = [n for n in range(199) if foxes[n] < 80 < foxes[n + 1]]
    assert 20 * np.diff(rises).mean() == pytest.approx(226, rel=0.1)
    assert np.ptp(foxes[150:]) > 15
