"""The Python package, installed in fresh environments."""

import re
import shutil
import sys
import zipfile

import pytest

from support import (
    EXAMPLES,
    ROOT,
    assert_paper_result,
    built,
    commit_snapshot,
    compile_command,
    configure,
    fresh_python,
    run,
    widest_isa,
)


def run_the_paper(python, directory):
    return run(python, shutil.copy(EXAMPLES / "paper/paper.py", directory), cwd=directory)


def assert_runs_in_two_dimensions(python, directory):
    program = """if True:
        import afsbp, math
        plane = afsbp.Grid2D(afsbp.Grid(0, math.tau, 32), afsbp.Grid(0, math.tau, 32))
        wave = lambda x, y: math.sin(x + y)
        u = afsbp.project(plane, wave)
        afsbp.Integrator(afsbp.Advection2D(plane, (1, 1)), "rdpk35").advance_to(u, math.pi / 2)
        print(afsbp.error_l2(plane, -u, wave))"""
    assert float(run(python, "-c", program, cwd=directory)) < 0.01


def test_the_wheel_gives_the_papers_result_and_passes_the_packages_tests(tmp_path):
    wheel = built("dist/*.whl", "wheel")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"afsbp/_core.pyi", "afsbp/py.typed"} <= set(names)
    assert all(name.startswith("afsbp") for name in names)

    python = fresh_python(tmp_path / "venv", wheel, "pytest")
    assert_paper_result(run_the_paper(python, tmp_path))
    assert_runs_in_two_dimensions(python, tmp_path)
    run(
        python,
        "-m",
        "pytest",
        "-W",
        "error",
        shutil.copytree(ROOT / "tests/python", tmp_path / "tests"),
        cwd=tmp_path,
    )


@pytest.mark.release
def test_pip_installs_from_git(tmp_path):
    url, isa = commit_snapshot(tmp_path / "repository"), widest_isa()
    # This halves the time to build. The wheel's test has the default settings.
    quick = [f"-Ccmake.define.AFSBP_ISAS={isa}", "-Ccmake.define.CMAKE_CXX_FLAGS_RELEASE=-O0"]
    python = fresh_python(tmp_path / "venv", f"git+{url}", *quick)
    assert run(python, "-c", "import afsbp; print(*afsbp.available_isas())").split() == [isa]
    assert_paper_result(run_the_paper(python, tmp_path))
    assert_runs_in_two_dimensions(python, tmp_path)


@pytest.mark.release
def test_the_module_compiles_with_the_oldest_nanobind_that_it_accepts(tmp_path):
    (oldest,) = re.findall(r"nanobind>=([\d.]+)", (ROOT / "pyproject.toml").read_text())
    run(sys.executable, "-m", "pip", "install", "--target", tmp_path, f"nanobind=={oldest}")
    configure(
        ROOT,
        tmp_path / "build",
        CMAKE_EXPORT_COMPILE_COMMANDS="ON",
        AFSBP_BUILD_PYTHON="ON",
        AFSBP_BUILD_CLI="OFF",
        AFSBP_BUILD_MPI="OFF",
        Python_EXECUTABLE=sys.executable,
        nanobind_DIR=tmp_path / "nanobind/cmake",
    )
    words, folder = compile_command(tmp_path / "build", "/_core.dir/")
    assert str(tmp_path / "nanobind/include") in " ".join(words)
    run(*words, "-fsyntax-only", cwd=folder)
