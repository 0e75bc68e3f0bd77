"""The formulas and numbers in chapters/fluctuations.md, in the order in which they appear."""

import numpy as np
import pytest
import sympy as sp
from scipy import constants, stats
from scipy.signal import welch

import mathbio as mb

a, b, d, f, g, h, k, t, x, B, K, w = sp.symbols("a b d f g h k t x B K w", positive=True)
HERD = mb.models.logistic_births(K=10_000)


def is_zero(expr):
    return sp.simplify(expr) == 0


def lyapunov(J, noise):
    u, v, c = sp.symbols("u v c")
    C = sp.Matrix([[u, c], [c, v]])
    return C.subs(sp.solve(list(J * C + C * J.T + noise), [u, v, c]))


def test_the_expansion_is_exact_for_quadratic_flows():
    up, down = a + b * x + g * x**2, d + h * x + k * x**2
    master = up.subs(x, x - 1) + down.subs(x, x + 1) - up - down
    assert is_zero(master + (up - down).diff(x) - (up + down).diff(x, 2) / 2)


def test_constant_drift_and_diffusion():
    p = sp.exp(-((x - f * t) ** 2) / (2 * B * t)) / sp.sqrt(2 * sp.pi * B * t)
    assert is_zero(p.diff(t) + f * p.diff(x) - B * p.diff(x, 2) / 2)
    assert sp.solve(f * t - sp.sqrt(B * t), t) == [B / f**2]


def test_the_steady_state_of_arrivals_and_its_figure():
    p = (a / d + x) ** (4 * a / d - 1) * sp.exp(-2 * x)
    assert is_zero(((a - d * x) * p - ((a + d * x) * p).diff(x) / 2) / p)
    assert is_zero((a - d * x) / (a + d * x) - 2 * (a / d) / (a / d + x) + 1)
    n = np.arange(36.0)
    drawn, exact = stats.gamma.pdf(n, 40, loc=-10, scale=0.5), stats.poisson.pmf(n, 10)
    assert np.ptp(np.log(drawn) - 39 * np.log(10 + n) + 2 * n) < 1e-10
    gaussian = stats.norm.pdf(n, 10, np.sqrt(10))
    assert np.abs(drawn - exact).max() < 0.001 < np.abs(gaussian - exact).max() / 5
    assert (drawn > 2 * exact)[[0, -1]].all()
    assert gaussian[-1] < exact[-1] / 1000


def test_the_logistic_variance():
    births, deaths = b * x, d * x + (b - d) * x**2 / K
    variance = (births + deaths) / (-2 * (births - deaths).diff(x))
    assert is_zero(variance.subs(x, K) - b * K / (b - d))


@pytest.mark.parametrize(("K", "spread"), [(100, 14), (400, 28)])
def test_the_band(K, spread):
    network, start = mb.models.logistic_births(K=K), {"N": K / 5}
    exact = network.master_equation(start, [0, 12], {"N": K + 8 * spread})
    assert np.sqrt(exact.variance("N")[-1]) == pytest.approx(spread, abs=0.5)
    band = network.linear_noise(start, (0, 12))
    assert 0.4 * K < band.mean("N")[band.variance("N").argmax()] < 0.9 * K


def test_a_small_population_leaves_the_gaussian():
    exact = mb.models.logistic_births(K=20).master_equation({"N": 4}, [0, 12], {"N": 90})
    assert exact.extinct("N")[-1] == pytest.approx(1 / 8, abs=0.015)


def test_the_gene():
    M, P = a / d, a * k / (d * g)
    C = lyapunov(sp.Matrix([[-d, 0], [k, -g]]), sp.diag(2 * a, 2 * g * P))
    assert is_zero(C[1, 1] / P**2 - 1 / P - g / (M * (d + g)))
    assert is_zero(C[1, 1].subs({k: 20 / a, d: 1, g: sp.Rational(1, 5)}) - 100 - 5000 / (3 * a))
    for made, translated, spread in [(2, 10, 31), (20, 1, 14)]:
        noise = mb.models.gene_expression(a=made, k=translated).steady_noise({"M": 1, "P": 1})
        assert noise.mean("P") == pytest.approx(100)
        assert np.sqrt(noise.variance("P")) == pytest.approx(spread, abs=0.5)


def test_the_herd():
    assert np.sqrt(HERD.steady_noise({"N": 9000}).variance("N")) == pytest.approx(141, abs=0.5)
    runs = HERD.langevin({"N": 10_000}, [0, 5], runs=10_000, seed=1)
    assert runs["N"][:, -1].std() == pytest.approx(141, rel=0.025)


def test_a_record_reveals_the_rates():
    (record,) = HERD.langevin({"N": 10_000}, np.arange(0, 400, 0.25), seed=1, dt=0.25)["N"]
    kappa = -np.log(np.corrcoef(record[:-1], record[1:])[0, 1]) / 0.25
    assert (kappa, kappa * record.var() / record.mean()) == pytest.approx((1, 2), rel=0.15)


def test_einsteins_relation_for_a_protein():
    diffusivity = constants.k * 298.15 / (6 * np.pi * 0.89e-3 * 2.5e-9)
    assert diffusivity * 1e12 == pytest.approx(100, rel=0.03)


def test_quasi_cycles():
    J, noise = sp.Matrix([[-1, -5], [4, 0]]) / 5, sp.Matrix([[10, -4], [-4, 8]]) / 5
    steady = mb.models.predator_prey_events(V=200).steady_noise({"X": 190, "Y": 150})
    assert steady.state == pytest.approx({"X": 200, "Y": 160})
    assert steady.jacobian == pytest.approx(np.array(J, float))
    assert steady.noise == pytest.approx(200 * np.array(noise, float))
    assert list(lyapunov(J, noise).diagonal()) == [10, sp.Rational(37, 5)]
    assert max(np.linalg.eigvals(steady.jacobian), key=np.imag) == pytest.approx(
        -0.1 + 0.889j, abs=5e-4
    )
    assert np.sqrt(7.4 / np.array([200, 5000])) / 0.8 == pytest.approx([0.24, 0.048], rel=0.005)
    H = (sp.I * w * sp.eye(2) - J).inv()
    row = sp.Matrix([[4, 1 + 5 * sp.I * w]]) / (4 - 5 * w**2 + sp.I * w)
    assert (H[1, :] - row).applyfunc(sp.simplify).is_zero_matrix
    printed = sp.nsimplify((1.6 * w**2 + 1.088) / ((w**2 - 0.8) ** 2 + 0.04 * w**2), rational=True)
    assert sp.cancel(sp.together((H * noise * H.H)[1, 1] - printed)) == 0


def test_the_measured_spectrum_follows_the_formula():
    wood, rest = mb.models.predator_prey_events(V=5000), {"X": 5000, "Y": 4000}
    records = wood.langevin(rest, np.arange(0, 300, 0.25), runs=40, seed=1, dt=0.125)["Y"]
    cycles, power = welch(records[:, 176:] - 4000, fs=4, nperseg=512, detrend=False)
    omega = 2 * np.pi * cycles[1:41]
    exact = 5000 * (1.6 * omega**2 + 1.088) / ((omega**2 - 0.8) ** 2 + 0.04 * omega**2)
    assert power.mean(axis=0)[1:41] / 2 == pytest.approx(exact, rel=0.3)
    assert omega[exact.argmax()] == pytest.approx(0.889, abs=0.03)


def test_steps_too_small_to_see():
    assert sp.solve([k * x - 800, k * x**2 - 6400], [k, x]) == [(100, 8)]


def test_feedback_is_quieter_than_poisson():
    made = 200 / (1 + (x / 100) ** 4)
    assert (-x * made.diff(x) / made).subs(x, 100) == 2
    network = mb.Reactions(["0 -> X @ 200/(1 + (X/100)^4)", "X -> 0 : 1"])
    exact = network.master_equation({"X": 100}, [0, 5], {"X": 170})
    assert exact.variance("X")[-1] / exact.mean("X")[-1] == pytest.approx(1 / 3, rel=0.01)


def test_trouble_in_the_tail():
    q = sp.exp(-2 * x * (b - d) / (b + d))
    assert is_zero((b - d) * q.diff(x) + (b + d) * q.diff(x, 2) / 2)
    assert sp.log((1 + h) / (1 - h)).series(h, 0, 5).removeO() == 2 * h + 2 * h**3 / 3
    assert float(q.subs({b: 4, d: 1, x: 20})) * 4**20 == pytest.approx(42, abs=0.5)


@pytest.mark.parametrize("catch", [0, 0.5, 0.9])
def test_an_early_warning(catch):
    stock = mb.Reactions(["N -> 2 N : 2", "N -> 0 : 1 + h", "2 N -> N : 1/10000"], {"h": catch})
    noise = stock.steady_noise({"N": 10_000})
    assert (noise.mean("N"), noise.variance("N")) == pytest.approx((1e4 * (1 - catch), 2e4))
    assert noise.autocovariance("N", 1) == pytest.approx(2e4 * np.exp(catch - 1))


def test_counting_channels():
    patch = mb.models.two_states(alpha=4, beta=1)
    times = np.linspace(0, 1, 41)
    current = 0.5 * patch.simulate({"C": 200, "O": 0}, times, runs=10_000, seed=1)["O"]
    mean, variance = current.mean(axis=0), current.var(axis=0, ddof=1)
    i, inverse = np.linalg.lstsq(np.column_stack([mean, -(mean**2)]), variance)[0]
    assert (i, 1 / inverse) == pytest.approx((0.5, 200), rel=0.05)


def test_good_years_and_bad():
    century = stats.lognorm(s=0.4 * 10, scale=np.exp((0.05 - 0.4**2 / 2) * 100))
    assert century.mean() == pytest.approx(148, abs=0.5)
    assert (century.median(), century.cdf(1)) == pytest.approx((0.05, 0.77), abs=0.004)
