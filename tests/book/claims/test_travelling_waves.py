"""The formulas and numbers in chapters/travelling-waves.md, in the order in which they appear."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import mathbio as mb

x, t, D, r, N, c, a, b, lam, U = sp.symbols("x t D r N c a b lambda U", positive=True)
CUBIC = U * (1 - U) * (U - a)


def residual(slope, speed, growth, spread=1):
    """The left side of the wave equation, when U' is the given function of U."""
    return sp.expand((spread * slope).diff(U) * slope + speed * slope + growth)


def orbit(speed):
    def rates(_, state):
        density, slope = state
        return [slope, -speed * slope - density * (1 - density)]

    return solve_ivp(rates, (0, 60), [0.999, -0.0005], "LSODA", rtol=1e-8, atol=1e-14).y


def release(threshold, width):
    town = mb.models.bistable(a=threshold).replace(domain=(0, 40))
    return town.solve({"u": f"min(1, max(0, 0.5 + {width} - 2*x))"}, t=(0, 80), rtol=1e-5)


@cache
def shock(left, right=0, epsilon=0.005):
    start = {"u": f"{left}*step(5 - x) + {right}*step(x - 145)", "v": 0}
    axon = mb.models.nerve_pulse(epsilon=epsilon, L=150)
    return axon.solve(start, t=(0, 240), cells=300, rtol=1e-4)


def test_the_linear_invasion():
    log_u = sp.log(N / sp.sqrt(4 * sp.pi * D * t)) + r * t - x**2 / (4 * D * t)
    assert sp.simplify(log_u.diff(t) - D * (log_u.diff(x, 2) + log_u.diff(x) ** 2)) == r
    squared = 4 * D * r - 4 * D / t * sp.log(a * sp.sqrt(4 * sp.pi * D * t) / N)
    assert sp.expand(log_u.subs(x**2, t**2 * squared)) == sp.log(a)


def test_the_breeder_and_the_rover():
    widths = []
    for rate in (2, 0.5):
        model = mb.models.fisher(r=rate, D=1 / rate, L=110 / rate)
        run = model.solve({"u": f"step({5 / rate} - x)"}, t=(0, 40 / rate), rtol=1e-5)
        assert run.front_speed() == pytest.approx(2 - 3 / (2 * 35), rel=0.005)
        widths.append(run.front(level=0.1)[-1] - run.front(level=0.9)[-1])
    assert widths[1] / widths[0] == pytest.approx(4, rel=0.01)


def test_the_fixed_points_in_the_moving_frame():
    jacobian = sp.Matrix([x, -c * x - U * (1 - U)]).jacobian([U, x])
    assert sp.expand(jacobian) == sp.Matrix([[0, 1], [2 * U - 1, -c]])
    assert (jacobian.trace(), jacobian.det()) == (-c, 1 - 2 * U)
    roots = {-c / 2 + sign * sp.sqrt(c**2 - 4) / 2 for sign in (1, -1)}
    assert {sp.expand((jacobian.subs(U, 0) - root * sp.eye(2)).det()) for root in roots} == {0}


def test_slow_waves_go_negative_and_fast_ones_are_gentle():
    assert orbit(0.7)[0].min() < -0.1
    assert -1e-3 < orbit(1.8)[0].min() < -1e-6
    slowest, fast = orbit(2), orbit(4)
    assert min(slowest[0].min(), fast[0].min()) > -1e-12
    assert slowest[1].min() < fast[1].min() < 0


def test_the_triangle_traps_the_orbit():
    slope = -lam * U
    assert sp.expand(-(lam + 1 / lam) * slope - U * (1 - U) + lam * slope) == U**2


@pytest.mark.parametrize(("steepness", "speed"), [(0.25, 4.25), (0.5, 2.5), (3, 2 - 3 / 44)])
def test_the_tail_chooses_the_speed(steepness, speed):
    start = {"u": f"1/(1 + exp({steepness}*(x - 5)))"}
    run = mb.models.fisher(L=150).solve(start, t=(0, 25), rtol=1e-5)
    assert run.front_speed() == pytest.approx(speed, abs=0.01)


def test_the_exact_bistable_front_and_the_area_rule():
    slope, speed = -U * (1 - U) / sp.sqrt(2), (1 - 2 * a) / sp.sqrt(2)
    assert residual(slope, speed, CUBIC) == 0
    shape = 1 / (1 + sp.exp(x / sp.sqrt(2)))
    assert sp.simplify(shape.diff(x) - slope.subs(U, shape)) == 0
    area = sp.integrate(sp.expand(CUBIC), (U, 0, 1))
    assert area == (1 - 2 * a) / 12
    assert sp.expand(speed * sp.integrate(-slope, (U, 0, 1))) == area


@pytest.mark.parametrize(
    ("threshold", "width", "speed"), [(0.3, 10, 0.28), (0.5, 30, 0), (0.6, 40, -0.14)]
)
def test_advance_stalemate_and_retreat(threshold, width, speed):
    measured = release(threshold, width).front_speed(level=0.5)
    assert measured == pytest.approx((1 - 2 * threshold) / 2**0.5, abs=0.001)
    assert round(measured, 2) == speed


@pytest.mark.parametrize(("threshold", "least"), [(0.3, 2.9), (0.4, 4.5)])
def test_a_narrow_release_fails(threshold, least):
    assert release(threshold, least - 0.1).final["u"].max() < 0.01
    assert release(threshold, least + 0.1).final["u"].max() > 0.9


def test_the_pulse_is_all_or_none():
    assert shock(0.15).final["u"].max() < 1e-3
    for size in (0.22, 0.5, 1):
        assert round(shock(size).front_speed("u", 0.5), 2) == 0.52
        assert shock(size).final["u"].max() == pytest.approx(shock(1).final["u"].max(), rel=1e-3)
    assert round(0.8 / 2**0.5, 2) == 0.57
    assert shock(0.5).final["u"].min() < -0.2


def test_pulses_annihilate_and_hasty_recovery_kills_them():
    both = shock(0.5, 0.5)
    assert both["u"][:, 150].max() > 0.9
    assert both.final["u"].max() < 0.01
    assert shock(0.5, epsilon=0.008).front_speed("u", 0.5) < 0.5
    assert shock(0.5, epsilon=0.015).final["u"].max() < 0.01


def test_exercise_one_exact_wave():
    root = sp.sqrt(6)
    assert residual(-2 * U * (1 - sp.sqrt(U)) / root, 5 / root, U * (1 - U)) == 0
    assert 2 / root + root / 2 == 5 / root
    assert round(5 / 6**0.5, 2) == 2.04


def test_exercise_rabies():
    rabies = mb.ReactionDiffusion(
        {"S": "-24*S*I", "I": "24*S*I - 12*I"}, diffusion={"I": 50}, domain=(0, 250)
    )
    speed = 2 * np.sqrt(50 * 12 * (2 - 1))
    assert round(speed) == 49
    run = rabies.solve({"S": 1, "I": "0.1*step(10 - x)"}, t=(0, 4), rtol=1e-5)
    assert run.front_speed("S") == pytest.approx(speed * (1 - 3 / (4 * 12 * 3.5)), rel=0.005)
    assert 2 * np.sqrt(50 * 12 * (2 * (1 - 0.375) - 1)) == pytest.approx(speed / 2)


def test_exercise_the_critical_bubble():
    height = (2 * (1 + a) - sp.sqrt(4 * (1 + a) ** 2 - 18 * a)) / 3
    found = brentq(lambda h: quad(lambda u: u * (1 - u) * (u - 0.3), 0, h)[0], 0.3, 1)
    assert found == pytest.approx(float(height.subs(a, 0.3)))
    assert round(found, 2) == 0.48
    assert sp.expand(3 * height**2 - 4 * (1 + a) * height + 6 * a) == 0
    assert height.subs(a, sp.Rational(1, 2)) == 1


@pytest.mark.parametrize(("help_", "speed"), [(1, 2), (8, 2.5)])
def test_exercise_pulled_or_pushed(help_, speed):
    steepness = sp.sqrt(b / 2)
    growth = U * (1 - U) * (1 + b * U)
    assert residual(-steepness * U * (1 - U), steepness + 1 / steepness, growth) == 0
    model = mb.models.fisher(L=120).replace(equations={"u": str(growth.subs({b: help_, U: "u"}))})
    run = model.solve(t=(0, 40), cells=600, rtol=1e-5)
    assert run.front_speed() == pytest.approx(speed, rel=0.02)


def test_exercise_a_sharp_edge():
    assert residual(-(1 - U) / sp.sqrt(2), 1 / sp.sqrt(2), U * (1 - U), spread=U) == 0
    wound = mb.models.fisher(L=25).replace(diffusion={"u": "u"})
    run = wound.solve(t=(0, 15), cells=200, rtol=1e-4)
    assert run.front_speed() == pytest.approx(0.5**0.5, rel=0.01)


@pytest.mark.parametrize(("growth", "beyond"), [("u*(1 - u)", 1), ("u*(1 - u)*(u - 0.3)", 0)])
def test_exercise_firebreak(growth, beyond):
    strip = "step(3 - abs(x - 20))"
    rate = f"{growth}*(1 - {strip}) - u*{strip}"
    land = mb.ReactionDiffusion({"u": rate}, diffusion={"u": 1}, domain=(0, 40))
    end = land.solve({"u": "step(10 - x)"}, t=(0, 200), rtol=1e-5).final["u"]
    assert end[-1] == pytest.approx(beyond, abs=1e-3)
