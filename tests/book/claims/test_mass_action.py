"""The formulas and numbers in chapters/mass-action.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy.constants import Avogadro
from scipy.integrate import odeint, quad
from scipy.optimize import brentq
from scipy.signal import find_peaks

import mathbio as mb

A, B, C, A0, B0, k, k1, k2, k3, kappa, t = sp.symbols(
    "A B C A0 B0 k k1 k2 k3 kappa t", positive=True
)
DECAY = sp.exp(-(B0 - A0) * k * t)
BOUND = A0 * B0 * (1 - DECAY) / (B0 - A0 * DECAY)
DELTA = sp.sqrt((A0 + B0 + kappa) ** 2 - 4 * A0 * B0)
ROOT = (A0 + B0 + kappa - DELTA) / 2
N = sp.Matrix([[-2, 2, 0, 0], [1, -1, -1, 1], [0, 0, -1, 1], [0, 0, 1, -1]])
SWITCH = mb.Reactions(
    ["2 P <-> D : k1, k2", "D + G <-> H : k3, k4"], {"k1": 1, "k2": 2, "k3": 4, "k4": 1}
)


def vanishes(expression):
    return sp.simplify(expression) == 0


def follow(rates, start, times):
    return odeint(lambda x, _: rates(*x), start, times, rtol=1e-10, atol=1e-13, mxstep=10**5).T


def sealed(store):
    times = np.linspace(0, 60, 6001)
    return times, *follow(
        lambda A, B, C: [-A * B / store, A * B / store - B * C, B * C - C], [store, 2, 1], times
    )


def test_irreversible_binding():
    assert vanishes((1 / (A0 - C) - 1 / (B0 - C)) / (B0 - A0) - 1 / ((A0 - C) * (B0 - C)))
    assert vanishes(A0 * (B0 - BOUND) / (B0 * (A0 - BOUND)) - 1 / DECAY)
    assert vanishes(BOUND.diff(t) - k * (A0 - BOUND) * (B0 - BOUND))
    assert BOUND.subs(t, 0) == 0


@pytest.mark.parametrize(("a", "b"), [(1, 1.5), (1, 0.5)])
def test_the_scarcer_ingredient_runs_out(a, b):
    run = mb.models.binding().solve({"A": a, "B": b, "C": 0}, t=[0, 1, 100])
    formula = float(BOUND.subs({A0: a, B0: b, k: 1, t: 1}))
    assert run["C"] == pytest.approx([0, formula, min(a, b)])


def test_great_excess_and_equal_amounts():
    assert vanishes((BOUND / A0).subs(A0, 0) - 1 + sp.exp(-k * B0 * t))
    equal = k * A0**2 * t / (1 + k * A0 * t)
    assert vanishes(equal.diff(t) - k * (A0 - equal) ** 2)
    assert vanishes(A0 - equal - A0 / (1 + k * A0 * t))


def test_mopping_up_a_toxin():
    equal, double = (quad(lambda c, b=b: 1 / ((1 - c) * (b - c)), 0, 0.99)[0] for b in (1, 2))
    assert (equal, double) == pytest.approx((99, np.log(50.5)))
    assert (round(double, 1), round(equal / double)) == (3.9, 25)


def test_occupancy():
    (bound,) = sp.solve((A0 - C) * B - kappa * C, C)
    assert vanishes(bound / A0 - B / (kappa + B))
    shares = [sp.simplify((bound / A0).subs(B, kappa * n / 9)) for n in (1, 9, 81)]
    assert shares == [sp.Rational(n, 10) for n in (1, 5, 9)]


def test_the_equilibrium_and_the_rate_of_approach():
    rate = k1 * (A0 - C) * (B0 - C) - k1 * kappa * C
    quadratic = C**2 - (A0 + B0 + kappa) * C + A0 * B0
    assert sp.expand(rate - k1 * quadratic) == 0
    assert [sp.expand(quadratic.subs(C, end)) for end in (A0, B0)] == [-A0 * kappa, -B0 * kappa]
    assert sp.expand(quadratic.subs(C, ROOT)) == 0
    assert sp.expand(rate.diff(C) + k1 * (A0 - C) + k1 * (B0 - C) + k1 * kappa) == 0
    assert sp.expand(rate.diff(C).subs(C, ROOT) + k1 * DELTA) == 0
    assert sp.expand(DELTA - (A0 - ROOT) - (B0 - ROOT) - kappa) == 0


def test_the_titration_figure():
    spread = sp.sqrt(sp.expand((A0 - B0) ** 2 + kappa * (2 * A0 + 2 * B0 + kappa)))
    assert sp.expand(ROOT * (A0 + B0 + kappa + spread) - 2 * A0 * B0) == 0
    for constant, added in [(1, 51), (0.01, 50.01)]:
        run = mb.models.reversible_binding(k2=constant).solve(
            {"A": 100, "B": added, "C": 0}, t=(0, 10)
        )
        assert run.final["C"] == pytest.approx(50)


@pytest.mark.parametrize(("constant", "wait"), [(1e-6, 0.5), (1e-9, 500)])
def test_a_sensitive_receptor_is_slow(constant, wait):
    few = 1e-6 * constant
    net = mb.models.reversible_binding(k1=1e6, k2=1e6 * constant)
    run = net.solve({"A": few, "B": constant, "C": 0}, t=(0, wait))
    assert run.final["C"] / few == pytest.approx((1 - 1 / np.e) / 2, rel=1e-5)


def test_stoichiometry_gives_powers_and_multipliers():
    net = mb.Reactions(["2 A + 3 B <-> C : 5, 7"])
    assert [law.weights for law in net.conservation_laws()] == [{"A": 1, "C": 2}, {"B": 1, "C": 3}]

    def rates(A, B, C):
        return np.array([-2, -3, 1]) * (5 * A**2 * B**3 - 7 * C)

    run = net.solve({"A": 1, "B": 2, "C": 0}, t=[0, 0.1])
    assert run.values == pytest.approx(follow(rates, [1, 2, 0], [0, 0.1]))


def test_the_gene_switch():
    assert SWITCH.stoichiometry() == N
    assert N.rank() == 2
    assert (sp.Matrix([[1, 2, 0, 2], [0, 0, 1, 1]]) * N).is_zero_matrix
    assert {law.text for law in SWITCH.conservation_laws()} == {"G + H", "P + 2*D + 2*H"}


def test_pairs_make_a_hill_function():
    def occupied(P):
        return P**2 / (2 * 1 / (1 * 4) + P**2)

    free = brentq(lambda P: P + P**2 + 2 * occupied(P) - 3, 0, 3)
    start = {"P": 3, "D": 0, "G": 1, "H": 0}
    plane = SWITCH.eliminate("D", "G", start=start, totals={"D": "P0", "G": "G0"})
    for run in (SWITCH.solve(start, t=(0, 20)), plane.solve({"P": 3, "H": 0}, t=(0, 20))):
        assert (run.final["P"], run.final["H"]) == pytest.approx((free, occupied(free)))
    low, high = (brentq(lambda P, y=y: occupied(P) - y, 0, 9) for y in (0.1, 0.9))
    assert high / low == pytest.approx(9)


def test_lotkas_scheme():
    rates = sp.Matrix([B * (k1 * A0 - k2 * C), C * (k2 * B - k3)])
    centre = {B: k3 / k2, C: k1 * A0 / k2}
    assert rates.subs(centre).is_zero_matrix
    jacobian = rates.jacobian([B, C]).subs(centre)
    assert (jacobian.trace(), jacobian.det()) == (0, k1 * k3 * A0)
    flask = mb.Reactions(["A + B -> 2 B : 1", "B + C -> 2 C : 1", "C -> D : 1"])
    assert [law.text for law in flask.conservation_laws()] == ["A + B + C + D"]


def test_the_sealed_flask_runs_down():
    times, fuel, prey, predator = sealed(40)
    assert fuel / 40 == pytest.approx(np.exp(-times / 40), abs=0.03)
    peaks = find_peaks(prey)[0]
    assert (np.diff(peaks, 2) > 0).all()
    last = slice(*peaks[-2:])
    assert prey[last].mean() == pytest.approx(1, rel=0.03)
    assert predator[last].mean() == pytest.approx(fuel[last].mean() / 40, rel=0.03)
    assert predator[last].mean() < 1 / 3


def test_a_reservoir_keeps_the_cycles_going():
    prey = sealed(10_000)[2]
    assert prey[find_peaks(prey)[0]] == pytest.approx(2, rel=0.01)


def test_a_nanomolar_in_a_bacterium():
    assert f"{Avogadro:.2e}" == "6.02e+23"
    assert round(1e-9 * 1e-15 * Avogadro, 1) == 0.6


def test_exercise_order():
    unfolding = mb.Reactions(["A -> U : k"], {"k": np.log(2)})
    clumping = mb.Reactions(["2 A -> U : 0.5"])
    start = {"A": 1, "U": 0}
    assert unfolding.solve(start, t=[0, 1, 3])["A"] == pytest.approx([1, 1 / 2, 1 / 8])
    assert clumping.solve(start, t=[0, 1, 7])["A"] == pytest.approx([1, 1 / 2, 1 / 8])
    assert clumping.solve({"A": 10, "U": 0}, t=(0, 6 / 60)).final["A"] == pytest.approx(5)


def test_exercise_two_constants():
    bound = A0 * B0 / (k2 / k1 + B0) * (1 - sp.exp(-(k1 * B0 + k2) * t))
    assert vanishes(bound.diff(t) - k1 * B0 * (A0 - bound) + k2 * bound)
    doses, half_times = np.array([1, 3, 7, 15]), np.array([116, 69, 39, 20])
    assert (np.round(np.log(2) / (0.002 * doses + 0.004)) == half_times).all()
    on, off = np.polyfit(doses, np.log(2) / half_times, 1)
    assert round(off / on) == 2


@pytest.mark.parametrize(("hormone", "dose", "share"), [(9, 0, 0.9), (9, 5, 0.45), (99, 5, 0.9)])
def test_exercise_blocker(hormone, dose, share):
    rivals = mb.Reactions(["A + B <-> C : 1, 1", "A + I <-> X : 1, 0.5"])
    run = rivals.solve({"A": 1e-6, "B": hormone, "C": 0, "I": dose, "X": 0}, t=(0, 50))
    assert hormone / (1 + dose / 0.5 + hormone) == pytest.approx(share)
    assert run.final["C"] / 1e-6 == pytest.approx(share, rel=1e-5)


def test_exercise_three_molecules():
    def made(q):
        def rates(A, D, B):
            pairing, joining = q * A**2 - q**2 * D, q * D * B
            return [-2 * pairing, pairing - joining, -joining]

        return 1 - follow(rates, [2, 0, 1], [0, 1])[2, -1]

    # In one step A = 2B, so dB/dt = -4B^3 and B(1) = 1/3.
    errors = np.array([2 / 3 - made(q) for q in (100, 1000)])
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.05)
    assert abs(errors[1]) < 1e-3


def test_exercise_triangle():
    f, b = sp.symbols("f b", positive=True)
    matrix = sp.Matrix([[-f - b, b, f], [f, -f - b, b], [b, f, -f - b]])
    assert (matrix * sp.ones(3, 1)).is_zero_matrix
    for sign in (1, -1):
        value = -3 * (f + b) / 2 + sign * sp.sqrt(3) / 2 * (f - b) * sp.I
        assert sp.expand((matrix - value * sp.eye(3)).det(method="berkowitz")) == 0
        z = (-1 - sign * sp.sqrt(3) * sp.I) / 2
        vector = sp.Matrix([1, z, z**2])
        assert (matrix * vector - value * vector).expand().is_zero_matrix


def test_exercise_brusselator():
    X, Y, a, b = sp.symbols("X Y a b", positive=True)
    rates = sp.Matrix([a - X - b * X + X**2 * Y, b * X - X**2 * Y])
    assert rates.subs({X: a, Y: b / a}).is_zero_matrix
    jacobian = rates.jacobian([X, Y]).subs({X: a, Y: b / a})
    assert jacobian == sp.Matrix([[b - 1, a**2], [-b, -(a**2)]])
    assert sp.expand(jacobian.det()) == a**2
    times = np.linspace(0, 100, 50_001)
    for start in ([1.1, 3], [0, 10]):
        x = follow(sp.lambdify([X, Y], list(rates.subs({a: 1, b: 3}))), start, times)[0]
        assert round(np.diff(times[find_peaks(x)[0]])[-1], 2) == 7.16
