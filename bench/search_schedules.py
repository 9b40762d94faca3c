"""Times every schedule of a rival on some jobs, to choose the shortlists in peers/."""

import argparse
from dataclasses import replace
from pathlib import Path

from targets import contenders, native
from targets.rows import RIVALS, RIVALS_2D, usual


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rival", choices=sorted({*RIVALS, *RIVALS_2D}))
    parser.add_argument("jobs", nargs="+", help="as in jobs/job.cpp")
    parser.add_argument("--build", type=Path, default=Path("build"), help="[build]")
    arguments = parser.parse_args()
    native.open_bridge(arguments.build)
    for job in arguments.jobs:
        case = replace(usual(job), contender=arguments.rival)
        print(f"{job}, ns a cell and step")
        for schedule in contenders.rival_named(arguments.rival).search_space(job):
            contenders.require_agreement(case, schedule)
            (seconds,) = contenders.tuning_times(case, [schedule])
            print(f"{1e9 * seconds:8.2f}  {schedule}", flush=True)


if __name__ == "__main__":
    main()
