"""Writes a call of `solve` or `evaluate` as Python, for a report's "To repeat this"."""

import inspect
import os
from collections.abc import Callable, Mapping
from typing import Any

from ._values import is_a

#: A longer list or mapping is shown as a variable.
MAX_ITEMS = 20


def describe(function: Callable[..., Any], arguments: Mapping[str, Any]) -> str:
    """The call with the `arguments` that are not defaults. Data is shown as a variable."""
    shown = []
    for name, parameter in inspect.signature(function).parameters.items():
        value = arguments[name]
        is_aside = name == "verbose" or (name == "threads" and arguments.get("no_timings"))
        if value is parameter.default or is_aside:
            continue
        text = _literal(value) or name
        shown.append(text if parameter.default is parameter.empty else f"{name}={text}")
    return f"kmedian.{function.__name__}({', '.join(shown)})"


def _literal(value: Any) -> str | None:
    """`value` as Python source, if it is short and plain."""
    try:
        return repr(_plain(value))
    except TypeError:
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if is_a(value, "numpy", "generic"):
        value = value.item()
    if value is None or isinstance(value, str | int | float | range):
        return value
    if type(value) in (list, tuple) and len(value) <= MAX_ITEMS:
        return type(value)(map(_plain, value))
    if type(value) is dict and len(value) <= MAX_ITEMS:
        return {_plain(key): _plain(item) for key, item in value.items()}
    raise TypeError
