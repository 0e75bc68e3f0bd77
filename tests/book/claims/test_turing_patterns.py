"""The formulas and numbers in chapters/turing-patterns.md, in the order in which they appear."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy import ndimage
from scipy.fft import dct
from scipy.optimize import brentq

import mathbio as mb

u, v, a, b, d, k, m, mu = sp.symbols("u v a b d k m mu", positive=True)
J = np.array([[0.8, 1], [-1.8, -1]])
SKIN = mb.models.schnakenberg()


def band(ratio):
    return np.sqrt(np.sort(np.roots([ratio, 1 - 0.8 * ratio, 1])))


def strongest_mode(values):
    return np.abs(dct(values)[1:]).argmax() + 1


@cache
def coat(supply, end, noise=0.01, cells=80):
    sheet = mb.models.schnakenberg(b=supply, L=80, dimension=2)
    start = {"u": f"(a + b)*(1 + {noise}*noise)", "v": "b/(a + b)^2"}
    return sheet.solve(start, t=[0, end], cells=cells, rtol=3e-3).final


def patches(values):
    """The areas of the regions where there is much activator, on a square of side 80."""
    labels, _ = ndimage.label(values > (values.min() + values.max()) / 2)
    return np.bincount(labels.ravel())[1:] * 80**2 / values.size


def test_the_determinant_and_its_lowest_point():
    fu, fv, gu, gv = sp.symbols("f_u f_v g_u g_v")
    jacobian = sp.Matrix([[fu, fv], [gu, gv]])
    h = (jacobian - k * sp.diag(1, d)).det()  # here k stands for its square
    assert sp.expand(h - d * k**2 + (d * fu + gv) * k - jacobian.det()) == 0
    lowest = (d * fu + gv) / (2 * d)
    assert sp.expand(h.diff(k).subs(k, lowest)) == 0
    assert sp.expand(h.subs(k, lowest) - jacobian.det() + (d * fu + gv) ** 2 / (4 * d)) == 0


def test_the_theorem_and_the_signs_on_random_reactions():
    matrices = np.random.default_rng(0).normal(size=(600, 2, 2))
    stable = matrices[np.linalg.eigvals(matrices).real.max(axis=1) < 0]
    squares = np.geomspace(1e-3, 10, 300)[:, None, None, None]
    grows = np.linalg.eigvals(stable - squares * np.diag([1, 30])).real.max(axis=(0, 2)) > 0
    condition = 30 * stable[:, 0, 0] + stable[:, 1, 1] > 2 * np.sqrt(30 * np.linalg.det(stable))
    assert (grows == condition).all()
    assert {tuple(np.sign(j).ravel()) for j in stable[grows]} == {(1, -1, 1, -1), (1, 1, -1, -1)}


def test_the_schnakenberg_threshold():
    rates, state = sp.Matrix([a - u + u**2 * v, b - u**2 * v]), {u: a + b, v: b / (a + b) ** 2}
    assert rates.subs(state).is_zero_matrix
    jacobian = rates.jacobian([u, v]).subs(state).subs({a: 0.1, b: 0.9})
    assert np.array(jacobian, dtype=float) == pytest.approx(J)
    critical = ((1 + 1.8**0.5) / 0.8) ** 2
    found = SKIN.turing_threshold("d", (1, 100))
    assert (found.value, found.k) == pytest.approx((critical, critical**-0.25))
    assert (round(critical, 5), round(found.k, 4)) == (8.56763, 0.5845)
    assert round(found.wavelength, 2) == 10.75


def test_the_band_and_the_modes():
    relation = SKIN.dispersion()
    assert relation.bands[0] == pytest.approx(band(20))
    assert band(20).round(3).tolist() == [0.272, 0.822]
    ks = np.linspace(0.3, 0.7, 401)
    growth = np.linalg.eigvals(J - ks[:, None, None] ** 2 * np.diag([1, 20])).real.max(axis=1)
    assert round(2 * np.pi / ks[growth.argmax()], 1) == round(relation.wavelength, 1) == 12.9
    assert round(np.pi / band(20)[1], 2) == 3.82
    assert sorted(mode.n for mode in relation.unstable_modes) == list(range(6, 16))


def test_the_pattern_on_a_line():
    ends = {L: SKIN.with_params(L=L).solve(t=(0, 150), rtol=1e-5).final for L in (60, 30, 6, 3.5)}
    assert np.corrcoef(ends[60]["u"], ends[60]["v"])[0, 1] < -0.9
    for length in (60, 30):
        assert 2 * length / strongest_mode(ends[length]["u"]) == pytest.approx(12.9, rel=0.2)
    assert strongest_mode(ends[6]["u"]) == 1
    assert np.ptp(ends[6]["u"]) > 1
    assert np.ptp(ends[3.5]["u"]) < 1e-4
    runs = [SKIN.solve(t=[0, 150], seed=seed, rtol=1e-4) for seed in range(3)]
    assert len({strongest_mode(run.final["u"]) for run in runs}) > 1


@pytest.mark.parametrize(
    ("rate", "modes"), [(0.003, [1, 2, 4]), (0.004, [1, 2, 4, 8]), (0.005, [1, 2, 4, 8, 16])]
)
def test_a_growing_tissue_doubles_its_peaks(rate, modes):
    shrinking = f"1/(5*exp({rate}*t))^2"
    tissue = SKIN.replace(diffusion={"u": shrinking, "v": f"d*{shrinking}"}, domain=(0, 1))
    run = tissue.solve({"u": "1 + 0.1*cos(pi*x)", "v": 0.9}, t=(0, 650), cells=128, rtol=1e-5)
    assert list(dict.fromkeys(map(strongest_mode, run["u"]))) == modes
    assert round(5 * np.exp(650 * 0.004)) == 67


def test_two_ripples_feed_a_third():
    assert sp.expand_trig(sp.cos(a + b) + sp.cos(a - b)) == 2 * sp.cos(a) * sp.cos(b)
    assert abs(1 + np.exp(2j * np.pi / 3)) == pytest.approx(1)


def test_spots_stripes_and_a_ringed_tail():
    spots, stripes = patches(coat(0.9, 150)["u"]), patches(coat(1.45, 300, 0.1, 128)["u"])
    assert len(spots) > 35
    assert spots.max() < 80
    assert stripes[stripes > 150].sum() > 0.6 * stripes.sum()
    tail = SKIN.replace(domain={"x": (0, 80), "y": (0, 3)}).solve(t=[0, 150], cells=(160, 6))
    assert np.ptp(tail.final["u"], axis=0).max() < 1e-3
    assert np.ptp(tail.final["u"]) > 1


def test_a_painted_band_heals_and_a_dot_spreads():
    sheet = mb.models.schnakenberg(L=80, dimension=2)
    painted = {name: values.copy() for name, values in coat(0.9, 150).items()}
    painted["u"][32:48] = 3
    healed = sheet.solve(painted, t=[0, 150], rtol=3e-3).final["u"]
    assert patches(healed).max() < 80
    assert len(patches(healed)) == pytest.approx(len(patches(coat(0.9, 150)["u"])), rel=0.2)
    dot = {"u": "1 + 2*step(4 - (x - 40)^2 - (y - 40)^2)", "v": 0.9}
    early = sheet.solve(dot, t=[0, 12], cells=80, rtol=3e-3).final["u"]
    assert np.ptp(early[40, 45:58]) > 0.5
    assert np.ptp(early[:8, :8]) < 0.01


def test_exercise_gierer_meinhardt():
    jacobian = sp.Matrix([u**2 / v - u, mu * (u**2 - v)]).jacobian([u, v]).subs({u: 1, v: 1})
    assert jacobian == sp.Matrix([[1, -1], [2 * mu, -mu]])
    model = mb.models.gierer_meinhardt(mu=3)
    assert (model.turing_threshold("d", (1, 100)).value / 3) ** 0.5 == pytest.approx(1 + 2**0.5)
    end = model.solve(t=[0, 50], rtol=1e-4).final
    assert np.corrcoef(end["u"], end["v"])[0, 1] > 0.7


def test_exercise_two_cells():
    def growth(p):
        exchange = np.kron([[-1, 1], [1, -1]], p * np.diag([1, 20]))
        return np.linalg.eigvals(np.kron(np.eye(2), J) + exchange).real.max()

    edges = np.array([brentq(growth, 0.02, 0.1), brentq(growth, 0.1, 0.5)])
    assert edges == pytest.approx(band(20) ** 2 / 2)
    assert edges.round(3).tolist() == [0.037, 0.338]


def test_exercise_too_big_for_a_pattern():
    low, high = band(9)
    assert (round(high / low, 2), round(4 * np.pi / high, 1)) == (1.29, 19.1)
    assert 5 / 4 < high / low < 4 / 3
    for length, grows in [(5.5, True), (8, False), (19, False), (19.2, True), (24.5, True)]:
        assert bool(SKIN.with_params(d=9, L=length).dispersion().unstable_modes) == grows


def test_exercise_patchy_predators():
    eaten = sp.Function("P")(u)
    assert (v * (a * eaten - b)).diff(v).subs(eaten, b / a) == 0


def test_exercise_desert():
    rates = sp.Matrix([u**2 * v - m * u, m * (u + 1 / u) - v - u**2 * v])
    assert sp.expand(rates.subs(v, m / u)).is_zero_matrix
    plants = np.sqrt(np.roots([1, -88 - 180, 44**2 + 180]).min())
    desert = mb.ReactionDiffusion(
        {"u": "u^2*v - 0.45*u", "v": "R - v - u^2*v"},
        {"R": 1.2},
        diffusion={"u": 1, "v": 100},
        domain=(0, 100),
        cells=200,
    )
    found = desert.turing_threshold("R", (1.1, 2), {"u": "R/0.45", "v": 0.2})
    assert found.value == pytest.approx(0.45 * (plants + 1 / plants))
    assert (round(plants, 2), round(found.value, 2), found.above) == (2.85, 1.44, False)
    patchy = desert.solve({"u": "2 + 0.1*noise", "v": 0.2}, t=[0, 300], rtol=1e-4).final
    dry = desert.with_params(R=0.8).solve(patchy, t=[0, 1000], rtol=1e-4).final["u"]
    assert dry.min() < 0.1 < 2 < dry.max()


@pytest.mark.parametrize(
    ("f", "g", "free", "pattern"),
    [
        ("0.1 - u + u^2*v", "0.9 - u^2*v", 0.01, False),
        ("u^2/v - u", "0.17*(u^2 - v)", 0.16, True),
        ("u^2/v - u", "0.17*(u^2 - v)", 0.18, False),
        ("u^2/v - u", "0.18*(u^2 - v)", 0.01, False),
    ],
)
def test_exercise_starch(f, g, free, pattern):
    gel = mb.ReactionDiffusion(
        {"u": f"{free}*({f})", "v": g}, diffusion={"u": free, "v": 1}, domain=(0, 50)
    )
    assert gel.dispersion({"u": 1, "v": 1}).is_turing == pattern
