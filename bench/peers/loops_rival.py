"""Plain OpenMP loops; see loops.cpp. Every run tries all their schedules."""

from collections.abc import Sequence
from dataclasses import replace

from targets.case import Array, Case, Rival
from targets.native import Native, one_step_a_call


def loops_with(layouts: Sequence[str], endings: Sequence[str] = ("",)) -> Rival:
    def set_up(case: Case, schedule: str, u: Array, out: Array) -> Native:
        return one_step_a_call(replace(case, contender="loops"), schedule, u, out)

    def schedules(_job: str) -> list[str]:
        return [
            f"{layout}, {n} lanes{end}" for layout in layouts for n in (8, 4) for end in endings
        ]

    return Rival(set_up, schedules, schedules)


RIVAL = loops_with(["split", "interleaved"])
