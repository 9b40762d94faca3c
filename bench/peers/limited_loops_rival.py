"""Plain OpenMP loops for the limited scheme; see limited_loops.cpp."""

from targets.case import Rival
from targets.native import one_step_a_call


def _schedules(_job: str) -> list[str]:
    return ["one pass", "two passes", "three passes"]


RIVAL = Rival(one_step_a_call, _schedules, _schedules)
