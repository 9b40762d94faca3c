"""The installed library, by each route that a compiled program may take to it."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from support import (
    BUILD,
    EXAMPLES,
    ROOT,
    assert_paper_result,
    attempt,
    build,
    built,
    commit_snapshot,
    configure,
    dead_links,
    mpirun,
    need,
    need_programs,
    pkg_config,
    recent_xsimd,
    run,
    widest_isa,
)

STRICT = ["-Wall", "-Wextra", "-pedantic-errors", "-Werror"]


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(EXAMPLES, tmp_path / "examples")


@pytest.fixture(scope="module")
def static(tmp_path_factory):
    home = tmp_path_factory.mktemp("static")
    run("cmake", "--install", BUILD, "--prefix", home / "first")
    assert list(home.rglob("libafsbp.a"))
    return (home / "first").rename(home / "moved")


@pytest.fixture(scope="module")
def tarball(tmp_path_factory):
    home = tmp_path_factory.mktemp("tarball")
    run("tar", "-xf", built("packages/*.tar.gz", "package"), "-C", home, "--strip-components=1")
    return home


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    """Installed by dpkg, but under a root of its own."""
    need_programs("dpkg", "apt-get")
    package = built("packages/*.deb", "package")
    assert "Inst afsbp" in run("apt-get", "install", "--simulate", "--reinstall", package)
    root = tmp_path_factory.mktemp("deb")
    (root / "var/lib/dpkg").mkdir(parents=True)
    forces = "--force-depends", "--force-not-root", "--force-script-chrootless", "--force-bad-path"
    run("dpkg", f"--root={root}", f"--log={root}/log", *forces, "--install", package)
    return root / "usr"


def assert_no_flags_of_ours(directory, source):
    commands = json.loads((directory / "compile_commands.json").read_text())
    (command,) = (entry["command"] for entry in commands if entry["file"].endswith(source))
    assert not re.search(r" -(W|f|m|O|D)|xsimd|kernels", command)


@pytest.mark.parametrize("route", ["static", "deb"])
def test_find_package_gives_the_papers_result(route, request, examples, tmp_path):
    prefix = request.getfixturevalue(route)
    configure(
        examples / "paper",
        tmp_path / "build",
        CMAKE_PREFIX_PATH=prefix,
        CMAKE_EXPORT_COMPILE_COMMANDS="ON",
    )
    build(tmp_path / "build")
    assert_no_flags_of_ours(tmp_path / "build", "paper.cpp")
    assert_paper_result(run(tmp_path / "build/paper_cpp"))
    assert_paper_result(run(tmp_path / "build/paper_c"))
    for flags in ([], ["--cells-y", 8]):
        assert json.loads(run(prefix / "bin/afsbp", "run", "--json", *flags))["error_l2"] < 0.01
    need((tmp_path / "build/paper_mpi").exists(), "MPI")
    assert_paper_result(run(*mpirun(1), tmp_path / "build/paper_mpi"))


@pytest.mark.parametrize("route", ["static", "tarball"])
def test_pkg_config_serves_strict_c99(route, request, examples, tmp_path):
    flags = pkg_config(request.getfixturevalue(route))
    run("cc", "-std=c99", *STRICT, examples / "paper/paper.c", *flags, "-lm", cwd=tmp_path)
    assert_paper_result(run(tmp_path / "a.out"))


def test_a_project_without_cpp_links_the_static_library(static, examples, tmp_path):
    (examples / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.22)
        project(solver C)
        find_package(afsbp REQUIRED)
        add_executable(solver paper/paper.c)
        target_link_libraries(solver afsbp::afsbp)""")
    configure(examples, tmp_path / "build", CMAKE_PREFIX_PATH=static)
    build(tmp_path / "build")
    assert_paper_result(run(tmp_path / "build/solver"))


def test_a_machine_without_mpi_leaves_its_parts_out(tmp_path):
    output = configure(ROOT, tmp_path, MPI_CXX_COMPILER=shutil.which("false"))
    assert "Could NOT find MPI" in output
    assert "afsbp_mpi" not in (tmp_path / "CMakeFiles/TargetDirectories.txt").read_text()


def test_an_unknown_instruction_set_is_refused(tmp_path):
    result = attempt("cmake", "-S", ROOT, "-B", tmp_path, "-DAFSBP_ISAS=avx3")
    assert result.returncode != 0
    assert "AFSBP_ISAS names 'avx3'" in result.stderr


def test_a_parallel_hdf5_finds_its_mpi_header(tmp_path):
    need_programs("h5pcc")
    configure(
        ROOT,
        tmp_path,
        HDF5_PREFER_PARALLEL="ON",
        AFSBP_BUILD_MPI="OFF",
        CMAKE_UNITY_BUILD="OFF",
        CMAKE_EXPORT_COMPILE_COMMANDS="ON",
    )
    commands = json.loads((tmp_path / "compile_commands.json").read_text())
    entry = next(entry for entry in commands if "<hdf5.h>" in Path(entry["file"]).read_text())
    headers = run(*shlex.split(entry["command"]), "-M", "-MF", "-", cwd=entry["directory"])
    assert "/mpi.h" in headers


def test_a_version_that_is_too_old_is_not_found(static, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.22)
        project(solver NONE)
        find_package(afsbp 99 REQUIRED)""")
    result = attempt(
        "cmake", "-B", "build", f"-Dafsbp_DIR={next(static.rglob('cmake/afsbp'))}", cwd=tmp_path
    )
    assert result.returncode != 0
    assert "afsbpConfig.cmake, version: " in result.stderr


def test_the_shared_library_has_a_soname_and_exports_only_the_api(tarball):
    (library,) = tarball.rglob("libafsbp.so")
    assert re.search(r"SONAME +libafsbp\.so\.0\.3\n", run("objdump", "-p", library))
    lines = run("nm", "--dynamic", "--defined-only", "--demangle", library).splitlines()
    names = [line.split(maxsplit=2)[2] for line in lines]
    ours = r"(typeinfo for |typeinfo name for |vtable for )?afsbp(_|::(?!detail::|c::))"
    assert [name for name in names if not re.match(ours, name)] == []
    declared = re.findall(r"\b(afsbp_\w+)\(", (ROOT / "include/afsbp/afsbp.h").read_text())
    assert {name for name in names if name.startswith("afsbp_")} == set(declared)


def test_nothing_installed_names_the_checkout_or_its_first_home(static):
    for path in static.rglob("*"):
        if path.suffix in (".cmake", ".pc", ".h", ".hpp"):
            assert not re.search(f"{re.escape(str(ROOT))}/|/first/", path.read_text()), path


@pytest.mark.parametrize("route", ["static", "tarball", "deb"])
def test_the_installed_manual_has_no_dead_links(route, request):
    manual = request.getfixturevalue(route) / "share/doc/afsbp"
    assert [(page, link) for page in manual.rglob("*.md") for link in dead_links(page)] == []
    linking = (manual / "docs/linking.md").read_text()
    assert "](../apps/examples/paper/paper.cpp)" in linking
    assert "`afsbp/afsbp.h` (`include/afsbp/afsbp.h` in the source)" in linking


@pytest.mark.release
def test_fetch_content_gives_the_papers_result_and_changes_no_setting(examples, tmp_path):
    url = commit_snapshot(tmp_path / "repository")
    shutil.copy(Path(__file__).with_name("parent.cmake"), examples / "CMakeLists.txt")
    # As on a machine without xsimd, and with a folder in place of its download.
    shutil.copytree(recent_xsimd() / "xsimd", tmp_path / "download/include/xsimd")
    configure(
        examples,
        tmp_path / "build",
        url=url,
        CMAKE_EXPORT_COMPILE_COMMANDS="ON",
        AFSBP_ISAS=widest_isa(),
        AFSBP_XSIMD_INCLUDE_DIR="OFF",
        FETCHCONTENT_SOURCE_DIR_AFSBP_XSIMD=tmp_path / "download",
    )
    before, after = (
        (tmp_path / "build" / name).read_text().splitlines() for name in ("before", "after")
    )
    assert "CMAKE_BUILD_TYPE=" in before
    assert sorted(set(before) ^ set(after)) == []

    build(tmp_path / "build")
    assert_no_flags_of_ours(tmp_path / "build", "paper.cpp")
    assert_paper_result(run(tmp_path / "build/solver"))
    run("cmake", "--install", tmp_path / "build", "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()
    assert "apps/afsbp" not in (tmp_path / "build/compile_commands.json").read_text()
