import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import RK45

import afsbp

GRID = afsbp.Grid(0, 2 * np.pi, 50)


def wave(x):
    return np.exp(np.sin(x))


def advection(grid=GRID, **options):
    return afsbp.Integrator(afsbp.Advection(grid), afsbp.rdpk35(), **options)


@pytest.mark.parametrize("isa", afsbp.available_isas())
@pytest.mark.parametrize(
    ("scheme", "cells", "relax", "steps", "point"),
    [
        ("central", 10, True, 254, 2.310709543382),
        ("central", 10, False, 255, 2.271324603577),
        (afsbp.Scheme.upwind, 50, True, 1274, 2.682427684197),
        (afsbp.Scheme.upwind, 50, False, 1274, 2.681304950854),
    ],
)
def test_the_papers_runs_end_where_they_should(scheme, cells, relax, steps, point, isa):
    grid = afsbp.Grid(0, 2 * np.pi, cells)
    u = afsbp.sample(grid, wave)
    rk = afsbp.Integrator(
        afsbp.Advection(grid, 1, scheme),
        afsbp.rdpk35(),
        cfl=0.5,
        relax=relax,
        execution=afsbp.Execution(isa=isa),
    )
    end = rk.advance_to(u, 80)
    assert (end.steps, end.time, rk.dt) == (steps, 80, grid.dx / 2)
    assert u[0] == pytest.approx(point, rel=1e-9)


def test_an_observer_stops_the_run_only_by_saying_so():
    seen, u = [], afsbp.sample(GRID, wave)
    rk = advection()
    assert rk.steps(u, 10, lambda now: seen.append(now.steps), every=4).steps == 10
    assert seen == [4, 8, 10]
    assert rk.steps(u, 10, lambda now: np.int64(now.steps) < 13).steps == 13
    assert rk.steps(u, 10, lambda now: 15 - now.steps).steps == 15
    with pytest.raises(RuntimeError, match="already running"):
        rk.steps(u, 1, lambda now: rk.steps(u, 1))


@pytest.mark.parametrize("name", ["rdpk35", "ssprk33", "rk4"])
def test_a_name_stands_for_its_tableau(name):
    tableau = getattr(afsbp, name)()
    for call in (afsbp.order, afsbp.stability_polynomial, afsbp.stability_boundary):
        assert call(tableau=name) == call(tableau)
    for call in (afsbp.cfl_limit, afsbp.default_cfl):
        assert call(tableau=name, scheme="central") == call(tableau, afsbp.Scheme.central)
    u, expected = afsbp.sample(GRID, wave), afsbp.sample(GRID, wave)
    afsbp.Integrator(afsbp.Advection(GRID), name).steps(u, 3)
    afsbp.Integrator(afsbp.Advection(GRID), tableau).steps(expected, 3)
    assert_array_equal(u, expected)


@pytest.mark.parametrize(("method", "error"), [("RK45", ValueError), (afsbp.rk4, TypeError)])
def test_an_unknown_method_gets_the_list_of_names(method, error):
    with pytest.raises(error, match=r"Tableau.*'rdpk35', 'ssprk33', 'rk4', not"):
        afsbp.Integrator(afsbp.Advection(GRID), method)


def test_scipys_tableau_takes_scipys_step():
    problem, u = afsbp.Advection(GRID), afsbp.sample(GRID, wave)
    theirs = RK45(lambda t, y: afsbp.jacobian(problem) @ y, 0, u.copy(), 1, first_step=0.01)
    theirs.step()
    afsbp.Integrator(problem, afsbp.Tableau(RK45.A, RK45.B), dt=theirs.t, relax=False).steps(u, 1)
    assert_allclose(u, theirs.y, rtol=0, atol=1e-14, equal_nan=False)


def damped_central(grid):
    """-D with fourth differences, which fill five taps of both rows."""
    rows = [0, 0, 19, -60, 18, 36, -13, 0, 0], [0, 0, 1, -20, 6, 12, 1, 0, 0]
    return afsbp.Operator(grid, afsbp.Stencil(*rows), -1 / (16 * grid.dx))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("cells", [1, 3, 50, 1001])
def test_an_operator_takes_the_steps_of_its_matrix(cells, dtype):
    op = damped_central(afsbp.Grid(0, 1, cells))
    rk = afsbp.Integrator(pickle.loads(pickle.dumps(op)), "rk4", dtype=dtype)
    assert rk.dt == 0.9 * afsbp.step_limit("rk4", op)
    u = np.random.default_rng(1).random(2 * cells, dtype)
    z, expected = rk.dt * op.to_sparse(), u.astype(float)
    for _ in range(5):
        v = expected
        expected = v + z @ (v + z @ (v + z @ (v + z @ v / 4) / 3) / 2)
    assert rk.steps(u, 5).gamma == 1
    # Each of five steps adds terms of up to exp(|z|) < 20 times the state.
    assert_allclose(u, expected, rtol=0, atol=100 * np.finfo(dtype).eps, equal_nan=False)


def test_the_step_limit_is_where_a_wave_starts_to_grow():
    op = damped_central(afsbp.Grid(0, 1, 128))
    z = afsbp.step_limit(afsbp.rk4(), op) * np.linalg.eigvals(op.to_sparse().toarray())
    factor = np.polynomial.Polynomial([1, 1, 1 / 2, 1 / 6, 1 / 24])
    assert abs(factor(0.999 * z)).max() < 1 + 1e-12
    assert abs(factor(1.001 * z)).max() > 1.001
    assert afsbp.step_limit("rk4", afsbp.derivative_minus(GRID)) == 0


@pytest.mark.parametrize("speed", [2, -2])
def test_relaxation_gives_the_radau_energy_that_the_stages_predict(speed):
    problem, mass = afsbp.Advection(GRID, speed), afsbp.mass_radau(GRID, speed)
    op, dt = afsbp.jacobian(problem), GRID.dx / 20
    a, m = op.to_sparse(), mass.to_sparse()
    start = np.random.default_rng(2).random(GRID.size)
    second = start + dt * (a @ start)
    change = dt * sum(y @ m @ a @ y for y in (start, second))
    for given in (problem, op):
        heun, u = afsbp.Tableau([[0, 0], [1, 0]], [0.5, 0.5]), start.copy()
        gamma = afsbp.Integrator(given, heun, dt=dt, relax=True, mass=mass).steps(u, 1).gamma
        assert abs(gamma - 1) > 1e-3
        assert u @ m @ u - start @ m @ start == pytest.approx(gamma * change, rel=1e-12)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cfl": 0.5}, "dt in place of cfl"),
        ({"relax": True, "mass": afsbp.mass_radau(GRID, -1)}, "relaxation is not possible"),
    ],
)
def test_options_that_do_not_suit_an_operator_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        afsbp.Integrator(afsbp.jacobian(afsbp.Advection(GRID)), "rk4", **options)


def test_scipys_own_operators_are_refused():
    scaled = -afsbp.derivative_minus(GRID)
    with pytest.raises(TypeError, match=r"afsbp\.Operator"):
        afsbp.Integrator(scaled, "rk4")
    with pytest.raises(TypeError, match=r"afsbp\.Operator"):
        afsbp.step_limit("rk4", scaled)


def steps_seen(count, every):
    seen = []
    advection().steps(np.zeros(100), count, lambda now: seen.append(now.steps), every)
    return seen


def restored(**counts):
    rk = advection()
    rk.restore(afsbp.Progress(**counts))
    return rk.progress


def decayed(fields):
    system = afsbp.System(GRID, lambda t, u, du: np.negative(u, out=du), fields)
    u = np.ones(3 * GRID.size)
    afsbp.Integrator(system, afsbp.rk4(), dt=0.1).steps(u, 1)
    return u.tolist()


COUNTS = {
    "cells": lambda n: afsbp.Grid(0, 1, n),
    "cell": GRID.edge,
    "count": lambda n: steps_seen(n, 1),
    "every": lambda n: steps_seen(7, n),
    "fields": decayed,
    "steps": lambda n: restored(steps=n),
    "threads": lambda n: afsbp.resolve(afsbp.Execution(threads=n)),
    "diagonals": lambda n: afsbp.find_masses(afsbp.derivative_central(GRID).stencil, diagonals=n),
}


@pytest.mark.parametrize(("name", "call"), COUNTS.items())
def test_a_count_is_any_whole_number(name, call):
    for three in (3.0, np.float32(3), np.int64(3), np.uint8(3), np.array(3), np.array(3.0)):
        assert call(three) == call(3)
    for other in (1.5, np.float32(3.5), np.nan, "3"):
        with pytest.raises(TypeError, match=f"{name} must be a whole number, not"):
            call(other)
    for other in (1e30, 10**30, np.inf):
        with pytest.raises(ValueError, match=f"{name} must be below"):
            call(other)


def test_a_saved_clock_goes_on_with_the_same_bits():
    whole, u = afsbp.sample(GRID, wave, dtype="float32"), afsbp.sample(GRID, wave, dtype="float32")
    end = advection(dtype="float32").advance_to(whole, 3)
    saved = pickle.dumps(advection(dtype="float32").steps(u, 9))
    rk = advection(dtype="float32")
    rk.restore(pickle.loads(saved))
    assert rk.advance_to(u, 3) == end
    assert_array_equal(u, whole)
    with pytest.raises(TypeError, match="float32, not float64"):
        rk.steps(np.zeros(100), 1)


def test_a_failed_step_has_its_number():
    rk = advection(cfl=3, relax=False)
    with pytest.raises(afsbp.StepError, match="not finite") as caught:
        rk.steps(afsbp.sample(GRID, wave), 10_000)
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error).startswith(f"step {error.step}:")
    assert error.step == rk.progress.steps + 1 > 1


@pytest.mark.parametrize("relax", [False, True])
def test_ctrl_c_stops_a_long_run_at_a_whole_step(relax):
    # Another thread sends it, and so the GIL must be free.
    grid = afsbp.Grid(0, 1, 20_000)
    start = np.sin(np.arange(grid.size))
    u, rk = start.copy(), advection(grid, relax=relax)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupt():
        while rk.progress.steps == 0:
            pass
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        rk.steps(u, 10**15)
    signal.signal(signal.SIGINT, previous)
    advection(grid, relax=relax).steps(start, rk.progress.steps)
    assert_array_equal(u, start)


def large_energy(_=None):
    grid = afsbp.Grid(0, 1, 200_000)
    return afsbp.energy(afsbp.mass_upwind(grid), np.arange(grid.size), afsbp.Execution(threads=2))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_worker_does_not_wait_for_its_parents_threads():
    expected = large_energy()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(large_energy).get(timeout=120) == expected


@pytest.mark.parametrize(
    "flux",
    [afsbp.Flux(lambda u: (u * u / 2, u)), afsbp.Flux.pointwise(lambda u: u * u / 2, lambda u: u)],
)
def test_a_flux_in_python_agrees_with_the_built_in_one(flux):
    laws = [afsbp.ConservationLaw(GRID, f) for f in (flux, afsbp.Flux.burgers())]
    u, expected = afsbp.project(GRID, wave), afsbp.project(GRID, wave)
    assert_allclose(
        afsbp.right_hand_side(laws[0], u), afsbp.right_hand_side(laws[1], u), atol=1e-13
    )
    for law, state in zip(laws, (u, expected), strict=True):
        afsbp.Integrator(law, afsbp.ssprk33()).advance_to(state, 0.2)
    assert_allclose(u, expected, atol=1e-13, equal_nan=False)
    assert afsbp.shock_time(laws[0], np.sin) == pytest.approx(1, rel=1e-4)
    exact = afsbp.exact_solution(laws[0], lambda x: wave(x), 0.2)
    gc.collect()
    assert afsbp.error_l2(GRID, u, exact) < GRID.dx**3


def test_a_system_agrees_with_advection_and_its_arrays_outlive_it():
    problem, kept = afsbp.Advection(GRID, -2), []

    def slopes(t, u, du):
        kept[:] = [u, afsbp.apply(afsbp.jacobian(problem), u, du), du.copy()]

    u, expected = afsbp.project(GRID, wave), afsbp.project(GRID, wave)
    afsbp.Integrator(afsbp.System(GRID, slopes), afsbp.rk4(), dt=0.01).steps(u, 20)
    afsbp.Integrator(problem, afsbp.rk4(), dt=0.01, relax=False).steps(expected, 20)
    assert_allclose(u, expected, atol=1e-13, equal_nan=False)
    assert afsbp.error_l2(GRID, u, afsbp.exact_solution(problem, wave, 0.2)) < GRID.dx**3
    assert not kept[0].flags.writeable
    assert_array_equal(kept[1], kept[2])


def test_a_system_that_returns_its_slopes_is_refused():
    rk = afsbp.Integrator(afsbp.System(GRID, lambda t, u, du: -u), afsbp.rk4(), dt=0.1)
    with pytest.raises(TypeError, match="into du"):
        rk.steps(np.ones(100), 1)


def decay(body, dtype):
    """An integrator whose right-hand side has these statements."""
    names = {"np": np}
    exec(f"def slopes(t, u, du): {body}", names)
    return afsbp.Integrator(afsbp.System(GRID, names["slopes"]), afsbp.rk4(), dt=0.5, dtype=dtype)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("body", "steps"),
    [
        ("du = -u", 0),
        ("du -= u", 0),
        ("du[2:] -= u[2:]", 0),
        ("du += u; du *= -1e-3; return du", 0),
        ("du[:] = du - u", 0),
        ("du[: 100 if t < 1.1 else 0] = 0", 2),
    ],
)
def test_a_system_that_does_not_overwrite_du_is_refused(body, steps, dtype):
    rk, u = decay(body, dtype), np.ones(100, dtype)
    for _ in range(2):
        with pytest.raises(ValueError, match=r"not overwrite du.*du\[:\] = "):
            rk.steps(u, 5)
        assert rk.progress.steps == steps
        assert_array_equal(u, 1)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("body", "held"),
    [
        ("du[2:] = -u[2:]", slice(2)),
        ("du[0::2] = -u[0::2]", slice(1, None, 2)),
        ("du[-1] = -u[-1]", slice(-1)),
        ("du[2:] = u[2:] / 4; du *= -4", slice(2)),
        ("du[2:] = -u[2:]; du[0] = du[1]", slice(2)),
    ],
)
def test_values_whose_slopes_are_left_alone_stay_fixed(body, held, dtype):
    u, expected = np.ones(100, dtype), np.ones(100, dtype)
    decay(body, dtype).steps(u, 3)
    decay("du[:] = -u", dtype).steps(expected, 3)
    expected[held] = 1
    assert_array_equal(u, expected)


@pytest.mark.parametrize(("first", "calls"), [(0, 20), (2, 21)])
def test_a_system_is_called_once_a_stage_and_once_more_if_it_writes_a_part(first, calls):
    times = []

    def slopes(t, u, du):
        times.append(t)
        du[first:] = -u[first:]

    afsbp.Integrator(afsbp.System(GRID, slopes), "rk4", dt=0.1).steps(np.ones(100), 5)
    assert len(times) == calls


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    "body",
    [
        "du[:] = -u",
        "du[:] = -u; return du",
        "return np.negative(u, out=du)",
        "du[:] = 0; du -= u",
        "du *= 0; du -= u",
    ],
)
def test_a_system_may_overwrite_du_in_any_way_and_with_any_values(body, dtype):
    for size in (1, np.finfo(dtype).max / 8):
        u = np.full(100, size, dtype)
        decay(body, dtype).steps(u, 2)
        # The Taylor polynomial of exp(-1/2), of degree 4.
        assert_allclose(u / size, (233 / 384) ** 2, rtol=8 * np.finfo(dtype).eps, equal_nan=False)


@pytest.mark.parametrize("body", ["du[:] = np.nan", "du[:] = np.inf"])
def test_slopes_that_are_not_finite_fail_the_step(body):
    with pytest.raises(afsbp.StepError, match="not finite"):
        decay(body, np.float64).steps(np.ones(100), 1)


@pytest.mark.parametrize(
    ("callback", "words"),
    [
        (lambda u: None, "a single NoneType"),
        (lambda u: u * u / 2, "a single ndarray"),
        (lambda u: (u * u / 2, None), "not None"),
        (lambda u: (u, u, u), "too many values"),
        (lambda u: (u, np.ones(3)), "could not broadcast"),
    ],
)
def test_a_flux_that_returns_no_pair_is_refused(callback, words):
    with pytest.raises((TypeError, ValueError), match=rf"pair \(f, derivative\).*{words}"):
        afsbp.max_wave_speed(afsbp.Flux(callback), [1, 2, 3, 4])


@pytest.mark.parametrize(
    "callback", [lambda u: (2 * u, 2), lambda u: np.array([u * u / 3, u / 1.5])]
)
def test_a_flux_may_return_a_number_or_two_rows(callback):
    assert afsbp.max_wave_speed(afsbp.Flux(callback), [1, 2, 3, 4]) == 2


@pytest.mark.parametrize(
    "work", ["while True: a.derivative_plus(g) @ u", "rk.steps(u, 10**15, lambda now: None, 50)"]
)
def test_python_exits_cleanly_while_a_daemon_thread_computes(work):
    script = f"""if True:
        import threading, time, numpy, afsbp as a
        g, u = a.Grid(0, 1, 1000), numpy.ones(2000)
        rk = a.Integrator(a.Advection(g), a.rk4())
        def work():
            {work}
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.1)"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_solver_that_owns_its_integrator_is_collected():
    class Solver:
        def __init__(self):
            self.rk = afsbp.Integrator(afsbp.System(GRID, self.slopes), afsbp.rk4(), dt=0.1)

        def slopes(self, t, u, du):
            raise KeyError("from the callback")

    solver = Solver()
    with pytest.raises(KeyError, match="from the callback"):
        solver.rk.steps(np.zeros(100), 1)
    alive = weakref.ref(solver)
    del solver
    gc.collect()
    assert alive() is None


def square_wave(x):
    return 2.0 if abs(x) <= 0.2 else -1.0


@pytest.mark.parametrize("flux", [afsbp.Flux.burgers(), afsbp.Flux(lambda u: (u * u / 2, u))])
def test_a_limited_law_finds_the_entropy_solution(flux):
    grid = afsbp.Grid(-1, 1, 200)
    law = afsbp.ConservationLaw(grid, flux, limiter=afsbp.Limiter(lower=-1, upper=2))
    u = afsbp.project(grid, square_wave)
    afsbp.Integrator(law, "ssprk33").advance_to(u, 0.5)
    exact = afsbp.entropy_solution(law, square_wave, 0.5)
    assert afsbp.error_l1(grid, u, exact) == pytest.approx(3.5e-3, rel=0.2)
    with pytest.raises(ValueError, match="outside the bounds"):
        afsbp.Integrator(law, "ssprk33").steps(u - 1, 1)


def test_a_limited_law_warns_where_nothing_is_guaranteed():
    grid = afsbp.Grid(-1, 1, 20)
    burgers, cubic = afsbp.Flux.burgers(), afsbp.Flux(lambda u: (u**3, 3 * u**2))
    for flux, method, options, words in (
        (burgers, "rk4", {}, "up to the CFL number 0,"),
        (burgers, "ssprk33", {"dt": 0.015}, "not at 0.3"),
        (cubic, "ssprk33", {"dt": 0.0025}, "not at 0.3"),
    ):
        law = afsbp.ConservationLaw(grid, flux, limiter=afsbp.Limiter())
        with pytest.warns(afsbp.LimiterWarning, match=words):
            afsbp.Integrator(law, method, **options).steps(afsbp.project(grid, square_wave), 1)
