"""Each adapter's example, which holds its own result against the library's."""

import shutil

import pytest

from support import BUILD, EXAMPLES, build, configure, mpirun, need, run

pytestmark = pytest.mark.alone


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    home = tmp_path_factory.mktemp("frameworks")
    run("cmake", "--install", BUILD, "--prefix", home / "prefix")
    source = shutil.copytree(EXAMPLES / "frameworks", home / "source")
    configure(source, home / "build", CMAKE_PREFIX_PATH=home / "prefix")
    build(home / "build")
    return home / "build"


@pytest.mark.parametrize("name", ["eigen", "odeint", "arkode"])
def test_the_example_agrees_with_the_library(programs, name):
    need((programs / f"with_{name}").exists(), name)
    assert "at most" in run(programs / f"with_{name}")


@pytest.mark.parametrize("ranks", [1, 2])
def test_petsc_agrees_with_the_library_and_leaks_no_object(programs, ranks):
    need((programs / "with_petsc").exists(), "PETSc")
    output = run(*mpirun(ranks), programs / "with_petsc", "-malloc_dump", timeout=300)
    assert output.count("at most") == 3 * ranks
    assert "bytes" not in output
