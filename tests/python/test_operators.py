import importlib.metadata
import pickle
import tracemalloc

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import LinearOperator, aslinearoperator, cg, eigs, gmres, lsqr

import afsbp

GRID = afsbp.Grid(-1, 2, 37)
MAKERS = [
    afsbp.derivative_central,
    afsbp.derivative_minus,
    afsbp.derivative_plus,
    afsbp.dissipation,
    afsbp.mass_diagonal,
    afsbp.mass_radau,
    afsbp.mass_upwind,
]


def noise(*shape):
    return np.random.default_rng(1).uniform(-1, 1, shape)


def close(actual, expected, tolerance=1e-14):
    assert actual.shape == expected.shape
    assert_allclose(
        actual, expected, rtol=0, atol=tolerance * np.abs(expected).max(), equal_nan=False
    )


def test_the_package_has_the_librarys_version():
    assert afsbp.__version__ == importlib.metadata.version("afsbp")


def test_a_derivative_gives_the_values_worked_out_by_hand():
    product = afsbp.derivative_plus(afsbp.Grid(0, 3, 3)) @ [1, 2, 4, 7, 11, 16]
    assert product.tolist() == [0, 3, 4, 7, 50, -10]


def test_the_radau_energy_leans_with_the_sign_of_the_speed():
    grid, u = afsbp.Grid(0, 4, 4), [1, 2, 4, 7, 11, 16, 22, 29]
    masses = [afsbp.mass_radau(grid), *(afsbp.mass_radau(grid, speed=c) for c in (0, 3, -0.5))]
    energies = [afsbp.energy(pickle.loads(pickle.dumps(mass)), u) for mass in masses]
    assert energies == pytest.approx([1430, 1430, 1430, 1178], rel=1e-15)
    with pytest.raises(ValueError, match="speed"):
        afsbp.mass_radau(grid, np.nan)


@pytest.mark.parametrize("isa", afsbp.available_isas())
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("make", MAKERS)
def test_kernels_agree_with_the_sparse_matrix(make, dtype, isa):
    op, execution = make(GRID), afsbp.Execution(isa=isa)
    u, w = noise(2, GRID.size).astype(dtype)
    expected = 2 * (op.to_sparse() @ u) + 3 * w
    result = afsbp.stage(op, u, w, None, 2, 3, execution)
    assert result.dtype == dtype
    close(result, expected, 8 * np.finfo(dtype).eps)
    assert afsbp.apply(op, u, w, 2, 3, execution) is w
    assert_array_equal(w, result)
    assert afsbp.stage(op, u, w.astype(np.float64), None, 2, 3).dtype == np.float64


@pytest.mark.parametrize("shape", [(74,), (74, 1), (74, 5), (74, 0)])
@pytest.mark.parametrize("factor", [1, 1 + 2j])
def test_products_have_scipys_shapes_and_are_fresh(shape, factor):
    op = afsbp.derivative_minus(GRID)
    dense, u = op.to_sparse().toarray(), factor * noise(*shape)
    assert isinstance(op, LinearOperator)
    assert aslinearoperator(op) is op
    assert (op.dtype, op.shape) == (np.float64, (74, 74))
    for product, expected in [
        (op @ u, dense @ u),
        (op.T @ u, dense.T @ u),
        (op.H @ u, dense.T @ u),
        (u.T @ op, u.T @ dense),
    ]:
        assert product.shape == expected.shape
        assert_allclose(product, expected, atol=1e-12, equal_nan=False)
        assert product.flags.writeable
        assert not np.shares_memory(product, u)
    assert not np.shares_memory(op @ u, op @ u)


@pytest.mark.parametrize("batch", [(1,), (3,), (74,), (2, 3), (0,)])
@pytest.mark.parametrize("factor", [1, 1 + 2j])
def test_products_take_batches(batch, factor):
    op = afsbp.derivative_minus(GRID)
    dense, rows = op.to_sparse().toarray(), factor * noise(*batch, 74)
    columns = factor * noise(*batch, 74, 5)
    # From 1.18 on SciPy hands batches to these hooks. Before, it refuses them itself.
    products = [(op._matvec(rows), rows @ dense.T), (op._matmat(columns), dense @ columns)]
    if np.lib.NumpyVersion(scipy.__version__) >= "1.18.0":
        products += [
            (op.matvec(rows), rows @ dense.T),
            (op.rmatvec(rows), rows @ dense),
            (op @ columns, dense @ columns),
            (columns.mT @ op, columns.mT @ dense),
        ]
    for product, expected in products:
        assert product.shape == expected.shape
        assert_allclose(product, expected, atol=1e-12, equal_nan=False)


def test_scipys_algebra_and_solvers_take_the_operators():
    d, mass, u = afsbp.derivative_central(GRID), afsbp.mass_diagonal(GRID), noise(74)
    assert np.abs((mass @ d + d.T @ mass) @ u).max() < 1e-14
    system = mass + 0.01 * mass @ d
    close(gmres(system, system @ u, rtol=1e-13, restart=74)[0], u, 1e-11)
    close(lsqr(system, system @ u, atol=1e-14, btol=1e-14)[0], u, 1e-11)
    close(cg(mass, mass @ u, rtol=1e-13)[0], u, 1e-11)
    assert abs(eigs(d, k=1, v0=u)[0][0]) == pytest.approx(afsbp.spectral_radius(d))


def test_sums_agree_with_the_matrices():
    mass, (u, v) = afsbp.mass_banded(GRID, m_v=1, m_p=0.4, m_vv=0.1), noise(2, 74)
    assert afsbp.inner(mass, u, v) == pytest.approx(u @ mass.to_sparse() @ v, rel=1e-13)
    assert afsbp.energy(mass, u) == afsbp.inner(mass, u, list(u))
    assert afsbp.energy(afsbp.normalise(mass), np.ones(74)) == pytest.approx(GRID.length)
    assert afsbp.integral(GRID, u) == pytest.approx(GRID.dx * u[1::2].sum())
    with pytest.raises(ValueError, match="symmetric"):
        afsbp.energy(afsbp.derivative_plus(GRID), u)
    with pytest.raises(ValueError, match="mean weight"):
        afsbp.mass_upwind_definite(GRID).to_sparse()


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_arrays_pass_without_a_copy(dtype):
    grid = afsbp.Grid(0, 1, 100_000)
    u, out = np.ones((2, grid.size), dtype)
    u.flags.writeable = False
    mass = afsbp.mass_diagonal(grid)
    rk = afsbp.Integrator(afsbp.Advection(grid), afsbp.rk4(), dtype=dtype)
    tracemalloc.start()
    afsbp.apply(mass, u, out)
    afsbp.energy(mass, u)
    rk.steps(out, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < u.nbytes / 10


def misaligned(values):
    array = np.zeros(values.nbytes + 1, np.uint8)[1:].view(np.float64)
    array[:] = values
    return array


AWKWARD = {
    "NumPy array": lambda values: values.tolist(),
    "int64": lambda values: values.astype(np.int64),
    "float16": lambda values: values.astype(np.float16),
    ">f8": lambda values: values.astype(">f8"),
    "strided by 16": lambda values: np.repeat(values, 2)[::2],
    "strided by -8": lambda values: values[::-1].copy()[::-1],
    "aligned": misaligned,
    "read-only": lambda values: np.broadcast_to(values, values.shape),
}


@pytest.mark.parametrize(("reason", "spoil"), AWKWARD.items())
def test_awkward_arrays_are_converted_as_inputs_and_refused_in_place(reason, spoil):
    op, values = afsbp.derivative_central(GRID), np.arange(74.0)
    awkward = spoil(values.copy())
    assert_array_equal(afsbp.apply(op, awkward), op @ values)
    assert_array_equal(op @ awkward, op @ values)
    rk = afsbp.Integrator(afsbp.Advection(GRID), afsbp.rk4())
    for update in (lambda: afsbp.apply(op, values, awkward), lambda: rk.steps(awkward, 1)):
        with pytest.raises((TypeError, ValueError), match=f"in place.*{reason}"):
            update()
    assert_array_equal(awkward, values)


def test_bad_arguments_name_their_cause():
    op, u = afsbp.derivative_central(GRID), noise(74)
    for error, words, call in [
        (ValueError, "73 values", lambda: afsbp.apply(op, u[1:])),
        (ValueError, "overlaps", lambda: afsbp.apply(op, u, u)),
        (ValueError, "shape", lambda: afsbp.apply(op, u.reshape(37, 2))),
        (TypeError, "real numbers", lambda: afsbp.apply(op, 1j * u)),
        (TypeError, "afsbp.Operator", lambda: afsbp.apply(2 * op, u)),
        (TypeError, "float64, but out of float32", lambda: afsbp.apply(op, u, np.empty(74, "f4"))),
        (TypeError, "afsbp.Advection", lambda: afsbp.Integrator(GRID, afsbp.rk4())),
        (ValueError, "beta", lambda: afsbp.apply(op, u, beta=1)),
        (ValueError, "mmx", lambda: afsbp.resolve(afsbp.Execution(isa="mmx"))),
        (ValueError, "cells", lambda: afsbp.Grid(0, 1, 0)),
        (ValueError, "9 taps", lambda: afsbp.Stencil([1], [1])),
        (ValueError, "symmetric", lambda: afsbp.Mass(op)),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_values_survive_pickling():
    mass = pickle.loads(pickle.dumps(afsbp.mass_upwind_definite(GRID)))
    assert isinstance(mass, afsbp.Mass)
    assert {mass.grid} == {GRID}
    assert_array_equal(mass @ noise(74), afsbp.mass_upwind_definite(GRID) @ noise(74))
    assert pickle.loads(pickle.dumps(afsbp.rk4())).a == afsbp.rk4().a
    flux = pickle.loads(pickle.dumps(afsbp.Flux.pointwise(np.sin, np.cos)))
    assert afsbp.max_wave_speed(flux, [1, 2]) == np.cos(1)


def test_a_parabola_is_projected_and_reconstructed():
    grid = afsbp.Grid(-1, 1, 4)
    u = afsbp.project(grid, lambda x: x * x)
    assert_allclose(afsbp.reconstruct(grid, u, [[0.3], [-0.7]]), [[0.09], [0.49]])
    assert afsbp.reconstruct(grid, u, 0.3) == pytest.approx(0.09)
    assert afsbp.error_l2(grid, u, np.square) == 0
    assert afsbp.sample(grid, np.square, dtype=np.float32)[1] == np.float32(0.5625)
    with pytest.raises(ZeroDivisionError):
        afsbp.project(grid, lambda x: 1 / x)


def test_a_noisy_table_and_a_narrow_pulse_get_their_averages():
    places, table = np.linspace(0, 1, 1001), noise(1001)
    u = afsbp.project(afsbp.Grid(0, 1, 10), lambda x: np.interp(x, places, table))
    close(u[1::2], ((table[:-1] + table[1:]) / 2).reshape(10, 100).mean(axis=1), 1e-11)
    u = afsbp.project(afsbp.Grid(0, 1, 20), lambda x: abs(x - 0.517) < 0.005)
    close(u, 0.2 * (np.arange(40) == 21), 1e-12)


def test_a_quadrature_that_gives_up_warns_its_caller():
    grid = afsbp.Grid(0, 1, 10)

    def burst(x):
        return np.sin(1e9 * x) if 0.51 < x < 0.512 else 0

    with pytest.warns(afsbp.QuadratureWarning, match=r"cell from x = 0\.5 ") as caught:
        u = afsbp.project(grid, burst)
        assert afsbp.error_l2(grid, u, burst) == 0
    assert [warning.filename for warning in caught] == [__file__] * 2


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_apply_takes_any_axis_in_either_order(axis, dtype, order):
    op = afsbp.derivative_minus(GRID)
    u = np.array(np.moveaxis(noise(GRID.size, 3, 20), 0, axis), dtype, order=order)
    expected = np.apply_along_axis(lambda line: afsbp.apply(op, line), axis, u)
    product = afsbp.apply(op, u, axis=axis)
    assert product.dtype == dtype
    assert_array_equal(product, expected)
    for out in (np.ones_like(u), np.ones(u.shape, dtype)):
        assert afsbp.apply(op, u, out, beta=2, axis=axis) is out
        close(out, expected + 2, np.finfo(dtype).eps)


def test_an_axis_that_does_not_suit_is_named():
    op, u = afsbp.derivative_minus(GRID), noise(GRID.size, 4)
    with pytest.raises(ValueError, match="axis 2 does not exist"):
        afsbp.apply(op, u, axis=2)
    with pytest.raises(ValueError, match="axis has 4 values"):
        afsbp.apply(op, u, axis=1)
    with pytest.raises(ValueError, match="contiguous"):
        afsbp.apply(op, u, np.empty((GRID.size, 8))[:, ::2], axis=0)
    with pytest.raises(ValueError, match="shape"):
        afsbp.apply(op, u, np.empty((4, GRID.size)), axis=0)


def test_a_small_product_takes_what_a_large_one_does():
    op, u = afsbp.derivative_minus(GRID), np.arange(GRID.size) ** 2
    for given in (u, u.astype(">f8"), np.repeat(u * 1.0, 2)[::2], list(u), u * 1.0):
        assert_array_equal(op @ given, afsbp.apply(op, u))
    with pytest.raises(ValueError, match=r"dimension|shape"):
        op @ np.ones(GRID.size + 2)


def test_a_vectorized_function_gives_the_same_state_in_few_calls():
    calls = []

    def f(x):
        calls.append(np.size(x))
        return x * x * (x > 0.3)

    grid = afsbp.Grid(-1, 2, 5000)
    u = afsbp.project(grid, f, vectorized=True)
    assert len(calls) < 150
    assert_array_equal(u, afsbp.project(grid, f))
    assert_array_equal(afsbp.sample(grid, f, vectorized=True), afsbp.sample(grid, f))
    assert afsbp.error_l2(grid, u + 1, f, vectorized=True) == afsbp.error_l2(grid, u + 1, f)
    assert_array_equal(afsbp.project(grid, lambda x: 2, vectorized=True), 2)
    with pytest.raises(ValueError, match="shape"):
        afsbp.project(grid, lambda x: x[1:], vectorized=True)
    with pytest.raises(TypeError, match="real numbers"):
        afsbp.project(grid, lambda x: None, vectorized=True)
