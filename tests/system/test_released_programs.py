"""Programs and command lines that were written against each release, run with today's code."""

import json
import shlex
import shutil
import sys

import pytest

from support import (
    BUILD,
    ROOT,
    assert_paper_result,
    attempt,
    build,
    configure,
    mpirun,
    need,
    need_programs,
    pkg_config,
    run,
)

FIXTURES = ROOT / "tests/fixtures"
# Each release, and the format of the files that it added.
RELEASES = {"0.1": 1, "0.2": 2}
# Each line holds a command, and the exit code, JSON and tables' headers that its release gave.
COMMANDS = [
    pytest.param(release, case, id=f"{release} {case['command'][:60]}")
    for release in RELEASES
    for line in (FIXTURES / f"release-{release}/commands.jsonl").read_text().splitlines()
    for case in [json.loads(line)]
]
# These depend on the machine, or are wording.
VARIABLE_KEYS = {"error", "isa", "isas", "seconds", "source", "statement", "threads", "version"}
# The C++ functions that a release did not overload.
SINGLE_FUNCTIONS = {
    "0.1": """available_isas cfl_limit default_cfl definiteness derivative_central derivative_minus
        derivative_plus dissipation eigenvalues isa_name jacobian mass_banded mass_diagonal
        mass_from mass_upwind mass_upwind_definite modes normalise nullspace order parse_isa
        rdpk35 real_part resolve rk4 sbp_residual shock_time spectral_radius ssprk33
        stability_boundary stability_polynomial symbol transpose triplets upwind_residuals
        verify version""",
    "0.2": """available_isas default_cfl definiteness dissipation entropy_solution isa_name jacobian
        last_quadrature mass_banded mass_from mass_upwind mass_upwind_definite modes normalise
        nullspace order parse_isa rdpk35 real_part resolve resource_limits rk4 sbp_residual
        shock_time spectral_radius spectrum ssp_coefficient ssprk33 stability_boundary
        stability_polynomial step_limit symbol upwind_residuals verify version wave_speeds""",
}


@pytest.mark.parametrize("release", RELEASES)
def test_the_compiled_examples_still_work(release, tmp_path):
    need_programs("gfortran")
    prefix, programs = tmp_path / "prefix", tmp_path / "build"
    source = shutil.copytree(FIXTURES / f"release-{release}", tmp_path / "source")
    run("cmake", "--install", BUILD, "--prefix", prefix)
    configure(source, programs, CMAKE_PREFIX_PATH=prefix)
    build(programs)
    if release == "0.1":
        fortran = source / "examples/paper/paper.f90"
        run("gfortran", fortran, *pkg_config(prefix), "-o", "paper_fortran", cwd=programs)
    else:
        run(programs / "acoustics_2d")
        assert "\n1 0.125321\n" in run(programs / "solver")

    for name in ("paper_cpp", "paper_c", "paper_fortran"):
        assert_paper_result(run(programs / name))
    # These check their own results.
    for name in ("advection", "acoustics", "with_eigen", "with_odeint"):
        need((programs / name).exists(), f"what {name} needs")
        run(programs / name)
    need((programs / "with_arkode").exists(), "SUNDIALS")
    # That of 0.1 passes zero as its communicator, which an MPI build of SUNDIALS 7 does not take.
    libraries = run("ldd", programs / "with_arkode")
    if release != "0.1" or not ("libsundials_core" in libraries and "libmpi" in libraries):
        run(programs / "with_arkode")
    need((programs / "with_petsc").exists(), "PETSc")
    run(*mpirun(1), programs / "with_petsc")
    assert_paper_result(run(*mpirun(2), programs / "paper_mpi"))


@pytest.mark.parametrize("release", RELEASES)
def test_functions_still_pass_by_their_bare_names(release, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.22)
        project(solver CXX)
        find_package(afsbp {release} REQUIRED)
        add_executable(solver solver.cpp)
        target_link_libraries(solver afsbp::afsbp)""")
    single = SINGLE_FUNCTIONS[release].split()
    names = "".join(f"auto pointer_to_{name} = afsbp::{name};\n" for name in single)
    (tmp_path / "solver.cpp").write_text(f"""
        #include <afsbp/afsbp.hpp>
        {names}
        int main() {{
            const afsbp::Grid grid(0, 1, 8);
            const afsbp::Mesh mesh(grid, afsbp::Ends::periodic);
            return triplets(transpose(derivative_minus(mesh))).size() !=
                   triplets(pointer_to_jacobian({{grid}})).size();
        }}""")
    configure(tmp_path, tmp_path / "build", CMAKE_PREFIX_PATH=tmp_path / "prefix")
    build(tmp_path / "build")
    run(tmp_path / "build/solver")


@pytest.mark.parametrize("release", RELEASES)
def test_the_python_example_still_works(release, tmp_path):
    example = FIXTURES / f"release-{release}/examples/paper/paper.py"
    assert_paper_result(run(sys.executable, example, cwd=tmp_path))


def test_the_python_tutorial_still_works(tmp_path):
    example = FIXTURES / "release-0.2/examples/tutorials/plane.py"
    output = run(sys.executable, example, cwd=tmp_path, MPLCONFIGDIR=tmp_path)
    assert output == "energy kept: 0.967\nerror: 3.7e-03\n"


def assert_kept(old, new, tolerance, where):
    """Objects may gain members at their end, and numbers may differ by rounding."""
    if isinstance(old, dict):
        assert list(new)[: len(old)] == list(old), where
        for key, value in old.items():
            if key in VARIABLE_KEYS:
                assert type(new[key]) is type(value), f"{where}.{key}"
            else:
                assert_kept(value, new[key], tolerance, f"{where}.{key}")
    elif isinstance(old, list):
        # verify may gain checks.
        assert len(new) >= len(old) if where == ".checks" else len(new) == len(old), where
        for index, value in enumerate(old):
            assert_kept(value, new[index], tolerance, f"{where}[{index}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=tolerance, abs=tolerance / 1000), where
    else:
        assert new == old, where


@pytest.mark.parametrize(("release", "case"), COMMANDS)
def test_the_command_line_keeps_its_exit_code_json_and_columns(release, case, tmp_path):
    need_programs("gnuplot")
    shutil.copytree(FIXTURES / f"release-{release}/inputs", tmp_path, dirs_exist_ok=True)
    shutil.copytree(FIXTURES / f"format-{RELEASES[release]}", tmp_path, dirs_exist_ok=True)
    program, *arguments = shlex.split(case["command"])
    need((BUILD / program).exists(), program)
    launcher = mpirun(2) if program == "afsbp-mpi" else []

    result = attempt(*launcher, BUILD / program, *arguments, "--json", cwd=tmp_path)
    assert result.returncode == case["exit_code"], result.stderr
    assert_kept(case["json"], json.loads(result.stdout), case["tolerance"], "")
    for name, columns in case["columns"].items():
        header = (tmp_path / name).read_text().partition("\n")[0]
        assert header.split(",")[: len(columns)] == columns, name
