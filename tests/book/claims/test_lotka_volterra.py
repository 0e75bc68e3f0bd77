"""The formulas and numbers in chapters/lotka-volterra.md, in the order in which they appear."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.optimize import least_squares
from scipy.signal import periodogram
from scipy.special import lambertw

import mathbio as mb

x, y, u, v, a, b, c, d, h, k, m, t = sp.symbols("x y u v a b c d h k m t", positive=True)
RATES = sp.Matrix([a * x - b * x * y, d * x * y - c * y])
CENTRE = {x: c / d, y: a / b}
H = d * x - c * sp.log(x) + b * y - a * sp.log(y)

FIRST = (1, 0.5, 0.75, 0.25)
WOOD = (0.05, 0.0005, 0.02, 0.00005)
LONG, RECENT = (mb.data.load(f"hare_lynx_{years}") for years in ("1845_1935", "1900_1920"))


@cache
def follow(params, start, end):
    """The solution as a function of time, and the times at which the predators peak."""
    a, b, c, d = params

    def peak(_, logs):
        return d * np.exp(logs[0]) - c

    peak.direction = -1
    run = solve_ivp(
        lambda t, logs: [a - b * np.exp(logs[1]), peak(t, logs)],
        (0, end),
        np.log(start),
        method="DOP853",
        rtol=1e-11,
        atol=1e-11,
        events=peak,
        dense_output=True,
    )
    return lambda times: np.exp(run.sol(times)), run.t_events[0]


def one_cycle(params, start, end):
    solution, peaks = follow(params, start, end)
    return solution(np.linspace(*peaks[:2], 4000, endpoint=False))


def roots(excess):
    """The two solutions of w - ln w = 1 + excess."""
    return np.array([-lambertw(-np.exp(-1 - excess), branch).real for branch in (0, -1)])


def between(table, first, last):
    chosen = (first <= table["year"]) & (table["year"] <= last)
    return table["hare"][chosen], table["lynx"][chosen]


def vanishes(expression):
    return sp.simplify(sp.Matrix([expression])).is_zero_matrix


@pytest.mark.parametrize("species", ["hare", "lynx"])
def test_the_pelts_cycle_about_once_in_ten_years(species):
    frequencies, power = periodogram(LONG[species], nfft=4096)
    assert round(1 / frequencies[power.argmax()]) == 10


def test_a_saddle_and_a_centre():
    assert vanishes(RATES.subs(CENTRE))
    jacobian = RATES.jacobian([x, y])
    assert jacobian == sp.Matrix([[a - b * y, -b * x], [d * y, d * x - c]])
    assert jacobian.subs({x: 0, y: 0}) == sp.diag(a, -c)
    centre = jacobian.subs(CENTRE)
    assert centre == sp.Matrix([[0, -b * c / d], [a * d / b, 0]])
    assert set(centre.eigenvals()) == {sp.I * sp.sqrt(a * c), -sp.I * sp.sqrt(a * c)}
    assert centre.subs(zip((a, b, c, d), FIRST, strict=True)).tolist() == [[0, -1.5], [0.5, 0]]


def test_the_first_example():
    saddle, centre = mb.models.lotka_volterra().fixed_points({"x": (0, 12), "y": (0, 7)})
    assert (saddle.kind, centre.kind) == ("saddle", "centre")
    assert sorted(np.real(saddle.eigenvalues)) == pytest.approx([-0.75, 1])
    assert centre.state == pytest.approx({"x": 3, "y": 2})
    assert sorted(np.imag(centre.eigenvalues)) == pytest.approx([-(3**0.5) / 2, 3**0.5 / 2])


def test_the_bounds_in_the_proof_of_positivity():
    times = np.linspace(0, 30, 600)[1:]
    prey, predators = follow(FIRST, (1, 1), 30)[0](times)
    assert (predators > np.exp(-0.75 * times)).all()
    assert (
        prey > np.exp((1 - 0.5 * np.maximum.accumulate(np.maximum(predators, 1))) * times)
    ).all()


def test_h_is_conserved_and_is_a_bowl():
    slope = sp.Matrix([H]).jacobian([x, y])
    assert vanishes(slope * RATES)
    assert vanishes(slope.subs(CENTRE))
    assert sp.hessian(H, [x, y]) == sp.diag(c / x**2, a / y**2)
    assert {sp.limit(H, z, end) for z in (x, y) for end in (0, sp.oo)} == {sp.oo}


def test_the_extremes_of_the_glut():
    excess = 3.75 - np.log(3.75) - 1
    rabbits, foxes = 400 * roots(excess), 100 * roots(0.4 * excess)
    assert rabbits == pytest.approx([39, 1500], abs=0.5)
    assert 245 < foxes[1] < 250
    cycle = one_cycle(WOOD, (1500, 100), 1000)
    assert cycle.min(axis=1) == pytest.approx([rabbits[0], foxes[0]], rel=1e-5)
    assert cycle.max(axis=1) == pytest.approx([rabbits[1], foxes[1]], rel=1e-5)


def test_the_wood_at_the_end_of_the_run():
    expected = pytest.approx([51.109756, 150.793030], abs=2e-6)
    assert follow(WOOD, (1500, 100), 1000)[0](1000) == expected
    run = mb.models.foxes_and_rabbits().solve({"x": 1500, "y": 100}, t=(0, 1000))
    assert run.values[:, -1] == expected


def test_small_oscillations():
    omega = sp.sqrt(a * c)
    jacobian = RATES.jacobian([x, y]).subs(CENTRE)
    swing = sp.Matrix([c / d * sp.cos(omega * t), a / b * sp.sqrt(c / a) * sp.sin(omega * t)])
    assert vanishes(swing.diff(t) - jacobian * swing)
    # The live figure's formula, for any start, has the right first derivative too.
    prey = u * sp.cos(omega * t) - b / d * sp.sqrt(c / a) * v * sp.sin(omega * t)
    assert vanishes(prey.diff(t).subs(t, 0) - (jacobian * sp.Matrix([u, v]))[0])


def test_the_linearised_rabbits_of_the_live_figure():
    """As multiples of the steady numbers, from any start that a click may choose."""
    rate, death, u0, v0, time = sp.symbols("a c u_0 v_0 t", positive=True)
    phase = sp.sqrt(rate * death) * time
    u = 1 + (u0 - 1) * sp.cos(phase) - sp.sqrt(rate / death) * (v0 - 1) * sp.sin(phase)
    assert vanishes(u.diff(time, 2) + rate * death * (u - 1))
    assert vanishes(u.diff(time).subs(time, 0) - rate * (1 - v0))
    assert u.subs({v0: 1, time: sp.pi / sp.sqrt(rate * death)}) == 2 - u0


def test_larger_cycles_are_longer_and_lag_less():
    peaks = np.array([follow(WOOD, (n, 100), 1000)[1][:2] for n in (400.4, 420, 800, 1500, 3000)])
    periods = peaks[:, 1] - peaks[:, 0]
    lags = peaks[:, 0] / periods
    assert 2 * np.pi / np.sqrt(0.05 * 0.02) == pytest.approx(198.69177, abs=1e-5)
    assert periods[[0, 3]] == pytest.approx([198.69177, 232.91506], abs=1e-4)
    assert lags[[0, 3]] == pytest.approx([1 / 4, 1 / 8], abs=1e-3)
    assert (np.diff(periods) > 0).all()
    assert (np.diff(lags) < 0).all()


def test_the_period_by_quadrature_along_the_level_curve():
    excess = 3.75 - np.log(3.75) - 1
    low, high = np.log(roots(excess))

    def time_per_angle(angle):  # The angle removes the singularities at the turning points.
        p = (high + low) / 2 + (high - low) / 2 * np.sin(angle)
        foxes = roots(0.4 * (excess + 1 + p - np.exp(p)))
        return (high - low) / 2 * np.cos(angle) * (1 / (0.05 * np.abs(1 - foxes))).sum()

    assert quad(time_per_angle, -np.pi / 2, np.pi / 2)[0] == pytest.approx(232.91506, abs=1e-5)


def test_the_averages_are_the_fixed_point_and_are_uncorrelated():
    cycle = one_cycle(WOOD, (1500, 100), 1000)
    assert cycle.mean(axis=1) == pytest.approx([400, 100])
    assert cycle.prod(axis=0).mean() == pytest.approx(400 * 100)


@pytest.mark.parametrize(
    ("h", "k", "averages", "share"),
    [(0, 0, (3, 2), 40), (0.25, 0.25, (4, 1.5), 27), (0.5, 0, (3, 1), 25)],
)
def test_volterras_principle(h, k, averages, share):
    measured = one_cycle((1 - h, 0.5, 0.75 + k, 0.25), (4, 1), 30).mean(axis=1)
    assert measured == pytest.approx(averages)
    assert measured == pytest.approx([(0.75 + k) / 0.25, (1 - h) / 0.5])
    assert round(100 * measured[1] / measured.sum()) == share


def test_overfishing_empties_the_sea():
    assert follow((-0.1, 0.5, 1, 0.25), (4, 1), 200)[0](200).max() < 1e-6


@pytest.mark.parametrize(
    ("X", "S", "expected"),
    [
        (a / d, 1 / a, [u * (1 - v), v * (u - c / a)]),
        (c / d, 1 / a, [u * (1 - v), c / a * v * (u - 1)]),
        (c / d, 1 / sp.sqrt(a * c), [sp.sqrt(a / c) * u * (1 - v), v * (u - 1) / sp.sqrt(a / c)]),
    ],
)
def test_the_three_scalings(X, S, expected):
    scaled = sp.diag(S / X, S * b / a) * RATES.subs({x: X * u, y: a / b * v})
    assert vanishes(scaled - sp.Matrix(expected))


@pytest.mark.parametrize("r", [0.5, 1, 2**0.5, 2])
def test_the_ratio_of_small_swings_is_r(r):
    params = (r, r, 1 / r, 1 / r)
    prey, predators = np.ptp(one_cycle(params, (1.1, 1), 15), axis=1)
    assert prey / predators == pytest.approx(r, rel=0.01)
    assert np.diff(follow(params, (1.1, 1), 15)[1])[0] == pytest.approx(2 * np.pi, rel=0.01)


def test_the_hamiltonian_form():
    p, q = sp.symbols("p q", real=True)
    energy = c / a * (sp.exp(p) - p) + sp.exp(q) - q
    logs = {x: c / d * sp.exp(p), y: a / b * sp.exp(q)}
    flow = (sp.diag(1 / x, 1 / y) * RATES / a).subs(logs)
    assert vanishes(flow - sp.Matrix([-energy.diff(q), energy.diff(p)]))
    assert vanishes(sp.Matrix([H.subs(logs) / a - energy]).jacobian([p, q]))
    assert vanishes(flow.jacobian([p, q]).trace())
    assert energy.subs({p: 0, q: 0}) == 1 + c / a


def test_crowding_or_a_limited_appetite_moves_the_trace_off_zero():
    crowded = RATES - sp.Matrix([k * x**2, 0])
    balance = {x: c / d, y: (a - k * c / d) / b}
    assert vanishes(crowded.jacobian([x, y]).trace().subs(balance) + k * c / d)
    eaten = x * y / (1 + h * x)
    sated = sp.Matrix([a * x - b * eaten, d * eaten - c * y])
    balance = {x: c / (d - c * h), y: a * d / (b * (d - c * h))}
    assert vanishes(sated.subs(balance))
    assert vanishes(sated.jacobian([x, y]).trace().subs(balance) - a * c * h / d)


def test_the_direction_of_the_pelts():
    def enclosed(hare, lynx):
        """The anticlockwise area, as a fraction of the rectangle that holds the loop."""
        area = (hare * np.roll(lynx, -1) - np.roll(hare, -1) * lynx).sum() / 2
        return area / np.ptp(hare) / np.ptp(lynx)

    assert enclosed(*between(RECENT, 1900, 1910)) > 0.5
    assert enclosed(*between(RECENT, 1910, 1920)) > 0.5
    assert abs(enclosed(*between(LONG, 1880, 1889))) < 0.1


def test_the_fit_to_the_pelts():
    def misses(values):
        curves = follow(tuple(values[:4]), tuple(values[4:]), 20)[0](np.arange(21))
        return np.log([RECENT["hare"], RECENT["lynx"]] / curves).ravel()

    model = mb.models.lotka_volterra().with_params(a=0.6, b=0.03, c=0.6, d=0.02)
    options = {"observe": {"x": "hare", "y": "lynx"}, "start": {"x": 30, "y": 4}, "starts": 1}
    best = mb.fit(model, RECENT, time="year", free=list("abcdxy"), loss="log", **options)
    found = list(best.values.values())
    values = least_squares(misses, found, x_scale=found, ftol=1e-6).x
    assert found == pytest.approx(values, rel=1e-3)
    assert values[[0, 2]].round(2).tolist() == [0.54, 0.80]
    assert (np.log(2) / values[[0, 2]]).round(1).tolist() == [1.3, 0.9]
    assert round(np.diff(follow(tuple(values[:4]), tuple(values[4:]), 20)[1])[0], 1) == 10.3
    assert round(np.exp(np.median(np.abs(misses(values)))), 1) == 1.2
    assert np.sign(misses(values)[4:11]).tolist() == [-1, 1, 1, 1, 1, 1, -1]  # hares, from 1904


def test_where_the_pelts_disagree_with_the_model():
    hare, lynx = between(LONG, 1880, 1882)
    assert (np.diff(lynx) > 0).all()
    assert hare.max() < LONG["hare"].mean() / 4
    for year in (1886, 1895):
        assert [series.argmax() for series in between(LONG, year - 4, year + 4)] == [4, 4]


def test_exercise_correlation():
    hare, lynx = RECENT["hare"], RECENT["lynx"]
    lagged = np.array([np.corrcoef(hare[: 21 - lag], lynx[lag:])[0, 1] for lag in range(5)])
    assert lagged.argmax() == 2
    assert lagged[[0, 2]] == pytest.approx([0.07, 0.93], abs=0.005)


def test_exercise_spray():
    theta = sp.Symbol("theta", positive=True)
    change = H.subs({x: theta * x, y: theta * y}, simultaneous=True) - H
    assert vanishes(change + (1 - theta) * (d * x + b * y) + (a + c) * sp.log(theta))
    assert vanishes(-change.diff(theta).subs(theta, 1) - (a + c - d * x - b * y))


def test_exercise_refuge():
    rates = sp.Matrix([a * x - b * (x - m) * y, d * (x - m) * y - c * y])
    balance = {x: m + c / d, y: a / b * (1 + m * d / c)}
    jacobian = rates.jacobian([x, y]).subs(balance)
    assert vanishes(rates.subs(balance))
    assert vanishes(jacobian.trace() + a * m * d / c)
    assert vanishes(jacobian.det() - b * c * balance[y])


def test_exercise_trough():
    lowest = one_cycle((1, 1, 1, 1), (30, 1), 40)[0].min()
    assert lowest == pytest.approx(30 * np.exp(-30), rel=1e-3, abs=0)
    assert lowest == pytest.approx(2.8e-12, rel=0.01, abs=0)
    assert np.diff(follow((1, 1, 1, 1), (30, 1), 40)[1])[0] == pytest.approx(30, rel=0.2)


def test_exercise_symplectic_euler():
    p, q = sp.symbols("p q", real=True)
    new_p = p + h * (1 - sp.exp(q))
    mended = sp.Matrix([new_p, q + h * (sp.exp(new_p) - 1)])
    plain = sp.Matrix([new_p, q + h * (sp.exp(p) - 1)])
    assert vanishes(mended.jacobian([p, q]).det() - 1)

    def energies(step, count):
        advance = sp.lambdify([p, q], list(step.subs(h, 0.1)), "math")
        states = [[np.log(2), 0]]
        for _ in range(count):
            states.append(advance(*states[-1]))
        return (np.exp(states) - states).sum(axis=1)

    assert (np.diff(energies(plain, 500)) > 0).all()
    assert energies(mended, 5000) == pytest.approx(3 - np.log(2), rel=0.011)


def test_exercise_four_parameters_from_the_pelts():
    hare, lynx = RECENT["hare"], RECENT["lynx"]
    assert (hare[:10].argmax(), 10 + hare[10:].argmax()) == (3, 13)
    X, Y = np.mean(between(RECENT, 1903, 1912), axis=1)
    assert (round(X, 1), round(Y, 1)) == (34.6, 21.3)
    assert round(2 * np.pi / 10, 2) == 0.63
    (guess, slow), (adjusted, right) = (
        follow((a, a / Y, c, c / X), (30, 4), 20) for a, c in [(0.63, 0.63), (0.52, 0.9)]
    )
    assert np.diff(slow)[0] > 11
    assert np.diff(right)[0] == pytest.approx(10, abs=0.5)
    years = np.arange(21)
    assert guess(years)[0].max() > 1.25 * hare.max()
    before, after = (np.linalg.norm(curve(years) - [hare, lynx]) for curve in (guess, adjusted))
    assert after < before / 2.5
