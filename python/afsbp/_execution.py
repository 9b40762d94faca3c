from dataclasses import dataclass

from afsbp import _core
from afsbp._checks import require_type, text


@dataclass(frozen=True)
class Execution:
    """How a call runs. On one instruction set, every thread count gives the same bits."""

    threads: int = 0
    """0 takes OMP_NUM_THREADS, or else all CPUs within a container's quota."""
    isa: str | None = None
    """One of available_isas(). None takes AFSBP_ISA, or else the widest."""
    flush_subnormals: bool = False


def packed(execution: Execution | None) -> tuple[int, str | None, bool]:
    if execution is None:
        return 0, None, False
    require_type(execution, Execution)
    return (
        _core.count("threads", execution.threads),
        None if execution.isa is None else text("isa", execution.isa),
        bool(execution.flush_subnormals),
    )


def resolve(execution: Execution | None = None) -> Execution:
    """`execution` with its defaults filled in."""
    return Execution(*_core.resolve(packed(execution)))
