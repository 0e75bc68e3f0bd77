"""The formulas and numbers in chapters/births-and-deaths.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from scipy.optimize import brentq

import mathbio as mb

a, b, d, g, k, t, z, n, n0, K, mu = sp.symbols("a b d g k t z n n0 K mu", positive=True)
r = b - d
GROWTH = sp.exp(r * t)
GONE = d * (GROWTH - 1) / (b * GROWTH - d)


def is_zero(expr):
    return sp.simplify(expr) == 0


def drift(h, births, deaths):
    """Rate times change."""
    return births * (h.subs(n, n + 1) - h) + deaths * (h.subs(n, n - 1) - h)


def test_the_counts_have_the_published_moments():
    one = np.array([14, 15, 13, 21, 15, 14, 26, 16, 20, 13])
    twenty = np.array([1, 0, 3, 0, 0, 5, 0, 5, 0, 6, 107, 0, 0, 0, 1, 0, 0, 64, 0, 35])
    variances = np.array([one.var(ddof=1), twenty.var(ddof=1)])
    assert (one.mean(), *variances) == pytest.approx((16.7, 18.2, 752.1), abs=0.05)
    assert variances / [one.mean(), twenty.mean()] == pytest.approx([1.1, 66], rel=0.01)
    assert (twenty == 0).sum() == 11
    assert -np.log(11 / 20) == pytest.approx(0.6, abs=0.005)


def test_channels():
    chances = mb.models.two_states().master_equation({"C": 100, "O": 0}, [0, 0.2, 8])
    p = -np.expm1(-4 * chances.t) / 4
    assert chances.mean("O") == pytest.approx(100 * p)
    assert chances.variance("O") == pytest.approx(100 * p * (1 - p))
    assert np.sqrt(chances.variance("O")[-1]) / 25 == pytest.approx(0.17, abs=0.005)


def test_arrivals_are_poisson_at_every_time():
    m = a / d * (1 - sp.exp(-d * t))
    G = sp.exp(m * (z - 1))
    assert is_zero(drift(z**n, a, d * n) - (z - 1) * (a * z**n - d * (z**n).diff(z)))
    assert is_zero(G.diff(t) - (z - 1) * (a * G - d * G.diff(z)))
    chances = mb.models.immigration_death().master_equation({"N": 0}, [0, 1, 30], {"N": 60})
    assert chances.mean("N")[1] == pytest.approx(6.32, abs=0.005)
    assert chances["N"][1, 6] == pytest.approx(0.1593, abs=5e-5)
    assert chances["N"][2] == pytest.approx(stats.poisson.pmf(range(61), 10), abs=1e-10)
    spreads = np.sqrt(-np.array([10, 160]) * np.expm1(-5))
    assert spreads == pytest.approx([3.2, 12.6], abs=0.05)
    assert 1 / spreads == pytest.approx([0.32, 0.08], abs=0.005)


def test_the_poisson_process_with_a_varying_rate():
    G = sp.exp(sp.integrate(a * sp.exp(b * t), (t, 0, t)) * (z - 1))
    assert is_zero(G.diff(t) - (z - 1) * a * sp.exp(b * t) * G)
    mean, pairs = G.diff(z).subs(z, 1), G.diff(z, 2).subs(z, 1)
    assert is_zero(mean - a / b * (sp.exp(b * t) - 1))
    assert is_zero(pairs - mean**2)


def test_births_and_deaths_add_in_the_variance():
    assert is_zero(drift(n**2, b, d) - (2 * n * (b - d) + b + d))
    m, V = n0 * GROWTH, n0 * (b + d) / r * GROWTH * (GROWTH - 1)
    assert is_zero(V.diff(t) - 2 * r * V - (b + d) * m)
    assert is_zero(V / m**2 - (b + d) / (r * n0) * (1 - 1 / GROWTH))


def test_the_generating_function_of_a_family():
    assert is_zero(drift(z**n, b * n, d * n) - (z - 1) * (b * z - d) * (z**n).diff(z))
    assert is_zero((1 / (z - 1) - b / (b * z - d)) * (z - 1) * (b * z - d) - r)
    u = (z - 1) / (b * z - d) * GROWTH
    G = (1 - d * u) / (1 - b * u)
    assert is_zero(u.diff(t) - (z - 1) * (b * z - d) * u.diff(z))
    assert is_zero(G.subs(t, 0) - z)
    assert is_zero(G.subs(z, 0) - GONE)
    assert set(sp.solve(d / (b + d) + b / (b + d) * z**2 - z, z)) == {1, d / b}
    assert sp.limit(GONE.subs({b: 3, d: 2}), t, sp.oo) == sp.Rational(2, 3)
    assert sp.limit(GONE.subs({b: 2, d: 3}), t, sp.oo) == 1


def test_the_mean_family_is_rare():
    chances = mb.models.birth_death().master_equation({"N": 1}, [0, 6], {"N": 700})["N"][-1]
    assert chances[0] == pytest.approx(0.49, abs=0.005)
    assert chances[20] < 0.01
    risks = [mb.models.birth_death_extinction(np.inf, N0=N0, b=1, d=0.5) for N0 in (4, 5)]
    assert risks[0] > 0.05 > risks[1] == pytest.approx(0.03, abs=0.002)


def test_the_crowded_mean_feels_the_variance():
    times = [0, 2 - 1e-3, 2, 2 + 1e-3]
    chances = mb.models.logistic_births(K=10).master_equation({"N": 10}, times, {"N": 70})
    (_, before, m, after), V = chances.mean("N"), chances.variance("N")[2]
    assert (after - before) / 2e-3 == pytest.approx(m - (m**2 - m + V) / 10, rel=1e-5)


@pytest.mark.parametrize(("K", "gone"), [(10, 0.70), (20, 0.08), (40, 1 / 4000)])
def test_crowded_populations_die_out(K, gone):
    chances = mb.models.logistic_births(K=K).master_equation({"N": K}, [0, 50], {"N": 120})
    assert chances.extinct("N")[-1] == pytest.approx(gone, rel=0.06)


@pytest.mark.parametrize(("K", "life"), [(10, 42), (20, 594), (40, 180_000), (100, 1.09e13)])
def test_mean_lifetimes_by_the_sum_of_products(K, life):
    sizes = np.arange(1, 8 * K)
    births, deaths = 2.0 * sizes, sizes + sizes * (sizes - 1) / K
    steps = [(np.cumprod(births[i:] / deaths[i:]) / births[i:]).sum() for i in range(K)]
    assert sum(steps) == pytest.approx(life, rel=0.01)


def test_proteins_come_in_bursts():
    M, P = sp.symbols("M P")
    events = [(a, 1, 0), (d * M, -1, 0), (k * M, 0, 1), (g * P, 0, -1)]
    powers = [M**2, M * P, P**2, M, P]
    means = dict(zip(powers, sp.symbols("mm mp pp m p"), strict=True))
    rates = [sum(w * (h.subs({M: M + i, P: P + j}) - h) for w, i, j in events) for h in powers]
    assert is_zero(rates[1] - (a * P + k * M**2 - (d + g) * M * P))
    steady = sp.solve(
        [rate.expand().subs(list(means.items())) for rate in rates], [*means.values()]
    )
    _, mp, pp, m, p = (steady[name] for name in means.values())
    assert is_zero(p - k * a / (d * g))
    assert is_zero(mp - m * p - k * a / (d * (d + g)))
    assert is_zero((pp - p**2) / p - 1 - k / (d + g))
    cells = mb.models.gene_expression().simulate({"M": 0, "P": 0}, [0, 30], runs=2000, seed=1)
    assert cells.variance("P")[-1] / cells.mean("P")[-1] == pytest.approx(9.3, abs=0.6)


def test_jackpots():
    W = n0 * sp.exp(b * t)
    m, fano = mu * W * b * t, 2 * (sp.exp(b * t) - 1) / (b * t) - 1
    assert is_zero(m.diff(t) - mu * b * W - b * m)
    assert is_zero((m * fano).diff(t) - 2 * b * m * fano - mu * b * W - b * m)
    assert fano.subs({b: 1, t: np.log(1000)}) == pytest.approx(288, abs=0.5)
    mutants = mb.Reactions(["0 -> N : c*exp(t)", "N -> 2 N : 1"], {"c": 0.6 / 999})
    shown = mutants.simulate({"N": 0}, [0, np.log(1000)], runs=60, seed=1)["N"][:, -1]
    assert (shown == 0).sum() >= 30
    assert shown.max() > 20
    plates = mutants.simulate({"N": 0}, [0, np.log(1000)], runs=1000, seed=1)["N"][:, -1]
    assert np.mean(plates == 0) == pytest.approx(0.55, abs=0.05)
    assert np.median([x.var(ddof=1) / x.mean() for x in plates.reshape(50, 20)]) < 288 / 3


def test_how_many_to_release():
    for births, deaths, needed in [(0.3, 0.25, 17), (0.1, 0.05, 5)]:
        assert (deaths / births) ** needed <= 0.05 < (deaths / births) ** (needed - 1)


def test_a_fair_game():
    assert is_zero(sp.limit(GONE, d, b) - b * t / (1 + b * t))


@pytest.mark.parametrize("size", [1, 2, 5])
def test_arriving_in_flocks(size):
    flocks = mb.Reactions([f"0 -> {size} N : 8", "N -> 0 : 1"])
    survey = flocks.master_equation({"N": 0}, [0, 20], {"N": 170})
    mean, variance = survey.mean("N")[-1], survey.variance("N")[-1]
    assert (mean, variance / mean) == pytest.approx((8 * size, (size + 1) / 2), rel=1e-5)


def test_half_of_the_outbreaks_fizzle():
    network, start = mb.models.sir_events(beta=0.002, nu=1), {"S": 999, "I": 1, "R": 0}
    total = network.simulate(start, [0, 60], runs=1000, seed=1)["R"][:, -1]
    assert brentq(lambda x: 1 - x - np.exp(-2 * x), 0.1, 1) == pytest.approx(0.797, abs=5e-4)
    assert np.mean(total < 200) == pytest.approx(0.5, abs=0.05)
    assert total[total >= 200].mean() == pytest.approx(797, abs=6)
    assert not ((total > 200) & (total < 600)).any()


def test_finishing_the_course():
    def cured(time):
        return float(GONE.subs({b: 0.5, d: 1.5, t: time})) ** 1e6

    assert cured(np.log(1e6)) == pytest.approx(np.exp(-2 / 3), rel=1e-5)
    assert (cured(13.8), cured(18)) == pytest.approx((0.51, 0.99), abs=0.003)
    assert cured(18 + 2.3) == pytest.approx(0.999, abs=2e-5)


@pytest.mark.parametrize(("w", "chance"), [(1, 1 / 20), (1.5, (1 - 1 / 1.5) / (1 - 1.5**-20))])
def test_taking_over(w, chance):
    niche = mb.Reactions(["A + B -> 2 A : w/20", "A + B -> 2 B : 1/20"], {"w": w})
    fate = niche.master_equation({"A": 1, "B": 19}, [0, 300])
    assert fate.extinct("B")[-1] == pytest.approx(chance)
