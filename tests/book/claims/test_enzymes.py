"""The formulas and numbers in chapters/enzymes.md, in the order in which they appear."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint, solve_ivp
from scipy.special import lambertw

import mathbio as mb

S, C, S0, E0, k1, k2, k3, V, K, L, t = sp.symbols("S C S0 E0 k1 k2 k3 V K L t", positive=True)
s, c, eps, mu, lam = sp.symbols("s c epsilon mu lambda", positive=True)
PAIR = sp.Matrix([-k1 * E0 * S + (k1 * S + k2) * C, k1 * E0 * S - (k1 * S + k2 + k3) * C])
SCALED = sp.Matrix([-s + (s + mu - lam) * c, (s - (s + mu) * c) / eps])
QUASI = s / (s + mu)

ASSAYS = mb.data.load("puromycin")
TREATED, UNTREATED = (ASSAYS[ASSAYS["state"] == state] for state in ("treated", "untreated"))
CONC, RATE = TREATED["conc"], TREATED["rate"]


def vanishes(expression):
    return sp.Matrix([expression]).applyfunc(sp.simplify).is_zero_matrix


def rates(_, state, epsilon):
    s, c = state
    return [-s + (s + 1) * c, (s - (s + 1.5) * c) / epsilon]


@cache
def follow(epsilon):
    times = np.union1d(np.linspace(0, 10 * epsilon, 200), np.linspace(0, 20, 400))
    return times, *odeint(rates, [1, 0], times, (epsilon,), tfirst=True, rtol=1e-11, atol=1e-13).T


def outer(times, speed=0.5, constant=1.5):
    return constant * lambertw(np.exp((1 - speed * times) / constant) / constant).real


def by_line(conc, rate):
    slope, intercept = np.polyfit(1 / conc, 1 / rate.T, 1)
    return 1 / intercept, slope / intercept


def by_curve(conc, rate, points=20_001):
    """Least squares with no optimiser: for each K on a grid, the best V is a linear problem."""
    constants = np.linspace(0.02, 0.12, points)
    shapes = conc / (constants[:, None] + conc)
    sizes = (shapes**2).sum(axis=1)
    best = ((rate @ shapes.T) ** 2 / sizes).argmax(axis=-1)
    return (rate * shapes[best]).sum(axis=-1) / sizes[best], constants[best]


def fit(table):
    return mb.fit_curve("V*S/(K + S)", table, x="conc", y="rate", params={"V": 200, "K": 0.1})


def test_doubling_the_substrate_adds_about_a_twentieth():
    for table in (TREATED, UNTREATED):
        low, high = (table["rate"][table["conc"] == conc].mean() for conc in (0.56, 1.1))
        assert high / low == pytest.approx(1.05, abs=0.015)


def test_the_scheme_and_its_scaling():
    network = mb.models.enzyme()
    assert {law.text for law in network.conservation_laws()} == {"E + C", "S + C + P"}
    groups = {eps: E0 / S0, mu: (k2 + k3) / (k1 * S0), lam: k3 / (k1 * S0)}
    scaled = sp.diag(1 / S0, 1 / E0) * PAIR.subs({S: S0 * s, C: E0 * c}) / (k1 * E0)
    assert vanishes(scaled - SCALED.subs(groups))
    times, substrate, occupied = follow(0.1)
    run = network.solve({"S": 1, "E": 0.1, "C": 0, "P": 0}, t=times / 0.1)
    assert run["S"] == pytest.approx(substrate, abs=1e-8)
    assert run["C"] / 0.1 == pytest.approx(occupied, abs=1e-8)


def test_orbits_run_just_above_the_fast_nullcline():
    times, substrate, occupied = follow(1e-4)
    height = (occupied - substrate / (substrate + 1.5))[times > 0.01]
    assert 0 < height.min() < height.max() < 1e-4 / 10


def test_the_michaelis_menten_equation():
    assert vanishes(SCALED[0].subs(c, QUASI) + lam * s / (s + mu))
    (steady,) = sp.solve(PAIR[1], C)
    assert vanishes(k3 * steady - (V * S / (K + S)).subs({V: k3 * E0, K: (k2 + k3) / k1}))


def test_the_outer_and_inner_solutions_match():
    assert vanishes((s + mu * sp.log(s)).diff(s) * SCALED[0].subs(c, QUASI) + lam)
    inner = (1 - sp.exp(-(1 + mu) * t)) / (1 + mu)
    assert vanishes(inner.diff(t) - (eps * SCALED[1]).subs({s: 1, c: inner}))
    assert inner.subs(t, 0) == 0
    assert sp.limit(inner, t, sp.oo) == QUASI.subs(s, 1)


@pytest.mark.parametrize("epsilon", [1e-1, 1e-2, 1e-3, 1e-4])
def test_the_uniform_error_is_of_order_epsilon_but_the_outer_is_not(epsilon):
    times, substrate, occupied = follow(epsilon)
    slow = outer(times)
    uniform = slow / (slow + 1.5) - np.exp(-2.5 * times / epsilon) / 2.5
    errors = np.abs([substrate - slow, occupied - uniform]).max(axis=1) / epsilon
    assert errors == pytest.approx([0.32, 0.058], rel=0.01 + 0.6 * epsilon)
    assert np.abs(occupied - slow / (slow + 1.5)).max() == pytest.approx(0.4)
    assert mb.models.enzyme_uniform(times, epsilon=epsilon)["c"] == pytest.approx(uniform)


def test_the_worst_error_in_s_is_mostly_hidden_substrate():
    times, substrate, occupied = follow(1e-3)
    error = outer(times) - substrate
    assert error.max() == pytest.approx(1e-3 * occupied[error.argmax()], rel=0.25)


def test_one_eigenvalue_is_large():
    jacobian = SCALED.jacobian([s, c]).subs(c, QUASI).subs({s: 0.5, mu: 1.5, lam: 0.5, eps: 1e-4})
    values = np.sort(np.linalg.eigvals(np.array(jacobian, dtype=float)))
    assert values == pytest.approx([-2 / 1e-4, -0.5 * 1.5 / 2**2], rel=1e-3)


def test_only_the_explicit_method_suffers():
    def steps(method, epsilon):
        return solve_ivp(rates, (0, 10), [1, 0], method, args=(epsilon,), rtol=1e-6, atol=1e-9).t

    assert len(steps("RK45", 0.001)) / len(steps("RK45", 0.01)) == pytest.approx(10, rel=0.15)
    assert [len(steps("Radau", e)) for e in (0.1, 0.01, 0.001)] == pytest.approx([70] * 3, abs=7)


def test_very_fast_binding():
    quick = mb.models.enzyme(k1=1e7, k2=1e7, k3=1)
    run = quick.solve({"S": 1, "E": 0.01, "C": 0, "P": 0}, t=(0, 100))
    # With binding at equilibrium, C = E0 S/(1 + S) and d(S + C)/dt = -C.
    free = np.roots([1, 0.01, -1]).max()
    limit = odeint(lambda S, _: -0.01 * S / (1 + S) / (1 + 0.01 / (1 + S) ** 2), free, [0, 100])
    assert run.final["S"] == pytest.approx(limit[-1, 0], rel=1e-5)
    assert run.final["S"] == pytest.approx(outer(100, 0.01, 1), abs=0.003)
    assert round(outer(100, 0.01, 1) - limit[-1, 0], 3) == 0.002
    # RK45 is stable for steps up to 3.3 over the fast rate, k1 (S + K).
    assert 2e8 < 100 * 1e7 * (1 + run["S"].min()) / 3.3 < 1e9


def test_the_line_and_the_curve_disagree():
    assert vanishes((K + S) / (V * S) - 1 / V - K / V / S)
    (top, half), (_, true_half) = by_line(CONC, RATE), by_curve(CONC, RATE)
    assert half / true_half == pytest.approx(0.75, abs=0.01)
    assert RATE[CONC == 0.02].tolist() == [76, 47]
    assert (top * CONC / (half + CONC) < RATE)[np.argsort(RATE)[-4:]].all()
    assert round((RATE.max() / RATE.min()) ** 2) == 19


@pytest.mark.parametrize(("method", "percent"), [(by_line, 35), (by_curve, 2)])
def test_leaving_out_one_reading(method, percent):
    kept = RATE != 47
    assert round(100 * (1 - method(CONC[kept], RATE[kept])[1] / method(CONC, RATE)[1])) == percent


def test_the_direct_fit():
    best = fit(TREATED)
    assert tuple(best.values.values()) == pytest.approx(by_curve(CONC, RATE), rel=1e-4)
    assert (round(best.values["V"], 2), round(best.stderr["V"], 2)) == (212.68, 6.95)
    assert (round(best.values["K"], 4), round(best.stderr["K"], 4)) == (0.0641, 0.0083)
    assert round(100 * 1.1 / (1.1 + best.values["K"])) == 94


@pytest.mark.parametrize("substrate", [1, 3, 9, 27])
def test_exercise_jam(substrate):
    share = 1 / (K / S + 1 + S / L)
    assert vanishes(share.diff(S).subs(S, sp.sqrt(K * L)))
    assert share.subs({K: 1.5, L: 6, S: 3}) == 0.5
    jam = mb.Reactions(["S + E <-> C : 1, 1", "C -> E + P : 0.5", "C + S <-> D : 1, 6"])
    run = jam.solve({"S": substrate, "E": 1e-6, "C": 0, "D": 0, "P": 0}, t=(0, 20))
    expected = float(share.subs({K: 1.5, L: 6, S: substrate}))
    assert run.final["C"] / 1e-6 == pytest.approx(expected, rel=1e-4)


def test_exercise_dose():
    dose = sp.Symbol("I", positive=True)
    rate, level, wait = dose - V * S / (K + S), K * dose / (V - dose), K * V / (V - dose) ** 2
    assert vanishes(rate.subs(S, level))
    assert vanishes(rate.diff(S).subs(S, level) + 1 / wait)
    before, after = ({dose: V * n / 10} for n in (8, 9))
    assert (level.subs(before), level.subs(after)) == (4 * K, 9 * K)
    assert wait.subs(after) / wait.subs(before) == 4


def test_exercise_manifold():
    h = QUASI + eps * lam * mu * s / (s + mu) ** 4
    residual = (eps * h.diff(s) * SCALED[0] - eps * SCALED[1]).subs(c, h)
    assert [sp.cancel(residual.diff(eps, n).subs(eps, 0)) for n in (0, 1)] == [0, 0]
    times, substrate, occupied = follow(1e-3)
    height = (occupied - substrate / (substrate + 1.5)) / 1e-3
    predicted = 0.75 * substrate / (substrate + 1.5) ** 4
    assert height[times > 1] == pytest.approx(predicted[times > 1], rel=1e-3)


def test_exercise_lag():
    times, lag, rate = np.linspace(0, 4), 1 / (2 * (3 + 0.75)), 0.5e-6 * 3 / (0.75 + 3)
    run = mb.models.enzyme(k1=2).solve({"S": 3, "E": 1e-6, "C": 0, "P": 0}, t=times)
    assert run["P"] / rate == pytest.approx(times - lag + lag * np.exp(-times / lag), rel=1e-5)


@pytest.mark.parametrize("constant", [1, 10, 100, 1000])
def test_exercise_plenty_of_enzyme(constant):
    model = mb.models.enzyme(k2=constant / 2, k3=constant / 2)
    run = model.solve({"S": 1, "E": 1, "C": 0, "P": 0}, t=(0, 20))
    error = np.abs(run["S"] - outer(run.t, constant / 2, constant)).max()
    assert 0.3 < error * (1 + constant) < 1


def test_exercise_puromycin():
    one, two = fit(TREATED), fit(UNTREATED)
    expected = by_curve(UNTREATED["conc"], UNTREATED["rate"])
    assert tuple(two.values.values()) == pytest.approx(expected, rel=1e-4)
    scores = [
        (one.values[x] - two.values[x]) / np.hypot(one.stderr[x], two.stderr[x]) for x in "VK"
    ]
    assert np.round(scores, 1).tolist() == [5.5, 1.4]


def test_exercise_imaginary_experiments():
    trials = 210 * CONC / (0.064 + CONC) + np.random.default_rng(1).normal(0, 10, (1000, 12))
    line, curve = (
        np.percentile(estimates, [5, 50, 95])
        for _, estimates in (by_line(CONC, trials), by_curve(CONC, trials, 1001))
    )
    assert np.round([line[1], curve[1]], 3).tolist() == [0.066, 0.064]
    assert 2.7 < np.ptp(line) / np.ptp(curve) < 3
