"""Two dimensions: shapes, and the way to the kernels. The C++ tests have the numerics."""

import math
import pickle

import numpy as np
import pytest

import afsbp

GRID = afsbp.Grid2D(afsbp.Grid(0, 2 * np.pi, 12), afsbp.Grid(-np.pi, np.pi, 7))
PROBLEM = afsbp.Advection2D(GRID, (1, -0.5), "upwind", "tensor")


def hill(x, y):
    return np.exp(np.sin(x) * np.cos(y))


def rough(dtype=np.float64):
    return np.random.default_rng(1).random(GRID.shape).astype(dtype)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_slopes_and_energy_are_products_of_those_of_one_dimension(dtype):
    u = rough(dtype)
    d_x, d_y = afsbp.derivative_minus(GRID.x), afsbp.derivative_plus(GRID.y)
    expected = -afsbp.apply(d_x, u, axis=1) + 0.5 * afsbp.apply(d_y, u, axis=0)
    slopes = afsbp.right_hand_side(PROBLEM, u)
    assert (slopes.dtype, slopes.shape) == (dtype, (14, 24))
    assert np.abs(slopes - expected).max() < 100 * np.finfo(dtype).eps
    out = np.empty_like(u)
    assert afsbp.right_hand_side(PROBLEM, np.asfortranarray(u), out) is out
    assert np.array_equal(out, slopes)
    assert np.array_equal(afsbp.right_hand_side(PROBLEM, u.ravel()), slopes.ravel())

    m_x, m_y = afsbp.mass_radau(GRID.x), afsbp.mass_radau(GRID.y, -1)
    wide = u.astype(np.float64)
    energy = np.sum(wide * afsbp.apply(m_x, m_y @ wide, axis=1))
    assert afsbp.energy(PROBLEM, u) == pytest.approx(energy, rel=1e-14)


def test_a_run_has_the_error_of_an_independent_implementation():
    side = afsbp.Grid(0, 2 * np.pi, 64)
    grid = afsbp.Grid2D(side, side)
    problem = afsbp.Advection2D(grid, (1, -0.5), variant="classic")
    u = afsbp.project(grid, hill, vectorized=True)
    afsbp.Integrator(problem, "rdpk35", dt=1 / 64).advance_to(u, 1)
    exact = afsbp.exact_solution(problem, hill, 1)
    difference = u - afsbp.project(grid, exact, vectorized=True)
    assert afsbp.integral(grid, np.abs(difference)) == pytest.approx(1.033667e-03, rel=1e-6)
    assert afsbp.error_l2(grid, u, exact, vectorized=True) == pytest.approx(
        math.sqrt(afsbp.inner(grid, difference, difference)), rel=1e-12
    )


def test_a_biparabola_is_reconstructed_and_has_its_values_at_the_midpoints():
    grid = afsbp.Grid2D(afsbp.Grid(0, 2, 3), afsbp.Grid(0, 1, 2))

    def f(x, y):
        return x * (2 - x) * y * (1 - y)

    u = afsbp.project(grid, f)
    x, y = np.linspace(0, 2, 5), np.linspace(0, 1, 4)[:, None]
    assert np.abs(afsbp.reconstruct(grid, u, x, y) - f(x, y)).max() < 1e-15
    assert afsbp.reconstruct(grid, u, 0.3, 0.2) == pytest.approx(f(0.3, 0.2))
    midpoints, samples = afsbp.to_midpoints(grid, u), afsbp.sample(grid, f)
    samples[1::2, 1::2] = u[1::2, 1::2]
    assert np.abs(midpoints - samples).max() < 1e-15
    assert np.abs(afsbp.from_midpoints(grid, midpoints) - u).max() < 1e-15


def test_a_quadrature_that_fails_is_placed_in_x_and_y():
    side = afsbp.Grid(0, 32, 32)
    with pytest.warns(afsbp.QuadratureWarning, match="y = 7"):
        afsbp.project(
            afsbp.Grid2D(side, side),
            lambda x, y: np.where((x == 5) & (y > 7) & (y < 8), np.sin(1e9 * y * y), 1),
            vectorized=True,
        )


def test_a_system_gets_its_fields_in_shape_and_keeps_its_energy():
    d_x = afsbp.derivative_central(GRID.x)

    def waves(_t, u, du):
        afsbp.apply(d_x, u[1], du[0], axis=1)
        afsbp.apply(d_x, u[0], du[1], axis=1)
        return du

    u = np.stack([afsbp.sample(GRID, hill), rough()])
    before = sum(afsbp.inner(GRID, field, field) for field in u)
    start = u.copy()
    afsbp.Integrator(afsbp.System(GRID, waves, 2), "rk4", dt=0.1, relax=True).steps(u, 5)
    assert np.abs(u - start).max() > 0.1
    assert sum(afsbp.inner(GRID, field, field) for field in u) == pytest.approx(before, rel=1e-14)


def test_the_classic_variant_has_its_limit_and_its_growing_mode():
    grid = afsbp.Grid2D(afsbp.Grid(0, 36, 36), afsbp.Grid(0, 36, 36))
    diagonal = afsbp.Advection2D(grid, variant=afsbp.Variant.classic)
    assert afsbp.cfl_limit("ssprk33", diagonal) == pytest.approx(0.545, abs=1e-3)
    assert afsbp.cfl_per_time(diagonal) == 2
    problem = afsbp.Advection2D(grid, (1, 0.0003), variant="classic")
    found = afsbp.spectrum(problem)
    assert (found.growth_rate, found.growing_mode) == (pytest.approx(5.746593521e-6), (1, 6))
    values = afsbp.eigenvalues(problem, np.pi / 18, theta_y=np.pi / 3)
    assert values[0].real == pytest.approx(found.growth_rate)


def test_problems_are_values():
    assert pickle.loads(pickle.dumps(PROBLEM)) == PROBLEM


def test_mistakes_are_named_and_change_nothing():
    u, rk = rough(), afsbp.Integrator(PROBLEM, "rk4")
    for call, error, words in [
        (lambda: rk.steps(u.T, 1), ValueError, r"shape \(14, 24\), not \(24, 14\)"),
        (lambda: rk.steps(np.asfortranarray(u), 1), ValueError, "contiguous"),
        (lambda: rk.steps(u.tolist(), 1), TypeError, "NumPy array"),
        (lambda: rk.steps(rough(np.float32), 1), TypeError, "dtype"),
        (lambda: afsbp.energy(PROBLEM, u.T), ValueError, "shape"),
        (lambda: afsbp.right_hand_side(PROBLEM, u, u), ValueError, "overlaps"),
        (lambda: afsbp.reconstruct(GRID, u, 1.0), TypeError, "x and y"),
        (lambda: afsbp.Grid2D(GRID.x, 5), TypeError, "afsbp.Grid"),
        (lambda: afsbp.energy(afsbp.Advection2D(GRID, 1), u), ValueError, "velocity"),
        (lambda: afsbp.energy(afsbp.Advection2D(GRID.x), u), TypeError, "Grid2D"),
        (lambda: afsbp.energy(afsbp.Advection2D(GRID, variant="new"), u), ValueError, "classic"),
        (
            lambda: afsbp.Integrator(afsbp.Advection2D(GRID, variant="classic"), "rk4", relax=True),
            ValueError,
            "cannot be relaxed",
        ),
    ]:
        with pytest.raises(error, match=words):
            call()
    assert np.array_equal(u, rough())
