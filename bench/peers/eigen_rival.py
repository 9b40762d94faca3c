"""Eigen's sparse matrices; see eigen.cpp. There is nothing to tune."""

from targets.case import Rival
from targets.native import one_step_a_call


def _schedules(_job: str) -> list[str]:
    return ["CSR, blocks of 1024 rows"]


RIVAL = Rival(one_step_a_call, _schedules, _schedules)
