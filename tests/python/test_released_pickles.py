"""Each file was written by the release that it names, and never changes."""

import math
import pickle
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal

import afsbp

GRID = afsbp.Grid(-1, 2, 37)
MESH = afsbp.Mesh([0, 1, 3, 6], "open")


def stored_by(release):
    return pickle.loads(Path(__file__).with_name(f"release-{release}.pickle").read_bytes())


def noise(size):
    return np.random.default_rng(1).uniform(-1, 1, size)


def test_the_first_releases_pickles_load():
    progress, problem, execution, tableau, mass, flux = stored_by("0.1")
    assert progress == afsbp.Progress(time=1.5, steps=7, time_remainder=1e-17)
    assert problem == afsbp.Advection(GRID, -2, afsbp.Scheme.central)
    assert execution == afsbp.Execution(threads=2)
    assert tableau.a == afsbp.rk4().a
    assert_array_equal(mass @ noise(74), afsbp.mass_upwind_definite(GRID) @ noise(74))
    assert afsbp.max_wave_speed(flux, [-3, 5]) == 3


def test_the_second_releases_values_load():
    stored, plane = stored_by("0.2"), afsbp.Grid2D(GRID, afsbp.Grid(0, 1, 3))
    expected = {
        "progress": afsbp.Progress(time=1.5, steps=7, energy_in=0.25, energy_out=0.125),
        "mesh": MESH,
        "uniform mesh": afsbp.Mesh(GRID, "periodic"),
        "ends": afsbp.Ends.open,
        "wave speeds": afsbp.WaveSpeeds(3, True),
        "plane": plane,
        "advection 2d": afsbp.Advection2D(plane, (1, -0.5), "central", "classic"),
        "spectrum": afsbp.Spectrum2D(4, 0.5, (1, 6)),
        "system": afsbp.System(MESH, print, 2, (1, 4)),
    }
    assert {name: stored[name] for name in expected} == expected
    error = stored["step error"]
    assert (str(error), error.step) == ("step 8: the state is not finite", 8)


def test_the_second_releases_operators_give_their_products():
    stored = stored_by("0.2")
    for name, op in {
        "transposed derivative": afsbp.derivative_minus(MESH).T,
        "mesh mass": afsbp.mass_radau(MESH, -1),
        "radau mass": afsbp.mass_radau(GRID, -1),
    }.items():
        assert type(stored[name]) is type(op)
        assert_array_equal(stored[name] @ noise(op.shape[0]), op @ noise(op.shape[0]))


def test_the_second_releases_problems_take_their_steps():
    stored, sine = stored_by("0.2"), afsbp.Flux.pointwise(math.sin, math.cos)
    limited = afsbp.ConservationLaw(GRID, afsbp.Flux.burgers(), limiter=afsbp.Limiter(lower=-2))
    for name, problem, size in [
        ("transport", afsbp.Transport(MESH, np.exp, "central", math.cos, vectorized=True), 7),
        ("constant transport", afsbp.Transport(MESH, 2, inflow=3), 7),
        ("limited law", limited, 74),
        ("law", afsbp.ConservationLaw(GRID, sine, "central"), 74),
    ]:
        u, expected = noise(size), noise(size)
        afsbp.Integrator(stored[name], "ssprk33").steps(u, 2)
        afsbp.Integrator(problem, "ssprk33").steps(expected, 2)
        assert_array_equal(u, expected)
    assert stored["limited law"].limiter == limited.limiter
