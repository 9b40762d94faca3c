"""Plain OpenMP loops; see loops.cpp. Every run tries all their schedules."""

from targets.case import Rival
from targets.native import one_step_a_call


def _schedules(_job: str) -> list[str]:
    return [f"{layout}, {n} lanes" for layout in ("split", "interleaved") for n in (8, 4)]


RIVAL = Rival(one_step_a_call, _schedules, _schedules)
