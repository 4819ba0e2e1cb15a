"""Runs the kmhost program, and turns what it says into exceptions and warnings."""

import functools
import importlib.metadata
import os
import shutil
import subprocess
from collections.abc import Callable, Sequence

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


class KmedianError(Exception):
    """kmhost could not give a result."""


class InputError(KmedianError, ValueError):
    """The graph or an option is at fault."""


class KmedianWarning(UserWarning):
    """Something was dropped or guessed, or a plugin failed."""


@functools.cache
def program() -> str:
    """The kmhost that was installed with this package, whether or not it is on PATH."""
    for file in importlib.metadata.files("kmedian") or []:
        if file.name == "kmhost" and os.path.isfile(str(file.locate())):
            return str(file.locate())
    # `pip install --target` puts it beside the package and records another place.
    beside = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bin")
    found = shutil.which("kmhost", path=beside)
    if found is None:
        raise KmedianError("the kmhost program is missing; install kmedian again")
    return found


def call(
    arguments: Sequence[str], data: bytes, reword: Callable[[str], str]
) -> tuple[str, list[str]]:
    """Returns the program's output and its warnings. It never outlives the call."""
    pipe = subprocess.PIPE
    with subprocess.Popen([program(), *arguments], stdin=pipe, stdout=pipe, stderr=pipe) as done:
        try:
            output, errors = done.communicate(data)
        finally:
            done.kill()
            done.wait()
    lines = errors.decode(errors="replace").splitlines()

    def said(kind: str) -> list[str]:
        return [reword(line.removeprefix(kind)) for line in lines if line.startswith(kind)]

    if done.returncode == EXIT_INTERRUPTED:
        raise KeyboardInterrupt
    if done.returncode != 0:
        message = "; ".join(said("error: ")) or f"kmhost ended with code {done.returncode}"
        raise (InputError if done.returncode == EXIT_BAD_INPUT else KmedianError)(message)
    return output.decode(), said("warning: ")
