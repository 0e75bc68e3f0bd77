"""The formulas and numbers in chapters/competition.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp

import mathbio as mb

u, v, a, b, c, t = sp.symbols("u v a b c t", positive=True)
N1, N2, r1, r2, K1, K2, alpha, beta = sp.symbols("N1 N2 r1 r2 K1 K2 alpha beta", positive=True)
FULL = sp.Matrix([r1 * N1 * (1 - (N1 + alpha * N2) / K1), r2 * N2 * (1 - (N2 + beta * N1) / K2)])
RATES = sp.Matrix([u * (1 - u - a * v), c * v * (1 - v - b * u)])
J = RATES.jacobian([u, v])
TOGETHER = {u: (1 - a) / (1 - a * b), v: (1 - b) / (1 - a * b)}
BOX = {"u": (0, 1.5), "v": (0, 1.5)}
rates = sp.lambdify([u, v, a, b, c], list(RATES))


def vanishes(expression):
    return sp.simplify(sp.Matrix([expression])).is_zero_matrix


def along(function):
    return sp.Matrix([function]).jacobian([u, v]).dot(RATES)


def follow(rate, start, end, **options):
    return solve_ivp(
        lambda _, z: rate(*z), (0, end), start, "LSODA", rtol=1e-9, atol=1e-13, **options
    )


def fate(start, *params):
    return follow(lambda u, v: rates(u, v, *params), start, 1000).y[:, -1]


def test_six_parameters_scale_to_three():
    scaled = sp.diag(1 / K1, 1 / K2) * FULL.subs({N1: K1 * u, N2: K2 * v}) / r1
    assert vanishes(scaled - RATES.subs({a: alpha * K2 / K1, b: beta * K1 / K2, c: r2 / r1}))


@pytest.mark.parametrize(("appetites", "pair"), [((1, 2), (2, 0.5)), ((4, 1), (0.25, 4))])
def test_with_one_food_both_species_feel_the_total_eaten(appetites, pair):
    eaten = appetites[0] * N1 + appetites[1] * N2
    assert vanishes(N1 + pair[0] * N2 - eaten / appetites[0])
    assert vanishes(N2 + pair[1] * N1 - eaten / appetites[1])


def test_the_community_matrix_and_the_invasion_rates():
    written = [[1 - 2 * u - a * v, -a * u], [-b * c * v, c * (1 - 2 * v - b * u)]]
    assert vanishes(J - sp.Matrix(written))
    for point, values in {(0, 0): (1, c), (1, 0): (-1, c - b * c), (0, 1): (1 - a, -c)}.items():
        there = J.subs(dict(zip((u, v), point, strict=True)))
        assert there.is_upper or there.is_lower
        assert vanishes(there.diagonal().T - sp.Matrix(values))


def test_the_shared_point_and_its_eigenvalues():
    short = -sp.Matrix([[u, a * u], [b * c * v, c * v]])
    assert vanishes(RATES.subs(TOGETHER))
    assert vanishes((J - short).subs(TOGETHER))
    assert vanishes(short.det() - c * u * v * (1 - a * b))
    for sign in (1, -1):
        value = (-(u + c * v) + sign * sp.sqrt((u - c * v) ** 2 + 4 * a * b * c * u * v)) / 2
        assert sp.expand(value**2 - short.trace() * value + short.det()) == 0


@pytest.mark.parametrize("speed", [0.2, 1, 5])
@pytest.mark.parametrize(
    ("pair", "stable"),
    [
        ((1.2, 0.8), [(0, 1)]),
        ((0.8, 1.3), [(1, 0)]),
        ((0.7, 0.8), [(15 / 22, 5 / 11)]),
        ((1.2, 1.1), [(0, 1), (1, 0)]),
    ],
)
def test_the_four_cases_whatever_the_speeds(pair, stable, speed):
    points = mb.models.competition_scaled(a=pair[0], b=pair[1], c=speed).fixed_points(BOX)
    found = sorted((p.state["u"], p.state["v"]) for p in points if p.stable)
    np.testing.assert_allclose(found, stable, atol=1e-9)
    assert fate((0.7, 0.9), *pair, speed) == pytest.approx(stable[0], abs=1e-6)


def test_coexistence_is_at_68_and_45_per_cent_and_ends_in_a_transcritical_bifurcation():
    assert list(fate((0.7, 0.9), 0.7, 0.8, 1).round(2)) == [0.68, 0.45]
    (point,) = mb.models.competition_scaled().continuation("a", (0.5, 1.2), BOX).points
    assert (point.kind, point.value) == ("transcritical", pytest.approx(1))


def test_where_the_sloping_nullclines_meet_the_axes():
    assert sp.solve((RATES[0] / u).subs(u, 0), v) == [1 / a]
    assert sp.solve((RATES[1] / v).subs(v, 0), u) == [1 / b]


def test_the_lyapunov_function_falls():
    V = b * (u**2 / 2 - u) + a * (v**2 / 2 - v) + a * b * u * v
    assert vanishes(along(V) + b * u * (1 - u - a * v) ** 2 + a * c * v * (1 - v - b * u) ** 2)
    assert vanishes(along(v / u**c).subs({a: 1, b: 1}))


def test_at_equal_speeds_the_border_is_straight():
    assert vanishes(along(sp.log(v / u)).subs(c, 1) - (a - 1) * v + (b - 1) * u)
    basins = mb.models.competition_scaled(a=1.2, b=1.1).basins(BOX)
    shares = {round(p.state["u"]): s for p, s in zip(basins.attractors, basins.shares, strict=True)}
    assert shares == pytest.approx({1: 0.25, 0: 0.75}, abs=0.005)


def test_speed_changes_the_winner_of_both_orbits():
    starts = [(0.1, 0.03), (1.3, 0.75)]
    assert [fate(start, 1.2, 1.1, 1).argmax() for start in starts] == [0, 1]
    assert [fate(start, 1.2, 1.1, 3).argmax() for start in starts] == [1, 0]


def test_exclusion_in_one_niche():
    assert vanishes(((1 - v - b * u) - b * (1 - u - a * v)).subs(a, 1 / b) - (1 - b))
    assert vanishes(along(sp.log(v) / c - b * sp.log(u)).subs(a, 1 / b) - (1 - b))


def test_disturbance_lowers_the_capacities():
    m = sp.Symbol("m")
    changed = {r1: r1 - m, r2: r2 - m, K1: K1 * (1 - m / r1), K2: K2 * (1 - m / r2)}
    assert vanishes(FULL - m * sp.Matrix([N1, N2]) - FULL.subs(changed, simultaneous=True))
    assert sp.solve(1000 * (1 - 2 * m) - 800 * (1 - 2 * m / 3)) == [sp.Rational(3, 22)]


@pytest.mark.parametrize(
    ("fast", "m", "winner"), [(1.5, 0, 0), (5, 0, 0), (1.5, 0.135, 0), (1.5, 0.137, 1)]
)
def test_the_fast_breeder_leads_but_wins_only_if_disturbed(fast, m, winner):
    def race(x, y):
        return [x * (0.5 * (1 - (x + y) / 1000) - m), y * (fast * (1 - (x + y) / 800) - m)]

    run = follow(race, (10, 10), 50_000, t_eval=[8, 50_000])
    assert list(run.y.argmax(axis=0)) == [1, winner]


def test_mild_mutualists_exceed_their_capacities():
    assert fate((0.1, 0.1), -0.5, -0.4, 1) == pytest.approx([1.5 / 0.8, 1.4 / 0.8])
    assert fate((0.1, 0.1), -0.9, -0.8, 1) == pytest.approx([1.9 / 0.28, 1.8 / 0.28])


def test_close_mutualists_blow_up():
    w = (1 / u + a - 1) * sp.exp(-t) - (a - 1)
    assert vanishes((1 / w).diff(t) - 1 / w - (a - 1) / w**2)
    assert vanishes(w.subs(t, sp.log(1 + 1 / ((a - 1) * u))))
    assert quad(lambda u: 1 / (u + u**2), 0.1, np.inf)[0] == pytest.approx(2.398, abs=5e-4)
    with pytest.raises(mb.SolverError, match=r"2\.39[78]"):
        mb.models.mutualism(a=2, b=2).solve({"u": 0.1, "v": 0.1}, t=(0, 10))


def test_a_mixture_yields_more():
    assert vanishes((u + v - 1).subs(TOGETHER) - (1 - a) * (1 - b) / (1 - a * b))
    assert fate((1, 1), 0.4, 0.625, 1) == pytest.approx([0.8, 0.5])
    field = mb.models.competition(K1=10, K2=6, alpha=2 / 3, beta=3 / 8)
    assert field.solve({"N1": 1, "N2": 1}, t=(0, 200)).final == pytest.approx({"N1": 8, "N2": 3})


@pytest.mark.parametrize(("ratio", "gap"), [(1.1, 0.62), (2, 1.67)])
def test_limiting_similarity(ratio, gap):
    def overlap(gap):
        return quad(lambda z: np.exp(-(z**2) / 2 - (z - gap) ** 2 / 2), -10, 10)[0]

    assert overlap(gap) / overlap(0) == pytest.approx(np.exp(-(gap**2) / 4))
    assert overlap(gap + 0.005) < overlap(0) / ratio < overlap(gap - 0.005)


def test_the_flask_is_one_niche():
    g, D, R0 = sp.symbols("g D R0", positive=True)
    reduced = FULL[0].subs({alpha: 1, r1: g * R0 - D, K1: R0 - D / g})
    assert vanishes((g * (R0 - N1 - N2) - D) * N1 - reduced)

    def flask(x, y, R):
        return [(R - 0.5) * x, (0.8 * R - 0.5) * y, 0.5 * (2 - R) - (x + 0.8 * y) * R]

    assert follow(flask, (0.01, 1, 2), 200).y[:, -1] == pytest.approx([1.5, 0, 0.5], abs=1e-4)
    assert flask(0, 1, 0.625)[1] == pytest.approx(0)


def test_saturating_help_is_stable():
    kind = sp.Matrix([u * (1 - u + a * v / (1 + v)), v * (1 - v + a * u / (1 + u))])
    level = (a + sp.sqrt(a**2 + 4)) / 2
    assert vanishes(kind.subs({u: level, v: level}))
    assert level.subs(a, 2).expand() == 1 + sp.sqrt(2)
    assert vanishes(kind.jacobian([u, v])[0, 1].subs(v, u) - a * u / (1 + u) ** 2)
    for sign in (1, -1):
        vector, value = sp.Matrix([1, -sign]), -u * (1 + sign * a / (1 + u) ** 2)
        error = kind.jacobian([u, v]).subs(v, u) * vector - value * vector
        assert vanishes(error.subs(a, u - 1 / u))


def test_the_eigenvectors_of_three_rivals():
    state = sp.symbols("u1:4")
    ring = [state[i] * (1 - state[i] - a * state[i - 2] - b * state[i - 1]) for i in range(3)]
    level, harm = 1 / (1 + a + b), sp.Matrix([[1, a, b], [b, 1, a], [a, b, 1]])
    there = sp.Matrix(ring).jacobian(state).subs(dict.fromkeys(state, level))
    assert vanishes(there + level * harm)
    for z in sp.roots(sp.Symbol("z") ** 3 - 1):
        vector = sp.Matrix([1, z, z**2])
        assert (harm * vector - (1 + a * z + b * z**2) * vector).expand().is_zero_matrix


def test_three_rivals_take_ever_longer_turns():
    harm = np.array([np.roll([1, 1.3, 0.8], i) for i in range(3)])
    assert np.sort(np.linalg.eigvals(-harm / 3.1).real) == pytest.approx([-1, *[0.05 / 3.1] * 2])
    times = np.linspace(0, 700, 1401)
    logs = follow(lambda *z: 1 - harm @ np.exp(z), np.log([0.5, 0.3, 0.2]), 700, t_eval=times).y
    leader = logs.argmax(axis=0)
    changes = np.flatnonzero(np.diff(leader))
    assert len(changes) > 6
    assert set(np.diff(leader)[changes] % 3) == {1}
    assert (np.diff(times[changes], 2) > 0).all()
