"""The formulas and numbers in chapters/phase-plane.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import mathbio as mb

x, y, s, p, q, h, t, k = sp.symbols("x y s p q h t k", real=True)
HALF = sp.Rational(1, 2)
PAIR = sp.Matrix([x * (-s * (x - 1) + p * (y - 1)), y * (q * (x - 1) - s * (y - 1))])
HEDGE = PAIR.subs({s: HALF, p: -1, q: 1})
TIGHT = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-14}


def pair(s=0.5, p=-1, q=1):
    def rates(_, z):
        x, y = z
        return np.array([x * (-s * (x - 1) + p * (y - 1)), y * (q * (x - 1) - s * (y - 1))])

    return rates


UNCROWDED = pair(s=0)


def follow(rates, start, end, **options):
    return solve_ivp(rates, (0, end), start, **TIGHT, **options)


def euler(f, z, h):
    return z + h * f(0, z)


def rk4(f, z, h):
    k1 = f(0, z)
    k2 = f(0, z + h / 2 * k1)
    k3 = f(0, z + h / 2 * k2)
    return z + h * (k1 + 2 * k2 + 2 * k3 + f(0, z + h * k3)) / 6


def march(method, end, steps):
    states = [np.array([2.0, 1.0])]
    for _ in range(steps):
        states.append(method(UNCROWDED, states[-1], end / steps))
    return np.array(states)


def conserved(states):
    return (states - np.log(states)).sum(axis=-1)


def kind(matrix):
    """Classify by the eigenvalues themselves, with no use of the trace or determinant."""
    values = np.linalg.eigvals(matrix)
    if values.real.prod() < 0:
        return "saddle"
    shape = "spiral" if values.imag.any() else "node"
    return f"{'stable' if values.real.max() < 0 else 'unstable'} {shape}"


def test_the_hedge_and_its_nullclines():
    brackets = sp.Matrix([3 * HALF - x / 2 - y, x - HALF - y / 2])
    assert (HEDGE - sp.diag(x, y) * brackets).expand().is_zero_matrix
    assert sp.solve(brackets[0], y) == [(3 - x) / 2]
    assert sp.solve(brackets[1], y) == [2 * x - 1]
    assert {z for z in sp.solve(HEDGE, [x, y]) if min(z) >= 0} == {(0, 0), (3, 0), (1, 1)}
    assert HEDGE.subs({x: 0, y: 3 * HALF})[1] != 0
    assert min(HEDGE.subs({x: 1, y: HALF})) > 0


def test_few_ladybirds_allow_an_outbreak_that_peaks_on_the_nullcline():
    run = follow(pair(), [0.2, 0.001], 30, t_eval=np.linspace(0, 30, 6001))
    aphids, ladybirds = run.y[:, run.y[0].argmax()]
    assert 2.7 < aphids < 3
    assert ladybirds == pytest.approx((3 - aphids) / 2, abs=2e-3)
    assert run.y[:, -1] == pytest.approx([1, 1], abs=1e-4)


def test_the_hedge_by_hand_and_by_the_library():
    jacobian = HEDGE.jacobian([x, y]).expand()
    assert jacobian == sp.Matrix([[3 * HALF - x - y, -x], [y, x - HALF - y]])
    expected = {
        (0, 0): ("saddle", {3 * HALF, -HALF}),
        (1, 1): ("stable spiral", {-HALF + sp.I, -HALF - sp.I}),
        (3, 0): ("saddle", {-3 * HALF, 5 * HALF}),
    }
    for (across, up), (_, values) in expected.items():
        assert set(jacobian.subs({x: across, y: up}).eigenvals()) == values
    model = mb.ODE({"x": str(HEDGE[0]), "y": str(HEDGE[1])})
    found = model.fixed_points({"x": (0, 3.5), "y": (0, 2.5)})
    assert [point.kind for point in found] == [name for name, _ in expected.values()]


def test_each_swing_is_four_per_cent_of_the_last():
    after = follow(pair(), [1 + 1e-4, 1], 2 * np.pi).y[:, -1]
    assert (after - 1) / 1e-4 == pytest.approx([np.exp(-np.pi), 0], abs=1e-4)
    assert round(100 * np.exp(-np.pi)) == 4


def test_trace_and_determinant_give_the_eigenvalues():
    fx, fy, gx, gy = entries = sp.symbols("f_x f_y g_x g_y")
    matrix = sp.Matrix(2, 2, entries)
    trace, det = fx + gy, fx * gy - fy * gx
    for sign in (1, -1):
        root = (trace + sign * sp.sqrt(trace**2 - 4 * det)) / 2
        assert (matrix - root * sp.eye(2)).det().expand() == 0
    assert (trace**2 - 4 * det - (fx - gy) ** 2 - 4 * fy * gx).expand() == 0


def test_the_regions_of_the_trace_determinant_plane():
    for matrix in np.random.default_rng(1).normal(size=(300, 2, 2)):
        T, D = np.trace(matrix), np.linalg.det(matrix)
        region = f"{'stable' if T < 0 else 'unstable'} {'spiral' if T**2 < 4 * D else 'node'}"
        assert kind(matrix) == kind([[0, 1], [-D, T]]) == ("saddle" if D < 0 else region)


@pytest.mark.parametrize(
    ("T", "D", "name"),
    [(-2.5, 1, "stable node"), (-0.5, 1.5, "stable spiral"), (-0.5, -1, "saddle")],
)
def test_the_presets_of_the_map(T, D, name):
    assert kind([[0, 1], [-D, T]]) == name


def test_only_the_product_of_the_interactions_matters():
    jacobian = PAIR.jacobian([x, y]).subs({x: 1, y: 1})
    assert jacobian == sp.Matrix([[-s, p], [q, -s]])
    assert set(jacobian.eigenvals()) == {-s + sp.sqrt(p * q), -s - sp.sqrt(p * q)}
    for both, name in [(-0.3, "stable node"), (0.3, "stable node"), (-1, "saddle"), (1, "saddle")]:
        assert kind([[-0.5, both], [both, -0.5]]) == name


def test_fierce_rivals_and_close_partners_meet_different_fates():
    assert follow(pair(p=-1, q=-1), [0.6, 0.4], 40).y[:, -1] == pytest.approx([3, 0], abs=1e-6)
    assert follow(pair(p=1, q=1), [0.6, 0.4], 40).y[:, -1] == pytest.approx([0, 0], abs=1e-6)
    # From (2, 2) the partners stay equal, and reach infinity at t = 2 ln 2.
    both = 1 / (1 - sp.exp(t / 2) / 2)
    rate = PAIR[0].subs({s: HALF, p: 1, x: both, y: both})
    assert both.subs(t, 0) == 2
    assert sp.simplify(both.diff(t) - rate) == 0


def test_euler_is_far_out_and_rk4_is_close():
    truth = follow(UNCROWDED, [2, 1], 20).y[:, -1]
    assert truth == pytest.approx([1.968, 1.189], abs=5e-4)
    assert np.linalg.norm(march(euler, 20, 200)[-1] - truth) > 1
    assert march(rk4, 20, 200)[-1] == pytest.approx(truth, abs=1e-4)
    assert (np.diff(conserved(march(euler, 20, 200))) > 0).all()


def test_the_factors_by_which_one_step_multiplies():
    assert sp.Abs(euler(lambda _, z: sp.I * z, 1, h)) == sp.sqrt(1 + h**2)
    series = sp.exp(k * h).series(h, 0, 5).removeO()
    assert (rk4(lambda _, z: k * z, 1, h) - series).expand() == 0


def test_the_orders_of_the_two_methods():
    truth = follow(UNCROWDED, [2, 1], 5).y[:, -1]
    first, fourth = (
        np.array([np.linalg.norm(march(method, 5, n)[-1] - truth) for n in (50, 100, 200, 400)])
        for method in (euler, rk4)
    )
    assert first[:-1] / first[1:] == pytest.approx(2, rel=0.1)
    assert fourth[:-1] / fourth[1:] == pytest.approx(16, rel=0.1)
    assert first[2] / fourth[0] > 10_000


def test_coarse_and_reckless_steps():
    assert list(march(euler, 2.4, 3)[:, 0] < 0) == [False, False, False, True]
    assert march(rk4, 20, 25)[-1] == pytest.approx([1.968, 1.189], rel=0.05)
    first, last = conserved(march(rk4, 20, 16))[[0, -1]] - 2
    assert 0 < last < 0.7 * first


def test_default_tolerances_mislead():
    truth = follow(UNCROWDED, [10, 1], 100).y[:, -1]
    rough = solve_ivp(UNCROWDED, (0, 100), [10, 1])
    assert rough.success
    assert truth[1] / rough.y[1, -1] > 4
    steps, outbreak = np.diff(rough.t), rough.y.min(axis=0)[:-1] > 1
    assert np.median(steps[outbreak]) < np.median(steps[~outbreak]) / 2
    ours = mb.ODE({"x": "x*(1 - y)", "y": "y*(x - 1)"}).solve({"x": 10, "y": 1}, t=(0, 100))
    assert ours.values[:, -1] == pytest.approx(truth, rel=1e-6)


def test_exercise_sketch():
    barn = sp.Matrix([3 - x - x * y, y * (x - 1)])
    assert sp.simplify(barn[0].subs(y, 3 / x - 1)) == 0
    assert set(sp.solve(barn, [x, y])) == {(3, 0), (1, 2)}
    J = barn.jacobian([x, y])
    assert J.tolist() == [[-1 - y, -x], [y, x - 1]]
    empty, shared = J.subs({x: 3, y: 0}), J.subs({x: 1, y: 2})
    assert (empty.det(), shared.trace(), shared.det()) == (-2, -3, 2)
    assert [kind(np.array(m, dtype=float)) for m in (empty, shared)] == ["saddle", "stable node"]
    for start in [(0.1, 0.3), (3.5, 1), (0.1, 3.5)]:
        midges, spiders = follow(lambda _, z: [3 - z[0] - z.prod(), z[1] * (z[0] - 1)], start, 15).y
        assert np.ptp(np.unwrap(np.arctan2(spiders - 2, midges - 1))) < 2 * np.pi


def test_exercise_signs_alone():
    for a, b, c, d in np.random.default_rng(2).lognormal(size=(50, 4)):
        assert kind([[-a, -b], [c, 0]]).startswith("stable")
        assert kind([[0, -b], [-c, -d]]) == "saddle"
    kinds = [kind([[a, -2], [2, d]]) for a, d in [(1, -2), (2, -1), (3, -3)]]
    assert kinds == ["stable spiral", "unstable spiral", "saddle"]


def test_exercise_false_centre():
    R, R0 = x**2 + y**2, sp.Symbol("R_0")
    rates = sp.Matrix([-y + k * x * R, x + k * y * R])
    assert set(rates.jacobian([x, y]).subs({x: 0, y: 0}).eigenvals()) == {sp.I, -sp.I}
    assert (2 * x * rates[0] + 2 * y * rates[1] - 2 * k * R**2).expand() == 0
    solution = R0 / (1 - 2 * k * R0 * t)
    assert sp.simplify(solution.diff(t) - 2 * k * solution**2) == 0


def test_exercise_frogs():
    b, d, m, mu = sp.symbols("b d m mu", positive=True)
    jacobian = sp.Matrix([b * y - (m + mu) * x - k * x**2, m * x - d * y]).jacobian([x, y])
    assert jacobian[0, 1] * jacobian[1, 0] == b * m
    empty = jacobian.subs(x, 0)
    assert empty.trace() == -(m + mu + d)
    assert sp.simplify(empty.det() - (m + mu) * d * (1 - b / d * m / (m + mu))) == 0


def test_exercise_worse_before_better():
    matrix = np.array([[-1, 0], [10, -2]])
    assert matrix @ [1, 10] == pytest.approx([-1, -10])
    for time in (0.3, np.log(2), 3):
        expected = [np.exp(-time), 10 * (np.exp(-time) - np.exp(-2 * time))]
        assert expm(matrix * time)[:, 0] == pytest.approx(expected)
    peak = expm(matrix * np.log(2))[:, 0]
    assert (peak[1], (matrix @ peak)[1]) == pytest.approx((2.5, 0))


def test_exercise_stiffness():
    matrix = np.array([[-1, 0], [1000, -1000]])
    for steps, decays in [(4900, False), (5100, True)]:
        end = np.linalg.matrix_power(np.eye(2) + 10 / steps * matrix, steps)[:, 0]
        assert (np.abs(end).max() < 1e-3) == decays
    explicit, implicit = (
        len(solve_ivp(lambda _, z: matrix @ z, (0, 10), [1, 0], method=method).t)
        for method in ("RK45", "LSODA")
    )
    assert explicit > 2500 > 20 * implicit


def test_exercise_missing_dose():
    peak = 100 * (1 - np.exp(-0.05))
    assert peak == pytest.approx(4.877, abs=5e-4)
    for tolerances in ({}, {"rtol": 1e-12, "atol": 1e-14}):
        run = solve_ivp(lambda t, v: 100 * (50 <= t <= 50.05) - v, (0, 60), [0.0], **tolerances)
        assert run.y.max() == 0
    dosed = mb.ODE({"v": "-v + 100*step(t - 50)*step(50.05 - t)"}).solve({"v": 0}, t=(0, 60))
    assert dosed["v"].max() == pytest.approx(peak)
