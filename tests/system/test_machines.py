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
    configure,
    need,
    need_programs,
    recent_xsimd,
    run,
    run_gtest,
    widest_isa,
)

# An emulator is some fifty times slower. These hold each kernel against the reference.
KERNELS = (
    "Isa.*:Paper.*:Cells/Identities.*:*.GivesTheHandValues*:*EveryPairOfAlignments*:*.OfEachKernel*"
    ":Sums*OnSmallGrids*:RightHandSide*OnSmallGrids*:Subdomains*.Stages*"
    ":OnMesh/1.OperatorsAgree*:Transport.HasTheValues*:TransportRun.OnEqual*:TransportRun.Count*"
    ":Operators2D/1.SlopesAndEnergyAgree*:Steps2D/0.AgreeWithTheReferenceFromOneCellOn"
)
PROGRAMS = ("afsbp_tests", "afsbp_mesh_tests", "afsbp_2d_tests")
THREADED = (
    "*EveryThreadCountGives*:*Threaded*:StopWhen.*:LawFailure.Callback*:Concurrent*"
    ":Steps2D/0.RelaxedStepsHaveTheSameBits*:TransportSteps/1.HaveTheSameBits*"
)
# Too slow without optimisation and with sanitizers. Smaller tests go through the same code.
LARGE = (
    "*FourMillion*:*HoldsSeveralTiles*:*StartToStream*:*Boundaries*:*AcrossTiles*:*ByTheHundred*"
    ":Reproducibility*:Concurrent*:*ManySteps*:*ReachesTheEnd*:*ReachTheEnd*:*AtSpeedZero*"
    ":*OneBadEntry*:*OnAnyThreads*:*HoweverStepsAreGrouped*:Steps*OnSmallGrids*"
    ":*WhenItStreams:*IsStreamed*:OnMesh/0.TransportAgrees*:Run2D.TheErrors*:Spectra2D*:Projection2D*"
    ":AnyOperator*OnSmallGrids*:LimitedErrors*:FloatSteps*:*ThroughManyShocks*"
    ":OnMesh/1.TransportAgrees*:Steps2D/0.PlainStepsDoNot*:PrintedTableau.HasTheOrder*:CApi2D/1.Adv*"
    ":TransportSteps/0.AgreeWithAssembled*:Averages.FindEvery*:Averages.OfAnInterpolated*"
    ":Run2D.AStateThatIsConstant*:Quadrature.DoesNotDepend*:Burgers.ErrorsAre*:AnyOperator/1.Matches*"
)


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
def test_a_debug_build_without_openmp_is_clean_of_bad_addresses_and_undefined_behaviour(tmp_path):
    need_programs("clang++")
    directory = build_for(
        "addresses",
        *PROGRAMS,
        "afsbp_fuzz_formula",
        "afsbp_fuzz_state_file",
        CMAKE_C_COMPILER="clang",
        CMAKE_CXX_COMPILER="clang++",
        CMAKE_BUILD_TYPE="Debug",
        CMAKE_CXX_FLAGS="-fsanitize=address,undefined -fno-sanitize-recover=all",
        CMAKE_CXX_FLAGS_DEBUG="-gline-tables-only",
        CMAKE_DISABLE_FIND_PACKAGE_OpenMP="ON",
        AFSBP_TEST_ALL="ON",
        AFSBP_ISAS=widest_isa(),
    )
    for program in PROGRAMS:
        run_gtest(directory / "tests" / program, only=f"-{LARGE}")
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


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the build is not for x86-64")
@pytest.mark.parametrize(
    ("cpu", "isas"), [("qemu64", "sse2"), ("SandyBridge", "sse2"), ("Haswell", "sse2 avx2")]
)
def test_an_older_x86_runs_the_same_binary(cpu, isas):
    need_programs("qemu-x86_64")
    emulator = ["qemu-x86_64", "-cpu", cpu]
    info = json.loads(run(*emulator, BUILD / "afsbp", "info", "--json"))
    assert info["isas"] == isas.split()
    run_gtest(*emulator, BUILD / "tests/afsbp_tests", only=KERNELS)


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
    for program in PROGRAMS:
        run_gtest(*emulator, directory / "tests" / program, only=KERNELS)


def test_clang_with_a_recent_xsimd_has_no_data_race(tmp_path):
    need_programs("clang++")
    directory = build_for(
        "threads",
        *PROGRAMS,
        "afsbp_openmp_tests",
        CMAKE_C_COMPILER="clang",
        CMAKE_CXX_COMPILER="clang++",
        CMAKE_CXX_FLAGS="-fsanitize=thread",
        CMAKE_CXX_FLAGS_RELEASE="-O1",
        AFSBP_XSIMD_INCLUDE_DIR=recent_xsimd(),
        AFSBP_ISAS=widest_isa(),
        AFSBP_BUILD_CLI="OFF",
    )
    # LLVM's OpenMP tells the sanitizer of its barriers through Archer, and is not itself checked.
    archer = next(Path(shutil.which("clang++")).resolve().parents[1].rglob("libarcher.so"), None)
    need(archer, "libarcher")
    # The usual ignore_noninstrumented_modules would also hide the library's own calls of memmove.
    suppressions = tmp_path / "suppressions"
    suppressions.write_text("called_from_lib:libomp.so\ncalled_from_lib:libarcher.so\n")
    for program in PROGRAMS:
        output = run_gtest(
            "setarch",
            "-R",
            directory / "tests" / program,
            only=f"{KERNELS}:{THREADED}:Host.*FloatingPointMode*",
            OMP_TOOL_LIBRARIES=archer,
            ARCHER_OPTIONS="verbose=1",
            TSAN_OPTIONS=f"suppressions={suppressions} halt_on_error=1",
        )
        assert "Archer detected OpenMP application with TSan" in output
    # Clang calls its runtime in other places than GCC does.
    run_gtest("setarch", "-R", directory / "tests/afsbp_openmp_tests")
