"""Other CPUs and compilers, and the sanitizers. Each build serves several ends, to save time."""

import json
import platform
import shutil
from pathlib import Path

import pytest

from support import (
    BUILD,
    ROOT,
    build,
    compile_command,
    configure,
    need,
    need_programs,
    recent_xsimd,
    run,
    run_gtests,
    select_gtests,
)

PROGRAMS = tuple(f"afsbp{part}_tests" for part in ("", "_contract", "_mesh", "_2d", "_balance"))
COMMAND_PROGRAMS = ("cli/afsbp_cli_tests", "cli/afsbp_cli_theory_tests", "cli/afsbp_formula_tests")
# An emulator is some fifty times slower. These hold each kernel against the reference.
KERNELS = str.split("""
    Isa.* Paper.* Cells/Identities.* *.GivesTheHandValues* *EveryPairOfAlignments*
    *.OfEachKernel* Sums*OnSmallGrids* RightHandSide*OnSmallGrids* Subdomains*.Stages*
    OnMesh/1.OperatorsAgree* Transport.HasTheValues* TransportRun.OnEqual* TransportRun.Count*
    Operators2D/1.SlopesAndEnergyAgree* Equations/*""")
THREADED = str.split("""
    *EveryThreadCountGives* *Threaded* StopWhen.* LawFailure.Callback* Concurrent*
    Contract.*OnAnyThreads* Contract.AnException*
    Host.*FloatingPointMode*""")
# Too slow without optimisation and with sanitizers. Smaller tests go through the same code.
LARGE = str.split("""
    *FourMillion* *HoldsSeveralTiles* *StartToStream* *Boundaries* *AcrossTiles* *ByTheHundred*
    Reproducibility* Concurrent* *ManySteps* *ReachesTheEnd* *ReachTheEnd* *AtSpeedZero*
    *OneBadEntry* *OnAnyThreads* *HoweverStepsAreGrouped* Steps*OnSmallGrids* *WhenItStreams
    *IsStreamed* OnMesh/0.TransportAgrees* Run2D.TheErrors* Spectra2D* Projection2D*
    AnyOperator*OnSmallGrids* LimitedErrors* FloatSteps* *ThroughManyShocks*
    OnMesh/1.TransportAgrees* Steps2D/0.PlainStepsDoNot* PrintedTableau.HasTheOrder*
    CApi2D/1.Adv* Contract*OnSmallGrids* Contract*EveryMethod* Averages.FindEvery*
    Averages.OfAnInterpolated* Run2D.AStateThatIsConstant* Quadrature.DoesNotDepend*
    Burgers.ErrorsAre* AnyOperator/1.Matches* Contract.AnException* Steps2D*KeepTheEnergyLaw
    BalanceValues.* Balance/*.RightHandSide* Quadrature2D.Eight* Quadrature2D.Refined*
    Characteristics.CrossThough*""")


def programs_in(directory, names=PROGRAMS):
    return [directory / "tests" / name for name in names]


def build_for(name, *targets, **variables):
    directory = BUILD / "machines" / name
    configure(
        ROOT,
        directory,
        AFSBP_BUILD_TESTS="ON",
        AFSBP_BUILD_MPI="OFF",
        AFSBP_INSTALL="OFF",
        AFSBP_WERROR="ON",
        FETCHCONTENT_FULLY_DISCONNECTED="ON",
        **variables,
    )
    build(directory, *targets)
    return directory


# This takes longest, so it comes first, and the other worker takes the rest meanwhile.
def test_library_and_commands_are_clean_of_bad_addresses_and_undefined_behaviour(tmp_path):
    need_programs("clang++")
    directory = build_for(
        "addresses",
        *PROGRAMS,
        "afsbp_cli",
        "afsbp_fuzz_formula",
        "afsbp_fuzz_state_file",
        CMAKE_C_COMPILER="clang",
        CMAKE_CXX_COMPILER="clang++",
        CMAKE_BUILD_TYPE="Debug",
        CMAKE_CXX_FLAGS="-fsanitize=address,undefined -fno-sanitize-recover=all",
        CMAKE_CXX_FLAGS_DEBUG="-gline-tables-only",
        AFSBP_TEST_ALL="ON",
        AFSBP_ISAS="native",
        AFSBP_XSIMD_INCLUDE_DIR=recent_xsimd(),
    )
    # LLVM's OpenMP runtime loses some of its own teams.
    (tmp_path / "leaks").write_text("leak:libomp.so\n")
    suppressions = f"suppressions={tmp_path}/leaks"
    run_gtests(programs_in(directory), without=LARGE, LSAN_OPTIONS=suppressions)
    # A test may expect the command to fail, so the sanitizers report to files.
    options = f"log_path={tmp_path}/report"
    try:
        run_gtests(
            programs_in(BUILD, COMMAND_PROGRAMS),
            AFSBP_COMMAND=directory / "afsbp",
            ASAN_OPTIONS=options,
            UBSAN_OPTIONS=options,
        )
    finally:
        assert [report.read_text() for report in tmp_path.glob("report*")] == []
    for reader, seeds in [("formula", "formula_seeds"), ("state_file", "seeds")]:
        (tmp_path / reader).mkdir()
        run(
            directory / f"afsbp_fuzz_{reader}",
            "-seed=1",
            "-runs=3000",
            "-close_fd_mask=2",
            tmp_path / reader,
            ROOT / "tests/fuzz" / seeds,
            cwd=tmp_path,
        )


def test_the_patterns_of_the_release_check_match_tests():
    assert all(select_gtests(programs_in(BUILD), KERNELS + THREADED).values())


def test_a_pattern_that_matches_no_test_fails():
    with pytest.raises(AssertionError, match=r"no test matches \['Absent\.\*'\]"):
        run_gtests(programs_in(BUILD), ["Isa.*", "Absent.*"])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the build is not for x86-64")
@pytest.mark.parametrize(
    ("cpu", "isas"),
    [
        ("qemu64", "sse2"),
        pytest.param("SandyBridge", "sse2", marks=pytest.mark.release),
        pytest.param("Haswell", "sse2 avx2", marks=pytest.mark.release),
    ],
)
def test_an_older_x86_runs_the_same_binary(cpu, isas):
    need_programs("qemu-x86_64")
    emulator = ["qemu-x86_64", "-cpu", cpu]
    info = json.loads(run(*emulator, BUILD / "afsbp", "info", "--json"))
    assert info["isas"] == isas.split()
    run_gtests(programs_in(BUILD), KERNELS, launcher=emulator)


@pytest.mark.release
def test_aarch64():
    need_programs("aarch64-linux-gnu-g++", "qemu-aarch64")
    need(Path("/usr/src/googletest").is_dir(), "GoogleTest's source")
    directory = build_for(
        "aarch64",
        *PROGRAMS,
        CMAKE_SYSTEM_NAME="Linux",
        CMAKE_SYSTEM_PROCESSOR="aarch64",
        CMAKE_C_COMPILER="aarch64-linux-gnu-gcc",
        CMAKE_CXX_COMPILER="aarch64-linux-gnu-g++",
        CMAKE_BUILD_TYPE="Debug",
        CMAKE_CXX_FLAGS_DEBUG="",
        AFSBP_BUILD_CLI="OFF",
        AFSBP_GOOGLETEST_SOURCE_DIR="/usr/src/googletest",
    )
    emulator = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
    run_gtests(programs_in(directory), KERNELS, launcher=emulator)


@pytest.mark.release
def test_the_kernels_compile_with_sve_vectors_of_a_fixed_size(tmp_path):
    need_programs("aarch64-linux-gnu-g++")
    configure(
        ROOT,
        tmp_path,
        CMAKE_SYSTEM_NAME="Linux",
        CMAKE_SYSTEM_PROCESSOR="aarch64",
        CMAKE_CXX_COMPILER="aarch64-linux-gnu-g++",
        CMAKE_CXX_FLAGS="-mcpu=neoverse-v1 -msve-vector-bits=256",
        CMAKE_EXPORT_COMPILE_COMMANDS="ON",
        AFSBP_BUILD_CLI="OFF",
        AFSBP_BUILD_MPI="OFF",
        AFSBP_XSIMD_INCLUDE_DIR=recent_xsimd(),
    )
    words, folder = compile_command(tmp_path, "afsbp_simd_neon.dir")
    run(*words, "-fsyntax-only", cwd=folder)


@pytest.mark.release
def test_a_build_without_openmp_passes_the_librarys_tests():
    directory = build_for(
        "serial",
        *PROGRAMS,
        CMAKE_BUILD_TYPE="Debug",
        CMAKE_CXX_FLAGS_DEBUG="",
        CMAKE_DISABLE_FIND_PACKAGE_OpenMP="ON",
        AFSBP_ISAS="native",
        AFSBP_BUILD_CLI="OFF",
    )
    run_gtests(programs_in(directory), without=LARGE)


@pytest.mark.release
def test_threads_have_no_data_race(tmp_path):
    need_programs("clang++")
    directory = build_for(
        "threads",
        *PROGRAMS,
        "afsbp_openmp_tests",
        CMAKE_C_COMPILER="clang",
        CMAKE_CXX_COMPILER="clang++",
        CMAKE_CXX_FLAGS="-fsanitize=thread",
        CMAKE_CXX_FLAGS_RELEASE="-O1",
        AFSBP_ISAS="native",
        AFSBP_BUILD_CLI="OFF",
    )
    # LLVM's OpenMP tells the sanitizer of its barriers through Archer, and is not itself checked.
    archer = next(Path(shutil.which("clang++")).resolve().parents[1].rglob("libarcher.so"), None)
    need(archer, "libarcher")
    # The usual ignore_noninstrumented_modules would also hide the library's own calls of memmove.
    suppressions = tmp_path / "suppressions"
    suppressions.write_text("called_from_lib:libomp.so\ncalled_from_lib:libarcher.so\n")
    fixed_addresses = ["setarch", "-R"]
    for output in run_gtests(
        programs_in(directory),
        KERNELS + THREADED,
        launcher=fixed_addresses,
        OMP_TOOL_LIBRARIES=archer,
        ARCHER_OPTIONS="verbose=1",
        TSAN_OPTIONS=f"suppressions={suppressions} halt_on_error=1",
    ):
        assert "Archer detected OpenMP application with TSan" in output
    # Clang calls its runtime in other places than GCC does.
    run_gtests(programs_in(directory, ["afsbp_openmp_tests"]), launcher=fixed_addresses)
