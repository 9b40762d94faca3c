"""What the tests of whole systems share. They work outside the checkout, as users do."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("AFSBP_BUILD", ROOT / "build")).resolve()
EXAMPLES = ROOT / "apps" / "examples"
JOBS = os.cpu_count()

# Of the paper's relaxed upwind run.
PAPER_ENERGY_CHANGE = -1.34672537059e-04

# Open MPI keeps to shared memory and loopback, and shares its cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
}


def need(present, what):
    """A user sees a skip. CI must have everything."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def need_programs(*names):
    for name in names:
        need(shutil.which(name), name)


def environment(**variables):
    return (
        os.environ
        | MPI_ENVIRONMENT
        | {"OMP_WAIT_POLICY": "passive"}
        | {name: str(value) for name, value in variables.items()}
    )


def attempt(*words, cwd=None, timeout=1800, **variables):
    return subprocess.run(
        [str(word) for word in words],
        cwd=cwd,
        env=environment(**variables),
        timeout=timeout,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )


def run(*words, **options):
    """Returns the output of a command that must succeed."""
    result = attempt(*words, **options)
    assert result.returncode == 0, (
        f"{shlex.join(result.args)}\n{result.stdout[-8000:]}\n{result.stderr[-8000:]}"
    )
    return result.stdout


def mpirun(ranks):
    need_programs("mpirun")
    return ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", ranks]


def mock_file_system(habit, directory):
    """The words before a command that give it a habit of network_file_system.c."""
    library = directory / "network_file_system.so"
    source = Path(__file__).with_name("network_file_system.c")
    run("cc", "-shared", "-fPIC", "-U_FORTIFY_SOURCE", source, "-o", library, "-ldl")
    return ["env", f"LD_PRELOAD={library}", f"MOCK_FILE_SYSTEM={habit}"]


def configure(source, build, **variables):
    return run(
        "cmake",
        "-S",
        source,
        "-B",
        build,
        *(f"-D{name}={value}" for name, value in variables.items()),
    )


def build(directory, *targets):
    run("cmake", "--build", directory, "--parallel", JOBS, "--target", *(targets or ["all"]))


def pkg_config(prefix):
    need_programs("pkg-config")
    (found,) = prefix.rglob("afsbp.pc")
    flags = run("pkg-config", "--cflags", "--libs", "afsbp >= 0.1", PKG_CONFIG_PATH=found.parent)
    return [*shlex.split(flags), f"-Wl,-rpath,{found.parents[1]}"]


def gtest_names(*command):
    names, suite = [], ""
    for line in run(*command, "--gtest_list_tests").splitlines():
        if found := re.match(r"(  )?([\w/.]+)(  #.*)?$", line):
            if found[1]:
                names.append(suite + found[2])
            else:
                suite = found[2]
    return names


def matches(name, patterns):
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def select_gtests(programs, only=("*",), without=(), launcher=()):
    """The names of each program's tests that the patterns choose. A pattern must match a test."""
    names = {program: gtest_names(*launcher, program) for program in programs}
    every = [name for own in names.values() for name in own]
    idle = [one for one in (*only, *without) if not any(matches(name, [one]) for name in every)]
    assert not idle, f"no test matches {idle}"
    return {
        program: [name for name in own if matches(name, only) and not matches(name, without)]
        for program, own in names.items()
    }


def run_gtests(programs, only=("*",), without=(), launcher=(), **options):
    """Returns the output of each program that has one of the chosen tests. Two run at a time."""
    chosen = f"--gtest_filter={':'.join(only)}-{':'.join(without)}"

    def run_one(program):
        output = run(*launcher, program, chosen, "--gtest_color=no", **options)
        assert re.search(r"PASSED +\] [1-9]", output), output
        return output

    selected = select_gtests(programs, only, without, launcher)
    with ThreadPoolExecutor(2) as pool:
        outputs = list(pool.map(run_one, filter(selected.get, selected)))
    assert outputs
    return outputs


def built(pattern, target):
    """The newest of the files that a target of the Makefile leaves."""
    files = sorted(BUILD.glob(pattern), key=lambda path: path.stat().st_mtime)
    assert files, f"run make {target} first"
    return files[-1]


def commit_snapshot(directory):
    """The files of the checkout as they are now, as a repository. Returns its URL."""
    for name in run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT
    ).split("\0"):
        if (ROOT / name).is_file():
            (directory / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, directory / name)
    author = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init", "-b", "main"], ["add", "."], [*author, "commit", "-m", "Snapshot"]):
        run("git", *command, cwd=directory)
    return directory.as_uri()


def fresh_python(directory, *arguments):
    run(sys.executable, "-m", "venv", "--without-pip", directory)
    python = directory / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", *arguments)
    return python


def widest_isa():
    """Each instruction set takes minutes to compile, so most extra builds take only this one."""
    return json.loads(run(BUILD / "afsbp", "info", "--json"))["isas"][-1]


def recent_xsimd():
    need(find_spec("pythran"), "pythran")
    folder = Path(find_spec("pythran").origin).parent
    major = re.search(
        r"XSIMD_VERSION_MAJOR (\d+)", (folder / "xsimd/config/xsimd_config.hpp").read_text()
    )
    assert int(major[1]) >= 13
    return folder


def dead_links(page):
    """Those links of a Markdown page that lead to no file, or to no heading in it."""

    def leads_somewhere(name, anchor):
        target = page.parent / name if name else page
        if not (anchor and target.exists()):
            return target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
        return anchor in (
            re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
        )

    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    links = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose)
    return [link for link in links if not leads_somewhere(*link)]


def compile_command(build, part):
    """The words of the one compile command that has this part, and the folder to run them in."""
    commands = json.loads((build / "compile_commands.json").read_text())
    (entry,) = (entry for entry in commands if part in entry["command"])
    return shlex.split(entry["command"]), entry["directory"]


def assert_paper_result(output):
    (value,) = re.findall(r"energy change +(\S+)", output)
    assert float(value) == pytest.approx(PAPER_ENERGY_CHANGE, rel=1e-9)
