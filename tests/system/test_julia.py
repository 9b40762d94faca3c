"""The Julia package, on the shared library of the tarball."""

import shutil

import pytest

from support import BUILD, EXAMPLES, ROOT, assert_paper_result, built, need, run


@pytest.fixture(scope="module")
def julia(tmp_path_factory):
    """Runs Julia in an environment of its own, to which a copy of the package has been added."""
    program = BUILD / "julia/bin/julia"
    need(program.exists(), "Julia")
    home = tmp_path_factory.mktemp("julia")
    run("tar", "-xf", built("packages/*.tar.gz", "package"), "-C", home, "--strip-components=1")
    (library,) = home.rglob("libafsbp.so")
    shutil.copytree(ROOT / "julia", home / "AFSBP")

    def call(*words, on_path=False):
        place = {"LD_LIBRARY_PATH": library.parent} if on_path else {"AFSBP_LIBRARY": library}
        own = {"JULIA_DEPOT_PATH": f"{home}/depot:", "JULIA_LOAD_PATH": f"{home}:@stdlib"}
        return run(program, "--startup-file=no", *words, cwd=home, **place, **own)

    return call


def test_the_package_passes_its_tests_and_is_found_on_the_systems_path(julia):
    assert "Pass" in julia("AFSBP/test/runtests.jl")
    assert_paper_result(julia(EXAMPLES / "paper/paper.jl", on_path=True))


def test_the_released_example_still_works(julia):
    assert_paper_result(julia(ROOT / "tests/fixtures/release-0.2/examples/paper/paper.jl"))
