"""The formulas and numbers in chapters/large-ecosystems.md, in the order in which they appear."""

import itertools

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.linalg import block_diag, expm
from scipy.special import k0, ndtr

import mathbio as mb


@pytest.fixture
def rng():
    return np.random.default_rng(2)


def hollow(matrix):
    return matrix * (1 - np.eye(matrix.shape[-1]))


def rightmost(matrix):
    return np.linalg.eigvals(matrix).real.max(axis=-1)


def test_25_species_are_stable_and_200_are_not(rng):
    small, large = (rightmost(hollow(rng.normal(0, 0.1, (5, S, S)))) - 1 for S in (25, 200))
    assert (small < 0).all()
    assert large == pytest.approx(np.sqrt(2) - 1, abs=0.12)


@pytest.mark.parametrize("sparse", [False, True])
def test_the_eigenvalues_fill_a_disc_evenly(rng, sparse):
    coins = rng.choice([-1, 0, 1], (3, 400, 400), p=[0.05, 0.9, 0.05]) / np.sqrt(40)
    values = np.linalg.eigvals(hollow(coins if sparse else rng.normal(size=(3, 400, 400)) / 20))
    assert np.abs(values).max() == pytest.approx(1, abs=0.08)
    for radius in (0.3, 0.6, 0.9):
        assert np.mean(np.abs(values) < radius) == pytest.approx(radius**2, abs=0.025)
    assert np.mean(np.abs(values.real) > np.abs(values.imag)) == pytest.approx(0.5, abs=0.04)


def test_the_mean_square_stretch_over_every_small_matrix():
    # Entries of -2, 0, 0 and 2 have sigma = 2 and C = 1/2.
    matrices = np.zeros((4**6, 3, 3))
    matrices[:, ~np.eye(3, dtype=bool)] = list(itertools.product([-2, 0, 0, 2], repeat=6))
    xi = np.array([1, -2, 0.5])
    assert ((matrices @ xi) ** 2).sum(axis=1).mean() == pytest.approx(2 * 0.5 * 4 * (xi @ xi))


@pytest.mark.parametrize(
    ("size", "strength", "connectance", "radius"),
    [(100, 0.08, 1, 0.8), (200, 0.08, 1, 1.13), (200, 0.08, 0.5, 0.8), (200, 0.71 * 0.08, 1, 0.8)],
)
def test_the_presets_of_the_cloud(size, strength, connectance, radius):
    assert strength * np.sqrt(size * connectance) == pytest.approx(radius, abs=0.005)
    edge = rightmost(mb.community_matrix(size, strength=strength, connectance=connectance, seed=1))
    assert edge == pytest.approx(radius - 1, abs=0.1)


def test_a_thousand_species_allow_about_three_per_cent():
    assert round(1 / np.sqrt(1000), 2) == 0.03


def test_twenty_species_mostly_survive_just_beyond_the_limit(rng):
    count = np.mean(rightmost(hollow(rng.normal(0, 0.25, (1000, 20, 20)))) < 1)
    assert 0.55 < count < 0.7
    assert mb.chance_of_stability(20, strength=0.25, trials=400, seed=1) == pytest.approx(
        count, abs=0.08
    )


def test_the_slope_sharpens_into_a_cliff_that_moves_towards_one():
    complexity = np.linspace(0.5, 4, 351)
    quartiles = []
    for size in (5, 20, 80):
        chance = mb.chance_of_stability(size, strength=complexity / size**0.5, trials=200, seed=1)
        quartiles.append([complexity[np.argmax(chance < level)] for level in (0.75, 0.5, 0.25)])
    first, middle, last = np.transpose(quartiles)
    assert (np.diff(last - first) < 0).all()
    assert middle[0] > middle[1] > middle[2] > 1
    assert middle[2] < 1.1


def test_the_luck_of_twenty_seeds():
    area = quad(lambda x: 2 * np.sqrt(1.44 - x**2), 1, 1.2)[0] / (1.44 * np.pi)
    assert round(area, 2) == 0.04
    for size, strength, stable in [(9, 0.4, 16), (144, 0.1, 0)]:
        draws = [mb.community_matrix(size, strength=strength, seed=k) for k in range(1, 21)]
        assert (rightmost(draws) < 0).sum() == stable


def test_the_nonlinear_model_has_the_given_community_matrix():
    J, N = sp.Matrix(3, 3, sp.symbols("J:9")), sp.Matrix(sp.symbols("N:3"))
    rates = sp.diag(*N) * J * (N - sp.ones(3, 1))
    assert rates.jacobian(N).subs(dict.fromkeys(N, 1)) == J


@pytest.mark.parametrize(("strength", "survivors"), [(0.3, 6), (0.36, 6), (0.4, 6), (0.6, 3)])
def test_the_pond_sheds_species(strength, survivors):
    B = mb.community_matrix(6, strength=1, damping=0, seed=16).round(4)
    assert round(1 / rightmost(B), 2) == 0.42
    J = strength * B - np.eye(6)
    start = np.log([1, 1, 1, 1, 1, 0.7])
    run = solve_ivp(lambda _, z: J @ np.expm1(z), (0, 1000), start, "LSODA", rtol=1e-9, atol=1e-9)
    end = np.exp(run.y[:, -1])
    assert (end > 1e-6).sum() == survivors
    assert (end == pytest.approx(1)) == (survivors == 6)
    assert rightmost(np.diag(J @ (end - 1)) + end[:, None] * J) < 0


def test_the_pond_is_visibly_slower_near_the_edge():
    B = mb.community_matrix(6, strength=1, damping=0, seed=16)
    moderate, near = (expm(10 * (s * B - np.eye(6))) @ [0, 0, 0, 0, 0, -0.3] for s in (0.3, 0.4))
    assert np.abs(moderate).max() < 0.01
    assert np.abs(near).max() > 0.05


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_elliptic_law(rng, sign):
    above = np.triu(rng.choice([-1, 1], (3, 250, 250)), 1)
    B = (above + sign * above.swapaxes(1, 2)) * np.abs(rng.normal(size=above.shape)) / np.sqrt(250)
    rho = sign * 2 / np.pi
    assert (B * B.swapaxes(1, 2)).sum() / (B * B).sum() == pytest.approx(rho, abs=0.01)
    values = np.linalg.eigvals(B)
    radii = np.hypot(values.real / (1 + rho), values.imag / (1 - rho))
    assert radii.max(axis=1).mean() == pytest.approx(1, abs=0.15)
    assert np.mean(radii < np.sqrt(0.5)) == pytest.approx(0.5, abs=0.04)
    assert (1.2 * values.real.max() < 1) == (sign < 0)
    assert round((1 - 2 / np.pi) ** -2, 1) == 7.6


@pytest.mark.parametrize("sigma", [1, 3])
def test_two_species_exactly(sigma):
    tail = quad(lambda z: np.exp(-(z**2) / 2) * ndtr(-1 / (sigma**2 * z)), 0, np.inf)[0]
    chance = 1 - 2 * tail / np.sqrt(2 * np.pi)
    # A product of two standard normal variables has the density K0(|z|)/pi.
    assert chance == pytest.approx(0.5 + quad(k0, 0, sigma**-2)[0] / np.pi)
    assert round(0.5 + quad(k0, 0, 1)[0] / np.pi, 1) == 0.9


def test_compartments_do_no_better_than_thinning(rng):
    lake = hollow(rng.normal(0, 0.08, (400, 400)))
    zones = block_diag(*[np.ones((100, 100))] * 4)
    edges = rightmost([lake, lake * zones, lake * (rng.random((400, 400)) < 0.25)])
    assert edges == pytest.approx([1.6, 0.8, 0.8], rel=0.08)


@pytest.mark.parametrize(("mean", "outlier"), [(0.01, 0.99), (-0.01, -2.99)])
def test_a_mean_sends_one_eigenvalue_out_of_the_disc(rng, mean, outlier):
    values = np.linalg.eigvals(hollow(rng.normal(mean, 0.03, (200, 200)))) - 1
    assert values[np.abs(values + 1) > 0.5] == pytest.approx([outlier], abs=0.1)


def test_a_perfect_food_web_never_enlarges_a_disturbance(rng):
    B = rng.normal(0, 5, (30, 30))
    lengths = np.linalg.svd(expm(B - B.T - np.eye(30)), compute_uv=False)
    assert lengths == pytest.approx(np.exp(-1))


@pytest.mark.parametrize(("radius", "chance"), [(0.2, 1), (0.4, 1 / 3), (0.6, 0)])
def test_a_positive_fixed_point_is_lost_before_stability(rng, radius, chance):
    B = hollow(rng.normal(0, radius / 10, (300, 100, 100)))
    levels = np.linalg.solve(np.eye(100) - B, np.ones((300, 100, 1)))[..., 0]
    assert np.mean(levels.min(axis=1) > 0) == pytest.approx(chance, abs=0.08)
    assert levels.std() == pytest.approx(radius / np.sqrt(1 - radius**2), rel=0.03)
    assert (1 - levels.min(axis=1).mean()) / levels.std() == pytest.approx(2.5, abs=0.1)
