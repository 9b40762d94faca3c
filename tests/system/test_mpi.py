"""The distributed integrator and afsbp-mpi, under mpirun on this machine."""

import json
import re
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

from support import (
    BUILD,
    attempt,
    build,
    environment,
    mock_file_system,
    mpirun,
    need,
    run,
    run_gtests,
)

# Ranks that wait for a busy core take a time slice for each message.
pytestmark = pytest.mark.alone

SINGLE = [BUILD / "afsbp", "run"]
HANG = 120


def spread(ranks):
    need((BUILD / "afsbp-mpi").exists(), "MPI")
    return [*mpirun(ranks), BUILD / "afsbp-mpi", "run"]


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def library_tests():
    need((BUILD / "afsbp-mpi").exists(), "MPI")
    build(BUILD, "afsbp_mpi_tests")
    return BUILD / "tests/afsbp_mpi_tests"


def report(command, flags):
    return json.loads(run(*command, *flags.split(), "--json", timeout=HANG))


def state(name):
    with h5py.File(name) as file:
        return file["state"][:]


@pytest.mark.parametrize("ranks", [1, 2, 3, 5])
def test_the_library_passes_its_tests(library_tests, ranks):
    run_gtests([library_tests], launcher=mpirun(ranks), timeout=600)


def test_the_library_works_after_a_plain_mpi_init(library_tests):
    run_gtests(
        [library_tests], ["Conduct.*"], launcher=mpirun(2), timeout=HANG, AFSBP_TEST_THREAD_SINGLE=1
    )


# The pole is not the leader's. The tail is noise against its own size, on a rank that has no more.
@pytest.mark.parametrize(("formula", "warnings"), [("1/abs(x-4.4)", 2), ("1+tanh(5*x-27)", 0)])
def test_ranks_warn_of_a_quadrature_as_a_single_process_does(formula, warnings):
    flags = ["--cells", "10", "--steps", "1", "--no-relax", "--initial", formula]
    single, many = (attempt(*command, *flags, timeout=HANG) for command in (SINGLE, spread(3)))
    assert (single.returncode, many.returncode) == (0, 0)
    ours = [line for line in many.stderr.splitlines() if line.startswith("afsbp")]
    assert ours == single.stderr.splitlines()
    assert len(ours) == warnings


@pytest.mark.parametrize("ranks", [1, 2, 3, 5])
@pytest.mark.parametrize("cells", [4, 1001])
def test_plain_runs_have_the_same_bytes_and_relaxed_ones_twelve_digits(ranks, cells, tmp_path):
    flags = f"--cells {cells} --t-end 2 --scheme {'central' if ranks == 3 else 'upwind'}"
    report(SINGLE, f"{flags} --no-relax --output single.h5")
    report(spread(ranks), f"{flags} --no-relax --output spread.h5")
    assert (tmp_path / "spread.h5").read_bytes() == (tmp_path / "single.h5").read_bytes()

    single = report(SINGLE, f"{flags} --output single.h5")
    many = report(spread(ranks), f"{flags} --output spread.h5")
    assert np.abs(state("spread.h5") - state("single.h5")).max() <= 1e-12
    assert many.keys() == single.keys()
    assert (many["ranks"], many["steps"]) == (ranks, single["steps"])
    for key in ("energy_final", "integral_final", "gamma_min", "error_l2"):
        assert many[key] == pytest.approx(single[key], rel=1e-12, abs=1e-12)


def test_a_stencil_file_and_a_formula_flux_give_the_bytes_of_a_single_process(tmp_path):
    stencil = {"point": [0, 0, 2, -6, 4, 0, 0, 0, 0], "average": [0, 0, 0, -1, 0, 1, 0, 0, 0]}
    (tmp_path / "s.json").write_text(json.dumps(stencil))
    for flags in ("--stencil s.json", "--flux exp(u/4)"):
        report(SINGLE, f"{flags} --cells 1001 --steps 70 --output single.h5")
        report(spread(3), f"{flags} --cells 1001 --steps 70 --output spread.h5")
        assert (tmp_path / "spread.h5").read_bytes() == (tmp_path / "single.h5").read_bytes()


@pytest.mark.parametrize(
    "flags",
    [
        "--cells 1001 --inflow cos(t)",
        "--cells 2 --inflow cos(t) --speed -1-x --scheme central",
        "--cells 1001 --mesh x+sin(x)/3 --speed cos(x) --precision float",
    ],
)
def test_a_run_on_a_mesh_is_resumed_by_other_ranks_with_the_same_bytes(flags, tmp_path):
    single = report(SINGLE, f"{flags} --steps 70 --output single.h5")
    report(SINGLE, f"{flags} --steps 70 --output single.csv")
    report(spread(2), f"{flags} --steps 30 --checkpoint c.h5")
    many = report(spread(3), "--resume c.h5 --steps 70 --output spread.h5")
    report(spread(3), f"{flags} --steps 70 --output spread.csv")
    for kind in ("h5", "csv"):
        assert (tmp_path / f"spread.{kind}").read_bytes() == (
            tmp_path / f"single.{kind}"
        ).read_bytes()
    for key in {"energy_final", "integral_final", "error_l2", "energy_in", "energy_out"} & {
        *single
    }:
        assert many[key] == pytest.approx(single[key], rel=1e-12)


@pytest.mark.parametrize(("ranks", "rows"), [(2, 90), (5, 4)])
def test_slabs_give_the_bytes_and_the_picture_of_a_single_process(ranks, rows, tmp_path):
    flags = f"--cells 33 --cells-y {rows} --speed-y -2 --initial sin(x+y)*cos(y) --variant classic"
    single = report(SINGLE, f"{flags} --steps 9 --output single.h5 --plot single.svg")
    report(spread(ranks), f"{flags} --steps 4 --checkpoint c.h5")
    many = report(spread(3), "--resume c.h5 --steps 9 --output spread.h5 --plot spread.svg")
    assert (tmp_path / "spread.h5").read_bytes() == (tmp_path / "single.h5").read_bytes()
    assert state("spread.h5").shape == (2 * rows, 66)
    for key in ("energy_final", "error_l2"):
        assert many[key] == pytest.approx(single[key], rel=1e-12)
    pictures = [
        re.findall("base64,[^'\"]*", (tmp_path / name).read_text())
        for name in ("single.svg", "spread.svg")
    ]
    assert pictures[0] == pictures[1] != []


def test_files_pass_between_any_rank_counts(tmp_path):
    flags = "--flux burgers --precision float --steps 5"
    report(SINGLE, f"{flags} --cells 3e5 --init sample --output single.h5")
    single = report(SINGLE, f"{flags} --input single.h5 --output single.csv")
    report(spread(3), f"{flags} --cells 3e5 --init sample --output spread.h5")
    many = report(spread(2), f"{flags} --input spread.h5 --output spread.csv")
    assert (tmp_path / "spread.csv").read_bytes() == (tmp_path / "single.csv").read_bytes()
    assert many["shock_time"] == single["shock_time"]


def test_a_limited_run_is_the_same_on_any_ranks(tmp_path):
    flags = "--flux burgers --initial sin(x)>0 --bounds 0 1 --cells 500 --t-end 1"
    single = report(SINGLE, f"{flags} --output single.csv")
    many = report(spread(3), f"{flags} --output spread.csv")
    assert (tmp_path / "spread.csv").read_bytes() == (tmp_path / "single.csv").read_bytes()
    assert many["error_l1"] == pytest.approx(single["error_l1"], rel=1e-12)


def test_only_the_first_rank_prints_and_draws(tmp_path):
    report(SINGLE, "--cells 7 --steps 0 --output start.csv")
    flags = [
        "--input",
        "start.csv",
        "--cfl",
        "1.5",
        "--no-relax",
        "--steps",
        "3",
        "--history",
        "/dev/stdout",
        "--plot",
        "p.svg",
    ]
    result = attempt(*spread(3), *flags, timeout=HANG)
    assert result.returncode == 0
    assert [line.split(",")[0] for line in result.stdout.splitlines()] == [
        "step",
        "0",
        "1",
        "2",
        "3",
    ]
    assert result.stderr.count("stability limit") == result.stderr.count("3 ranks of") == 1
    assert "numerical" in (tmp_path / "p.svg").read_text()
    assert run(*spread(2), "--help").count("Usage") == 1


def test_a_signal_to_one_rank_saves_a_run_that_other_ranks_resume(tmp_path):
    flags = "--cells 999 --no-relax --output u.h5"
    last_rank = ["sh", "-c", 'echo $$ > pid; exec "$@"', "sh"]
    words = [*spread(1)[-2:], *flags.split(), "--steps", "1e12", "--checkpoint", "c.h5"]
    command = [*mpirun(1), *words, ":", "-np", 1, *last_rank, *words]
    with subprocess.Popen(
        list(map(str, command)),
        env=environment(),
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as job:
        try:
            deadline = time.monotonic() + HANG
            while not (tmp_path / "c.h5").exists() and time.monotonic() < deadline:
                time.sleep(0.01)
            run("sh", "-c", "kill $(cat pid)")
            assert job.communicate(timeout=HANG)[1].count("--resume c.h5") == 1
        finally:
            job.terminate()
    assert job.returncode == 128 + signal.SIGTERM

    with h5py.File("c.h5") as file:
        steps = file["run"].attrs["steps"] + 100
    report(spread(3), f"--resume c.h5 --steps {steps}")
    resumed = (tmp_path / "u.h5").read_bytes()
    report(SINGLE, f"{flags} --steps {steps}")
    assert resumed == (tmp_path / "u.h5").read_bytes()


def test_checkpoints_are_whole_though_a_rank_caches_its_lookups(tmp_path):
    flags = "--cells 99 --no-relax --steps 3 --checkpoint-every 1 --checkpoint"
    report(SINGLE, f"{flags} single.h5")
    words = [*spread(1)[-2:], *flags.split(), "spread.h5"]
    on_nfs = mock_file_system("nfs", tmp_path)
    result = attempt(*mpirun(1), *words, ":", "-np", 1, *on_nfs, *words, timeout=HANG)
    assert result.returncode == 0
    assert result.stderr.count("mock: lookup") >= 4
    assert np.array_equal(state("spread.h5"), state("single.h5"))


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--cells -1", 2, "--cells"),
        ("--cells 1e15", 2, "memory"),
        ("--initial 1/(x<5) --output u.h5", 2, "not finite"),
        ("--speed 1/(x<5) --output u.h5", 2, "speed must be finite"),
        ("--inflow sqrt(1-t) --output u.h5", 1, "inflow is not finite"),
        ("--input /dev/null", 2, "regular file"),
        ("--output missing/u.h5", 2, "missing/u.h5"),
        ("--cells 2e5 --steps 1 --output /dev/full", 1, "No space left"),
        ("--steps 2000 --history /dev/full", 1, "No space left"),
        ("--cfl 3 --no-relax --t-end 1000 --output u.h5", 1, "step"),
    ],
)
def test_an_error_ends_all_ranks_with_one_message(flags, code, words, tmp_path):
    result = attempt(*spread(3), *flags.split(), timeout=HANG)
    assert result.returncode == code
    (message,) = (line for line in result.stderr.splitlines() if "error" in line)
    assert words in message
    assert (result.stdout, list(tmp_path.iterdir())) == ("", [])


@pytest.mark.parametrize(
    ("trouble", "code", "words"),
    [("cd /", 2, "run.toml"), ("ulimit -f 10000", 1, "cannot write u.h5")],
)
def test_trouble_that_only_the_last_rank_has_ends_all(trouble, code, words, tmp_path):
    (tmp_path / "run.toml").write_text("cells = 1e6\nsteps = 1\ninit = 'sample'\noutput = 'u.h5'\n")
    command = [*spread(1)[-2:], "--config", "run.toml"]
    troubled = ["sh", "-c", f'{trouble}; exec "$@"', "sh", *command]
    result = attempt(*mpirun(2), *command, ":", "-np", 1, *troubled, timeout=HANG)
    assert result.returncode == code
    assert result.stderr.count("afsbp: error") == 1
    assert words in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["run.toml"]


def test_a_large_table_is_refused_before_any_rank_holds_it(tmp_path):
    with (tmp_path / "u.csv").open("wb") as file:
        file.truncate(65 << 20)
    result = attempt(*spread(2), "--input", "u.csv", timeout=HANG)
    assert result.returncode == 2
    assert "state.h5" in result.stderr
