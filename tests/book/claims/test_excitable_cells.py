"""The formulas and numbers in chapters/excitable-cells.md, in the order in which they appear."""

from math import exp

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint
from scipy.optimize import brentq, fsolve

import mathbio as mb

u, v, z = sp.symbols("u v z", real=True)
a, b, eps, t = sp.symbols("a b epsilon t", positive=True)
RATES = sp.Matrix([(u - u**3 / 3 + v - z) / eps, a - u - b * v])
INPUT = u - u**3 / 3 + (a - u) / b
BOX = {"u": (-2.4, 2.4), "v": (-1.1, 1.5)}


def gates(V):
    return [
        (0.1 * (V + 40) / (1 - exp(-(V + 40) / 10)), 4 * exp(-(V + 65) / 18)),
        (0.07 * exp(-(V + 65) / 20), 1 / (1 + exp(-(V + 35) / 10))),
        (0.01 * (V + 55) / (1 - exp(-(V + 55) / 10)), 0.125 * exp(-(V + 65) / 80)),
    ]


def held_at(V):
    return np.array([V, *(opens / (opens + shuts) for opens, shuts in gates(V))])


def axon(state, _, current):
    V, m, h, n = state.tolist()
    ionic = 120 * m**3 * h * (V - 50) + 36 * n**4 * (V + 77) + 0.3 * (V + 54.4)
    flips = [p * (1 - x) - q * x for x, (p, q) in zip((m, h, n), gates(V), strict=True)]
    return [current - ionic, *flips]


def inject(*stages):
    """The axon's states every 0.01 ms, through stages of (current, duration)."""
    states = [held_at(-65)]
    for current, duration in stages:
        times = np.linspace(0, duration, round(100 * duration) + 1)
        states.extend(odeint(axon, states[-1], times, (current,))[1:])
    return np.transpose(states)


def fixed(V0):
    voltage = np.cbrt(3 * (0.8 - V0))
    return np.array([voltage, 0.8 - voltage])


def follow(start, end, epsilon=0.05, V0=0.0, ramp=None):
    def rates(state, time):
        u, v = state.tolist()
        level = V0 if ramp is None else V0 * min(time / ramp, 1)
        return [(u - u**3 / 3 + v - level) / epsilon, 0.8 - u - v]

    times = np.linspace(0, end, round(200 * end) + 1)
    return odeint(rates, start, times, rtol=1e-10, atol=1e-12, mxstep=10**5).T


def kicked(size, gaps, epsilon=0.05, V0=0.0):
    """The voltage after kicks from rest, each followed by one of the gaps."""
    state, voltages = fixed(V0), []
    for gap in gaps:
        run = follow(state - [size, 0], gap, epsilon, V0)
        state = run[:, -1]
        voltages.extend(run[0])
    return np.array(voltages)


def upstrokes(signal):
    return np.flatnonzero((signal[:-1] <= 0) & (signal[1:] > 0))


def spikes(voltage):
    return len(upstrokes(-1 - voltage))


def test_the_library_has_the_axon_that_is_stated():
    pulse = mb.Stimulus("I", size=10, duration=1, times=[5])
    times = np.linspace(0, 20, 2001)
    run = pulse.solve(mb.models.hodgkin_huxley(), mb.models.hodgkin_huxley_state(), times)
    assert run.values == pytest.approx(inject((0, 5), (10, 1), (0, 14)), abs=0.01)
    assert inject((0, 50))[0] == pytest.approx(-65, abs=0.01)


def test_one_gate_is_fast_and_two_are_slow():
    m, h, n = (1 / sum(pair) for pair in gates(-65))
    assert min(h, n) > 20 * m
    assert (np.sign(held_at(-60) - held_at(-65))[1:] == [1, -1, 1]).all()


def test_all_or_nothing():
    peaks = [inject((size, 1), (0, 20))[0].max() for size in (6.5, 6.915, 6.925, 7, 10, 40)]
    assert (np.array(peaks) > 0).tolist() == [False, False, True, True, True, True]
    assert np.round(peaks[-2:]).tolist() == [39, 41]


@pytest.mark.parametrize(
    ("size", "gap", "count"),
    [(10, 10, 1), (10, 14.4, 1), (10, 14.6, 2), (10, 20, 2), (40, 7.5, 1), (40, 8, 2)],
)
def test_the_refractory_period(size, gap, count):
    assert len(upstrokes(inject((size, 1), (0, gap - 1), (size, 1), (0, 20))[0])) == count


def test_the_slow_gates_have_not_recovered_after_ten_milliseconds():
    _, _, h, n = inject((10, 1), (0, 9))[:, -1] - held_at(-65)
    assert h < -0.05 < 0.05 < n


def test_rest():
    cubic = u**3 / 3 - u
    assert [(x, cubic.subs(u, x) * 3) for x in sp.solve(cubic.diff(u))] == [(-1, 2), (1, -2)]
    assert sp.solve(cubic - sp.Rational(2, 3)) == [-1, 2]
    assert sp.expand(((a - u) / b - cubic).subs({u: 1, a: 1 - 2 * b / 3})) == 0
    jacobian = RATES.jacobian([u, v])
    assert jacobian == sp.Matrix([[(1 - u**2) / eps, 1 / eps], [-1, -b]])
    assert sp.expand(jacobian.det() - (1 - b + b * u**2) / eps) == 0
    (rest,) = mb.models.fitzhugh_nagumo().fixed_points(BOX)
    assert rest.stable
    assert list(rest.state.values()) == pytest.approx(fixed(0))
    assert fixed(0).round(3).tolist() == [1.339, -0.539]


@pytest.mark.parametrize(("a", "b"), [(0.34, 1), (0.99, 1), (0.7, 0.5), (0.99, 0.05)])
def test_the_allowed_parameters_put_rest_just_above_the_lower_knee(a, b):
    rest = brentq(lambda u: (a - u) / b - u**3 / 3 + u, -3, 3)
    assert rest > 1
    assert -2 / 3 < (a - rest) / b < 0


@pytest.mark.parametrize(
    ("size", "gaps", "count"),
    [(0.9, [7], 1), (0.75, [7], 0), (0.9, [2.3, 4.7], 1), (0.9, [3.5, 3.5], 2)],
)
def test_the_presets_of_the_kicked_cell(size, gaps, count):
    assert spikes(kicked(size, gaps)) == count


def test_the_threshold_tends_to_the_middle_branch():
    _, middle, right = np.sort(np.roots([1 / 3, 0, -1, -fixed(0)[1]]))
    assert round(middle, 3) == 0.617
    assert round(right - middle, 3) == 0.722
    assert [spikes(kicked(size, [1], 1e-4)) for size in (0.721, 0.723)] == [0, 1]


def test_middling_spikes_are_rare_only_if_epsilon_is_small():
    assert -1 < kicked(1, [7], 0.2).min() < 0
    small, large = (
        brentq(lambda size, y=y: kicked(size, [3]).min() - y, 0.8, 0.81, xtol=1e-8)
        for y in (0, -1.5)
    )
    assert round(small, 3) == 0.801
    assert round(1e6 * (large - small)) == 2


def test_the_knee_and_the_hopf_point():
    assert sp.expand(RATES.subs({v: (a - u) / b, z: INPUT}, simultaneous=True)).is_zero_matrix
    knee, critical = sp.Rational(2, 3) + (a - 1) / b, sp.sqrt(1 - eps * b)
    assert sp.expand(RATES.jacobian([u, v]).trace().subs(u, critical)) == 0
    hopf = INPUT.subs(u, critical)
    assert sp.expand(hopf.subs(eps, 0) - knee) == 0
    assert hopf.diff(eps).subs(eps, 0) == sp.Rational(1, 2)
    values = [round(float(hopf.subs({a: 0.8, b: 1, eps: e})), 6) for e in (0, 0.05, 0.2)]
    assert values == [0.466667, 0.491352, 0.561486]


@pytest.mark.parametrize(
    ("epsilon", "V0", "count"),
    [(0.05, 0.15, 0), (0.05, 0.3, 1), (0.05, 0.5, 5), (0.2, 0.3, 0), (0.2, 0.5, 1), (0.05, 1.4, 1)],
)
def test_a_steady_input(epsilon, V0, count):
    run = follow(fixed(0), 15, epsilon, V0)
    assert spikes(run[0]) == count
    assert np.allclose(run[:, -1], fixed(V0), atol=0.01) == (count < 2)


@pytest.mark.parametrize(("epsilon", "needed"), [(1e-6, 0.128), (0.05, 0.231), (0.2, 0.373)])
def test_the_input_needed_for_one_spike(epsilon, needed):
    assert round(2 / 3 + fixed(0)[1], 3) == 0.128
    below, above = (follow(fixed(0), 4, epsilon, needed + d)[0].min() for d in (-5e-4, 5e-4))
    assert below > 0 > above


@pytest.mark.parametrize(
    ("epsilon", "fold", "hopf"), [(0.2, 0.5392, 0.5615), (0.05, 0.4853, 0.4914)]
)
def test_rest_and_firing_coexist(epsilon, fold, hopf):
    found = mb.models.fitzhugh_nagumo(epsilon=epsilon).continuation("V0", (0.4, 0.65), BOX)
    assert round(found.points[0].value, 4) == hopf
    assert round(found.cycles[0].stability_changes[0], 4) == fold
    below, above = (follow([2, 0], 100, epsilon, fold + d)[0, -4000:] for d in (-5e-5, 5e-5))
    assert np.ptp(below) < 0.01
    assert np.ptp(above) > 2
    assert len(upstrokes(-above)) >= 3  # The train begins with a finite period.
    assert np.ptp(follow(fixed(hopf - 1e-3) + 1e-3, 50, epsilon, hopf - 1e-3)[0]) < 0.01


def test_the_same_kick_switches_the_firing_on_and_off():
    def firing(size, gaps):
        return spikes(kicked(size, gaps, 0.2, 0.55)[-2000:]) > 0

    assert firing(0.4, [36])
    assert not firing(0.1, [36])
    assert not firing(0.4, [13.5, 22.5])
    assert all(firing(0.4, [gap, 22.5]) for gap in (10, 11, 12, 13, 14.5))


def test_exercise_integrate_and_fire():
    C, g, theta, excess = sp.symbols("C g theta excess", positive=True)
    current = g * theta + excess
    w = current / g * (1 - sp.exp(-g * t / C))
    period = C / g * sp.log(current / excess)
    assert sp.expand(C * w.diff(t) - current + g * w) == 0
    assert sp.simplify(w.subs(t, period)) == theta
    assert float((period * current).subs({C: 2, g: 3, theta: 5, excess: 1e8})) == pytest.approx(10)


def test_exercise_block():
    mirrored = RATES.subs({u: -u, v: 2 * a / b - v, z: 2 * a / b - z}, simultaneous=True)
    assert sp.expand(mirrored + RATES).is_zero_matrix
    assert round(float(INPUT.subs({u: -(0.95**0.5), a: 0.8, b: 1})), 4) == 1.1086
    found = mb.models.fitzhugh_nagumo().continuation("V0", (0, 1.4), BOX | {"v": (-1.1, 2.7)})
    expected = [0.8 + sign * 0.95**1.5 / 3 for sign in (-1, 1)]
    assert [point.value for point in found.points] == pytest.approx(expected)
    assert [spikes(follow([-2, 1.6], 40, V0=V0)[0, -2000:]) > 0 for V0 in (1.1146, 1.1148)] == [
        1,
        0,
    ]


def test_exercise_period():
    limit = 2 * sp.integrate(3 * (u**2 - 1) / u**3, (u, 1, 2))
    assert limit == 6 * sp.log(2) - sp.Rational(9, 4)
    assert round(float(limit), 3) == 1.909
    laps = [upstrokes(follow([2, 0], 20, epsilon, 0.8)[0])[1:] for epsilon in (0.01, 0.001)]
    excess = [np.diff(lap).mean() / 200 / float(limit) - 1 for lap in laps]
    assert round(100 * excess[0]) == 16
    assert 0.03 < excess[1] < 0.05
    assert np.log10(excess[0] / excess[1]) == pytest.approx(2 / 3, abs=0.03)


def test_exercise_ramp():
    assert [spikes(follow(fixed(0), 10, V0=0.3, ramp=T)[0]) for T in (0.1, 0.5, 1, 5)] == [
        1,
        1,
        0,
        0,
    ]


def test_exercise_rebound():
    assert round((22 / 15) ** 3 / 3 - 0.8, 3) == 0.252
    assert [spikes(follow(fixed(-W), 1, 1e-6)[0]) for W in (0.251, 0.253)] == [0, 1]
    run = inject((0, 5), (-5, 20), (0, 25))
    assert run[0].max() > 40
    assert round(run[0].argmax() / 100) == 30
    assert (np.sign(run[2:, 2500] - held_at(-65)[2:]) == [1, -1]).all()


def test_exercise_the_axons_choice():
    def growth(current):
        state = fsolve(axon, held_at(-60), (0, current))
        nudges = 1e-6 * np.eye(4)
        columns = [np.subtract(axon(state + d, 0, 0), axon(state - d, 0, 0)) / 2e-6 for d in nudges]
        return np.linalg.eigvals(columns).real.max()

    assert round(brentq(growth, 7, 12), 2) == 9.78
    assert growth(7) < 0
    assert round(1e5 / np.diff(upstrokes(inject((7, 150))[0]))[-1]) == 58
