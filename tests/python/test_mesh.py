"""Meshes, their operators, and transport."""

import gc
import math
import pickle

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import afsbp

EDGES = [0, 1, 3, 6]
U = np.array([1.0, 2, 4, 7, 11, 16, 22])


def random_mesh(cells, ends):
    return afsbp.Mesh(np.cumsum(np.random.default_rng(1).uniform(0.2, 1, cells + 1)), ends)


def test_a_mesh_is_a_value():
    mesh = afsbp.Mesh(EDGES, "open")
    assert (mesh.cells, mesh.size, mesh.x_max, mesh.ends) == (3, 7, 6, afsbp.Ends.open)
    assert mesh.edges.tolist() == EDGES
    assert mesh != afsbp.Mesh(EDGES, "periodic")
    for one in (mesh, afsbp.Mesh(afsbp.Grid(0, 1, 4), afsbp.Ends.periodic)):
        assert {pickle.loads(pickle.dumps(one))} == {one}


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_mesh_holds_a_parabola(vectorized):
    mesh = afsbp.Mesh(EDGES, "open")
    u = afsbp.project(mesh, np.square, vectorized=vectorized)
    assert afsbp.reconstruct(mesh, u, [0.5, 6]) == pytest.approx([0.25, 36], rel=1e-14)
    assert afsbp.integral(mesh, u) == pytest.approx(72, rel=1e-14)
    assert afsbp.error_l2(mesh, u + 1, np.square) == pytest.approx(math.sqrt(6), rel=1e-14)
    single = afsbp.sample(mesh, np.square, dtype=np.float32, vectorized=vectorized)
    assert (single.dtype, single.tolist()) == (np.float32, [0, 0.25, 1, 4, 9, 20.25, 36])


@pytest.mark.parametrize("ends", ["periodic", "open"])
def test_operators_are_scipys_and_sum_by_parts(ends):
    mesh = random_mesh(9, ends)
    d, m = afsbp.derivative_central(mesh), afsbp.mass_diagonal(mesh)
    boundary = np.zeros(mesh.size)
    if ends == "open":
        boundary[[0, -1]] = -1, 1
    assert np.abs((m @ d + d.T @ m) @ np.eye(mesh.size) - np.diag(boundary)).max() < 1e-14

    u = np.random.default_rng(2).uniform(-1, 1, mesh.size)
    radau = afsbp.mass_radau(mesh, -1)
    for op in (d, d.T, afsbp.derivative_minus(mesh), afsbp.derivative_plus(mesh), m, radau):
        assert isinstance(op, LinearOperator)
        expected = op.to_sparse() @ u
        assert op @ (1j * u) == pytest.approx(1j * expected, abs=1e-13)
        assert afsbp.stage(op, u, u, None, 2, -1) == pytest.approx(2 * expected - u, abs=1e-13)
        assert afsbp.apply(pickle.loads(pickle.dumps(op)), u) == pytest.approx(expected, abs=1e-13)
        assert (op @ u.astype(np.float32)).dtype == np.float32
    assert afsbp.energy(radau, u) == pytest.approx(u @ (radau @ u), rel=1e-14)


@pytest.mark.parametrize(
    ("scheme", "rates", "energy"),
    [
        ("upwind", [0, -1, -10, -7 / 2, -5, -11 / 3, -14 / 3], 918),
        ("central", [16, -3, -10 / 3, -7 / 2, -18 / 5, -11 / 3, -14 / 3], 915.75),
    ],
)
def test_transport_has_the_hand_values(scheme, rates, energy):
    mesh = afsbp.Mesh(EDGES, "open")
    for problem in (
        afsbp.Transport(mesh, 1, scheme, inflow=3),
        afsbp.Transport(mesh, lambda _: 1, scheme, inflow=lambda t: t + 1),
        pickle.loads(pickle.dumps(afsbp.Transport(mesh, np.ones_like, scheme, 3, vectorized=True))),
    ):
        gc.collect()
        assert afsbp.right_hand_side(problem, 2, U) == pytest.approx(rates, abs=1e-14)
        assert afsbp.right_hand_side(problem, 2, U.astype(np.float32)) == pytest.approx(rates)
        assert afsbp.energy(problem, U) == pytest.approx(energy, rel=1e-15)
        assert (afsbp.cfl_per_time(problem), problem.has_one_sign) == (1, True)


def test_a_wave_enters_with_the_error_of_an_independent_implementation():
    mesh = afsbp.Mesh(afsbp.Grid(0, 1, 160), "open")

    def wave(x):
        return math.sin(2 * math.pi * x)

    problem = afsbp.Transport(mesh, 1, inflow=lambda t: wave(-t))
    u = afsbp.project(mesh, wave)
    rk = afsbp.Integrator(problem, "rdpk35", dt=1.5 / 480)
    rk.steps(u, 480)
    exact = afsbp.exact_solution(problem, wave, 1.5)
    assert exact(0.3) == pytest.approx(wave(0.3 - 1.5), abs=1e-14)
    error = np.abs(u - afsbp.project(mesh, exact, vectorized=True))[1::2].mean()
    assert error == pytest.approx(2.059187e-06, rel=1e-5)
    assert (rk.progress.energy_in, rk.progress.energy_out) == pytest.approx((0.75, 0.75), rel=1e-4)


def test_a_system_with_its_own_boundary_term_is_transport():
    mesh = random_mesh(30, "open")
    d, width = afsbp.derivative_central(mesh), mesh.edges[1] - mesh.edges[0]

    def slopes(t, u, du):
        afsbp.apply(d, u, du, -1)
        du[0] -= 8 * (u[0] - math.sin(t)) / width

    u, expected = afsbp.project(mesh, math.cos), afsbp.project(mesh, math.cos)
    options = {"dt": 0.1, "relax": True}
    system = afsbp.System(mesh, slopes)
    afsbp.Integrator(system, "rk4", mass=afsbp.mass_diagonal(mesh), **options).steps(u, 20)
    problem = afsbp.Transport(mesh, 1, "central", math.sin)
    afsbp.Integrator(problem, "rk4", **options).steps(expected, 20)
    assert u == pytest.approx(expected, abs=1e-13)


def test_an_inflow_that_raises_leaves_a_whole_step():
    mesh = afsbp.Mesh(afsbp.Grid(0, 100, 100), "open")
    problem = afsbp.Transport(mesh, lambda _: 1, inflow=lambda t: math.sqrt(2.2 - t))
    u, expected = np.ones(mesh.size), np.ones(mesh.size)
    rk = afsbp.Integrator(problem, "rk4", dt=0.25)
    with pytest.raises(ValueError, match="domain"):
        rk.steps(u, 20)
    assert rk.progress == afsbp.Integrator(problem, "rk4", dt=0.25).steps(expected, 8)
    assert np.array_equal(u, expected)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda _: afsbp.Mesh([0, 2, 1], "open"), ValueError, "must rise"),
        (lambda _: afsbp.Mesh(EDGES, "closed"), ValueError, "'periodic' or 'open'"),
        (lambda mesh: afsbp.Transport(mesh, math.nan), ValueError, "speed must be finite"),
        (lambda mesh: afsbp.Transport(mesh, math.exp), ValueError, "same at both ends"),
        (lambda mesh: afsbp.Transport(mesh, 1, inflow=math.sin), ValueError, "no inflow"),
        (lambda mesh: afsbp.Transport(mesh, "fast"), TypeError, "a number or a function"),
        (lambda _: afsbp.Transport(afsbp.Grid(0, 1, 3), 1), TypeError, "Mesh"),
        (lambda mesh: afsbp.apply(afsbp.derivative_plus(mesh), U), ValueError, "needs 6"),
        (lambda mesh: afsbp.energy(afsbp.derivative_plus(mesh), U[1:]), ValueError, "symmetric"),
        (
            lambda mesh: afsbp.Integrator(afsbp.ConservationLaw(mesh, afsbp.Flux.burgers()), "rk4"),
            TypeError,
            "needs a Grid",
        ),
        (lambda mesh: afsbp.Integrator(afsbp.Advection(mesh), "rk4"), TypeError, "needs a Grid"),
    ],
)
def test_faults_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call(afsbp.Mesh(EDGES, "periodic"))


@pytest.mark.filterwarnings("error")
def test_a_zero_of_the_speed_draws_no_warning():
    mesh = afsbp.Mesh(afsbp.Grid(-1, 1, 5), "open")
    assert not afsbp.Transport(mesh, lambda x: x).has_one_sign
