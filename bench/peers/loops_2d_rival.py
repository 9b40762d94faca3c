"""Plain OpenMP loops in two dimensions, with a pass a stage; see loops_2d.cpp."""

from targets.case import Rival
from targets.native import one_step_a_call


def _schedules(_job: str) -> list[str]:
    return ["split, Horner"]


RIVAL = Rival(one_step_a_call, _schedules, _schedules)
