"""Release 0.1.0, through its own bridge. `make bench` builds it."""

from dataclasses import replace

from targets import native
from targets.case import LIBRARY, Array, Case, Rival


def _set_up(case: Case, _schedule: object, u: Array, out: Array) -> native.Native:
    bridge = native.load_bridge(native.release_directory())
    steps = native.steps_of(case.job)
    return native.Native(replace(case, contender=LIBRARY), "", u, out, steps, bridge)


RIVAL = Rival(_set_up, lambda _job: [""], lambda _job: [""])
