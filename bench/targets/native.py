"""The Python side of bridge.cpp."""

import ctypes
import weakref
from ctypes import c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from targets.case import Array, Case

RELEASES = ("0.1.0", "0.2.0")

_BRIDGE = "libafsbp_bridge.so"
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "error": (c_char_p, []),
    "threads": (c_int, []),
    "default_isa": (c_char_p, []),
    "way": (c_char_p, [c_char_p, c_size_t]),
    "steps": (c_int, [c_char_p]),
    "solve_gas": (c_int, [c_char_p, c_int, c_void_p]),
    "polynomial": (None, [c_void_p]),
    "allocate": (c_void_p, [c_size_t, c_void_p]),
    "free": (None, [c_void_p]),
    "create": (c_void_p, [c_void_p]),
    "destroy": (None, [c_void_p]),
    "load": (None, [c_void_p]),
    "run": (c_double, [c_void_p, c_int64]),
    "store": (None, [c_void_p]),
}
Bridge = dict[str, Any]
_functions: Bridge = {}
_directories: dict[str, Path] = {}


class _Request(ctypes.Structure):
    _fields_ = (
        ("contender", c_char_p),
        ("schedule", c_char_p),
        ("job", c_char_p),
        ("isa", c_char_p),
        ("u", c_void_p),
        ("out", c_void_p),
        ("size", c_size_t),
        ("value_bytes", c_int),
        ("threads", c_int),
        ("steps", c_int),
        ("flush_subnormals", c_bool),
    )


def load_bridge(build: Path) -> Bridge:
    library = ctypes.CDLL(str(build.resolve() / _BRIDGE))
    # An earlier release has fewer.
    names = [name for name in _SIGNATURES if hasattr(library, f"bench_{name}")]
    functions = {name: library[f"bench_{name}"] for name in names}
    for name, function in functions.items():
        function.restype, function.argtypes = _SIGNATURES[name]
    return functions


def open_bridge(build: Path) -> None:
    _functions.update(load_bridge(build))
    _directories["build"] = build.resolve()


def build_directory() -> Path:
    return _directories["build"]


def release_directory(version: str) -> Path:
    """Where the Makefile builds it."""
    return build_directory() / f"release-{version}" / "build"


def has_release(version: str) -> bool:
    return (release_directory(version) / _BRIDGE).exists()


def _checked(name: str, *arguments: object, bridge: Bridge = _functions) -> Any:
    result = bridge[name](*arguments)
    if result is None or (not isinstance(result, bytes) and result < 0):
        raise RuntimeError(bridge["error"]().decode())
    return result


def default_threads() -> int:
    return int(_checked("threads"))


def default_isa() -> str:
    return str(_checked("default_isa").decode())


def ways_of(job: str) -> list[str]:
    """The ways to move the job's bytes; see jobs/limits.hpp."""
    return list(takewhile(bool, (_checked("way", job.encode(), n).decode() for n in count())))


def steps_of(job: str) -> int:
    return int(_checked("steps", job.encode()))


def solve_gas(name: str, cells: int, dimensions: int) -> Array:
    """See jobs/gas_problems.hpp."""
    density = np.empty((cells,) * dimensions)
    _checked("solve_gas", name.encode(), cells, density.ctypes.data)
    return density


def polynomial() -> tuple[list[float], list[list[float]]]:
    """`step` and `gain` of peers/polynomial.hpp."""
    values = np.empty((6, 5))
    _functions["polynomial"](values.ctypes.data)
    return values[0].tolist(), values[1:].tolist()


def allocate(size: int, precision: str = "double") -> Array:
    """Zeros in an afsbp::Vector, which lives as long as any view of them."""
    dtype = np.dtype({"double": np.float64, "float": np.float32}[precision])
    doubles = -(-size * dtype.itemsize // 8)
    data = c_void_p()
    vector = _checked("allocate", doubles, ctypes.byref(data))
    memory = (c_double * doubles).from_address(data.value or 0)
    weakref.finalize(memory, _functions["free"], vector)
    return np.frombuffer(memoryview(memory), dtype, size)


class Native:
    """A contender in C++. It repeats calls there, so that tiny grids pay nothing for Python."""

    def __init__(
        self,
        case: Case,
        schedule: str,
        u: Array,
        out: Array,
        steps: int,
        bridge: Bridge = _functions,
    ) -> None:
        self.steps, self._bridge = steps, bridge
        self._u, self._out = u, out
        names = (name.encode() for name in (case.contender, schedule, case.job, case.isa))
        arrays = (u.ctypes.data, out.ctypes.data, u.size, u.itemsize)
        request = _Request(*names, *arrays, case.threads, steps, False)
        self._workload = _checked("create", ctypes.byref(request), bridge=bridge)
        weakref.finalize(self, bridge["destroy"], self._workload)

    def load(self) -> None:
        self._bridge["load"](self._workload)

    def run(self, calls: int) -> float:
        return float(_checked("run", self._workload, calls, bridge=self._bridge))

    def result(self) -> Array:
        self._bridge["store"](self._workload)
        return self._out


def one_step_a_call(case: Case, schedule: str, u: Array, out: Array) -> Native:
    return Native(case, schedule, u, out, steps=1)
