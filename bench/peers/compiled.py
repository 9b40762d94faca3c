"""The contenders in C++, and the schedules that every run tries for each."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from targets import native
from targets.case import LIBRARY, Array, Case, Rival


def _rival(schedules: Callable[[str], Sequence[str]]) -> Rival:
    return Rival(native.one_step_a_call, schedules, schedules)


def _loop_schedules(job: str) -> list[str]:
    if job.startswith(("transport/", "plane/")):
        return ["split, Horner"]
    if job.startswith("balance/"):
        return ["split, a pass a stage"]
    if job == "burgers/limited_step":
        return ["one pass", "two passes", "three passes"]
    if job == "burgers/step":
        return [
            f"split, {n} lanes, tiles of {cells}" for n in (8, 4) for cells in (256, 1024, 4096)
        ]
    return [f"{layout}, {n} lanes" for layout in ("split", "interleaved") for n in (8, 4)]


def _release(version: str) -> Rival:
    """The library of an earlier release, through its own bridge. `make bench` builds it."""

    def set_up(case: Case, _schedule: object, u: Array, out: Array) -> native.Native:
        bridge = native.load_bridge(native.release_directory(version))
        steps = native.steps_of(case.job)
        return native.Native(replace(case, contender=LIBRARY), "", u, out, steps, bridge)

    return Rival(set_up, lambda _job: [""], lambda _job: [""], corrected=["burgers/limited_step"])


RIVALS = {
    "eigen": _rival(lambda _job: ["CSR, blocks of 1024 rows"]),
    "loops": _rival(_loop_schedules),
    "single_loop": _rival(
        lambda _job: [*(f"{n} lanes" for n in (2, 4, 8, 16)), "the compiler's choice"]
    ),
    # A grid that fits the last cache would choose another way.
    "memory": replace(_rival(native.ways_of), has_same_result=False, tuning_cells=2**63),
    **{version: _release(version) for version in native.RELEASES},
}
