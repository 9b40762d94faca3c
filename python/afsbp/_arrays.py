"""Arrays on their way to the kernels. Inputs may be converted; what is written never is."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

# Of float64 or float32.
State: TypeAlias = NDArray[Any]
# Of a state that has more than one dimension.
Shape: TypeAlias = tuple[int, ...] | None

_TYPES = (np.dtype(np.float64), np.dtype(np.float32))


def state_type(dtype: DTypeLike) -> np.dtype[Any]:
    if np.dtype(dtype) not in _TYPES:
        raise TypeError(f"a state is of float64 or float32, not {np.dtype(dtype)}")
    return np.dtype(dtype)


def type_for(*arrays: NDArray[Any]) -> np.dtype[Any]:
    """float32 if all of them are, else float64."""
    return _TYPES[all(array.dtype.char == "f" for array in arrays)]


def as_input(name: str, values: ArrayLike, dtype: np.dtype[Any] | None = None) -> State:
    """The array itself if the kernels can read it, else a copy that they can."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but has the shape {array.shape}")
    wanted = type_for(array) if dtype is None else dtype
    if array.dtype.kind == "f" and array.dtype.itemsize > wanted.itemsize == 4:
        # Differences of the rounded values would lose most of their digits.
        raise TypeError(f"{name} is of {array.dtype}, but out of float32; convert one of them")
    if array.dtype == wanted and array.flags.c_contiguous and array.flags.aligned:
        return array
    return np.array(array, wanted, order="C")


def in_place(name: str, array: object, dtype: np.dtype[Any] | None = None) -> State:
    """The array itself, or an error that says why it cannot be written."""
    refusal = f"{name} is updated in place, so it must"
    if not isinstance(array, np.ndarray):
        raise TypeError(f"{refusal} be a NumPy array, not a {type(array).__name__}")
    if array.dtype not in (_TYPES if dtype is None else (dtype,)):
        wanted = "float64 or float32" if dtype is None else f"the integrator's dtype, {dtype}"
        raise TypeError(f"{refusal} be of {wanted}, not {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"{refusal} have one dimension, not the shape {array.shape}")
    if not array.flags.c_contiguous:
        raise ValueError(f"{refusal} be contiguous, not strided by {array.strides[0]} bytes")
    if not array.flags.aligned:
        raise ValueError(f"{refusal} be aligned to the size of its values")
    if not array.flags.writeable:
        raise ValueError(f"{refusal} be writable, not read-only")
    return array


def _require_shape(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    """SciPy's solvers pass flat states, so these do too."""
    if array.shape not in (shape, (math.prod(shape),)):
        raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")


def flat(name: str, values: ArrayLike, shape: Shape) -> NDArray[Any]:
    array = np.asarray(values)
    if shape is None:
        return array
    _require_shape(name, array, shape)
    return array.reshape(-1)


def flat_in_place(name: str, array: State, shape: Shape) -> State:
    """A view, or an error that says why the array cannot be written."""
    if shape is not None and isinstance(array, np.ndarray):
        _require_shape(name, array, shape)
        if not array.flags.c_contiguous:
            raise ValueError(f"{name} is updated in place, so it must be contiguous in C's order")
        array = array.reshape(-1)
    return in_place(name, array)


def input_and_output(u: ArrayLike, out: State | None) -> tuple[State, State]:
    """u in the type of `out`, which is made if there is none."""
    if out is None:
        values = as_input("u", u)
        return values, np.empty_like(values)
    return as_input("u", u, in_place("out", out).dtype), out


def on_arrays(f: Callable[..., Any]) -> Callable[..., Any]:
    """A vectorized function, with its results checked and as the kernels need them."""

    def checked(x: NDArray[np.float64], *y: NDArray[np.float64]) -> NDArray[np.float64]:
        shape = x.shape
        values = np.asarray(f(x, *y))
        if values.shape not in (shape, ()):
            raise ValueError(f"f must return the shape {shape} of its argument, not {values.shape}")
        if values.ndim == 0:
            values = np.broadcast_to(values, shape)
        return as_input("the result of f", values, np.dtype(np.float64))

    return checked
