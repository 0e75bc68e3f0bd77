"""The formulas and numbers in chapters/endemic-disease.md, in the order in which they appear."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint
from scipy.optimize import fsolve
from scipy.signal import find_peaks, periodogram

import mathbio as mb

S, I, Z, N, R0, p = sp.symbols("S I Z N R0 p", positive=True)
beta, nu, mu, gamma, alpha, zeta = sp.symbols("beta nu mu gamma alpha zeta", positive=True)
BETA = R0 * (nu + mu) / N
RATES = sp.Matrix([mu * N - BETA * S * I - mu * S, BETA * S * I - (nu + mu) * I])
ENDEMIC = {S: N / R0, I: mu * (R0 - 1) / BETA}

NU, MU = 365 / 12, 1 / 70
MEASLES = {N: 1, R0: 20, nu: NU, mu: MU}
RECORD = mb.data.load("measles_weekly")
LONDON = RECORD["london"]
YEAR = RECORD["date"].astype("datetime64[Y]").astype(int) + 1970
CALENDAR = (0, 7, 100, 115, 199, 252, 300, 308, 356, 365)  # holidays and terms in turn
START = np.log([0.053, 0.00032])


def vanishes(expression):
    return sp.simplify(sp.Matrix([expression])).is_zero_matrix


def log_rates(logs, _, contact, nu, mu):
    s, i = np.exp(logs)
    return [mu / s - contact * i - mu, contact * s - nu - mu]


def one_year(logs, a, mu=MU):
    """ln S and ln I at the end of each day, solved one term or holiday at a time."""
    path = [logs]
    for count, (first, last) in enumerate(pairwise(CALENDAR)):
        contact = 20 * (NU + mu) * (1 + 92 / 273 * a if count % 2 else 1 - a)
        days = np.arange(first, last + 1) / 365
        path.extend(odeint(log_rates, path[-1], days, (contact, NU, mu), rtol=1e-10)[1:])
    return np.array(path[1:])


@cache
def infected(a, mu=MU, years=24):
    """A row of daily values for each year."""
    rows = [[START]]
    for _ in range(years):
        rows.append(one_year(rows[-1][-1], a, mu))
    return np.exp(np.array(rows[1:])[:, :, 1])


def strongest_period(counts):
    periods = np.linspace(0.6, 4, 1701)
    waves = np.exp(-2j * np.pi * np.outer(1 / periods, np.arange(len(counts)) * 7 / 365.25))
    return periods, np.abs(waves @ (counts - counts.mean())) ** 2


def test_the_record_has_great_epidemics_early_in_odd_years():
    # The first half of each year, since an epidemic begins in the autumn before.
    spring = np.array([LONDON[year == YEAR][:26].sum() for year in range(1951, 1965)])
    assert spring[::2].min() > 2 * spring[1::2].max()
    for year in range(1951, 1965, 2):
        date = RECORD["date"][year == YEAR][LONDON[year == YEAR].argmax()]
        assert date.item().month <= 4
    periods, power = strongest_period(LONDON[(YEAR >= 1946) & (YEAR <= 1950)])
    assert periods[power.argmax()] == pytest.approx(1, abs=0.1)


def test_the_fixed_points_and_their_eigenvalues():
    assert vanishes(RATES.subs(ENDEMIC))
    assert vanishes(RATES.subs({S: N, I: 0}))
    jacobian = RATES.jacobian([S, I])
    free = jacobian.subs({S: N, I: 0})
    assert free.is_upper
    assert vanishes(free.diagonal() - sp.Matrix([[-mu, (nu + mu) * (R0 - 1)]]))
    endemic = jacobian.subs(ENDEMIC)
    assert vanishes(endemic - sp.Matrix([[-mu * R0, -(nu + mu)], [mu * (R0 - 1), 0]]))
    gap = mu**2 * R0**2 - 4 * mu * (nu + mu) * (R0 - 1)
    assert vanishes(endemic.trace() ** 2 - 4 * endemic.det() - gap)
    assert vanishes((BETA * S * I).subs(ENDEMIC) - mu * N * (1 - 1 / R0))
    root = -mu * R0 / 2 + sp.sqrt(mu**2 * (R0 - 2) ** 2 - 4 * mu * nu * (R0 - 1)) / 2
    assert vanishes(sp.expand(root**2 - endemic.trace() * root + endemic.det()))


def test_the_numbers_for_measles():
    share = float(ENDEMIC[I].subs(MEASLES))
    assert round(1 / share, -2) == 2200
    assert share * (NU + MU) / MU == pytest.approx(0.95)
    age = float((1 / (BETA * ENDEMIC[I])).subs(MEASLES))
    assert round(age, 1) == 3.7
    assert 2 * np.pi * np.sqrt(age / NU) == pytest.approx(2.187, abs=5e-4)
    (point,) = mb.models.measles().fixed_points({"S": (0, 0.5), "I": (0, 0.01)})
    assert point.state == pytest.approx({"S": 0.05, "I": share})

    times = np.linspace(0, 20, 20001)
    run = odeint(log_rates, np.log([0.05001, share]), times, (20 * (NU + MU), NU, MU), rtol=1e-11)
    swing = run[:, 1] - np.log(share)
    peaks, _ = find_peaks(swing)
    assert np.diff(times[peaks]).mean() == pytest.approx(2.189, abs=1e-3)
    assert -1 / np.polyfit(times[peaks], np.log(swing[peaks]), 1)[0] == pytest.approx(7, abs=0.02)


def test_fewer_births_delay_the_second_epidemic():
    times = np.linspace(0, 120, 2401)
    usual, long_lives = (
        np.exp(odeint(log_rates, np.log([0.99, 0.01]), times, (3 * (1 + mu), 1, mu))[:, 1])
        for mu in (0.05, 0.015)
    )
    assert long_lives.max() == pytest.approx(usual.max(), rel=0.05)
    assert find_peaks(long_lives)[0][1] > 2 * find_peaks(usual)[0][1]


def test_the_periodogram():
    periods, power = strongest_period(LONDON)
    peaks, _ = find_peaks(power)
    assert periods[peaks[power[peaks].argsort()[-2:]]] == pytest.approx([1, 2.01], abs=0.01)
    for points, expected in ((len(LONDON), 1.93), (2**15, 2.01)):
        frequencies, padded = periodogram(LONDON, fs=365.25 / 7, nfft=points)
        assert round(1 / frequencies[padded.argmax()], 2) == expected
    assert round(len(LONDON) * 7 / 365.25 / 10, 2) == 2.12


def test_the_library_keeps_the_same_school_year():
    assert np.diff(CALENDAR)[::2].sum() == 92
    run = mb.models.measles_school_terms(a=0.35).solve(
        {"S": 0.053, "I": 0.00032}, t=np.arange(731) / 365
    )
    assert run["I"][1:] == pytest.approx(infected(0.35)[:2].ravel(), rel=1e-4)


@pytest.mark.parametrize(("a", "mu"), [(0, MU), (0.15, MU), (0.35, 0.028)])
def test_weak_forcing_or_many_births_give_annual_epidemics(a, mu):
    first, second = infected(a, mu)[-2:].max(axis=1)
    assert first == pytest.approx(second, rel=0.07)


@pytest.mark.parametrize("a", [0.35, 0.45])
def test_strong_forcing_gives_a_two_year_cycle_that_peaks_as_term_ends(a):
    large, small, again, _ = infected(a)[-4:]
    assert large.max() > 2 * small.max()
    assert again == pytest.approx(large, rel=0.05)
    assert large.argmax() + 1 == 199


def test_the_natural_period_in_a_baby_boom():
    assert 2 * np.pi / np.sqrt(2 * MU * NU * 19) == pytest.approx(1.5, abs=0.05)


def test_waning_immunity():
    contact = R0 * nu / N
    rates = sp.Matrix([-contact * S * I + gamma * (N - S - I), contact * S * I - nu * I])
    state = {S: N / R0, I: gamma * N / (nu + gamma) * (1 - 1 / R0)}
    jacobian = rates.jacobian([S, I]).subs(state)
    assert vanishes(rates.subs(state))
    assert vanishes(jacobian.trace() + contact * state[I] + gamma)
    assert vanishes(jacobian.det() - gamma * nu * (R0 - 1))
    assert vanishes(sp.limit(state[I], gamma, sp.oo) - N * (1 - 1 / R0))
    values = {N: 1, R0: 3, nu: 73, gamma: 1}
    assert float(state[I].subs(values)) == pytest.approx(0.009, abs=5e-5)
    assert round(float(state[I].subs(values) / ENDEMIC[I].subs(MEASLES))) == 20
    turning = np.linalg.eigvals(np.array(jacobian.subs(values), dtype=float)).imag.max()
    assert round(12 * 2 * np.pi / turning) == 6


def test_the_zombies_fixed_points():
    rates = sp.Matrix([-beta * S * Z, (beta - alpha) * S * Z + zeta * (N - S - Z)])
    jacobian = rates.jacobian([S, Z])
    lower = [(beta - alpha) * Z - zeta, (beta - alpha) * S - zeta]
    assert vanishes(jacobian - sp.Matrix([[-beta * Z, -beta * S], lower]))
    assert vanishes(jacobian.subs({S: N, Z: 0}).det() + beta * N * zeta)
    assert set(jacobian.subs({S: 0, Z: N}).eigenvals()) == {-beta * N, -zeta}


def survivors(times, zombies=1, humans=999, **params):
    return mb.models.zombies(**params).solve({"S": humans, "Z": zombies, "R": 0}, t=times)["S"]


def test_fighting_only_postpones_the_end():
    usual, armed = (survivors(np.arange(201), alpha=alpha) for alpha in (0.003, 0.006))
    assert max(usual[-1], armed[-1]) < 1e-6
    assert (armed > 500).sum() > 2 * (usual > 500).sum()
    assert survivors([0, 200], zeta=0)[-1] == pytest.approx(997)


def test_the_corpses_are_bounded_by_the_zombies():
    times = np.linspace(0, 60, 601)
    run = mb.models.zombies(alpha=0.003, zeta=0.1).solve({"S": 999, "Z": 1, "R": 0}, t=times)
    risen, felled = (np.trapezoid(x, times) for x in (0.1 * run["R"], 0.003 * run["S"] * run["Z"]))
    assert risen == pytest.approx(felled - run["R"][-1], rel=1e-4)
    assert risen < 0.003 * 1000 * np.trapezoid(run["Z"], times)


def test_exercise_vaccination_at_birth():
    rates = RATES - sp.Matrix([p * mu * N, 0])
    state = {S: N / R0, I: mu / BETA * ((1 - p) * R0 - 1)}
    assert vanishes(rates.subs(state))
    values = {**MEASLES, p: 0.8}
    assert round(float((1 / (BETA * state[I])).subs(values))) == 23
    age = sp.Symbol("age", positive=True)
    cases = sp.exp(-(BETA * state[I] + mu).subs(values) * age)
    mean_age = sp.integrate(age * cases, (age, 0, sp.oo)) / sp.integrate(cases, (age, 0, sp.oo))
    assert float(mean_age) == pytest.approx(17.5)
    jacobian = np.array(rates.jacobian([S, I]).subs(state).subs(values), dtype=float)
    assert round(2 * np.pi / np.linalg.eigvals(jacobian).imag.max(), 1) == 5.5


def test_exercise_from_any_start():
    s, i = ENDEMIC[S], ENDEMIC[I]
    rewritten = [-BETA * S * (I - i) - mu * R0 * (S - s), BETA * I * (S - s)]
    assert vanishes(RATES - sp.Matrix(rewritten))
    slope = sp.Matrix([S - s * sp.log(S) + I - i * sp.log(I)]).jacobian([S, I])
    assert vanishes((slope * RATES)[0] + mu * R0 * (S - s) ** 2 / S)


@pytest.mark.parametrize("people", [1e4, 1e6])
def test_exercise_island(people):
    times, start = np.linspace(0, 6, 601), [1 - 1 / people, 1 / people]
    logs = odeint(log_rates, np.log(start), times, (20 * (NU + MU), NU, MU), rtol=1e-10)[:, 1]
    assert round(logs.min() / np.log(10)) == -25
    assert times[logs.argmin()] == pytest.approx(-70 * np.log(0.95), abs=0.2)
    run = mb.models.measles().solve(dict(zip("SI", start, strict=True)), t=times)
    assert np.log(run["I"].min()) == pytest.approx(logs.min(), abs=1e-3)


def test_exercise_no_immunity():
    logistic = nu * (R0 - 1) * I * (1 - I / (N * (1 - 1 / R0)))
    assert vanishes(R0 * nu / N * (N - I) * I - nu * I - logistic)


def test_exercise_where_the_period_doubles():
    def multipliers(a):
        cycle = fsolve(lambda x: one_year(x, a)[-1] - x, np.log([0.05, 0.00035]), xtol=1e-6)
        nudged = [one_year(cycle + h, a)[-1] - one_year(cycle - h, a)[-1] for h in 1e-3 * np.eye(2)]
        return np.sort_complex(np.linalg.eigvals(np.array(nudged) / 2e-3))

    rates = np.linalg.eigvals(np.array(RATES.jacobian([S, I]).subs(ENDEMIC).subs(MEASLES), float))
    assert multipliers(0) == pytest.approx(np.sort_complex(np.exp(rates)), abs=1e-3)
    assert multipliers(0.3)[0].real < -1 < multipliers(0.28)[0].real


@pytest.mark.parametrize(("horde", "left"), [(100, 800), (490, 20), (510, 0)])
def test_exercise_a_fighting_chance(horde, left):
    assert survivors([0, 5000], horde, 1000, zeta=0)[-1] == pytest.approx(left, abs=1e-4)
