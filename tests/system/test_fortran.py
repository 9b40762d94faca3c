"""The Fortran module, as it is installed."""

import re

import pytest

from support import (
    BUILD,
    EXAMPLES,
    ROOT,
    assert_paper_result,
    attempt,
    build,
    configure,
    need_programs,
    pkg_config,
    run,
)

STRICT = ["-std=f2018", "-Wall", "-Wextra", "-pedantic-errors", "-Werror"]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    need_programs("gfortran")
    home = tmp_path_factory.mktemp("fortran")
    run("cmake", "--install", BUILD, "--prefix", home)
    return home


def compile_with_module(prefix, source, directory):
    (found,) = prefix.rglob("afsbp.pc")
    module = run("pkg-config", "--variable=fortran_module", "afsbp", PKG_CONFIG_PATH=found.parent)
    run("gfortran", *STRICT, module.strip(), source, *pkg_config(prefix), cwd=directory)
    return directory / "a.out"


def test_pkg_config_serves_the_example(prefix, tmp_path):
    assert_paper_result(run(compile_with_module(prefix, EXAMPLES / "paper/paper.f90", tmp_path)))


def test_cmake_serves_the_example(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.22)
        project(solver Fortran)
        find_package(afsbp 0.2 REQUIRED)
        add_executable(solver ${{afsbp_FORTRAN_MODULE}} "{EXAMPLES}/paper/paper.f90")
        target_link_libraries(solver afsbp::afsbp)""")
    configure(tmp_path, tmp_path / "build", CMAKE_PREFIX_PATH=prefix)
    build(tmp_path / "build")
    assert_paper_result(run(tmp_path / "build/solver"))


def test_a_failed_call_stops_with_its_cause(prefix, tmp_path):
    (tmp_path / "bad.f90").write_text("""
        use afsbp
        type(c_ptr) :: grid
        call afsbp_check(afsbp_grid_create(0d0, 1d0, -3_c_int64_t, grid))
        end
    """)
    result = attempt(compile_with_module(prefix, tmp_path / "bad.f90", tmp_path))
    assert result.returncode != 0
    assert "not -3" in result.stderr


GHOSTED = """
    use afsbp
    implicit none
    type pair
      real({kind}) :: u, other
    end type
    integer(c_size_t), parameter :: n = 8
    type(c_ptr) :: grid, mass
    type(pair) :: pairs(-1:n + 2)
    real({kind}) :: line(-1:n + 2), cells(2, 0:5), rows(3, -1:n + 2), wide(3, 0:5), w(n), out(2, n)
    real(c_double) :: share
    integer :: i

    call afsbp_check(afsbp_grid_create(0d0, 4d0, 4_c_int64_t, grid))
    call afsbp_check(afsbp_mass_upwind(grid, mass))
    line = [22, 29, 1, 2, 4, 7, 11, 16, 22, 29, 1, 2]
    cells = reshape(line, [2, 6])
    rows = spread(line, 1, 3)
    wide(:2, :) = cells
    pairs%u = line
    w = 0
    call report(afsbp_energy{suffix}(mass, line(1:n), n, energy=share), .false.)
    call report(afsbp_apply{suffix}(mass, line(1:n), out(1, :), n, 1d0, 0d0), .true.)
    {calls}
    contains
    subroutine report(status, is_stage)
      integer(c_int), intent(in) :: status
      logical, intent(in) :: is_stage

      if (status /= afsbp_ok) print '(i0, 1x, a)', status, afsbp_error_text()
      if (status == afsbp_ok .and. is_stage) print '(*(f12.3))', (out(1, i), i = 1, n)
      if (status == afsbp_ok .and. .not. is_stage) print '(f12.3)', share
      out = 0
      share = 0
    end subroutine
    end
"""


@pytest.mark.parametrize(("kind", "suffix"), [("c_double", ""), ("c_float", "_float")])
def test_ghosted_calls_take_a_contiguous_part_and_refuse_gaps(prefix, tmp_path, kind, suffix):
    parts = ["line(1:n)", "line(1)", "cells(:, 1:4)", "cells(1, 1)"]
    with_gaps = ["rows(2, 1:n)", "line(n:1:-1)", "wide(:2, 1:4)", "pairs(1:n)%u"]
    calls = "\n".join(
        f"call report(afsbp_energy_ghosted{suffix}(mass, {u}, n, share=share), .false.)\n"
        f"call report(afsbp_stage_ghosted{suffix}(mass, {u}, w, out(1, :), n, 1d0, 0d0), .true.)"
        for u in parts + with_gaps
    )
    (tmp_path / "ghosted.f90").write_text(GHOSTED.format(kind=kind, suffix=suffix, calls=calls))
    lines = run(compile_with_module(prefix, tmp_path / "ghosted.f90", tmp_path)).splitlines()
    periodic, taken, refused = lines[:2], lines[2:10], lines[10:]
    assert float(periodic[0]) > 0
    assert taken == periodic * len(parts)
    assert [bool(re.match("1 .*not contiguous", line)) for line in refused] == [True] * 8


def signatures(text):
    """Each C function's result and arguments, with every pointer alike."""

    def kind(declaration):
        words = declaration.replace("const ", "").split()
        if "*" in declaration or re.match(r"afsbp_(?!status)", words[0]):
            return "pointer"
        return {"afsbp_status": "int", "int64_t": "long", "size_t": "long"}.get(words[0], words[0])

    text = re.sub(r"\(\*(\w+)\) ?\(\)", r"*\1", re.sub(r"/\*.*?\*/", "", text, flags=re.S))
    return {
        name: [
            kind(result),
            *(kind(a) for a in arguments.split(",") if a.strip() not in ("", "void")),
        ]
        for result, name, arguments in re.findall(
            r"^(?:AFSBP_API )?((?:const )?\w+[ *]+)(afsbp_\w+) ?\(([^)]*)\);", text, re.M
        )
    }


def test_every_call_has_the_signature_that_it_has_in_c(prefix, tmp_path):
    (module,) = prefix.rglob("afsbp.f90")
    as_c = run("gfortran", "-fc-prototypes", "-fsyntax-only", module, cwd=tmp_path)
    header = (ROOT / "include/afsbp/afsbp.h").read_text()
    assert len(signatures(header)) == header.count("AFSBP_API")
    assert signatures(as_c) == signatures(header)
