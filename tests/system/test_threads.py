"""How many threads the commands take, and on which CPUs, under the settings of a cluster."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

from support import BUILD, attempt, environment, mpirun, need

CPUS = sorted(os.sched_getaffinity(0))[:2]
ON_TWO_CPUS = ["taskset", "--cpu-list", ",".join(map(str, CPUS))]
BINDINGS = [
    {"OMP_PROC_BIND": "true"},
    {"OMP_PROC_BIND": "spread", "OMP_PLACES": "threads"},
]
HANG = 120

pytestmark = pytest.mark.skipif(len(CPUS) < 2, reason="there is only one CPU")


@pytest.fixture(autouse=True)
def without_settings_for_openmp(monkeypatch):
    for name in ("OMP_NUM_THREADS", "OMP_PROC_BIND", "OMP_PLACES"):
        monkeypatch.delenv(name, raising=False)


def masks_of_working_threads(pid):
    """A thread that has used a tick of CPU time is past being placed."""
    return [
        sorted(os.sched_getaffinity(int(task.name)))
        for task in Path(f"/proc/{pid}/task").iterdir()
        if int((task / "stat").read_text().rpartition(")")[2].split()[11]) > 1
    ]


@pytest.mark.parametrize("binding", BINDINGS)
def test_bound_threads_of_a_sweep_have_a_cpu_each(binding):
    endless = ["sweep", "--cfl", "0.1", "0.2", "--steps", "1e15", "--threads", "2"]
    command = [*ON_TWO_CPUS, BUILD / "afsbp", *endless]
    with subprocess.Popen(command, env=environment(**binding)) as sweep:
        try:
            deadline = time.monotonic() + HANG
            while len(masks := masks_of_working_threads(sweep.pid)) < 2:
                assert sweep.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
        finally:
            sweep.kill()
    assert sorted(masks) == [[cpu] for cpu in CPUS]


def run_ranks(ranks, *wrapper, **variables):
    """Returns the threads of a rank, and the lines that afsbp-mpi wrote to standard error."""
    need((BUILD / "afsbp-mpi").exists(), "MPI")
    command = [BUILD / "afsbp-mpi", "run", "--steps", "1", "--json"]
    result = attempt(*mpirun(ranks), *ON_TWO_CPUS, *wrapper, *command, timeout=HANG, **variables)
    assert result.returncode == 0, result.stderr
    lines = [line for line in result.stderr.splitlines() if line.startswith("afsbp")]
    return json.loads(result.stdout)["threads"], lines


@pytest.mark.parametrize("binding", [{}, *BINDINGS])
def test_a_single_rank_takes_all_its_cpus(binding):
    assert run_ranks(1, **binding) == (2, [])


@pytest.mark.parametrize(("value", "threads"), [("", 1), (" ", 1), ("2", 2), (" 3,1", 3)])
def test_ranks_share_the_cpus_unless_the_environment_holds_a_count(value, threads):
    assert run_ranks(2, OMP_NUM_THREADS=value) == (threads, [])


def test_ranks_that_openmp_binds_to_the_same_cpu_get_one_warning():
    _, (warning,) = run_ranks(2, OMP_PROC_BIND="true")
    assert "same CPUs" in warning and "OMP_PROC_BIND=false" in warning


def test_ranks_with_a_cpu_each_get_no_warning():
    own_cpu = f'exec taskset --cpu-list $((OMPI_COMM_WORLD_RANK ? {CPUS[1]} : {CPUS[0]})) "$@"'
    assert run_ranks(2, "sh", "-c", own_cpu, "sh", OMP_PROC_BIND="true") == (1, [])
