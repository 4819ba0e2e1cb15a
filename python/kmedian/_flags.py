"""Turns the keywords that `solve` and `study` share into flags."""

import operator
import os
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from ._host import InputError, cells
from ._values import FilePath, is_path


def valued(values: Mapping[str, Any]) -> list[str]:
    """A flag for each keyword that is set. True makes a switch."""
    flags = {f"--{name.replace('_', '-')}": value for name, value in values.items()}
    return [
        flag if value is True else f"{flag}={value}"
        for flag, value in flags.items()
        if value is not None and value is not False
    ]


def several(names: str | Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or [])


def files(**paths: FilePath | None) -> list[str]:
    """A flag for each output file that is asked for."""
    return valued({name: path and os.fspath(path) for name, path in paths.items()})


def solving(given: Mapping[str, Any]) -> list[str]:
    """The flags about the objective, the plugins and the proof, from a function's arguments."""
    if given["exact"] and given["gap"] is not None:
        raise InputError("give gap= or exact=, not both")
    plugins = given["plugins"]
    values = {name: given[name] for name in ["seed", "threads", "time_limit", "memory_limit"]}
    values["in_process"] = given["in_process"]
    values |= {name: bool(given[name]) for name in ["exact", "strict", "no_timings", "verbose"]}
    values["certify"] = bool(given["certify"] and not given["exact"])
    values |= {name: given[name] for name in ["start", "budget", "objective", "radius", "gap"]}
    folders = [plugins] if is_path(plugins) else plugins or ()
    return [
        *valued(values),
        *(f"--param={name}={value}" for name, value in (given["parameters"] or {}).items()),
        *(_variant(name, plugin) for name, plugin in (given["variants"] or {}).items()),
        *(_sweep(name, values) for name, values in (given["sweep"] or {}).items()),
        *(_program(name, command) for name, command in (given["programs"] or {}).items()),
        *(f"--plugins={os.fspath(folder)}" for folder in folders),
    ]


def _sweep(name: str, values: Iterable[object]) -> str:
    if isinstance(values, str):
        raise TypeError(f"the sweep of {name} needs a list of values, not {values!r}")
    return f"--sweep={name}={cells(values)}"


def _program(name: str, command: str | Iterable[FilePath]) -> str:
    line = command if isinstance(command, str) else shlex.join(map(str, command))
    return f"--program={name}={line}"


def _variant(name: str, plugin: FilePath | tuple[FilePath, Mapping[str, object]]) -> str:
    if isinstance(plugin, str) and "/" not in plugin:
        return f"--variant={name}={plugin}"
    method, parameters = (plugin, {}) if isinstance(plugin, str | os.PathLike) else plugin
    if not isinstance(method, str):
        # Only a path with a slash names a library.
        method = os.path.join(".", method)
    settings = (f"{key}={value}" for key, value in parameters.items())
    return f"--variant={cells([f'{name}={method}', *settings])}"


def ks(k: Any) -> list[str]:
    runs: list[list[int]] = []
    for value in sorted(
        {operator.index(value) for value in (k if isinstance(k, Iterable) else [k])}
    ):
        if runs and runs[-1][1] + 1 == value:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    if not runs or runs[0][0] < 1:
        raise InputError("k must be at least 1")
    return [f"-k={first}..{last}" for first, last in runs]
