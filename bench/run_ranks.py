"""Two ranks of one thread against one process of two threads, and what that predicts for many."""

import argparse
import json
import math
import os
import statistics
import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from targets.table import table

# Open MPI keeps to shared memory and loopback.
_MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


# What a pass takes and sends with the central scheme; tests/mpi/conduct_test.cpp counts it.
@dataclass(frozen=True)
class Job:
    name: str
    flags: str
    steps_a_pass: int
    message_bytes: int
    reduction_bytes: int


JOBS = (
    Job("plain", "--scheme central --no-relax --steps 110", 55, 4416, 152),
    Job("relaxed", "--scheme central --relax --steps 24", 1, 288, 280),
)

# Assumed, not measured: a hop of a cluster's network, and its rate for a rank.
_NETWORK_SECONDS = 2e-6
_NETWORK_BYTES_A_SECOND = 1e8
_RANKS_A_NODE = 128


@dataclass(frozen=True)
class Figures:
    job: str
    time_ratio: float
    memory_ratio: float
    seconds_a_cell: float
    """Of one rank, for a step."""
    seconds_a_pass: float
    """What a pass costs when there are hardly any cells: two rims, an exchange and a reduction."""


@dataclass(frozen=True)
class Run:
    seconds_a_step: float
    peak_kibibytes: int
    """Of the largest of its processes."""


def _run(command: list[str], flags: str) -> Run:
    words = [*command, *flags.split(), "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=os.environ | _MPI_ENVIRONMENT) as job:
        assert job.stdout is not None
        output = job.stdout.read()
        _, status, usage = os.wait4(job.pid, 0)
    if status != 0:
        raise RuntimeError(f"{' '.join(words)} failed")
    report = json.loads(output)
    return Run(report["seconds"] / report["steps"], usage.ru_maxrss)


def _measure(build: Path, cells: int, rounds: int) -> list[Figures]:
    threads = [str(build / "afsbp"), "run", "--threads", "2"]
    ranks = [
        "mpirun",
        "--oversubscribe",
        "-np",
        "2",
        str(build / "afsbp-mpi"),
        "run",
        "--threads",
        "1",
    ]
    figures = []
    with tempfile.TemporaryDirectory(dir=build) as scratch:
        # From a file there is no exact solution, which would take longer than the steps.
        state = f"{scratch}/state.h5"
        _run(
            threads,
            f"--cells {cells} --initial 1+x*(2*pi-x) --init sample --steps 1 --output {state}",
        )
        for job in JOBS:
            flags = f"{job.flags} --input {state}"
            pairs = [(_run(ranks, flags), _run(threads, flags)) for _ in range(rounds)]
            # Just enough cells for two rims on each rank.
            rims = (
                f"{job.flags} --cells {4 * (job.message_bytes // 16 + 8)} --steps {5000 * rounds}"
            )
            figures.append(
                Figures(
                    job.name,
                    statistics.median(a.seconds_a_step / b.seconds_a_step for a, b in pairs),
                    max(a.peak_kibibytes / b.peak_kibibytes for a, b in pairs),
                    statistics.median(a.seconds_a_step for a, _ in pairs) / (cells / 2),
                    _run(ranks, rims).seconds_a_step * job.steps_a_pass,
                )
            )
    return figures


def _efficiency(job: Job, figures: Figures, cells_a_rank: int, nodes: int) -> float:
    """The model of docs/mpi.md."""
    work = cells_a_rank * job.steps_a_pass * figures.seconds_a_cell
    exchange = _NETWORK_SECONDS + job.message_bytes / _NETWORK_BYTES_A_SECOND
    hop = _NETWORK_SECONDS + job.reduction_bytes / _NETWORK_BYTES_A_SECOND
    reduction = math.ceil(math.log2(nodes * _RANKS_A_NODE)) * hop
    return work / (max(work, exchange) + figures.seconds_a_pass + reduction)


def _markdown(cells: int, measured: list[Figures]) -> str:
    def judged(value: float, bound: float) -> str:
        return f"{value:.3f} ({'met' if value <= bound else '**missed**'})"

    header = [
        "steps",
        "time, at most 1.15",
        "a rank's memory, at most 0.6",
        "ns a cell and step",
        "us a pass",
    ]
    rows = [
        [
            f.job,
            judged(f.time_ratio, 1.15),
            judged(f.memory_ratio, 0.6),
            f"{1e9 * f.seconds_a_cell:.2f}",
            f"{1e6 * f.seconds_a_pass:.1f}",
        ]
        for f in measured
    ]
    nodes = (1, 10, 100, 1000)
    predictions = [
        [job.name, f"{size:,}", *(f"{_efficiency(job, figures, size, n):.1%}" for n in nodes)]
        for job, figures in zip(JOBS, measured, strict=True)
        for size in (10**4, 10**5, 10**6)
    ]
    return "\n".join(
        [
            f"### Two ranks over two threads, {cells} cells\n",
            table(header, rows),
            "### Predicted, not measured: efficiency in weak scaling\n",
            table(["steps", "cells a rank", *(f"{n} nodes" for n in nodes)], predictions),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--build", type=Path, default=Path("build"), help="the build directory [build]")
    add("--check", action="store_true", help="only see that all runs, on a small grid")
    add("--out", type=Path, help="also write ranks.json and ranks.md to this directory")
    arguments = parser.parse_args()
    cells, rounds = (2**16, 1) if arguments.check else (2**25, 5)
    measured = _measure(arguments.build.resolve(), cells, rounds)
    text = _markdown(cells, measured)
    print("The ranks ran." if arguments.check else text)
    if arguments.out:
        (arguments.out / "ranks.json").write_text(json.dumps(list(map(asdict, measured)), indent=1))
        (arguments.out / "ranks.md").write_text(text)


if __name__ == "__main__":
    main()
