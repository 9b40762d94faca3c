"""What holds for every kind of problem, and for every argument of the wrong type."""

import numpy as np
import pytest

import afsbp

GRID = afsbp.Grid(0, 2 * np.pi, 12)
MESH = afsbp.Mesh(np.linspace(0, 2, 13) ** 2, "open")
PLANE = afsbp.Grid2D(GRID, afsbp.Grid(0, 1, 3))
U = afsbp.project(GRID, np.sin)
D = afsbp.derivative_central(GRID)
M = afsbp.mass_diagonal(GRID)
LAW = afsbp.ConservationLaw(GRID, afsbp.Flux.burgers())


def rotate(_t, u, du):
    du.reshape(2, -1)[:] = [u.reshape(2, -1)[1], -u.reshape(2, -1)[0]]


PROBLEMS = {
    "advection": (afsbp.Advection(GRID, -2), (24,)),
    "law": (LAW, (24,)),
    "transport": (afsbp.Transport(MESH, lambda x: 1 + x, "central", np.cos), (25,)),
    "plane": (afsbp.Advection2D(PLANE), (6, 24)),
    "system": (afsbp.System(GRID, rotate, 2), (2, 24)),
    "system in a plane": (afsbp.System(PLANE, rotate, 2, [2, 2]), (2, 6, 24)),
}


@pytest.mark.parametrize(("problem", "shape"), PROBLEMS.values(), ids=PROBLEMS)
def test_an_euler_step_follows_the_right_hand_side(problem, shape):
    u = np.random.default_rng(1).uniform(-1, 1, shape)
    expected = u + 1e-3 * afsbp.right_hand_side(problem, 0.0, u)
    afsbp.Integrator(problem, afsbp.Tableau([[0]], [1]), dt=1e-3, relax=False).steps(u, 1)
    np.testing.assert_allclose(u, expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("name", ["advection", "law", "system", "system in a plane"])
def test_the_energy_of_a_problem_is_the_one_that_its_integrator_controls(name):
    problem, shape = PROBLEMS[name]
    u = np.random.default_rng(1).uniform(-1, 1, shape)
    rk = afsbp.Integrator(problem, "rk4", dt=0.01, relax=True)
    if isinstance(problem, afsbp.System):
        before = afsbp.energy(problem, u)
        rk.steps(u, 20)
        assert afsbp.energy(problem, u) == pytest.approx(before, rel=1e-14)
    else:
        assert afsbp.energy(problem, u) == afsbp.energy(rk.mass, u)


@pytest.mark.parametrize("shape", [(48,), (2, 24)])
def test_a_system_sees_its_state_in_the_shape_that_was_given(shape):
    seen = set()

    def slopes(t, u, du):
        seen.update([u.shape, du.shape])
        rotate(t, u, du)

    afsbp.Integrator(afsbp.System(GRID, slopes, 2), "rk4", dt=0.1).steps(np.ones(shape), 1)
    assert seen == {shape}


def test_a_problem_that_depends_on_the_time_asks_for_it():
    with pytest.raises(TypeError, match=r"right_hand_side\(problem, time, u\)"):
        afsbp.right_hand_side(PROBLEMS["transport"][0], np.ones(25))


@pytest.mark.parametrize("grid", [GRID, MESH, PLANE])
def test_projection_and_both_errors_take_every_domain_and_an_execution(grid):
    size = 2 * np.pi if grid is not MESH else 4
    threads = afsbp.Execution(threads=2)
    u = afsbp.project(grid, lambda *x: x[0], execution=threads)
    assert np.array_equal(u, afsbp.project(grid, lambda *x: x[0], vectorized=True))
    assert afsbp.error_l1(grid, u, lambda *x: x[0] + 2, execution=threads) == pytest.approx(
        2 * size
    )
    assert afsbp.error_l2(grid, u, lambda *x: x[0] + 2) == pytest.approx(2 * np.sqrt(size))


def stepping(make):
    return lambda *arguments: afsbp.Integrator(make(*arguments), "rk4", dt=0.1)


def with_options(cfl, mass, execution):
    return afsbp.Integrator(LAW, "rk4", cfl=cfl, mass=mass, execution=execution)


CALLS = [
    (afsbp.Grid, 0, 1, 4),
    (afsbp.Mesh, GRID, "open"),
    (afsbp.Operator, GRID, D.stencil, 1.0, 0.0),
    (afsbp.Transport, MESH, 1.0, "upwind", 0.0),
    (stepping(afsbp.Advection), GRID, 1.0, "upwind"),
    (stepping(afsbp.Advection2D), PLANE, (1, 1), "upwind", "tensor"),
    (stepping(afsbp.ConservationLaw), GRID, LAW.flux, "upwind", afsbp.Limiter()),
    (stepping(afsbp.System), GRID, rotate, 2, [1, 1]),
    (lambda dt: afsbp.Integrator(LAW, "rk4", dt=dt), 0.1),
    (with_options, 0.1, M, afsbp.Execution()),
    (afsbp.Integrator(LAW, "rk4").advance_to, U.copy(), 0.0, print, 1),
    (afsbp.Integrator(LAW, "rk4").restore, afsbp.Progress()),
    (afsbp.apply, D, U, U.copy(), 1.0, 0.0, afsbp.Execution()),
    (afsbp.stage, D, U, U, None, 1.0, 0.0),
    (afsbp.energy, M, U),
    (afsbp.inner, M, U, U),
    (afsbp.integral, GRID, U),
    (afsbp.project, GRID, np.sin),
    (afsbp.error_l1, GRID, U, np.sin),
    (afsbp.reconstruct, GRID, U, 1.0),
    (afsbp.right_hand_side, LAW, 0.0, U),
    (afsbp.exact_solution, LAW, np.sin, 0.1),
    (afsbp.entropy_solution, LAW, np.sin, 0.1),
    (afsbp.shock_time, LAW, np.sin),
    (afsbp.wave_speeds, LAW.flux, 0.0, 1.0),
    (afsbp.derivative_plus, GRID),
    (afsbp.mass_radau, GRID, 1.0),
    (afsbp.cfl_limit, "rk4", "upwind"),
    (afsbp.symbol, D, 1.0),
    (afsbp.spectrum, PROBLEMS["plane"][0]),
    (afsbp.to_midpoints, PLANE, np.ones(PLANE.shape)),
    (afsbp.verify, GRID),
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0].__name__)
def test_an_argument_of_the_wrong_type_is_refused_in_the_users_terms(call):
    function, *good = call
    function(*good)
    for index, given in enumerate(good):
        takes_function = callable(given) and not isinstance(given, afsbp.Operator)
        takes_function |= function is afsbp.Transport and index in (1, 3)
        for wrong in ["burgers", object(), *([] if takes_function else [lambda x: x])]:
            with pytest.raises((TypeError, ValueError)) as refusal:
                function(*good[:index], wrong, *good[index + 1 :])
            assert "_core" not in str(refusal.value), index
            assert "incompatible function arguments" not in str(refusal.value), index
