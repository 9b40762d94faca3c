"""Arguments of the wrong type are refused by name, before the native module sees them."""

from collections.abc import Callable
from typing import Any


def _kind(value: object) -> str:
    return (
        "a function"
        if callable(value) and hasattr(value, "__code__")
        else f"a {type(value).__name__}"
    )


def require_type(value: object, *types: type) -> None:
    if not isinstance(value, types):
        names = " or ".join(f"afsbp.{wanted.__name__}" for wanted in types)
        raise TypeError(f"expected an {names}, not {_kind(value)}")


def number(name: str, value: Any, advice: str = "") -> float:
    """float(value), but not for a text."""
    try:
        if not isinstance(value, str | bytes):
            return float(value)
    except TypeError:
        pass
    raise TypeError(f"{name} must be a number, not {_kind(value)}{advice}")


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a name, not {_kind(value)}")
    return value


def function(name: str, value: object) -> Callable[..., Any]:
    if not callable(value):
        raise TypeError(f"{name} must be a function, not {_kind(value)}")
    return value
