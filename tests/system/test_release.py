"""Programs and command lines that were written against release 0.1.0, run with today's code."""

import json
import re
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

RELEASE = ROOT / "tests/fixtures/release-0.1"
# Each line holds a command, and the exit code, JSON and tables' headers that 0.1.0 gave for it.
COMMANDS = [json.loads(line) for line in (RELEASE / "commands.jsonl").read_text().splitlines()]
# These depend on the machine, or are wording.
VARIABLE_KEYS = {"error", "isa", "isas", "seconds", "source", "statement", "threads", "version"}
# The C++ functions that 0.1.0 did not overload.
SINGLE_FUNCTIONS = re.findall(
    r"\w+",
    """available_isas cfl_limit default_cfl definiteness derivative_central derivative_minus
    derivative_plus dissipation eigenvalues isa_name jacobian mass_banded mass_diagonal
    mass_from mass_upwind mass_upwind_definite modes normalise nullspace order parse_isa
    rdpk35 real_part resolve rk4 sbp_residual shock_time spectral_radius ssprk33
    stability_boundary stability_polynomial symbol transpose triplets upwind_residuals
    verify version""",
)


def test_the_compiled_examples_still_work(tmp_path):
    need_programs("gfortran")
    prefix, programs = tmp_path / "prefix", tmp_path / "build"
    source = shutil.copytree(RELEASE, tmp_path / "source")
    run("cmake", "--install", BUILD, "--prefix", prefix)
    configure(source, programs, CMAKE_PREFIX_PATH=prefix)
    build(programs)
    fortran = source / "examples/paper/paper.f90"
    run("gfortran", fortran, *pkg_config(prefix), "-o", "paper_fortran", cwd=programs)

    for name in ("paper_cpp", "paper_c", "paper_fortran"):
        assert_paper_result(run(programs / name))
    # These check their own results.
    for name in ("advection", "acoustics", "with_eigen", "with_odeint"):
        need((programs / name).exists(), f"what {name} needs")
        run(programs / name)
    need((programs / "with_arkode").exists(), "SUNDIALS")
    # This one passes zero as its communicator, which an MPI build of SUNDIALS 7 does not take.
    libraries = run("ldd", programs / "with_arkode")
    if not ("libsundials_core" in libraries and "libmpi" in libraries):
        run(programs / "with_arkode")
    need((programs / "with_petsc").exists(), "PETSc")
    run(*mpirun(1), programs / "with_petsc")
    assert_paper_result(run(*mpirun(2), programs / "paper_mpi"))


def test_functions_still_pass_by_their_bare_names(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.22)
        project(solver CXX)
        find_package(afsbp 0.1 REQUIRED)
        add_executable(solver solver.cpp)
        target_link_libraries(solver afsbp::afsbp)""")
    names = "".join(f"auto pointer_to_{name} = afsbp::{name};\n" for name in SINGLE_FUNCTIONS)
    (tmp_path / "solver.cpp").write_text(f"""
        #include <afsbp/afsbp.hpp>
        {names}
        int main() {{
            const afsbp::Grid grid(0, 1, 8);
            const afsbp::Mesh mesh(grid, afsbp::Ends::periodic);
            return triplets(transpose(derivative_minus(mesh))).size() !=
                   pointer_to_triplets(pointer_to_derivative_minus(grid)).size();
        }}""")
    configure(tmp_path, tmp_path / "build", CMAKE_PREFIX_PATH=tmp_path / "prefix")
    build(tmp_path / "build")
    run(tmp_path / "build/solver")


def test_the_python_example_still_works(tmp_path):
    assert_paper_result(run(sys.executable, RELEASE / "examples/paper/paper.py", cwd=tmp_path))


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


@pytest.mark.parametrize("case", COMMANDS, ids=lambda case: case["command"][:60])
def test_the_command_line_keeps_its_exit_code_json_and_columns(case, tmp_path):
    need_programs("gnuplot")
    shutil.copytree(RELEASE / "inputs", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path, dirs_exist_ok=True)
    program, *arguments = shlex.split(case["command"])
    need((BUILD / program).exists(), program)
    launcher = mpirun(2) if program == "afsbp-mpi" else []

    result = attempt(*launcher, BUILD / program, *arguments, "--json", cwd=tmp_path)
    assert result.returncode == case["exit_code"], result.stderr
    assert_kept(case["json"], json.loads(result.stdout), case["tolerance"], "")
    for name, columns in case["columns"].items():
        header = (tmp_path / name).read_text().partition("\n")[0]
        assert header.split(",")[: len(columns)] == columns, name
